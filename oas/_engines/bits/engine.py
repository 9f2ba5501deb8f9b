"""Sets up the compiled search for a job."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from oas._compiled.native import Callback, ask_python, native
from oas._compiled.turn import TURN
from oas._engines.bits.loop import MAX_POINTS, STAGE, Rules, run_batch
from oas._engines.bits.noise import Noise, noise_of
from oas._engines.bits.objective import blame, fitness_of
from oas._engines.levelwise.best import choices_for
from oas._engines.limits import MAX_BUDGET, MAX_RUNS
from oas._errors import OasError
from oas._plan.job import Job
from oas._plan.settings import values_of, varies_by_level
from oas._plan.stage import Stage
from oas._results.runs import POINT, RUN, Runs
from oas._selectors import bandit, exits, python
from oas._selectors.selector import Selector

OnSwitch = Callable[[int, float, int], None]
"""Takes the evaluations so far, the fitness and the index of the stage entered."""
_ROUNDING = 2.0**-50
"""Per bit, relative to the optimum: eight times the most that one addition can lose."""
_RANDOM_STRINGS = 32


def simulate(job: Job, first: int, count: int) -> Runs:
    return search(job, first, count)[0]


def search(
    job: Job, first: int, count: int, on_switch: OnSwitch | None = None
) -> tuple[Runs, np.ndarray]:
    """The runs, and the last one's final string. `on_switch` suits a single run."""
    runs, x = _with_noise(job, first, count, on_switch)
    _check_direction(job, runs)
    return runs, x


def _with_noise(
    job: Job, first: int, count: int, on_switch: OnSwitch | None
) -> tuple[Runs, np.ndarray]:
    if not job.problem.make_function:
        return _search(job, first, count, on_switch, None)
    with noise_of(job, job.problem.make_function()) as noise:
        runs, x = _search(job, first, count, on_switch, noise)
    return replace(runs, witness=noise.witness), x


def _search(
    job: Job, first: int, count: int, on_switch: OnSwitch | None, noise: Noise | None
) -> tuple[Runs, np.ndarray]:
    problem, n = job.problem, job.n
    sign = problem.sign
    rows, spent = np.zeros(count, RUN), np.zeros((count, len(job.plan)), np.int64)
    x, turn = np.zeros(n, np.uint8), np.zeros(1, TURN)

    def report_switch() -> float:
        if on_switch:
            fitness, stage = turn[0]["fitness"].item(), turn[0]["stage"].item()
            on_switch(int(rows[0]["evaluations"]), sign * fitness, stage)
        return 0.0

    callbacks = [Callback(float), Callback(report_switch)]
    data = problem.data
    if noise:
        name = problem.params.get("function", problem.name)
        callbacks.append(Callback(fitness_of(noise.function, x, sign, problem.needs_copy), name))
        data = np.array([callbacks[-1].address])
    patched, selector = native(problem.patched or ask_python), _selector(job, turn)
    callbacks += [selector.callback] if selector.callback else []
    arrays: dict[str, np.ndarray] = {
        "x": x,
        "data": data,
        "rng": np.empty(4, "u8"),
        "buffers": np.empty((3, n), "u4"),
    }
    arrays["memory"] = np.zeros(1)
    for field, array in arrays.items():
        turn[field] = array.ctypes.data
    turn["n"], turn["patched"], turn["poll"] = n, patched.address, callbacks[0].address
    turn["skips_copies"] = problem.make_function is None
    stages = [_on_bits(stage, n) for stage in job.plan]
    rules = Rules(
        stages=np.array([row for row, _ in stages], STAGE),
        select=selector.address,
        selector=selector.own,
        key=job.stream_key,
        solution=np.ones(n, "u1") if problem.solution is None else problem.solution.astype("u1"),
        start=-1 if job.start is None else job.start,
        zero_fitness=float(problem.zero_fitness),
        goal=_goal(job),
        slack=n * _ROUNDING if problem.optimum == 0 else 0.0,
        budget=job.budget or MAX_BUDGET,
        milestones=np.array([*(n - d for d in job.checkpoints if problem.has_distance), math.nan]),
        on_switch=callbacks[1].address if on_switch else 0,
    )

    begins = [begin for begin in (noise and noise.begin, selector.begin) if begin]

    done, traces, histories, buffer = 0, [], [], np.empty(16 * MAX_POINTS, POINT)
    kept = Runs.with_history(job, first, count)
    history = np.empty((len(buffer) * bool(kept), len(job.plan)), np.int64)
    while done < count:
        for begin in begins:
            begin(first + done)
        some = slice(done, done + 1 if begins else kept if done < kept else count)
        log = history if done < kept else history[:0]
        more = run_batch(turn, rules, first + done, rows[some], spent[some], buffer, log)
        if more < 0:
            raise blame(job, first + done + ~more, callbacks)
        points = rows["points"][done : done + more].sum()
        traces.append(buffer[:points].copy())
        histories.append(log[:points].copy())
        done += more
    trace = np.concatenate(traces)
    for fitness in (rows["fitness"], rows["switch_fitness"], trace["fitness"]):
        fitness *= sign
    return Runs(rows, spent, trace, history=np.concatenate(histories)), x


def _selector(job: Job, turn: np.ndarray) -> Selector:
    if job.selector:
        return python.build(job, job.selector, turn)
    if job.plan[0].chosen_by == "bandit":
        return bandit.build(job)
    return exits.build(job, choices_for(job))


def _goal(job: Job) -> float:
    """The least fitness that counts as the optimum, when it is to be maximised."""
    optimum = job.problem.optimum
    if optimum is None:
        return math.nan
    rounding = min(job.n * _ROUNDING * abs(optimum), 0.25)
    return job.problem.sign * optimum - job.target - rounding


def _check_direction(job: Job, runs: Runs) -> None:
    """An optimum that random strings all beat is none. A low target is beaten by only some."""
    problem, starts = job.problem, runs.rows[runs.rows["evaluations"] == 1]
    if problem.has_distance or problem.optimum is None:
        return
    beyond = starts["finished"] & ~np.isclose(starts["fitness"], problem.optimum, 1e-9, 0)
    if not beyond.any():
        return
    others = _with_noise(replace(job, budget=1), MAX_RUNS, _RANDOM_STRINGS, None)[0].rows
    if others["finished"].all():
        aim, other = ("maximised", "false") if problem.maximize else ("minimised", "true")
        hint = f"; did you mean maximize={other}?" * (problem.name != "ioh" and not problem.patched)
        raise OasError(
            f"optimum: random strings already beat {problem.optimum:g} (one has "
            f"{starts['fitness'][beyond][0]:g}), as the fitness is {aim}{hint}"
        )


@lru_cache(maxsize=16)
def _on_bits(stage: Stage, n: int) -> tuple[tuple[int, int, int], object]:
    """A `STAGE`, and what its addresses point to."""
    method, by_level = stage.method, varies_by_level(stage)
    fields, table = method.on_bits(
        values_of(stage, n, np.arange(1.0, n + 1) if by_level else None), n
    )
    settings, turn = np.zeros(n if by_level else 1, method.record), method.turn
    for field, value in (fields | {"table": 0 if table is None else table.ctypes.data}).items():
        settings[field] = value
    stride = settings.itemsize if by_level else 0
    return (turn.address, settings.ctypes.data, stride), (turn, settings, table)
