"""A user's searches and costly functions for the released jobs. Its digest is pinned too."""

import numpy as np

PAIRS = np.random.default_rng(5).normal(size=(40, 40))


def rugged(x):
    n = len(x)
    return float(round(x @ PAIRS[:n, :n] @ x, 6))


def penalised(x):
    return -1000.0 if x.sum() > len(x) // 2 else rugged(x)


class UMDA:
    def __init__(self, n, rng):
        self.chances = np.full(n, 0.5)
        self.rng = rng

    def ask(self):
        return self.rng.random((12, len(self.chances))) < self.chances

    def tell(self, strings, fitness):
        best = strings[np.argsort(fitness, kind="stable")[-4:]]
        self.chances = best.mean(axis=0).clip(0.1, 0.9)


class Climber:
    def __init__(self, n, rng):
        self.rng = rng

    def enter(self, x, fitness):
        self.x = x
        self.fitness = fitness

    def ask(self):
        return self.x ^ (self.rng.random(len(self.x)) < 0.1)

    def tell(self, x, fitness):
        if fitness >= self.fitness:
            self.enter(x, fitness)
