"""The distribution of a job's runtime T, its quantiles, and what a run has after a budget."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from oas._analysis.law.circle import Estimate
from oas._analysis.law.descent import Descent, compile_descent
from oas._analysis.law.sums import Sums
from oas._analysis.law.transform import Measure, Points, Transform, Worth
from oas._analysis.law.valleys import Valleys
from oas._analysis.solving import as_solved, needs_chain, solve
from oas._analysis.stalling import possible_stall
from oas._compiling.compiled.ahead import compiling_ahead
from oas._errors import OasError, warn
from oas._plan.job import EVALUATIONS, Job
from oas._plan.results.expectation import Expectation

LATEST = 1e303
"""Later times count as this one. No mean is above 10^300."""
_SMALL_N = 2**10
_PROMISED_ERROR = 1e-9
_PROMISED_ERROR_AT_LARGE_N = 1e-7
_PROMISED_SHARE = 1e-6
_LEAST_PROMISED_TAIL = 1e-100
_HOME_TILT = 2
"""Over the deviation. It serves all the usual quantiles."""
_FAR_DEVIATIONS = 8
_TAIL_GOAL = 1e-7
"""The relative error up to which 1 - P(T ≤ t) will do for P(T > t)."""
_UPPER_QUANTILES = 0.999
_FINEST_SHARE = 1e-13
_NO_TILT = -1e-306
_SMALL_ANGLE = 1e-7
_LARGEST_CHECKED_MEAN = 1e70
_CHECKED_TO = 1e-4
_EXCESS_TILTS = np.array([0.1, 0.5, 0.9, 2.0])
"""Over the deviation."""
_STRIDES = 2 ** (np.arange(17) / 4)

_Test = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""Whether so many units are enough for these probabilities."""


class RuntimeLaw:
    def __init__(self, job: Job) -> None:
        self.job = job
        tasks = [] if needs_chain(job) else [partial(compile_descent, job)]
        with compiling_ahead(tasks):
            self.expectation = _expectation_of(job)
        self._transform = _transform_of(as_solved(job), self.expectation.mean)
        self.unit = self._transform.unit
        self.dearest = self._transform.dearest
        self.first = 1 if job.count == EVALUATIONS else 0
        """The time of the start point. T is this, and a whole number of units."""
        self.mean = float(self.expectation.mean - 1 + self.first)
        self.std = float(self.expectation.std)
        self._sums = {measure: Sums(self._transform, measure) for measure in Measure}
        if self.std > 0:
            home = -_HOME_TILT * self.unit / self.std
            self._sums[Measure.FINISHED] = Sums(self._transform, Measure.FINISHED, home=home)
        self.never = 0.0
        """The probability that a run never ends."""
        self.ever = 1.0
        """1 minus that, with all its digits."""
        if math.isinf(self.mean):
            self.never = self._whole(Measure.LOST)
            self.ever = self._whole(Measure.FINISHED)
        self._require_exacts_moments()

    def __getstate__(self) -> dict[str, Job]:
        """All else follows from the job, and changes its form from release to release."""
        return {"job": self.job}

    def __setstate__(self, state: dict[str, Job]) -> None:
        RuntimeLaw.__init__(self, state["job"])

    def _whole(self, measure: Measure) -> float:
        at_one = Points(np.full(1, _NO_TILT), np.zeros(1))
        return min(1.0, float(np.exp(self._transform.logs(measure, at_one, np.asarray)[0].real)))

    def _require_exacts_moments(self) -> None:
        """Near z = e^0, the generating function of P(U > u) is E[U] + ln z · E[U(U - 1)]/2."""
        mean = (self.mean - self.first) / self.unit
        if math.isinf(mean):
            found, expected = [self.never + self.ever], [1.0]
        elif 0 < mean < _LARGEST_CHECKED_MEAN:
            square = mean**2 + (self.std / self.unit) ** 2
            small = _SMALL_ANGLE * mean / square
            point = Points(np.full(1, -small), np.full(1, -small / (2 * math.pi)))
            [log] = self._sums[Measure.ALIVE].logs(point)
            found = [math.exp(log.real), mean * (1 - 2 * log.imag / small)]
            expected = [mean, square]
        else:
            return
        if not np.allclose(found, expected, rtol=_CHECKED_TO, atol=0):
            raise OasError(
                f"engine: law finds the moments {found} where exact has {expected}, so it has no "
                "result. This is a fault of oas; engine=bits does without it"
            )

    def _summed(self, sums: Sums, times: np.ndarray, before: float = 0.0) -> Estimate:
        """`before` is the sum before the start point."""
        units = np.floor((np.minimum(times, LATEST) - self.first) / self.unit)
        result = Estimate(np.full(len(times), before), np.zeros(len(times)))
        has_begun = units >= 0
        result.values[has_begun], result.errors[has_begun] = sums.at(units[has_begun])
        return result

    def cdf(self, times: np.ndarray) -> np.ndarray:
        """With a warning where it is less exact than promised."""
        values, errors = self.finished(times)
        promised = _PROMISED_ERROR if self.job.n <= _SMALL_N else _PROMISED_ERROR_AT_LARGE_N
        _warn_of("P(T ≤ t)", times, errors, errors > promised)
        return values

    def sf(self, times: np.ndarray) -> np.ndarray:
        """The same, and NaN in place of noise."""
        values, errors = tail = self.unfinished(times)
        is_inexact = errors > np.maximum(values, _LEAST_PROMISED_TAIL) * _PROMISED_SHARE
        _warn_of("P(T > t)", times, errors, is_inexact)
        return np.where(tail.is_noise, np.where(is_inexact, np.nan, 0.0), values)

    def success_rates(self, budgets: np.ndarray) -> np.ndarray:
        """P(T ≤ budget), or 0 where that is lost in its error."""
        rates = self.finished(budgets)
        return np.where(rates.is_noise, 0.0, rates.values)

    def ert(self, budgets: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            rates = self.success_rates(budgets)
            return np.where(rates > 0, self.spent(budgets) / rates, np.inf)

    def finished(self, times: np.ndarray) -> Estimate:
        """P(T ≤ t). Where it is small, so is its error."""
        values, errors = np.zeros((2, len(times)))
        is_far = self._is_far(times)
        values[~is_far], errors[~is_far] = self._summed(
            self._sums[Measure.FINISHED], times[~is_far]
        )
        tail, errors[is_far] = self._tail(times[is_far])
        values[is_far] = 1 - tail
        return Estimate(values.clip(0, self.ever), errors)

    def finished_at_most(self, times: np.ndarray) -> np.ndarray:
        """Quick upper bounds, from the start point on."""
        return self._sums[Measure.FINISHED].at_most((times - self.first) // self.unit)

    def excess_at_most(self, times: np.ndarray) -> np.ndarray:
        """Quick upper bounds on E[(T - t)⁺], as Chernoff's. They may be infinite."""
        tilts = _EXCESS_TILTS * self.unit / self._scale
        logs = self._sums[Measure.ALIVE].logs(Points(tilts, np.zeros(len(tilts)))).real
        exponents = logs - np.outer((times - self.first) // self.unit, tilts)
        with np.errstate(over="ignore"):
            return self.unit * np.exp(np.where(np.isfinite(exponents), exponents, np.inf).min(1))

    def unfinished(self, times: np.ndarray) -> Estimate:
        """P(T > t), and the same holds."""
        values, errors = np.zeros((2, len(times)))
        is_far = self._is_far(times)
        finished, errors[~is_far] = self.finished(times[~is_far])
        values[~is_far] = 1 - finished
        is_small = is_far | (errors > _TAIL_GOAL * values)
        values[is_small], errors[is_small] = self._tail(times[is_small])
        return Estimate(values.clip(self.never, 1), errors)

    def _is_far(self, times: np.ndarray) -> np.ndarray:
        return times > self.mean + _FAR_DEVIATIONS * self._scale

    @property
    def _scale(self) -> float:
        """The deviation, unless its square was beyond a double."""
        return self.std if math.isfinite(self.std) else self.mean

    def _tail(self, times: np.ndarray) -> Estimate:
        alive = self._summed(self._sums[Measure.ALIVE], times, before=1.0)
        if not self.never:
            return alive
        lost = self._summed(self._sums[Measure.LOST], times)
        return Estimate(alive.values + lost.values, alive.errors + lost.errors)

    def time_beyond(self, probability: float) -> float:
        """A time after which at most this share of the runs will still finish. It is generous."""
        usual, step = (self.mean, self._scale / 2) if math.isfinite(self.mean) else (0.0, 1.0)
        step = max(step, 1.0)
        while usual + step < LATEST / _STRIDES[-1]:
            times = np.ceil(usual + step * _STRIDES)
            bounds = self._sums[Measure.ALIVE].least_bounds((times - self.first) // self.unit)
            if (bounds <= probability).any():
                return float(times[bounds <= probability][0])
            step *= _STRIDES[-1]
        return LATEST

    def spent(self, budgets: np.ndarray) -> np.ndarray:
        """The mean that runs use of these budgets."""
        spent = self.first + self.unit * self._summed(self._sums[Measure.SPENT], budgets).values
        if self.never:  # Such runs use all of a budget, even beyond the latest time.
            spent += self.never * np.maximum(budgets - LATEST, 0)
        return spent

    def worth(self, budgets: np.ndarray, worth: Worth | None = None) -> Estimate:
        """The mean of the best fitness after these budgets, or of what that is worth."""
        sums = Sums(self._transform, Measure.GAINED, worth) if worth else self._sums[Measure.GAINED]
        gained, errors = self._summed(sums, budgets)
        return Estimate(self._transform.worth_at_the_start(worth or np.asarray) + gained, errors)

    def sample(self, uniforms: np.ndarray) -> np.ndarray:
        """By inversion. A sample needs no relative precision in the tails, which is costly."""
        return self._inverted(uniforms, self._has_nearly_reached)

    def quantiles(self, probabilities: np.ndarray) -> np.ndarray:
        """For each probability, the least t from the start point on whose P(T ≤ t) reaches it."""
        return self._inverted(probabilities, self._has_reached)

    def _inverted(self, probabilities: np.ndarray, has_reached: _Test) -> np.ndarray:
        result = np.full(len(probabilities), np.inf)
        if self.std == 0:
            return np.full(len(probabilities), self.mean)
        is_reached = probabilities < self.ever
        low, high = self._brackets(probabilities[is_reached], has_reached)
        while (is_open := high - low > np.maximum(1, _FINEST_SHARE * high)).any():
            middle = np.floor(low / 2 + high / 2)[is_open]
            is_enough = has_reached(middle, probabilities[is_reached][is_open])
            high[is_open] = np.where(is_enough, middle, high[is_open])
            low[is_open] = np.where(is_enough, low[is_open], middle)
        result[is_reached] = self.first + self.unit * high
        return result

    def _brackets(
        self, probabilities: np.ndarray, has_reached: _Test
    ) -> tuple[np.ndarray, np.ndarray]:
        """Units that are too few, and enough. Steps from the mean stay among few circles."""
        is_finite = math.isfinite(self.mean)
        guess = np.full(
            len(probabilities), (self.mean - self.first) // self.unit if is_finite else 0
        )
        step = max(1, self._scale // (2 * self.unit)) if is_finite else 1
        low = np.full(len(probabilities), -1.0)
        high = np.full(len(probabilities), np.inf)
        is_open = np.ones(len(probabilities), bool)
        while is_open.any():
            is_enough = np.zeros(len(probabilities), bool)
            is_enough[is_open] = has_reached(guess[is_open], probabilities[is_open])
            high = np.where(is_open & is_enough, guess, high)
            low = np.where(is_open & ~is_enough, guess, low)
            guess = np.where(is_enough, guess - step, guess + step)
            is_open &= (low < guess) & (guess < high) & (guess < LATEST / self.unit)
            step *= 2
        return low, high

    def _has_nearly_reached(self, units: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
        times = self.first + self.unit * units.astype(float)
        values, errors = self._summed(self._sums[Measure.FINISHED], times)
        return values + errors >= probabilities

    def _has_reached(self, units: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
        times = self.first + self.unit * units.astype(float)
        result = np.zeros(len(times), bool)
        is_upper = probabilities > _UPPER_QUANTILES
        values, errors = self.finished(times[~is_upper])
        result[~is_upper] = values + errors >= probabilities[~is_upper]
        values, errors = self.unfinished(times[is_upper])
        result[is_upper] = values - errors <= 1 - probabilities[is_upper]
        return result


def _transform_of(job: Job, mean: float) -> Transform:
    return Valleys(job, mean) if needs_chain(job) else Descent(job)


def _expectation_of(job: Job) -> Expectation:
    found = solve(replace(job, engine="exact", budget=None), must_end=False)
    if math.isfinite(found.mean) or found.why_infinite:
        return found
    return Expectation.endless(len(job.plan), possible_stall(job) or "it can get stuck")


def _warn_of(name: str, times: np.ndarray, errors: np.ndarray, is_inexact: np.ndarray) -> None:
    if is_inexact.any():
        worst = np.where(is_inexact, errors, 0).argmax()
        warn(
            f"{name} is less exact than usual here: at t = {times[worst]:.15g} it may be wrong by "
            f"{errors[worst]:.1g}. The distribution has parts on very different time scales"
        )
