"""The search for each contender's best settings.

Optuna proposes settings in waves of a fixed size, so the number of workers changes nothing. Each
gets a few runs. The best quarter then gets more, and so do the best neighbours of whichever leads.
The best few get more again.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import optuna

from oas._errors import OasError
from oas._experiments.config.configuration import Configuration
from oas._experiments.config.schema import Execution
from oas._experiments.racing_tuner.contenders import Contender
from oas._experiments.racing_tuner.objective import Objective, Score, objective_from, score_of
from oas._experiments.racing_tuner.proposals import (
    most_neighbours,
    neighbours_of,
    study_for,
    waves_of,
)
from oas._experiments.racing_tuner.ranges import Values
from oas._experiments.store.store import Store
from oas._experiments.sweep.computing import Computer, ConfigurationOutcome
from oas._experiments.sweep.workers import Workers
from oas._plan.job import digest

LAST_HEAT_FACTOR = 8
"""A trial in the last heat gets so many times the `runs` that were asked for."""
_STEPS = (3.0, 0.6, 1.5, 0.3, 1.0, 0.2)
"""From the leader to its neighbours, in each round. Long ones get it across a plateau."""
_JOINING = 2
"""So many of a round's neighbours for each key get more runs."""


class Heat(NamedTuple):
    trials: int
    runs: int
    """The runs that each trial has had by the end of the heat."""


def heats_for(trials: int, runs: int) -> list[Heat]:
    """The default settings are one more trial."""
    return [
        Heat(trials + 1, math.ceil(runs / 2)),
        Heat(math.ceil((trials + 1) / 4), 2 * runs),
        Heat(math.ceil((trials + 1) / 8), LAST_HEAT_FACTOR * runs),
    ]


def most_runs(heats: Sequence[Heat], ranges: int) -> int:
    """The most runs of one contender with so many heats and ranges."""
    if not ranges:
        return heats[0].runs
    before = [0, *(heat.runs for heat in heats)]
    added = (heat.trials * (heat.runs - done) for heat, done in zip(heats, before, strict=False))
    first, second, _ = heats
    per_round = most_neighbours(ranges) * first.runs
    per_round += _JOINING * ranges * (second.runs - first.runs)
    return sum(added) + len(_STEPS) * per_round


@dataclass
class Trial:
    values: Values
    """Empty for the defaults."""
    outcome: ConfigurationOutcome | None
    """None for settings that cannot be run together."""

    @property
    def score(self) -> Score:
        """From all runs of its job, which the defaults or another trial may share."""
        if self.outcome is None or self.outcome.error:
            return Score()
        return score_of(self.outcome.result)


@dataclass
class Entrant:
    contender: Contender
    trials: list[Trial] = field(default_factory=list)
    ahead: list[Trial] = field(default_factory=list)
    """The trials that are still in the race, the best first."""

    @property
    def winner(self) -> Trial:
        return self.ahead[0]


class Race:
    objective: Objective

    def __init__(
        self,
        contenders: Sequence[Contender],
        heats: list[Heat],
        execution: Execution,
        pool: Workers,
    ) -> None:
        self.entrants = [Entrant(contender) for contender in contenders]
        self._heats = heats
        self._is_fresh = execution.fresh
        self._pool = pool
        self._computer = Computer(Store(execution), bool, splits_finely=False)
        self._outcomes: dict[str, ConfigurationOutcome] = {}
        """By their jobs' identities, as two trials may be the same."""
        job = contenders[0].checked({}).job
        self._sign = job.problem.sign
        # The winners will be judged under the user's own seed, so that must have no part here.
        self._seed = int(digest("trials", job.seed)[:8], 16)

    @property
    def steps(self) -> int:
        return len(waves_of(self._heats[0].trials - 1)) + len(self._heats) + len(_STEPS)

    def run(self, after_a_step: Callable[[], object]) -> None:
        first, second, last = self._heats
        defaults = [self._enter(entrant, {}) for entrant in self.entrants]
        self._score(defaults, first.runs)
        self.objective = objective_from([trial.score for trial in defaults], self._sign)
        after_a_step()

        tuned = [entrant for entrant in self.entrants if entrant.contender.ranges]
        studies = [
            study_for(entrant.contender.ranges, first.trials - 1, (self._seed + index) % 2**32)
            for index, entrant in enumerate(tuned)
        ]
        for size in waves_of(first.trials - 1):
            self._wave(tuned, studies, size)
            after_a_step()
        for entrant in self.entrants:
            entrant.ahead = self._ranked(entrant.trials)

        self._heat(tuned, second)
        after_a_step()
        for step in _STEPS:
            self._try_neighbours(tuned, step)
            after_a_step()
        self._heat(tuned, last)
        after_a_step()

    def _heat(self, entrants: list[Entrant], heat: Heat) -> None:
        for entrant in entrants:
            del entrant.ahead[heat.trials :]
        self._score_and_rank(entrants, heat.runs)

    def _try_neighbours(self, entrants: list[Entrant], step: float) -> None:
        """They go through the first heat, and the best of them join the second."""
        first, second, _ = self._heats
        newcomers = [self._enter_neighbours(entrant, step) for entrant in entrants]
        self._score([trial for trials in newcomers for trial in trials], first.runs)
        for entrant, trials in zip(entrants, newcomers, strict=True):
            entrant.ahead += self._ranked(trials)[: _JOINING * len(entrant.contender.ranges)]
        self._score_and_rank(entrants, second.runs)

    def _enter_neighbours(self, entrant: Entrant, step: float) -> list[Trial]:
        leader = next((trial.values for trial in entrant.ahead if trial.values), None)
        if leader is None:
            return []
        neighbours = neighbours_of(leader, entrant.contender.ranges, step)
        return [self._enter(entrant, values) for values in neighbours]

    def _score_and_rank(self, entrants: list[Entrant], runs: int) -> None:
        self._score([trial for entrant in entrants for trial in entrant.ahead], runs)
        for entrant in entrants:
            entrant.ahead = self._ranked(entrant.ahead)

    def _wave(self, entrants: list[Entrant], studies: list[optuna.Study], size: int) -> None:
        asked = []
        for entrant, study in zip(entrants, studies, strict=True):
            distributions = {each.key: each.distribution for each in entrant.contender.ranges}
            for _ in range(size):
                proposal = study.ask(distributions)
                trial = self._enter(entrant, _rounded(entrant.contender, proposal.params))
                asked.append((study, proposal, trial))
        self._score([trial for _, _, trial in asked], self._heats[0].runs)
        for study, proposal, trial in asked:
            study.tell(proposal, self.objective.cost(trial.score))

    def _enter(self, entrant: Entrant, values: Values) -> Trial:
        for trial in entrant.trials:
            if trial.values == values:
                return trial
        configuration = self._configuration(entrant.contender, values)
        outcome = None
        if configuration:
            outcome = self._outcomes.get(configuration.job.identity) or self._outcome(configuration)
        entrant.trials.append(Trial(values, outcome))
        return entrant.trials[-1]

    def _configuration(self, contender: Contender, values: Values) -> Configuration | None:
        exact = contender.exact_configuration(values)
        if exact or contender.config["budget"] is None:
            return exact
        try:
            return contender.configuration(values, seed=self._seed, runs=self._heats[-1].runs)
        except OasError:
            return None

    def _outcome(self, configuration: Configuration) -> ConfigurationOutcome:
        outcome = self._outcomes[configuration.job.identity] = ConfigurationOutcome(configuration)
        if self._is_fresh or not configuration.job.reusable:
            self._computer.batches(outcome).discard()
        return outcome

    def _score(self, trials: list[Trial], runs: int) -> None:
        outcomes = {id(trial.outcome): trial.outcome for trial in trials if trial.outcome}
        for outcome in outcomes.values():
            self._ask_for(outcome, runs)
        pending = [outcome for outcome in outcomes.values() if not outcome.has_ended]
        self._computer.compute(pending, self._pool)
        for outcome in outcomes.values():
            if outcome.error and outcome.configuration.job.samples:
                raise OasError(f"{outcome.configuration.label}: {outcome.error}")

    def _ask_for(self, outcome: ConfigurationOutcome, runs: int) -> None:
        """An exact value needs no more. It fails if its mean is beyond a double."""
        job = outcome.configuration.job
        if job.samples:
            runs_so_far = sum(outcome.counts.values())  # A neighbour may be an earlier trial.
            outcome.configuration = replace(outcome.configuration, runs=max(runs, runs_so_far))
        if job.reusable and not outcome.is_complete:
            outcome.parts = self._computer.batches(outcome).load(outcome.configuration.runs)
        outcome.has_ended = outcome.is_complete or outcome.error is not None

    def _ranked(self, trials: list[Trial]) -> list[Trial]:
        """Each job once. A tie goes to the earlier, and so to the defaults."""
        distinct: dict[int, Trial] = {}
        for trial in trials:
            distinct.setdefault(id(trial.outcome), trial)
        return sorted(distinct.values(), key=lambda trial: self.objective.cost(trial.score))


def _rounded(contender: Contender, values: Values) -> Values:
    return {each.key: each.rounded(values[each.key]) for each in contender.ranges}
