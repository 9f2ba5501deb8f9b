"""The (1+λ) EA: each bit flips with chance strength/n."""

import math
from typing import Any

import numpy as np

from oas._algorithms._bits import Search, binomial_draw
from oas._algorithms._chances import best_gain, binomial_law, binomial_reach, rows_for, write_column
from oas._algorithms._mutation import OFFSPRING, Mutation, draw_from_table
from oas._algorithms._setting import PRACTICAL, Setting, Values
from oas._compiled.jit import compiled, inlined


@inlined
def _flips(search: Search, settings: Any) -> int:
    if settings.table:
        return draw_from_table(search, settings)
    return binomial_draw(search, -1 / math.log1p(-settings.strength / search.n), True)


def flip_chance(strength: Any, n: int) -> Any:
    """That Bin(n, strength/n) is above 0."""
    with np.errstate(divide="ignore"):
        return -np.expm1(float(n) * np.log1p(-strength / float(n)))


class EA(Mutation):
    settings = {
        "lambda": OFFSPRING,
        "strength": Setting(1, 1e-6, "n", may_use_d=True),
        "practical": PRACTICAL,
    }
    lambda_key = "lambdas.ea"
    lambda_name = "lambda_ea"
    prefers_levels = True
    fields = {**Mutation.fields, "strength": float}
    draw_flips = staticmethod(_flips)

    def law(self, values: Values, n: int) -> np.ndarray:
        return binomial_law(n, values["strength"])

    def fewest_flips(self, values: Values, n: int) -> Any:
        return np.where(values["strength"] == n, float(n), 1)

    def on_bits(self, values: Values, n: int) -> tuple[dict[str, Any], np.ndarray | None]:
        if np.ndim(strength := values["strength"]):
            return self.shared_fields(values, flip_chance(strength, n)) | {
                "strength": strength
            }, None
        return super().on_bits(values, n)

    def most_gain(self, values: Values, n: int) -> int:
        return rows_for(np.max(values["strength"]))

    def boost(self, values: Values) -> float:
        return values["lambda"] * max(1, values["strength"])

    def _kept(self, values: Values, n: int) -> Any:
        return flip_chance(values["strength"], n) if values["practical"] else 1.0

    def on_onemax(self, values: Values, n: int, distances: np.ndarray, cut: float) -> np.ndarray:
        strength = float(values["strength"])
        lam = float(values["lambda"])
        sizes = self.most_gain(values, n), binomial_reach(strength)
        return _transitions(
            float(n), lam, strength / n, self._kept(values, n), distances, cut, sizes
        )

    def on_leadingones(self, values: Values, n: int, distances: np.ndarray) -> np.ndarray:
        rate = values["strength"] / n
        return rate * (1 - rate) ** (n - distances) / self._kept(values, n)


@compiled
def _transitions(
    n: float,
    lam: float,
    rate: float,
    kept: float,
    distances: np.ndarray,
    cut: float,
    sizes: tuple[int, int],
) -> np.ndarray:
    columns = np.empty((len(distances), sizes[0]))
    gain = np.empty(sizes[0] + 1)
    scratch = np.empty((2, sizes[1]))
    for i, d in enumerate(distances):
        write_column(columns[i], gain, -best_gain(gain, d, n - d, rate, lam, kept, cut, scratch))
    return columns.T


ALGORITHM = EA()
