"""The GA whose λ follows a power law up to `lambda` (Antipov, Buzdalov and Doerr, 2022)."""

from typing import Any

import numpy as np

from oas._algorithms._algorithm import Algorithm
from oas._algorithms._bits import Offspring, Search
from oas._algorithms._mutation import cdf_table, draw_from_table
from oas._algorithms._setting import PRACTICAL, Setting, Values
from oas._algorithms.ga import with_lambda
from oas._compiled.jit import inlined


@inlined
def _iteration(
    search: Search, settings: Any, fitness: float, allowance: int, copies: int
) -> Offspring:
    return with_lambda(
        search, settings, fitness, allowance, float(draw_from_table(search, settings))
    )


class HeavyTailed(Algorithm):
    settings = {
        "lambda": Setting(1, 1, "n", is_whole=True),
        "beta": Setting(2.5, excludes_least=True),
        "practical": PRACTICAL,
    }
    lambda_key = "algorithm.lambda_max"
    lambda_name = "lambda_max"
    family = "ga"
    fields = {"practical": bool}

    def cost(self, values: Values, n: int) -> Any:
        return 2 * values["lambda"]

    def on_bits(self, values: Values, n: int) -> tuple[dict[str, Any], np.ndarray | None]:
        weights = np.arange(1.0, values["lambda"] + 1) ** -values["beta"]
        return {"practical": values["practical"]}, cdf_table(weights)

    def parts(self) -> dict[str, Any]:
        return {"iteration": _iteration}


ALGORITHM = HeavyTailed()
