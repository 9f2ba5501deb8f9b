"""The iteration that makes λ mutants, in whatever way, and keeps the best."""

import math
from functools import cache

from oas._compiling.compiled.jit import Compiled, inlined, placeholder, specialised
from oas._compiling.compiled.state import State
from oas._compiling.compiled.turn import Search
from oas._search.moves.flips import Offspring, OnBits, evaluate

NO_MUTANT = -1
"""In place of a count of flips. It ends the search."""


class MutationOnBits(OnBits):
    population: int


_mutant: Compiled = placeholder


def _iteration(
    search: Search,
    settings: MutationOnBits,
    state: State,
    fitness: float,
    allowance: int,
    copies: int,
) -> Offspring:
    winner = search.flips
    flips = search.second
    population = settings.population
    best = fitness
    winner_count = 0
    cost = 0
    if population > allowance:
        return best, winner, winner_count, cost, copies
    while True:
        count, copies = _mutant(search, settings, state, flips, copies)
        if count == NO_MUTANT:
            return math.nan, winner, winner_count, cost, copies
        value = evaluate(search, fitness, flips, count)
        if cost == 0 or not value <= best:  # A NaN wins too.
            best = value
            winner, flips = flips, winner
            winner_count = count
        cost += 1
        if cost == population or math.isnan(best):
            return best, winner, winner_count, cost, copies


@cache
def best_of_lambda(name: str, mutant: Compiled) -> Compiled:
    """An algorithm's `iteration`.

    `mutant(search, settings, state, flips, copies)` fills `flips`. It returns their count, and how
    many copies of the parent follow.
    """
    return inlined(specialised(_iteration, name, _mutant=mutant))
