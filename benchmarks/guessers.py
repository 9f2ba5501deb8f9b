"""What the model's guesses save, for the other searches of `frugal2` when they run ahead.

A guesser changes no true run of a local search, only how many calls are wasted beside it. So the
measure is how far the true run gets in a round of 8. That is far less noisy than a best value.
"""

from collections.abc import Iterator

import numpy as np

import oas
from benchmarks.measure import Ratio
from benchmarks.overheads import geometric_mean, in_parallel
from benchmarks.suites import cases_of
from oas._simulation.bits.asking.guesses import Guesser

_AT_ONCE = 8
_ROUNDS = 200
_SEEDS = 2
_MOST_BITS = 128


def _steps_per_round(asks_the_model: bool, index: int, seed: int) -> float:
    """Of the true run, in the rounds in which the model proposes nothing."""
    _, n, function = cases_of("frugal")[index]
    algorithms = [stage.algorithm for stage in oas.plan("frugal2", n)]
    optimizer = oas.Optimizer(n, rule="frugal2", seed=seed)
    asker = optimizer._search.asker
    if not asks_the_model:
        asker.ahead._guesser = Guesser(asker.archive, None)
    steps = []
    while len(steps) < _ROUNDS:
        before = len(asker.ahead.met)
        points = optimizer.ask(_AT_ONCE)
        wanting = {algorithms[asker.stages[string]] for string in asker.archive.pending}
        for x in points:
            optimizer.tell(x, function(x))
        asker.catch_up()
        if "model" not in wanting:
            steps.append(len(asker.ahead.met) - before)
    return float(np.mean(steps))


def guessers() -> Iterator[Ratio]:
    cases = [i for i, case in enumerate(cases_of("frugal")) if case.n <= _MOST_BITS]
    runs = [(index, seed) for index in cases for seed in range(_SEEDS)]
    aided = np.array(in_parallel(_steps_per_round, [(True, *run) for run in runs]))
    unaided = np.array(in_parallel(_steps_per_round, [(False, *run) for run in runs]))
    detail = (
        f"{geometric_mean(aided):.2f}, {geometric_mean(unaided):.2f} true steps in a round of 8; "
        f"ahead in {(aided > unaided).sum()} of {len(runs)} runs"
    )
    yield Ratio("guesses with the model ÷ without", geometric_mean(aided / unaided), detail)
