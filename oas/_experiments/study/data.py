"""A study's results: choosing rows, and evaluating formulas on them."""

import math
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cache, cached_property, lru_cache, partial

import numpy as np

from oas._analysis.law.runtime import RuntimeLaw
from oas._errors import OasError
from oas._experiments.report.rows import ResultRow, grouped
from oas._experiments.report.sketches import Point
from oas._experiments.store.artifacts import read_sample, read_switch_distribution, read_table
from oas._experiments.store.store import Store
from oas._experiments.study.influence import influence_on
from oas._experiments.study.regret import best_for
from oas._experiments.study.schema import Item
from oas._input.formula import Formula, evaluate, uses
from oas._input.numbers import compact
from oas._plan.job import Job
from oas._plan.results.ert_interval import ert_interval
from oas._plan.results.summary import radius_of, spread_of
from oas._search.algorithms import algorithm
from oas._search.algorithms import names as algorithm_names

_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "==": operator.eq, "!=": operator.ne}
_COMPARISONS |= {"<": operator.lt, ">": operator.gt}
_STEPS_PER_ERROR = 10
"""A formula's slope is taken over this part of a metric's standard error."""
_KEPT_LAWS = 4
_distribution_of = lru_cache(_KEPT_LAWS)(RuntimeLaw)

Shifts = Mapping[str, float]


class _Lacking(Exception):
    """A function of a formula has no finite value in a row."""


@cache
def sometimes_undefined() -> re.Pattern[str]:
    families = "|".join(algorithm(name).family for name in algorithm_names())
    return re.compile(
        rf"\b(evaluations_(mean|per_n|std|sem|ci95|min|q\d\d|median|max|{families}|stage_\d+)"
        r"|share_\w+|ert(_low|_high)?|(switch_distance|switch_fitness|best_fitness|cost)_(mean|std)"
        r"|best_cost|feasible_rate|(skipped|iterations|rounds|failed)_mean|gap|problem_gap|portfolio_gap|regret"
        r"|restart_(budget|ert|saving))\b"
    )


def compared_in(condition: str) -> tuple[str, str, str]:
    """Two formulas, and the sign between them."""
    parts = re.split(f"({'|'.join(_COMPARISONS)})", condition)
    if len(parts) != 3:
        raise OasError(f"where: {condition!r} must compare two formulas, as in `D < n/2`")
    left, sign, right = parts
    return left, sign, right


@dataclass(frozen=True)
class Data:
    store: Store
    experiments: Mapping[str, Sequence[ResultRow]]
    jobs: Mapping[str, Job]
    """By run id, for all but the tuner's results."""
    shown_labels: Mapping[tuple[str, str, str], str] = field(default_factory=dict)
    """A table's names, by experiment, label and run id."""

    def rows(self, item: Item, selectors: Sequence[str] | None = None) -> list[ResultRow]:
        return [
            self._as_shown(row)
            for name, _, case in (selector.partition("/") for selector in selectors or item.of)
            for row in self.experiments[name]
            if row.label.startswith(case)
            and (item.engines is None or row.engine in item.engines)
            and all(self._holds(row, condition) for condition in item.where)
        ]

    def _as_shown(self, row: ResultRow) -> ResultRow:
        label = self.shown_labels.get((row.experiment, row.label, row.run.run_id))
        if label is None:
            return row
        run = replace(row.run, name=f"{label}, n = {compact(row.n)}")
        return replace(row, label=label, run=run)

    @cached_property
    def _names_of_any_row(self) -> list[str]:
        rows = [row for rows in self.experiments.values() for row in rows]
        return sorted({name for row in rows for name in (*row.run.metrics, *row.numbers)})

    def law(self, row: ResultRow) -> RuntimeLaw:
        """A result's distribution. It is worked out again, as no table answers everything."""
        return _distribution_of(self.jobs[row.run.run_id])

    def _holds(self, row: ResultRow, condition: str) -> bool:
        first, sign, second = compared_in(condition)
        left, right = self._decimal(row, first), self._decimal(row, second)
        return left is not None and right is not None and _COMPARISONS[sign](left, right)

    def _decimal(self, row: ResultRow, formula: Formula) -> Decimal | None:
        if self._lacking(row, formula):
            return None
        return self._worked_out(row, formula, {}, set())

    def _metrics(self, row: ResultRow, formula: Formula, shifts: Shifts) -> dict[str, float]:
        metrics = {name: value + shifts.get(name, 0) for name, value in row.run.metrics.items()}
        if "evaluations_per_n" in metrics:
            metrics["evaluations_per_n"] += shifts.get("evaluations_mean", 0) / row.n
        job = self.jobs.get(row.run.run_id)
        if job and uses(formula, "regret") and "evaluations_mean" in metrics:
            best = best_for(job)
            if best:
                metrics["regret"] = metrics["evaluations_mean"] / best[1]
        return metrics

    def _lacking(self, row: ResultRow, formula: Formula) -> list[str]:
        """What the formula uses, and is undefined or infinite in this row."""
        metrics = self._metrics(row, formula, {})
        undefined = [used[0] for used in sometimes_undefined().finditer(str(formula))]
        infinite = [name for name in metrics if math.isinf(metrics[name]) and uses(formula, name)]
        undefined += [name for name in self._names_of_any_row if uses(formula, name)]
        own = metrics.keys() | row.numbers.keys()
        lacking = [name for name in undefined if name not in own] + infinite
        if not lacking and (uses(formula, "tail") or uses(formula, "quantile")):
            try:
                self._worked_out(row, formula, {}, set())
            except _Lacking as error:
                lacking.append(str(error))
        return lacking

    def _from_the_law(self, row: ResultRow, name: str, argument: Decimal) -> float:
        if name == "quantile" and not 0 <= argument <= 1:
            raise OasError(f"quantile({argument:.6g}): needs a probability from 0 to 1")
        if not row.has_law:
            raise _Lacking(f"{name}, which needs engine=law")
        law = self.law(row)
        method = law.sf if name == "tail" else law.quantiles
        [value] = method(np.array([float(argument)]))
        if not math.isfinite(value):
            raise _Lacking(name)
        return float(value)

    def _worked_out(
        self, row: ResultRow, formula: Formula, shifts: Shifts, read: set[str]
    ) -> Decimal:
        """With some metrics shifted. `read` gets those that the formula has used."""

        def metric(name: str, value: float) -> float:
            read.add("evaluations_mean" if name in ("evaluations_per_n", "regret") else name)
            return value

        def switched_above(distance: Decimal) -> float:
            if not row.run.metrics.get("switch_rate"):
                return 0.0
            distances, probabilities = read_switch_distribution(self.store, row.run)
            name = f"switched_above({distance})"
            return metric(
                name, probabilities[distances > float(distance)].sum() + shifts.get(name, 0)
            )

        names: dict[str, Callable[..., object]] = {"switched_above": switched_above}
        for name in ("tail", "quantile"):
            names[name] = partial(self._from_the_law, row, name)
        for name, value in self._metrics(row, formula, shifts).items():
            names[name] = partial(metric, name, value)
        for name, text in row.numbers.items():
            names[name] = partial(Decimal, text)
        return evaluate(row.run.name, formula, names)

    def value(self, row: ResultRow, formula: Formula) -> float | None:
        """None if it uses a metric that this row lacks, such as the mean of unfinished runs."""
        value = self._decimal(row, formula)
        return None if value is None else float(value)

    def left_out(self, rows: Sequence[ResultRow], *formulas: Formula) -> str:
        """A sentence on the series that have no value at all, or nothing."""
        notes = []
        for label, series in grouped(rows, lambda row: row.label).items():
            lacking = [[name for f in formulas for name in self._lacking(row, f)] for row in series]
            if all(lacking):
                notes.append(f"{label} (no finite {lacking[0][0]})")
        return f"Left out: {'; '.join(notes)}." if notes else ""

    def point(self, x: Formula, y: Formula, row: ResultRow) -> Point | None:
        at = self.value(row, x)
        value = self.value(row, y)
        if at is None or value is None:
            return None
        return Point(at, value, *self._reach(row, y)) if row.runs > 1 else Point(at, value)

    def _reach(self, row: ResultRow, formula: Formula) -> tuple[float, float]:
        """How far the formula's 95% interval reaches below and above its value."""
        read: set[str] = set()
        value = self._worked_out(row, formula, {}, read)

        def change(name: str, shift: float) -> float:
            return float(self._worked_out(row, formula, {name: shift}, set()) - value)

        by_the_ert = [0.0]
        if "ert" in read and "budget" in row.run.params:
            read.remove("ert")
            ends = ert_interval(read_sample(self.store, row.run))
            by_the_ert += [change("ert", end - row.run.metrics["ert"]) for end in ends]
        moves = np.zeros(row.runs)
        runs = read_table(self.store, row.run, "runs.csv") if read else None
        for name in sorted(read):
            influence = influence_on(name, runs)
            step = influence.std() / math.sqrt(row.runs) / _STEPS_PER_ERROR
            if step > 0:
                moves += influence * (change(name, step) / step)
        radius = radius_of(spread_of(moves), row.runs)
        return math.hypot(radius, min(by_the_ert)), math.hypot(radius, max(by_the_ert))
