"""Any function of the number of ones, as a list of its values."""

from dataclasses import replace

import numpy as np

from oas._errors import OasError
from oas._input.numbers import require_double
from oas._problems.fitness._ones import of_the_ones
from oas._problems.fitness._problem import Problem, content_digest


def build(n: int | None, values: list[int | float]) -> Problem:
    if len(values) < 2:
        raise OasError("problem.values: needs a fitness for each number of ones from 0 to n ≥ 1")
    if n not in (None, len(values) - 1):
        raise OasError(f"n: the {len(values)} problem.values set n = {len(values) - 1}, not {n}")
    fitness = np.array([require_double("problem.values", value) for value in values])
    problem = of_the_ones("unitation", fitness, {})
    return replace(problem, content=content_digest(fitness.tobytes()))
