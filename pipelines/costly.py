"""Small stand-ins for costly applications, on which the study `frugal2` judges.

Each takes a string of a fixed length, and is compiled so that long runs are quick.
"""

import numpy as np
from numba import njit

Array = np.ndarray


def _sparse(seed: int, shape: tuple[int, int], share: float) -> Array:
    """Uniform numbers below 1, of which only this share is not 0."""
    rng = np.random.default_rng(seed)
    return rng.random(shape) * (rng.random(shape) < share)


_DETECTION = _sparse(1, (80, 60), 0.08)
_MINUTES = np.random.default_rng(2).lognormal(-1.2, 0.7, 80)


@njit
def regression_tests(x: Array) -> float:
    """Which of 80 tests to run: the faults that they find, less their time."""
    missed = np.ones(60)
    minutes = 0.0
    for test in np.flatnonzero(x):
        missed *= 1 - _DETECTION[test]
        minutes += _MINUTES[test]
    return 60 - missed.sum() - minutes - 0.05 * minutes**2


def _votes() -> Array:
    """1 where a classifier is right on a case. Classifiers of one family err together."""
    rng = np.random.default_rng(3)
    families = rng.normal(size=(6, 200))[rng.integers(6, size=50)]
    skill = rng.uniform(0, 0.8, (50, 1))
    return np.sign(skill + 0.8 * families + rng.normal(size=(50, 200)))


_VOTES = _votes()


@njit
def ensemble(x: Array) -> float:
    """Which of 50 classifiers vote: the cases that the majority gets right."""
    margins = np.zeros(200)
    for member in np.flatnonzero(x):
        margins += _VOTES[member]
    return float((margins > 0).sum())


_PLANS = np.random.default_rng(4).integers(64, size=(50, 5, 2))
_SPEEDS = np.random.default_rng(5).uniform(0.02, 0.7, (50, 5))
_LOADS = np.random.default_rng(6).lognormal(0, 1, 50)
_UPKEEP = np.random.default_rng(7).uniform(0.2, 1.5, 64)


@njit
def database_indexes(x: Array) -> float:
    """Which of 64 indexes to keep. Each query takes its fastest plan that has both its indexes."""
    cost = (x * _UPKEEP).sum()
    for query in range(50):
        time = 1.0
        for plan in range(5):
            if x[_PLANS[query, plan, 0]] and x[_PLANS[query, plan, 1]]:
                time = min(time, _SPEEDS[query, plan])
        cost += _LOADS[query] * time
    return -cost


_FLAGS = np.random.default_rng(8).integers(120, size=(8, 14, 3))
_WANTED = np.random.default_rng(9).integers(2, size=(8, 14, 3))
_EFFECTS = np.random.default_rng(10).laplace(0, 0.12, (8, 14))


@njit
def compiler_flags(x: Array) -> float:
    """The time of 8 programs under 120 flags. An effect needs one, two or three of them."""
    total = 0.0
    for program in range(8):
        slowing = 0.0
        for effect in range(14):
            applies = True
            for need in range(1 + effect % 3):
                flag = _FLAGS[program, effect, need]
                applies = applies and x[flag] == _WANTED[program, effect, need]
            slowing += _EFFECTS[program, effect] * applies
        total += np.exp(slowing)
    return -total


_SPREAD = np.random.default_rng(11).beta(1, 17 / 3, (45, 40))
_CLEANING = np.random.default_rng(12).beta(1, 3 / 7, (45, 40))


@njit
def contamination(x: Array) -> float:
    """At which of 45 stages food is cleaned, after Hu, Hu, Xu, Wang and Cao (2010)."""
    spoilt = np.full(40, 0.03)
    cost = 0.0
    for stage in range(45):
        if x[stage]:
            spoilt *= 1 - _CLEANING[stage]
            cost += 1
        else:
            spoilt += _SPREAD[stage] * (1 - spoilt)
        cost += 2 * (spoilt > 0.1).mean()
    return -cost


@njit
def heat_sink(x: Array) -> float:
    """Which cells of an 8 × 8 plate are copper. All make heat, and one corner is cooled."""
    conductance = np.zeros((10, 10))
    conductance[1:9, 1:9] = 1 + 19 * x.reshape(8, 8)
    matrix = np.zeros((64, 9))  # The band of a symmetric matrix.
    for cell in range(64):
        row, column = divmod(cell, 8)
        own = conductance[row + 1, column + 1]
        beside = conductance[row + 1, column + 2]
        below = conductance[row + 2, column + 1]
        for other, offset in ((beside, 1), (below, 8)):
            if other > 0:
                link = 2 * own * other / (own + other)
                matrix[cell, offset] = -link
                matrix[cell, 0] += link
                matrix[cell + offset, 0] += link
    matrix[0, 0] += 2 * conductance[1, 1]
    heat = np.ones(64)
    warmth = 0.0
    for cell in range(64):  # Elimination gives the sum of the temperatures on its way.
        warmth += heat[cell] ** 2 / matrix[cell, 0]
        for offset in range(1, min(9, 64 - cell)):
            factor = matrix[cell, offset] / matrix[cell, 0]
            heat[cell + offset] -= factor * heat[cell]
            for further in range(offset, 9):
                matrix[cell + offset, further - offset] -= factor * matrix[cell, further]
    return -warmth / 64 - 0.5 * x.sum()


_INDICES = np.array([1.4, 1.8])
_PHASES = 2 * np.pi * 40 * np.outer(_INDICES, 1 / np.linspace(450, 650, 8))
_COSINES = np.cos(_PHASES)
_SINES = np.sin(_PHASES)


@njit
def mirror(x: Array) -> float:
    """Which of two materials fills each of 40 layers of 40 nm: the mean share reflected."""
    reflected = 0.0
    for colour in range(8):
        electric = 1.0 + 0j
        magnetic = 1.5 + 0j
        for material in x:
            cosine = _COSINES[material, colour]
            sine = 1j * _SINES[material, colour]
            above = cosine * electric + sine * magnetic / _INDICES[material]
            magnetic = cosine * magnetic + sine * electric * _INDICES[material]
            electric = above
        reflected += abs((electric - magnetic) / (electric + magnetic)) ** 2
    return reflected / 8


_GREYS = 0.5 + 0.45 * np.outer(np.sin(np.arange(10) / 1.5), np.cos(np.arange(10) / 2))
_BLUR = np.outer([1, 2, 1], [1, 2, 1]) / 16


@njit
def halftone(x: Array) -> float:
    """The dots of a 10 × 10 picture that looks like a grey one when it is blurred."""
    errors = x.reshape(10, 10) - _GREYS
    total = 0.0
    for row in range(10):
        for column in range(10):
            seen = 0.0
            for down in range(3):
                for right in range(3):
                    seen += _BLUR[down, right] * errors[row - down, column - right]
            total += seen**2
    return -total
