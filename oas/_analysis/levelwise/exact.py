"""Exact values where a run passes each level once at most."""

import math
from collections.abc import Iterator

import numpy as np

from oas._analysis.levelwise.best import choices_for
from oas._analysis.levelwise.cycles import cycles_of
from oas._analysis.levelwise.exact_cycles import Course, system_for
from oas._analysis.levelwise.exact_kernel import MomentFlow, descent_for
from oas._analysis.levelwise.start import start_distribution
from oas._analysis.levelwise.tables import (
    CROSSED,
    TableBlock,
    blocks,
    fill_in,
    longest_wait,
    plan_costs,
    rows_of,
)
from oas._analysis.probability import require_whole_probability
from oas._analysis.stalling import stall_in
from oas._input.terminal.bars import steps_of_long_work
from oas._plan.job import ITERATIONS, Job
from oas._plan.results.expectation import Expectation
from oas._plan.results.tallies import add_to_tallies, as_records, empty_tallies, tallied_runs
from oas._plan.settings import values_of
from oas._plan.unrolling import automaton

_LEFT_OUT_OF_MOMENTS = 1e-12
"""The most by which the stages that are not tabled may change a controller's E[T] and E[T²]."""


class _Descent:
    def __init__(self, job: Job, left_out: float) -> None:
        self._job = job
        self.automaton = automaton(job.plan, job.n)
        states = len(self.automaton.states)
        least_start, start = start_distribution(job)
        self.top = least_start + len(start) - 1
        self.starts_at_the_target = start[: max(0, job.target + 1 - least_start)].sum()
        levels = max(1, self.top - job.target)
        # If the mean from anywhere is at most m, the second moment is at most 2m².
        most_mean = levels * longest_wait(job) if job.plan.controller else 0.0
        self._course = Course(
            self.automaton,
            cycles_of(self.automaton),
            choices_for(job),
            start,
            least_start,
            most_to_come=2 * most_mean * most_mean,
            negligible=left_out / (levels * states),
        )
        self._system = system_for(self._course)
        slots = 1 << rows_of(job).bit_length()  # A ring of the levels ahead, longer than any gain.
        self.flow = MomentFlow(
            arrivals=np.zeros((states, slots, 3)),
            costs=np.zeros((0, 0)),
            first_switch=np.zeros(self.top + 1),
            switches=np.zeros(1),
            stuck_at=np.zeros(states, np.int64),
        )

    def cross(self, block: TableBlock, prices: np.ndarray) -> np.ndarray:
        """Return the mean evaluations as [stage, column], and a last column of zeros."""
        descend = descent_for(self.automaton)
        width = len(block.distances)
        flow = self.flow._replace(costs=np.zeros((len(prices), width + 1)))
        stage, column = descend(self._course, block, prices, width, flow, self._system)
        while stage != CROSSED:
            fill_in(self._job, block, stage, column + 1)
            stage, column = descend(self._course, block, prices, column, flow, self._system)
        return flow.costs


def tabled_blocks(job: Job, left_out: float) -> Iterator[TableBlock]:
    """With the stages that a controller meets, but for runs of probability `left_out` in all."""
    descent = _Descent(job, left_out)
    for block in blocks(job, descent.top):
        descent.cross(block, plan_costs(job, block.distances))
        yield block


def solve(job: Job) -> Expectation:
    """The mean is infinite if a run can get stuck."""
    descent = _Descent(job, _LEFT_OUT_OF_MOMENTS)
    flow = descent.flow
    iterations = 0.0
    checkpoints = np.array(job.checkpoints)
    history = np.zeros((len(checkpoints), len(job.plan)))
    tallies = empty_tallies(job, tallied_runs(job, 0, 1))

    with steps_of_long_work("exact values", descent.top - job.target) as note_steps:
        for block in blocks(job, descent.top):
            width = len(block.distances)
            prices = plan_costs(job, block.distances)
            costs = descent.cross(block, prices)
            if stall := _stall(job, descent):
                return Expectation.endless(len(job.plan), stall)
            by_stage = costs[:, :-1] / prices
            iterations += by_stage.sum()
            for own in tallies:
                add_to_tallies(own, job, job.n - block.distances, by_stage)
            cost_from = costs[:, ::-1].cumsum(axis=1)[:, ::-1]
            history += cost_from[:, np.clip(checkpoints + 1 - block.low, 0, width)].T
            note_steps(width)
    curve = 1 + history.sum(axis=1)

    # What is left in the ring has passed the target.
    mass, first, second = flow.arrivals.sum(axis=(0, 1))
    mass += descent.starts_at_the_target
    if math.isfinite(curve[-1]):
        require_whole_probability("exact", mass)
    with np.errstate(all="ignore"):
        std = np.sqrt(np.maximum(0.0, second / mass - (first / mass) ** 2))
    # Wald's identity gives the mean from the mean cost of an iteration, but no variance.
    has_std = all(s.method.has_fixed_cost(values_of(s, job.n, np.ones(1))) for s in job.plan)
    has_std = has_std or job.count == ITERATIONS
    distances = np.flatnonzero(flow.first_switch)
    return Expectation(
        mean=float(curve[-1]),
        std=float(std) if has_std and np.isfinite(std) else math.nan,
        switches=float(flow.switches[0]),
        spent=history[-1],
        curve=curve,
        history=history,
        switch_distances=distances,
        switch_chances=flow.first_switch[distances],
        iterations=iterations,
        tallies=as_records(job, tallies),
    )


def _stall(job: Job, descent: _Descent) -> str | None:
    """In which of a controller's states a run has stuck, if any."""
    stuck_at = descent.flow.stuck_at
    if not job.plan.controller or not stuck_at.any():
        return None
    first = stuck_at.argmax()
    return stall_in(job, int(descent.automaton.states[first]["origin"]), int(stuck_at[first]))
