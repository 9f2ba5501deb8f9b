"""The (1+(λ,λ)) GA, as in Antipov and Doerr (2026), Algorithm 3.

`practical` is the variant of Chen, Buzdalov, Doerr and Dang (2023).
"""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from oas._compiling.compiled.jit import helper, inlined
from oas._compiling.compiled.memory import Positions
from oas._compiling.compiled.state import State
from oas._compiling.compiled.streams import below, uniform
from oas._compiling.compiled.turn import Search
from oas._errors import Obstacle
from oas._input.setting import MAX_LAMBDA, OFFSPRING, PRACTICAL, PerLevel, Setting, Values
from oas._search.algorithm_parts.algorithm import Algorithm
from oas._search.algorithm_parts.turn import Parts
from oas._search.algorithms.ea import flip_probability
from oas._search.moves.flips import (
    Offspring,
    OnBits,
    binomial_draw,
    skipped,
    spacing_of,
)
from oas._search.moves.moves import as_flips, draw_moves, evaluate_moves, mended
from oas._search.transitions import ga_on_onemax
from oas._search.transitions.ga_on_ones import best_offspring
from oas._search.transitions.onemax import (
    rows_for,
)

_MOST_TABLED = {"limit": 2**22, "exact": 4096, "levels": 4096}
_MAX_N_ON_ONES = 400


class _GAFields(OnBits):
    population: int
    crossovers: int
    mutation_spacing: float
    crossover_spacing: float
    bias: float
    practical: bool


class _Generation(NamedTuple):
    """The same for one iteration, as two of the GAs vary them."""

    population: int
    crossovers: int
    mutation_spacing: float
    crossover_spacing: float
    bias: float
    practical: bool


@inlined
def _mutation_phase(
    search: Search, fitness: float, population: int, ell: int
) -> tuple[float, Positions, int, Positions, int]:
    """The winner's fitness, its moves and their count, a free buffer, and the evaluations."""
    flips = search.flips
    mutant = search.second
    best = -math.inf
    length = ell
    for offspring in range(population):
        count = draw_moves(search, flips, ell)
        value = evaluate_moves(search, fitness, flips, count)
        if math.isnan(value):
            return value, mutant, length, flips, offspring + 1
        if value > best or offspring == 0:
            best = value
            length = count
            mutant, flips = flips, mutant
    return best, mutant, length, flips, population


@helper
def _new_offspring(search: Search, crossovers: int, bias: float, ell: int) -> int:
    """How many crossover offspring differ from both parents."""
    probability = 1 - bias ** float(ell) - (1 - bias) ** float(ell) if ell > 1 else 0.0
    count = 0
    for _ in range(crossovers):
        if uniform(search.rng) < probability:
            count += 1
    return count


@inlined
def _generation(search: Search, fitness: float, allowance: int, settings: _Generation) -> Offspring:
    population, crossovers, mutation_spacing, crossover_spacing, bias, practical = settings
    rng = search.rng
    winner = search.third
    ell = binomial_draw(search, mutation_spacing, practical)
    if practical:  # Drawn first, so that the cost is known before any of it is spent.
        crossovers = _new_offspring(search, crossovers, bias, ell)
    if population + crossovers > allowance:
        return fitness, winner, 0, 0, 0
    mutants_value, mutant, ell, flips, cost = _mutation_phase(search, fitness, population, ell)
    if math.isnan(mutants_value):
        return mutants_value, winner, 0, cost, 0
    if practical and ell < 2:  # A constraint has left the mutant too few moves to share.
        crossovers = 0

    best = -math.inf
    winner_count = 0
    ties = 0
    position = skipped(rng, crossover_spacing)
    while cost < population + crossovers:
        count = 0
        position = position % ell if practical else position
        while position < ell:
            flips[count] = mutant[position]
            count = count + 1
            position = position + 1 + skipped(rng, crossover_spacing)
        position -= ell  # Skips are memoryless, so the overshoot serves the next offspring.
        if practical and count == ell:
            continue
        count = mended(search, flips, count)
        if count == 0 and search.skips_copies:
            value = fitness
        else:
            value = evaluate_moves(search, fitness, flips, count)
        cost = cost + 1
        if math.isnan(value):
            return value, winner, 0, cost, 0
        if value > best or ties == 0:
            best = value
            winner, flips = flips, winner
            winner_count = count
            ties = 0
        if value == best:
            ties += 1
    if practical and (
        mutants_value > best or (mutants_value == best and below(rng, ties + 1) == 0)
    ):
        return mutants_value, mutant, as_flips(search, mutant, ell), cost, 0
    return best, winner, as_flips(search, winner, winner_count), cost, 0


@inlined
def with_lambda(
    search: Search, fitness: float, allowance: int, lam: float, practical: bool
) -> Offspring:
    """For the GAs that vary λ. It may be fractional, and is rounded for the populations."""
    size = int(lam + 0.5)
    mutation_spacing = -1 / math.log1p(-lam / search.moves)
    crossover_spacing = -1 / math.log1p(-1 / lam)
    settings = _Generation(size, size, mutation_spacing, crossover_spacing, 1 / lam, practical)
    return _generation(search, fitness, allowance, settings)


@inlined
def _iteration(
    search: Search, settings: _GAFields, state: State, fitness: float, allowance: int, copies: int
) -> Offspring:
    fixed = _Generation(
        settings.population,
        settings.crossovers,
        settings.mutation_spacing,
        settings.crossover_spacing,
        settings.bias,
        settings.practical,
    )
    return _generation(search, fitness, allowance, fixed)


class GA(Algorithm):
    settings = {
        "lambda": Setting(1, 1, "n", is_whole=True, may_use_d=True),
        "strength": Setting("lambda", 1e-6, "n", may_use_d=True),
        "bias": Setting("1/lambda", 1e-9, 1, may_use_d=True),
        "lambda_crossover": Setting("lambda", 1, MAX_LAMBDA, is_whole=True, may_use_d=True),
        "practical": PRACTICAL,
    }
    lambda_key = "lambdas.ga"
    lambda_name = "lambda_ga"
    tunes_lambda = prefers_levels = True
    fields = _GAFields

    def settings_beside(self, given: Collection[str]) -> Mapping[str, Setting]:
        """λ is at most n only for as long as it is the strength too."""
        return {**self.settings, "lambda": OFFSPRING} if "strength" in given else self.settings

    def cost(self, values: Values, n: int) -> PerLevel:
        if not values["practical"]:
            return values["lambda"] + values["lambda_crossover"]
        # E[(1 - c)^ℓ] is the probability that Bin(n, c·strength/n) is 0.
        strength = values["strength"]
        bias = values["bias"]
        either = flip_probability(strength * bias, n) + flip_probability(strength * (1 - bias), n)
        new = np.maximum(0.0, either / flip_probability(strength, n) - 1)
        return values["lambda"] + values["lambda_crossover"] * new

    def has_fixed_cost(self, values: Values) -> bool:
        return not values["practical"]

    def can_improve(self, values: Values, n: int, d: np.ndarray, landscape: str) -> PerLevel:
        inverts = (values["strength"] == n) & (values["bias"] == 1)
        return np.logical_not(inverts) | (2 * d > n if landscape == "onemax" else d == n)

    def on_bits(self, values: Values, n: int) -> Values:
        return {
            "population": values["lambda"],
            "crossovers": values["lambda_crossover"],
            "mutation_spacing": spacing_of(values["strength"] / n),
            "crossover_spacing": spacing_of(values["bias"]),
            "bias": values["bias"],
            "practical": values["practical"],
        }

    def parts(self, values: Values, n: int) -> Parts:
        return Parts(_iteration)

    def obstacle(self, values: Values, n: int, landscape: str, engine: str) -> Obstacle | None:
        if landscape != "onemax":
            return Obstacle("engine", "has exact values on onemax only")
        most = _MOST_TABLED["exact" if values["practical"] else engine]
        if np.max(values["strength"]) > most:
            return Obstacle("lambdas.ga", f"goes up to λ = {most}, and to that strength")
        return None

    def most_gain(self, values: Values, n: int) -> int:
        return rows_for(np.max(values["strength"] * (1 if values["practical"] else values["bias"])))

    def boost(self, values: Values) -> float:
        return values["lambda"] * max(1, values["strength"])

    def on_onemax(self, values: Values, n: int, distances: np.ndarray, cut: float) -> np.ndarray:
        return ga_on_onemax.transitions(values, n, distances, cut, self.most_gain(values, n))

    def failures_on_onemax(self, values: Values, n: int, distances: np.ndarray) -> np.ndarray:
        return ga_on_onemax.failures(values, n, distances)

    def obstacle_on_ones(self, values: Values, n: int) -> Obstacle | None:
        if n > _MAX_N_ON_ONES:
            return Obstacle("n", f"goes up to n = {_MAX_N_ON_ONES} here")
        return None

    def on_ones(self, values: Values, fitness: np.ndarray, parents: np.ndarray) -> np.ndarray:
        return best_offspring(values, fitness, parents)

    def can_reach_anything(self, values: Values, n: int) -> bool:
        return values["strength"] < n or values["bias"] < 1


ALGORITHM = GA()
