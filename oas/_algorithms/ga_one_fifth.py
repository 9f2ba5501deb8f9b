"""The GA with the one-fifth rule (Doerr and Doerr, 2018). `lambda` is the cap of its λ."""

import numpy as np

from oas._algorithms._algorithm import Algorithm
from oas._algorithms._bits import Offspring, OnBits, Search
from oas._algorithms._setting import PRACTICAL, PerLevel, Setting, Values
from oas._algorithms.ga import with_lambda
from oas._compiled.jit import Compiled, inlined


class _OnBits(OnBits):
    cap: float
    factor: float
    practical: bool


@inlined
def _iteration(
    search: Search, settings: _OnBits, fitness: float, allowance: int, copies: int
) -> Offspring:
    lam = max(search.memory[0], 1.0)
    step = with_lambda(search, fitness, allowance, lam, settings.practical)
    # λ holds still when one iteration in five succeeds.
    lam *= 1 / settings.factor if step[0] > fitness else settings.factor**0.25
    search.memory[0] = min(lam, settings.cap)
    return step


class OneFifth(Algorithm):
    settings = {
        "lambda": Setting(1, 1, "n", is_whole=True),
        "factor": Setting(1.5, 1, excludes_least=True),
        "practical": PRACTICAL,
    }
    lambda_key = "algorithm.lambda_max"
    lambda_name = "lambda_max"
    family = "ga"
    fields = _OnBits

    def cost(self, values: Values, n: int) -> PerLevel:
        return 2 * values["lambda"]

    def on_bits(self, values: Values, n: int) -> tuple[Values, np.ndarray | None]:
        return {
            "cap": values["lambda"],
            "factor": values["factor"],
            "practical": values["practical"],
        }, None

    def parts(self) -> dict[str, Compiled]:
        return {"iteration": _iteration}


ALGORITHM = OneFifth()
