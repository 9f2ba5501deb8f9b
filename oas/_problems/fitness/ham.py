"""HAM (Scharnow, Tinnefeld and Wegener, 2004): the items of a permutation in their own place."""

import numpy as np

from oas._problems.fitness._placed import placed
from oas._problems.fitness._problem import Problem
from oas._problems.spaces.kinds.permutation import Permutation
from oas._problems.spaces.product import Product


def build(n: int) -> Problem:
    return placed("ham", Product("n", Permutation(n, moves=["swap"]), None), np.arange(n), {})
