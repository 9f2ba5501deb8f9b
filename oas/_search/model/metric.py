"""How far apart points are: the sum of weight × min(1, difference²) over their features."""

import numpy as np

from oas._compiling.compiled.jit import inlined, kernel
from oas._problems.spaces.product import Product


class Features:
    """The features of all views of a space, side by side."""

    def __init__(self, space: Product) -> None:
        self._space = space
        views = space.views(np.zeros((1, space.n), np.int64))
        sizes = [view.features.shape[1] for view in views]
        self.count = sum(sizes)
        self.view_of = np.repeat(np.arange(len(views)), sizes)
        usual = np.repeat([view.usual_distance for view in views], sizes)
        importance = np.repeat([view.importance for view in views], sizes)
        self.even_weights = importance / importance.sum() / (2 * usual)
        """With these, two random points are about 1/2 apart."""

    def of(self, indices: np.ndarray) -> np.ndarray:
        """A row for each point."""
        views = self._space.views(indices)
        return np.concatenate([view.features for view in views], axis=1, dtype=float)


@inlined
def _apart(one: float, other: float) -> float:
    square = (one - other) * (one - other)
    return square if square < 1.0 else 1.0


@kernel
def _add_distances(
    rows: np.ndarray, columns: np.ndarray, weights: np.ndarray, result: np.ndarray
) -> None:
    for point in range(len(rows)):
        own = result[point]
        for feature in range(len(weights)):
            value = rows[point, feature]
            weight = weights[feature]
            others = columns[feature]
            for other in range(len(own)):
                own[other] += weight * _apart(value, others[other])


def distances(rows: np.ndarray, columns: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """From each point that has a row to each that has a column."""
    result = np.zeros((len(rows), columns.shape[1]))
    _add_distances(rows, columns, weights, result)
    return result


@kernel
def _add_changes(
    centre: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    weights: np.ndarray,
    result: np.ndarray,
) -> None:
    for point in range(len(rows)):
        own = result[point]
        for feature in range(len(weights)):
            before = centre[feature]
            value = rows[point, feature]
            if value != before:
                weight = weights[feature]
                others = columns[feature]
                for other in range(len(own)):
                    change = _apart(value, others[other]) - _apart(before, others[other])
                    own[other] += weight * change


def distances_near(
    centre: np.ndarray,
    centres_distances: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    """The same, and faster for points that share most of their features with the centre."""
    result = np.empty((len(rows), columns.shape[1]))
    result[:] = centres_distances
    _add_changes(centre, rows, columns, weights, result)
    return result


@kernel
def _add_over_pairs(rows: np.ndarray, factors: np.ndarray, sums: np.ndarray) -> None:
    for point in range(len(rows)):
        one = rows[point]
        for other in range(point):
            factor = factors[point, other]
            another = rows[other]
            for feature in range(len(sums)):
                sums[feature] += factor * _apart(one[feature], another[feature])


def sums_over_pairs(rows: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """For each feature: its distances without a weight, each pair once and times its factor."""
    sums = np.zeros(rows.shape[1])
    _add_over_pairs(rows, factors, sums)
    return sums
