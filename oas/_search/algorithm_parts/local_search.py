"""Algorithms that try single moves in turn. Each can use the run's screen, and feed its pool."""

import math
from functools import cache
from typing import ClassVar

from oas._compiling.compiled.fields import Sizes
from oas._compiling.compiled.jit import Compiled, inlined, placeholder, specialised
from oas._compiling.compiled.packing import pack
from oas._compiling.compiled.turn import Search
from oas._input.setting import Setting, Values
from oas._problems.spaces.space import Space
from oas._search.algorithm_parts.algorithm import Algorithm
from oas._search.algorithm_parts.descent import LocalDescent, is_at_local_optimum
from oas._search.algorithm_parts.turn import Parts
from oas._search.learning.pool import offer
from oas._search.learning.screen import MAX_N, screened
from oas._search.moves.flips import Offspring, OnBits, evaluate

SCREEN = Setting(False, is_quiet=True)
POOL = Setting(False, is_quiet=True)
"""Whether it offers the string at the end of each phase to the pool."""


@inlined
def evaluate_offspring(search: Search, state: LocalDescent, fitness: float, count: int) -> float:
    """The fitness of the offspring in `search.flips`. Set the state's temperature first.

    With a screen, another function takes its place, which may answer with a prediction.
    """
    return evaluate(search, fitness, search.flips, count)


@inlined
def _evaluate_by_screen(search: Search, state: LocalDescent, fitness: float, count: int) -> float:
    return screened(state.screen, search, fitness, count, state.temperature)


@inlined
def _own_temperature(settings: OnBits, state: LocalDescent) -> float:
    return state.temperature


@inlined
def _screens_verdict(settings: OnBits, state: LocalDescent) -> float:
    return math.inf if state.screen.takes_loss else 0.0


_inner: Compiled = placeholder
_ends_phase: Compiled = placeholder


def _until_evaluated(
    search: Search,
    settings: OnBits,
    state: LocalDescent,
    fitness: float,
    allowance: int,
    copies: int,
) -> Offspring:
    """A skipped flip is no iteration. So that a phase can end, its last flip is evaluated."""
    screen = state.screen
    pack(search.x, screen.screened, screen.parent, 0)
    screen.has_skipped = False
    while True:
        value, flips, count, cost, copies = _inner(search, settings, state, fitness, allowance, 0)
        if not screen.has_skipped:
            return value, flips, count, cost, copies
        if _ends_phase(search, state):
            return evaluate(search, fitness, search.flips, count), flips, count, cost, copies
        search.skipped += 1


def _offering(
    search: Search,
    settings: OnBits,
    state: LocalDescent,
    fitness: float,
    allowance: int,
    copies: int,
) -> Offspring:
    offspring = _inner(search, settings, state, fitness, allowance, copies)
    if _ends_phase(search, state):
        offer(state.pool, search.x)
    return offspring


class LocalSearch(Algorithm):
    """A local search whose state is a `LocalDescent`. It takes worse flips, or any offspring."""

    has_own_acceptance = ends_phases = True
    iteration: ClassVar[Compiled]
    """A plain function, which gets each fitness from `evaluate_offspring`."""
    ends_phase: ClassVar[Compiled] = is_at_local_optimum

    def on_space(self, values: Values, space: Space) -> Values:
        """The screen knows single flips alone."""
        return {**super().on_space(values, space), "screen": False}

    def sizes(self, values: Values, n: int) -> Sizes:
        return {"screened": n if self._screens(values, n) else 0, "pooled": 0}

    def _screens(self, values: Values, n: int) -> bool:
        return values["screen"] and n <= MAX_N

    def parts(self, values: Values, n: int) -> Parts:
        return _parts(self, self._screens(values, n), values.get("pool", False))


@cache
def _parts(method: LocalSearch, has_screen: bool, feeds_pool: bool) -> Parts:
    kind = type(method)
    name = method.name
    iteration = inlined(specialised(kind.iteration, name))
    temperature = _own_temperature
    if has_screen:
        name += "_screened"
        one_try = inlined(specialised(kind.iteration, name, evaluate_offspring=_evaluate_by_screen))
        iteration = _around(_until_evaluated, name, one_try, kind.ends_phase)
        temperature = _screens_verdict
    if feeds_pool:
        iteration = _around(_offering, name, iteration, kind.ends_phase)
    return Parts(iteration, temperature_now=temperature, ends_phase=kind.ends_phase)


def _around(template: Compiled, name: str, inner: Compiled, ends_phase: Compiled) -> Compiled:
    return inlined(specialised(template, name, _inner=inner, _ends_phase=ends_phase))
