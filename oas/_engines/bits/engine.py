"""Sets up the compiled search for a job, and reports what went wrong inside it."""

import math
from collections.abc import Callable
from numbers import Real

import numpy as np

from oas._engines.bits.iterations import Search
from oas._engines.bits.loop import MAX_POINTS, STAGE, Rules, run_batch
from oas._engines.bits.native import Callback, ask_python, native
from oas._engines.limits import MAX_BUDGET
from oas._errors import OasError, describe
from oas._plan.automaton import automaton
from oas._plan.job import Job
from oas._plan.stage import ALGORITHMS, Plan
from oas._problems.problem import Objective
from oas._results.runs import POINT, RUN, Runs

OnSwitch = Callable[[int, float, int], None]
"""Takes the evaluations so far, the fitness and the index of the stage entered."""


def simulate(job: Job, first: int, count: int) -> Runs:
    return search(job, first, count)[0]


def search(
    job: Job, first: int, count: int, on_switch: OnSwitch | None = None
) -> tuple[Runs, np.ndarray]:
    """The runs, and the last one's final string. `on_switch` suits a single run."""
    problem, n = job.problem, job.n
    sign = 1.0 if problem.maximize else -1.0
    rows, spent = np.zeros(count, RUN), np.zeros((count, len(job.plan)), np.int64)
    x, entered = np.zeros(n, np.uint8), np.zeros(2)

    def report_switch() -> float:
        if on_switch:
            on_switch(int(rows[0]["evaluations"]), sign * float(entered[1]), int(entered[0]))
        return 0.0

    callbacks = [Callback(float), Callback(report_switch)]
    data = problem.data
    if problem.make_function:
        callbacks.append(Callback(_fitness_of(problem.make_function(), x, sign)))
        data = np.array([callbacks[-1].address])
    patched = native(problem.patched or ask_python)
    buffers, copy_spacing = (
        np.empty((3, n), np.uint32),
        -1 / (n * math.log1p(-1 / n)) if n > 1 else 0.0,
    )
    state = Search(patched.address, data, x, np.empty(4, np.uint64), buffers, copy_spacing)
    stages, cdfs = _stage_table(job.plan, n)
    rules = Rules(
        states=automaton(job.plan),
        stages=stages,
        cdfs=cdfs,
        key=job.stream_key,
        solution=np.ones(n, np.uint8)
        if problem.solution is None
        else problem.solution.astype("u1"),
        start=-1 if job.start is None else job.start,
        zero_fitness=float(problem.zero_fitness),
        goal=math.nan if problem.optimum is None else sign * problem.optimum - job.target,
        budget=job.budget or MAX_BUDGET,
        milestones=np.array([*(n - d for d in job.checkpoints), math.nan]),
        skips_copies=problem.make_function is None,
        poll=callbacks[0].address,
        on_switch=callbacks[1].address if on_switch else 0,
        entered=entered,
    )

    done, traces, buffer = 0, [], np.empty(16 * MAX_POINTS, POINT)
    while done < count:
        more = run_batch(state, rules, first + done, rows[done:], spent[done:], buffer)
        if more < 0:
            raise _blame(job, first + done + ~more, callbacks)
        traces.append(buffer[: rows["points"][done : done + more].sum()].copy())
        done += more
    trace = np.concatenate(traces)
    for fitness in (rows["fitness"], rows["switch_fitness"], trace["fitness"]):
        fitness *= sign
    return Runs(rows, spent, trace), x


class _NotANumber(Exception):
    pass


def _fitness_of(function: Objective, x: np.ndarray, sign: float) -> Callable[[], float]:
    # A copy, so that the function cannot corrupt the search; wide, so that sum(x) cannot overflow.
    copy_as, wide = x.astype, np.dtype(np.int64)
    numbers = {float, int, np.float64, np.int64}

    def fitness() -> float:
        value = function(copy_as(wide))
        if (type(value) in numbers or _is_number(value)) and (number := float(value)) == number:
            return sign * number
        raise _NotANumber(" ".join(repr(value).split())[:60])

    return fitness


def _is_number(value: object) -> bool:
    if hasattr(value, "item"):  # NumPy's scalars, and the 0-d arrays of any array library
        return getattr(value, "ndim", 0) == 0 and isinstance(value.item(), Real)
    return hasattr(value, "__float__")


def _blame(job: Job, run: int, callbacks: list[Callback]) -> BaseException:
    error = next(callback.error for callback in callbacks if callback.error)
    if isinstance(error, KeyboardInterrupt):
        return error
    is_value = isinstance(error, _NotANumber)
    what = f"returned {error}, which is not a number" if is_value else f"raised {describe(error)}"
    name = job.problem.params.get("function", job.problem.name)
    blamed = OasError(f"{name} {what} (seed={job.seed}, run {run})")
    blamed.__cause__ = None if is_value else error
    return blamed


def _stage_table(plan: Plan, n: int) -> tuple[np.ndarray, np.ndarray]:
    stages, cdfs = [], np.empty(0)
    for stage in plan:
        stages.append((ALGORITHMS.index(stage.algorithm), stage.lam, stage.factor, len(cdfs)))
        if stage.algorithm == "ga_heavy_tailed":
            # Antipov, Buzdalov and Doerr (2022): λ follows a power law up to its cap.
            weights = np.arange(1.0, stage.lam + 1) ** -stage.beta
        else:
            # Bin(n, 1/n) without 0. Over 24 flips have a chance below 1e-25.
            counts = range(1, min(n, 24) + 1)
            weights = np.array([math.comb(n, j) / n**j * (1 - 1 / n) ** (n - j) for j in counts])
        cdf = weights.cumsum()
        cdfs = np.concatenate([cdfs, cdf / cdf[-1], np.ones(3)])
    return np.array(stages, STAGE), cdfs
