"""What a user's selector sees."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np


@dataclass(slots=True)
class Step:
    """What your own selector is told of the iterations that have just ended.

    The first step is that of the start point, and has no algorithm.

    Attributes
    ----------
    algorithm : int or None
        The index in `portfolio` of the algorithm that has just run.
    iterations : int
        The iterations that it has made.
    evaluations : int
        The evaluations that they have taken.
    fitness_before : float
        The parent's fitness before them.
    fitness_after : float
        The parent's fitness now.
    improved : bool
        Whether the last iteration was a success.
    n : int
        The number of variables.
    portfolio : tuple of str
        The names of the algorithms.
    rng : numpy.random.Generator
        A generator that is seeded for this run.
    """

    algorithm: int | None
    iterations: int
    evaluations: int
    fitness_before: float
    fitness_after: float
    improved: bool
    n: int
    portfolio: tuple[str, ...]
    rng: "np.random.Generator"
