"""The (μ+λ) GA, with uniform crossover and standard bit mutation."""

import math

import numpy as np

from oas._compiling.compiled.fields import Sizes
from oas._compiling.compiled.jit import helper, inlined
from oas._compiling.compiled.memory import Doubles, Words
from oas._compiling.compiled.packing import differences, flip_packed, pack, unpack
from oas._compiling.compiled.state import State, array, given
from oas._compiling.compiled.streams import below, next_word, uniform
from oas._compiling.compiled.turn import NO_LIMIT, Search
from oas._errors import OasError
from oas._input.setting import MAX_LAMBDA, OFFSPRING, PRACTICAL, PerLevel, Setting, Values
from oas._search.algorithm_parts.algorithm import Algorithm
from oas._search.algorithm_parts.ranking import ranked
from oas._search.algorithm_parts.turn import Parts
from oas._search.moves.flips import (
    Offspring,
    OnBits,
    binomial_draw,
    evaluate,
    flip,
    skipped,
    spacing_of,
)
from oas._search.moves.moves import (
    EACH_BY_A_COIN,
    as_flips,
    draw_moves,
    draw_point,
    take_from_donor,
)

_MOST_BYTES = 2**30
_MOST_COPIES = 100
"""In a row, that the practical variant passes over. A constraint may leave nothing else."""


class _MuGAFields(OnBits):
    mu: int
    offspring: int
    crossover: float
    mutation_spacing: float
    practical: bool


class Population(State):
    words: int = given()
    """Per string."""
    strings: Words = array("members * words", is_wiped=False)
    fitness: Doubles = array("members", is_wiped=False)
    size: int
    """An iteration's offspring follow the members, until it has chosen the survivors."""
    parent: Words = array("words")
    leader: int
    """The member that the parent is."""
    scratch: Doubles = array("members", is_wiped=False)


@inlined
def _are_equal(population: Population, one: int, other: int) -> bool:
    words = population.words
    for index in range(words):
        if population.strings[one * words + index] != population.strings[other * words + index]:
            return False
    return True


@inlined
def _move(population: Population, source: int, target: int) -> None:
    words = population.words
    for index in range(words):
        population.strings[target * words + index] = population.strings[source * words + index]
    population.fitness[target] = population.fitness[source]


@helper
def _keep_the_best(search: Search, population: Population, mu: int) -> None:
    """Ties are broken uniformly. Survivors from behind take the places of those that die."""
    size = population.size
    if size <= mu:
        return
    fitness = population.fitness
    for member in range(size):
        population.scratch[member] = fitness[member]
    least = ranked(population.scratch, size, size - mu)
    tied = 0
    places = mu
    for member in range(size):
        tied += 1 if fitness[member] == least else 0
        places -= 1 if fitness[member] > least else 0
    for member in range(size):
        if fitness[member] == least:
            if places == tied or (places > 0 and below(search.rng, tied) < places):
                places -= 1
            else:
                fitness[member] = math.nan
            tied -= 1
    last = size
    for member in range(mu):
        while not fitness[member] >= least:
            last -= 1
            _move(population, last, member)
    population.size = mu


@helper
def _let_parent_join(search: Search, population: Population, fitness: float, mu: int) -> None:
    pack(search.x, search.n, population.parent, 0)
    pack(search.x, search.n, population.strings, population.size * population.words)
    member = 0
    while not _are_equal(population, member, population.size):
        member += 1
    population.fitness[member] = fitness
    population.leader = member
    if member == population.size:
        population.size += 1
    _keep_the_best(search, population, mu)


@inlined
def _keep_as_child(search: Search, population: Population, count: int) -> None:
    """What `search.flips` make of x. The parent then takes its place again."""
    flip(search, search.flips, count)
    pack(search.x, search.n, population.strings, population.size * population.words)
    unpack(population.parent, 0, search.n, search.x)


@helper
def _breed_by_moves(
    search: Search, settings: _MuGAFields, population: Population, mother: int, father: int
) -> None:
    flips = search.flips
    unpack(population.strings, mother * population.words, search.n, search.x)
    unpack(population.strings, father * population.words, search.n, search.space.donor)
    flip(search, flips, take_from_donor(search, flips, EACH_BY_A_COIN))
    count = draw_moves(search, flips, binomial_draw(search, settings.mutation_spacing, False))
    _keep_as_child(search, population, as_flips(search, flips, count))


@inlined
def _breed_by_flips(
    search: Search, settings: _MuGAFields, population: Population, mother: int, father: int
) -> None:
    rng = search.rng
    strings = population.strings
    words = population.words
    child = population.size
    for index in range(words):
        from_mother = np.int64(next_word(rng))
        word = strings[mother * words + index] & from_mother
        strings[child * words + index] = word | strings[father * words + index] & ~from_mother
    position = skipped(rng, settings.mutation_spacing)
    while position < search.n:
        flip_packed(strings, child * words, position)
        position += 1 + skipped(rng, settings.mutation_spacing)


@inlined
def _draw_random(search: Search, population: Population) -> None:
    if not search.is_plain:
        _keep_as_child(search, population, draw_point(search, search.flips))
        return
    first = population.size * population.words
    for index in range(population.words):
        population.strings[first + index] = np.int64(next_word(search.rng))
    unused = 64 * population.words - search.n
    last = first + population.words - 1
    population.strings[last] = np.uint64(population.strings[last]) >> np.uint64(unused)


@inlined
def _draw_offspring(search: Search, settings: _MuGAFields, population: Population) -> None:
    rng = search.rng
    child = population.size
    for _ in range(NO_LIMIT if search.is_plain else _MOST_COPIES):
        mother = father = below(rng, settings.mu)
        if uniform(rng) < settings.crossover:
            father = below(rng, settings.mu)
        if search.is_plain:
            _breed_by_flips(search, settings, population, mother, father)
        else:
            _breed_by_moves(search, settings, population, mother, father)
        if not settings.practical:
            return
        if not _are_equal(population, child, mother) and not _are_equal(population, child, father):
            return


@inlined
def _follow_the_best(search: Search, population: Population) -> int:
    """Make a best member the leader. Put the flips to it in `search.flips`, and count them."""
    leader = population.leader if population.leader < population.size else 0
    for member in range(population.size):
        if population.fitness[member] > population.fitness[leader]:
            leader = member
    population.leader = leader
    first = leader * population.words
    count = differences(population.strings, first, population.parent, search.n, search.flips)
    for index in range(population.words):
        population.parent[index] = population.strings[first + index]
    return count


@inlined
def _iteration(
    search: Search,
    settings: _MuGAFields,
    population: Population,
    fitness: float,
    allowance: int,
    copies: int,
) -> Offspring:
    flips = search.flips
    if search.is_entering:
        search.is_entering = False
        _let_parent_join(search, population, fitness, settings.mu)
    if population.size > settings.mu:  # A policy has lowered μ.
        _keep_the_best(search, population, settings.mu)
    is_filling = population.size < settings.mu
    cost = settings.mu - population.size if is_filling else settings.offspring
    if cost > allowance:
        return fitness, flips, 0, 0, 0
    for done in range(cost):
        if is_filling:
            _draw_random(search, population)
        else:
            _draw_offspring(search, settings, population)
        first = population.size * population.words
        count = differences(population.strings, first, population.parent, search.n, flips)
        value = evaluate(search, fitness, flips, count)
        if math.isnan(value):
            return value, flips, 0, done + 1, 0
        population.fitness[population.size] = value
        population.size += 1
    _keep_the_best(search, population, settings.mu)
    count = _follow_the_best(search, population)
    return population.fitness[population.leader], flips, count, cost, 0


class MuGA(Algorithm):
    has_own_acceptance = True
    settings = {
        "lambda": OFFSPRING,
        "mu": Setting(20, 1, MAX_LAMBDA, is_whole=True),
        "crossover": Setting(1, 0, 1, may_use_d=True),
        "strength": Setting(1, 1e-3, "n", may_use_d=True),
        "practical": PRACTICAL,
    }
    fields = _MuGAFields
    state = Population

    def takes_losses(self, values: Values) -> bool:
        return False

    def has_fixed_cost(self, values: Values) -> bool:
        return False

    def can_improve(self, values: Values, n: int, d: np.ndarray, landscape: str) -> PerLevel:
        return (values["strength"] < n) | (d == n)

    def on_bits(self, values: Values, n: int) -> Values:
        spacing = spacing_of(values["strength"] / n)
        others = {"offspring": values["lambda"], "mutation_spacing": spacing}
        return {**super().on_bits(values, n), **others}

    def sizes(self, values: Values, n: int) -> Sizes:
        members = int(np.max(values["mu"]) + np.max(values["lambda"]))
        if members * (n / 8 + 24) > _MOST_BYTES:
            raise OasError(f"algorithm.mu: μ + λ = {members} strings of {n} bits take over 1 GiB")
        return {"members": members, "words": (n + 63) // 64}

    def parts(self, values: Values, n: int) -> Parts:
        return Parts(_iteration)


ALGORITHM = MuGA()
