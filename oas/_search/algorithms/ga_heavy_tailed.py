"""The GA whose λ follows a power law up to `lambda` (Antipov, Buzdalov and Doerr, 2022)."""

import numpy as np

from oas._compiling.compiled.jit import inlined
from oas._compiling.compiled.state import State
from oas._compiling.compiled.turn import Search
from oas._input.setting import PRACTICAL, PerLevel, Setting, Values
from oas._search.algorithm_parts.algorithm import Algorithm
from oas._search.algorithm_parts.mutation import cdf_table, draw_from_table
from oas._search.algorithm_parts.turn import Parts
from oas._search.algorithms.ga import with_lambda
from oas._search.moves.flips import Offspring, OnBits


class _HeavyTailedFields(OnBits):
    practical: bool


@inlined
def _iteration(
    search: Search,
    settings: _HeavyTailedFields,
    state: State,
    fitness: float,
    allowance: int,
    copies: int,
) -> Offspring:
    lam = float(draw_from_table(search, settings))
    return with_lambda(search, fitness, allowance, lam, settings.practical)


class HeavyTailed(Algorithm):
    settings = {
        "lambda": Setting(1, 1, "n", is_whole=True),
        "beta": Setting(2.5, excludes_least=True),
        "practical": PRACTICAL,
    }
    lambda_key = "algorithm.lambda_max"
    lambda_name = "lambda_max"
    family = "ga"
    fields = _HeavyTailedFields

    def cost(self, values: Values, n: int) -> PerLevel:
        return 2 * values["lambda"]

    def on_bits(self, values: Values, n: int) -> Values:
        weights = np.arange(1.0, values["lambda"] + 1) ** -values["beta"]
        return {"practical": values["practical"], "table": cdf_table(weights)}

    def parts(self, values: Values, n: int) -> Parts:
        return Parts(_iteration)


ALGORITHM = HeavyTailed()
