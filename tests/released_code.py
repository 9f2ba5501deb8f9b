"""A user's code for the released jobs. Their identities hold this file's digest, so it is fixed."""

import numba
import numpy as np

import oas


class Doubling:
    patience = 4

    def __call__(self, step):
        if step.improved:
            return step.algorithm, self.patience
        self.patience *= 2
        return step.rng.integers(2), self.patience


def walls(x):
    return (x[1:] != x[:-1]).sum()


compiled_walls = numba.njit(walls)


def noisy(x, rng):
    return x.sum() + rng.integers(3) + np.random.randint(2)


def patch(x, fitness, flips, weights):
    for i in flips:
        fitness += -weights[i] if x[i] else weights[i]
    return fitness


incremental = oas.Incremental(lambda n: np.arange(n) % 7, lambda x, w: (w * x).sum(), patch)
