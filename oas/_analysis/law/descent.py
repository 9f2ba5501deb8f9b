"""The generating function on OneMax and LeadingOnes, where a run passes each level once at most."""

import math
from collections.abc import Iterable
from copy import deepcopy

import numpy as np

from oas._analysis.law.descent_flow import Block, Flow, Wanted, flow_for
from oas._analysis.law.descent_kernel import descend
from oas._analysis.law.lattices import cycle_times, periods_of
from oas._analysis.law.transform import Measure, Points, Shortcut, Worth, unit_of
from oas._analysis.levelwise.best import choices_for
from oas._analysis.levelwise.cycles import cycles_of
from oas._analysis.levelwise.exact import tabled_blocks
from oas._analysis.levelwise.start import start_distribution
from oas._analysis.levelwise.tables import TableBlock, blocks, plan_costs, rows_of
from oas._plan.controller import EQUAL, WORSE, Distribution
from oas._plan.job import Job
from oas._plan.unrolling import automaton
from oas._search.transitions.onemax import LOSS

_MOST_LANES = 128
_LEFT_OUT = 1e-120
"""The probability of all runs that come to a stage of a controller that is not tabled."""
_STEPS_PER_STATE = 40
_MOST_CELLS = 2**25
"""The limit for the tables that are kept, and for the ring. Each is 256 MiB."""


class Descent:
    shortcut: Shortcut | None = None

    def __init__(self, job: Job) -> None:
        self._job = job
        self._automaton = automaton(job.plan, job.n)
        self._cycles = cycles_of(self._automaton)
        self._best = choices_for(job)
        least_start, probabilities = start_distribution(job)
        self._start = np.append(np.zeros(least_start), probabilities)
        """By distance."""
        self._top = len(self._start) - 1
        levels = max(1, self._top - job.target)
        costs = plan_costs(job, np.arange(max(0, self._top - levels) + 1.0, max(1, self._top) + 1))
        self.unit = unit_of(costs)
        self.dearest = float(costs.max())
        self.left_out = _LEFT_OUT if job.plan.controller else 0.0

        rows = rows_of(job)
        self._slots = 1 << rows.bit_length()
        """A ring of the levels ahead, longer than any gain."""
        cells_per_lane = 2 * (self._slots * len(self._automaton.states) + len(self._cycles.others))
        self._lanes = max(1, min(_MOST_LANES, _MOST_CELLS // cells_per_lane))
        self._kept: list[TableBlock] | None = None
        if levels * rows * len(job.plan) <= _MOST_CELLS:
            self._kept = [deepcopy(levels) for levels in self._blocks()]
        self.periods = periods_of(job, costs // self.unit, self._cycle_times())
        steps = min(rows, 100) * len(job.plan) + len(self._cycles.updates)
        if job.plan.controller:
            steps += _STEPS_PER_STATE * len(self._automaton.states)
        self.seconds_per_point = 3e-7 + 3e-10 * levels * steps
        self.rounding = 1e-15 * math.sqrt(levels)

    def _blocks(self) -> Iterable[TableBlock]:
        if self._kept is not None:
            return self._kept
        if self._job.plan.controller:
            return tabled_blocks(self._job, self.left_out)
        return blocks(self._job, self._top)

    def _block(self, levels: TableBlock) -> Block:
        prices = plan_costs(self._job, levels.distances) / self.unit
        return Block(levels, prices, self._automaton, self._cycles, self._best, self._start)

    def _cycle_times(self) -> set[int]:
        """The times round the cycles of a controller's likeliest failures, on any level."""
        controller = self._job.plan.controller
        if not controller:
            return set()
        states = controller.states
        stages = [state.stage for state in states]
        patience = np.array([state.patience for state in states], float)
        after_a_tie = [_likeliest(state.after[EQUAL]) for state in states]
        after_a_loss = [_likeliest(state.after[WORSE]) for state in states]
        found: set[int] = set()
        for levels in self._blocks():
            prices = self._block(levels).prices
            mostly_loses = levels.failures[:, LOSS, : prices.shape[1]] > 0.5
            for kind in np.unique(np.vstack([mostly_loses, prices]), axis=1).T:
                loses, costs = kind.reshape(2, -1)[:, stages]
                found |= cycle_times(np.where(loses, after_a_loss, after_a_tie), patience * costs)
        return found

    def _by_distance(self, worth: Worth) -> np.ndarray:
        return np.asarray(worth(self._job.n - np.arange(self._top + 1.0)), float)

    def worth_at_the_start(self, worth: Worth) -> float:
        return float(self._start @ self._by_distance(worth))

    def logs(self, measure: Measure, points: Points, worth: Worth) -> np.ndarray:
        worths = self._by_distance(worth) if measure == Measure.GAINED else np.zeros(0)
        parts = []
        for first in range(0, len(points.tilts), self._lanes):
            tilts, turns = (each[first : first + self._lanes].copy() for each in points)
            wanted = Wanted(int(measure), measure.follows_lost_runs, worths, tilts, turns)
            states = len(self._automaton.states)
            flow = flow_for(states, len(self._cycles.others), self._slots, len(tilts))
            for levels in self._blocks():
                descend(self._block(levels), wanted, flow)
            parts.append(self._logs_of(measure, flow))
        return np.concatenate(parts)

    def _logs_of(self, measure: Measure, flow: Flow) -> np.ndarray:
        """What is left in the ring has passed the target."""
        lanes = flow.ring.sum(axis=(0, 1)) if measure == Measure.FINISHED else flow.total
        real, imaginary = lanes.reshape(2, -1)
        at_once = self._start[: self._job.target + 1].sum() if measure == Measure.FINISHED else 0
        with np.errstate(all="ignore"):
            if not at_once:
                return np.log(real + 1j * imaginary) + flow.scales
            scales = np.maximum(flow.scales, math.log(at_once))
            later = (real + 1j * imaginary) * np.exp(flow.scales - scales)
            return np.log(later + np.exp(math.log(at_once) - scales)) + scales


def _likeliest(choices: Distribution) -> int:
    row, _ = max(choices, key=lambda choice: choice[1])
    return row


def compile_descent(job: Job) -> None:
    """By a descent through no levels, which needs no tables."""
    states = automaton(job.plan, job.n)
    nothing = np.zeros(0)
    no_table = np.zeros((0, 0, 0))
    levels = TableBlock(0, nothing, no_table, no_table, np.zeros(0, np.int64))
    best = np.zeros(1, np.int16)
    block = Block(levels, np.zeros((0, 0)), states, cycles_of(states), best, nothing)
    descend(block, Wanted(0, False, nothing, nothing, nothing), flow_for(0, 0, 1, 0))
