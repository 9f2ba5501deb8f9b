"""What a user's selector sees."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np


@dataclass(slots=True)
class Step:
    """The turn that has just ended. The first one is the start point's, and has no algorithm."""

    algorithm: int | None
    """The index in `portfolio` of the algorithm that has just run."""
    iterations: int
    evaluations: int
    fitness_before: float
    fitness_after: float
    improved: bool
    n: int
    portfolio: tuple[str, ...]
    """The algorithms' names."""
    rng: "np.random.Generator"
    """A NumPy generator, seeded for this run."""
