"""The whole distribution of a runtime."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from oas._errors import OasError
from oas._input.formula import whole
from oas._input.numbers import shortened
from oas._input.terminal.bars import live_bar
from oas._interfaces.api.rules import Portfolio, RuleOrPlan, built_problem, plan_for
from oas._plan.job import EVALUATIONS, ITERATIONS, Job
from oas._simulation.job_checks import checked_job

if TYPE_CHECKING:
    from oas._analysis.law.restarts import Restart
    from oas._analysis.law.runtime import RuntimeLaw

Numbers = float | np.ndarray
Seed = int | np.random.Generator | np.random.RandomState | None
_BAR = "the distribution: {elapsed}"


class Law:
    """The distribution of a runtime T, as `law` returns it. Each method takes a number or an array.

    Attributes
    ----------
    mean : float
        The mean of T. It is infinite if a run may never end.
    std : float
        The standard deviation of T.
    never : float
        The probability that a run never ends.
    """

    def __init__(self, law: "RuntimeLaw") -> None:
        self._law = law
        self.mean = law.mean
        self.std = law.std
        self.never = law.never
        """The probability that a run never ends."""

    def __repr__(self) -> str:
        return f"Law(mean={self.mean!r}, std={self.std!r}, never={self.never!r})"

    def cdf(self, t: ArrayLike) -> Numbers:
        """The probability P(T ≤ t)."""
        return self._each("t", t, self._law.cdf)

    def sf(self, t: ArrayLike) -> Numbers:
        """The probability P(T > t). It keeps its digits where it is tiny."""
        return self._each("t", t, self._law.sf)

    def error(self, t: ArrayLike) -> Numbers:
        """An estimate of the most by which `sf(t)` is wrong."""
        return self._each("t", t, lambda times: self._law.unfinished(times).errors)

    def ppf(self, q: ArrayLike) -> Numbers:
        """The least t with P(T ≤ t) ≥ q. It is infinite if there is none."""
        return self._each("q", q, self._law.quantiles, least=0, most=1)

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Numbers:
        """Random runtimes, in an array of the shape `size`, or else a single one.

        `random_state` is a seed, or a generator of NumPy's. A run that never ends is infinite.
        """
        try:
            is_legacy = isinstance(random_state, np.random.RandomState)
            rng = random_state if is_legacy else np.random.default_rng(random_state)
        except (TypeError, ValueError):
            fault = f"must be a seed from 0 up or a generator, not {shortened(random_state)}"
            raise OasError(f"random_state: {fault}") from None
        try:
            uniform = rng.random(size)  # type: ignore[union-attr]
        except (TypeError, ValueError, MemoryError):
            raise OasError(f"size: must be a count or a shape, not {shortened(size)}") from None
        return self._each("size", uniform, self._law.sample)

    def best_fitness_mean(self, budget: ArrayLike) -> Numbers:
        """The mean best fitness of runs with this budget."""
        return self._each("budget", budget, lambda b: self._law.worth(b).values, self._law.first)

    def ert(self, budget: ArrayLike) -> Numbers:
        """The mean of T, if a run starts again whenever it has used up this budget."""
        return self._each("budget", budget, self._law.ert, self._law.first)

    def best_restart(self) -> "Restart":
        """The `budget` with the least `ert`, and its `saving` as a share of the mean."""
        from oas._analysis.law.restarts import best_restart

        with live_bar(id, bar_format=_BAR):
            return best_restart(self._law)

    def _each(
        self,
        name: str,
        given: ArrayLike,
        function: Callable[[np.ndarray], np.ndarray],
        least: float = -np.inf,
        most: float = np.inf,
    ) -> Numbers:
        try:
            numbers = np.asarray(given, float)
        except (TypeError, ValueError, OverflowError):
            raise OasError(f"{name}: must be numbers, not {shortened(given)}") from None
        is_allowed = (least <= numbers) & (numbers <= most)
        if not is_allowed.all():
            wrong = numbers[~is_allowed][0]
            raise OasError(f"{name}: must be a number from {least:g} to {most:g}, not {wrong:g}")
        with live_bar(id, bar_format=_BAR):
            values = function(numbers.ravel()).reshape(numbers.shape)
        return values if numbers.ndim else float(values)


def law(
    rule: RuleOrPlan,
    n: int,
    *,
    problem: str | Mapping[str, object] = "onemax",
    portfolio: Portfolio | None = None,
    start: int | None = None,
    target: int = 0,
    count: Literal["evaluations", "iterations"] = "evaluations",
) -> Law:
    """Compute the whole distribution of a rule's runtime, without sampling.

    Parameters
    ----------
    rule : str, sequence of Stage, or controller
        The name of a rule or an algorithm, a list of stages, or your own controller.
    n : int
        The number of bits.
    problem : str or mapping, default "onemax"
        A built-in problem's name, or its keys, such as `{"name": "jump", "gap": 3}`.
        It must be one that `exact` takes.
    portfolio : list, optional
        The algorithms that a switching rule chooses among: names, mappings or stages.
    start : int, optional
        The start point's distance from the optimum, on OneMax. By default it is random.
    target : int, default 0
        The distance at which a run has finished, on OneMax.
    count : "evaluations" or "iterations", default "evaluations"
        What the runtime counts.

    Returns
    -------
    Law
        The distribution, with methods named as in `scipy.stats`.

    Examples
    --------
    >>> law = oas.law("rls", 10, start=1)
    >>> round(law.mean, 6), round(law.sf(2), 6)
    (11.0, 0.9)
    """
    from oas._analysis.law.runtime import RuntimeLaw

    if count not in (EVALUATIONS, ITERATIONS):
        raise OasError(f"count: must be evaluations or iterations, not {shortened(count)}")
    n = whole("n", n, {}, 1)
    plan = plan_for(rule, portfolio, n)
    job = checked_job(Job(plan, built_problem(problem, n), "law", start, target, count=count))
    with live_bar(id, bar_format=_BAR):
        return Law(RuntimeLaw(job))
