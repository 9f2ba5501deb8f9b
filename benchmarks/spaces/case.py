"""A problem on a space of one kind, and what the problems have in common."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import oas

Space = oas.Choice | oas.Integer | oas.Subset | oas.Permutation


class Case(NamedTuple):
    """Its points are arrays of whole numbers from 0, and its function is to be maximised."""

    kind: str
    size: int
    """The entries of a point. For a subset, the items."""
    count: int
    """The values of an entry. For a subset, the most members."""
    function: Callable[[np.ndarray], float]
    violation: Callable[[np.ndarray], float] | None = None
    """It is above 0 where a point is not feasible. oas sees only whether it is."""
    least: int | None = None
    """The fewest members of a subset, if its size is free."""

    @property
    def sizes(self) -> tuple[int, int]:
        return self.count if self.least is None else self.least, self.count

    @property
    def space(self) -> Space:
        if self.kind == "choice":
            return oas.Choice(self.count, self.size)
        if self.kind == "integer":
            return oas.Integer(0, self.count - 1, self.size)
        if self.kind == "subset":
            return oas.Subset(self.size, self.sizes)
        return oas.Permutation(self.size)

    @property
    def feasible(self) -> Callable[[np.ndarray], bool] | None:
        violation = self.violation
        return None if violation is None else lambda x: bool(violation(x) <= 0)


def distances(places: np.ndarray, others: np.ndarray | None = None) -> np.ndarray:
    return np.linalg.norm(places[:, None] - (places if others is None else others), axis=2)


def random_edges(rng: np.random.Generator, nodes: int, count: int) -> np.ndarray:
    """As two rows of ends."""
    pairs = np.array(np.triu_indices(nodes, 1))
    return pairs[:, rng.choice(pairs.shape[1], count, replace=False)]
