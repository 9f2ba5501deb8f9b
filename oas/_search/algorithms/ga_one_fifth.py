"""The GA with the one-fifth rule (Doerr and Doerr, 2018). `lambda` is the cap of its λ."""

from decimal import Context, Decimal

from oas._compiling.compiled.jit import inlined
from oas._compiling.compiled.state import State
from oas._compiling.compiled.turn import Search
from oas._input.setting import PRACTICAL, PerLevel, Setting, Values
from oas._search.algorithm_parts.algorithm import Algorithm
from oas._search.algorithm_parts.turn import Parts
from oas._search.algorithms.ga import with_lambda
from oas._search.moves.flips import Offspring, OnBits


class _OneFifthFields(OnBits):
    cap: float
    factor: float
    growth: float
    practical: bool


class _Adapted(State):
    lam: float


def growth_after_a_failure(factor: float) -> float:
    """Its fourth root. The last digit of `**` differs between systems, and says how 1.5 rounds."""
    precise = Context(prec=40)
    return float(precise.sqrt(precise.sqrt(Decimal(factor))))


@inlined
def _iteration(
    search: Search,
    settings: _OneFifthFields,
    state: _Adapted,
    fitness: float,
    allowance: int,
    copies: int,
) -> Offspring:
    lam = 1.0 if search.is_entering else max(state.lam, 1.0)
    search.is_entering = False
    step = with_lambda(search, fitness, allowance, lam, settings.practical)
    # λ holds still when one iteration in five succeeds.
    lam *= 1 / settings.factor if step[0] > fitness else settings.growth
    state.lam = min(lam, settings.cap)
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
    fields = _OneFifthFields
    state = _Adapted

    def cost(self, values: Values, n: int) -> PerLevel:
        return 2 * values["lambda"]

    def on_bits(self, values: Values, n: int) -> Values:
        return {
            "cap": values["lambda"],
            "factor": values["factor"],
            "growth": growth_after_a_failure(float(values["factor"])),
            "practical": values["practical"],
        }

    def parts(self, values: Values, n: int) -> Parts:
        return Parts(_iteration)


ALGORITHM = OneFifth()
