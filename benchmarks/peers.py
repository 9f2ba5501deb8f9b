"""What users would write without oas. Each returns the evaluations that it made."""

import random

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
