"""What users would write without oas. Each returns the evaluations that it made."""

import random
from collections.abc import Callable

import ioh
import numpy as np
from deap import base, creator, tools

creator.create("Fitness", base.Fitness, weights=(1.0,))
creator.create("Individual", list, fitness=creator.Fitness)


def draws(n: int, runs: int) -> None:
    rng = np.random.default_rng(0)
    for _ in range(runs):
        rng.standard_exponential(n // 2)
        rng.random(n // 2)


def numpy_ea(n: int) -> int:
    """The (1+1) EA on ioh's OneMax, to the optimum."""
    problem, rng = ioh.get_problem("OneMax", 1, n, ioh.ProblemClass.PBO), np.random.default_rng(0)
    x = rng.integers(2, size=n)
    fitness, evaluations = problem(x), 1
    while fitness < n:
        y = x ^ (rng.random(n) < 1 / n)
        value, evaluations = problem(y), evaluations + 1
        if value >= fitness:
            x, fitness = y, value
    return evaluations


def deap_ea(n: int, budget: int = 3000) -> int:
    """The same EA from DEAP's parts. A slice stands in for its slower deep copy."""
    random.seed(0)
    x = creator.Individual(random.randint(0, 1) for _ in range(n))
    x.fitness.values = (sum(x),)
    for _ in range(budget - 1):
        (y,) = tools.mutFlipBit(creator.Individual(x[:]), indpb=1 / n)
        y.fitness.values = (sum(y),)
        x = y if y.fitness >= x.fitness else x
    return budget


def deap_ga(function: Callable[[np.ndarray], float], n: int, budget: int = 3000) -> int:
    """The (20+1) GA with uniform crossover."""

    def evaluated(x: list[int]) -> list[int]:
        x.fitness.values = (function(np.array(x)),)
        return x

    random.seed(0)
    strings = (creator.Individual(random.randint(0, 1) for _ in range(n)) for _ in range(20))
    members = [*map(evaluated, strings)]
    for _ in range(budget - len(members)):
        parents = [creator.Individual(x[:]) for x in tools.selRandom(members, 2)]
        child, _ = tools.cxUniform(*parents, indpb=0.5)
        tools.mutFlipBit(child, indpb=1 / n)
        members = tools.selBest([evaluated(child), *members], len(members))
    return budget
