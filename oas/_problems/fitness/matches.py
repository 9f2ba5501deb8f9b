"""The number of right choices. Variable i is right if it has the value i modulo `choices`."""

import numpy as np

from oas._input.numbers import require_whole
from oas._problems.fitness._placed import placed
from oas._problems.fitness._problem import Count, Problem
from oas._problems.spaces.kinds.choice import Choice
from oas._problems.spaces.product import MOST_MOVES, Product


def build(n: int, choices: Count = 4) -> Problem:
    choices = require_whole("problem.choices", choices, 2, MOST_MOVES // n)
    space = Product("n", Choice(choices, size=n), None)
    return placed("matches", space, np.arange(n) % choices, {"choices": choices})
