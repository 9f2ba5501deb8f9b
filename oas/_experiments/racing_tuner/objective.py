"""What the trials are judged by."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from oas._experiments.store.batches import Result
from oas._plan.results.runs import Runs, ert_of
from oas._plan.results.summary import mean_of

_UNFINISHED = 2000.0
"""Beyond the logarithm of any ERT, even after the asinh of any fitness has been taken from it."""


class Score(NamedTuple):
    ert: float = math.inf
    """For exact values, the mean."""
    fitness: float = math.nan
    """The mean best one."""
    runs: int = 0
    """0 for exact values."""


def score_of(result: Result) -> Score:
    if not isinstance(result, Runs):
        return Score(math.inf if result.why_infinite else result.mean)
    ert = ert_of(result.rows["evaluations"], result.rows["finished"])
    return Score(ert, float(mean_of(result.rows["fitness"])), len(result))


@dataclass(frozen=True)
class Objective:
    is_ert: bool
    sign: float
    """The factor that makes the fitness one to be maximised."""
    unit: float
    """A fitness of the usual size."""

    @property
    def name(self) -> str:
        return "ERT" if self.is_ert else "mean best fitness"

    def cost(self, score: Score) -> float:
        """Lower is better. Trials without a finished run come last, by their fitness."""
        if self.is_ert and score.ert < math.inf:
            return math.log(score.ert)
        if math.isnan(score.fitness):
            return math.inf
        if self.is_ert:
            return _UNFINISHED - math.asinh(self.sign * score.fitness / self.unit)
        return -self.sign * score.fitness

    def value(self, score: Score) -> float:
        return score.ert if self.is_ert else score.fitness


def objective_from(defaults: list[Score], sign: float) -> Objective:
    """The ERT, if a run with the default settings has reached the optimum."""
    sizes = [abs(score.fitness) for score in defaults if math.isfinite(score.fitness)]
    is_ert = any(score.ert < math.inf or score.runs == 0 for score in defaults)
    return Objective(is_ert, sign, max(sizes, default=0.0) or 1.0)
