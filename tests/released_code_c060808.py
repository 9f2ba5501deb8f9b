"""More of a user's code for the released jobs. Like `released_code.py`, it is fixed."""

import random

import numba
import numpy as np

HELD = np.random.default_rng()
WEIGHTS = np.random.default_rng(3).integers(-5, 9, 64)
calls = 0


def weighted(x):
    return WEIGHTS[: len(x)] @ x


def noisy(x):
    return x.sum() + HELD.integers(3) + random.randrange(2)


@numba.njit
def compiled_noise(x):
    return x.sum() + np.random.randint(3) + random.randrange(2)


def neighbours(x, rng):
    first = rng.integers(0, len(x) - 1)
    return first, first + 1


compiled_neighbours = numba.njit(neighbours)


def counting(x, rng):
    global calls
    calls += 1
    return (calls + random.randrange(3) + HELD.integers(3)) % len(x)
