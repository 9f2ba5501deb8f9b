"""A sum of weights, each of which counts or not by two bits, as a problem.

The search holds the weights as whole multiples of a unit, a power of 2. Sums of these are exact, so
a million patches drift by nothing. Where the unit is too coarse for a weight, what is left of that
goes to a further layer with a finer unit.
"""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from oas._errors import BadAnswer
from oas._problems.fitness._problem import Problem, Rounding
from oas._problems.fitness._quadratic import fields

_BITS_OF_THE_SUM = 59
"""They leave room in an int64, as a cut counts each weight four times."""
_BEARABLE_ERROR = 2.0**-30
"""As a share of a weight."""
_ROUNDING_PER_BIT = 2.0**-51
"""Half of what a run may be short of its optimum."""
_LARGEST_EXACT = 2.0**53


class _Layer(NamedTuple):
    unit: float
    own: np.ndarray
    pairs: sparse.csr_array
    """Symmetric, with sorted indices and an empty diagonal. It and `own` are in units."""


@dataclass(frozen=True, eq=False)
class Form:
    """A weight counts if both its bits are set. They may be the same bit."""

    n: int
    first: np.ndarray
    second: np.ndarray
    weights: np.ndarray

    def counts(self, x: np.ndarray) -> np.ndarray:
        """Whether each weight does."""
        return (x[self.first] & x[self.second]).astype(bool)

    def expanded(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """With these whole weights: what each bit adds alone, and each pair on top of that."""
        is_own = self.first == self.second
        own = np.zeros(self.n, np.int64)
        np.add.at(own, self.first[is_own], weights[is_own])
        return own, np.where(is_own, 0, weights)

    def value(self, x: np.ndarray) -> float:
        """The true sum, to within what adding it up in doubles could lose.

        Where the first layer is that close, its value stands, as it does in released runs.
        """
        true = math.fsum(self.weights[self.counts(x)].tolist())
        unit, own, pairs = self._layers_and_error[0][0]
        bits = x.astype(np.int64)
        coarse = float(bits @ own + bits @ (pairs @ bits) // 2) * unit
        is_close = abs(coarse - true) <= self.n * _ROUNDING_PER_BIT * abs(true)
        return coarse if is_close else true

    @cached_property
    def _layers_and_error(self) -> tuple[list[_Layer], float]:
        layers: list[_Layer] = []
        error = 0.0
        left = self.weights
        while not layers or left.any():
            _, exponent = math.frexp(np.abs(left).sum())
            unit = math.ldexp(1.0, max(exponent - _BITS_OF_THE_SUM, -1074))
            in_units = np.rint(left / unit)
            layers.append(self._layer(unit, in_units.astype(np.int64)))
            left = left - in_units * unit
            is_bearable = np.abs(left) <= _BEARABLE_ERROR * np.abs(self.weights)
            error += np.abs(left[is_bearable]).sum()
            left[is_bearable] = 0.0
        return layers, error

    def _layer(self, unit: float, weights: np.ndarray) -> _Layer:
        own, on_top = self.expanded(weights)
        terms = sparse.coo_array((on_top, (self.first, self.second)), (self.n, self.n))
        pairs = sparse.csr_array(terms + terms.T)
        pairs.eliminate_zeros()
        pairs.sort_indices()
        return _Layer(unit, own, pairs)

    def problem(self, name: str, optimum: float | None = None, sign: float = 1.0) -> Problem:
        """`sign` makes the fitness one to be maximised."""
        layers, error = self._layers_and_error
        pairs = sparse.vstack([layer.pairs for layer in layers], format="csr")
        arrays = {
            "units": np.array([sign * layer.unit for layer in layers]),
            "own": np.concatenate([layer.own for layer in layers]),
            "starts": pairs.indptr.astype(np.int64),
            "neighbours": pairs.indices.astype(np.uint32),
            "pairs": pairs.data,
        }
        content = hashlib.sha256()
        for array in arrays.values():
            content.update(array.data)
        size = float(np.abs(self.weights).sum())
        rounding = None
        if error or len(layers) > 1 or size >= _LARGEST_EXACT:
            content.update(np.sort(self.weights).data)
            rounding = Rounding(error, size, partial(self._told_apart, sign))
        signed = sign * self.weights
        return Problem(
            name,
            self.n,
            optimum,
            patched=fields.patched,
            state=fields.Fields,
            prepare=partial(dict, arrays, layers=len(layers)),
            started=fields.started,
            accepted=fields.accepted,
            fingerprint=content.hexdigest(),
            rounding=rounding,
            bounds=(-_at_least(-signed[signed < 0], error), _at_least(signed[signed > 0], error)),
        )

    def _told_apart(self, sign: float, x: np.ndarray) -> float:
        """The true fitness of a good string, unless a weight gets lost beside it."""
        fitness = sign * self.value(x)
        if fitness >= _LARGEST_EXACT:
            smallest = np.abs(self.weights[self.weights != 0]).min()
            if smallest < math.ulp(fitness) / 2:
                raise BadAnswer(
                    f"reaches {sign * fitness:g}, beside which a double cannot tell its weight "
                    f"{smallest:g} from 0; make the largest weights smaller"
                )
        return fitness


def _at_least(weights: np.ndarray, error: float) -> float:
    """Their sum, and all that rounding may add to it."""
    total = float(weights.sum())
    return total * (1 + 1e-9) + error if error else total


class Cut(Form):
    """A weight counts if its two bits differ. They must not be the same bit."""

    def counts(self, x: np.ndarray) -> np.ndarray:
        return x[self.first] != x[self.second]

    def expanded(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """An edge adds weight · (x_i + x_j - 2·x_i·x_j)."""
        own = np.zeros(self.n, np.int64)
        np.add.at(own, self.first, weights)
        np.add.at(own, self.second, weights)
        return own, -2 * weights
