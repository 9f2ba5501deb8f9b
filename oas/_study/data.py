"""A study's results: choosing rows, and evaluating formulas on them."""

import math
import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from oas._errors import OasError
from oas._formula import Formula, evaluate, uses
from oas._plan.job import Job
from oas._report.rows import Row
from oas._store.artifacts import read_switch_law
from oas._store.store import Store
from oas._study.regret import best_for
from oas._study.schema import Item

_PARAMS = {name: name for name in ("n", "lambda_ea", "lambda_ga", "k", "start", "target", "budget")}
_PARAMS |= {"D": "distance", "successes": "successes", "runs": "runs"}
_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "==": operator.eq, "!=": operator.ne}
_COMPARISONS |= {"<": operator.lt, ">": operator.gt}
_SOMETIMES_UNDEFINED = re.compile(
    r"\b(evaluations_(mean|per_n|std|sem|ci95|min|q\d\d|median|max|ea|ga|rls|stage_\d+)|share_\w+|ert"
    r"|(switch_distance|switch_fitness|best_fitness|cost)_(mean|std)|best_cost|feasible_rate"
    r"|gap|problem_gap|portfolio_gap|regret)\b"
)


def check_selectors(key: str, item: Item, labels: Mapping[str, Iterable[str]]) -> None:
    for selector in [*item.of, *item.against]:
        name, _, case = selector.partition("/")
        if name not in labels:
            raise OasError(f"{key}: {name!r} is none of the experiments {', '.join(labels)}")
        if not any(label.startswith(case) for label in labels[name]):
            known = "; ".join(dict.fromkeys(labels[name]))
            raise OasError(f"{key}: {name} has no case that starts with {case!r}, only: {known}")
    if getattr(item, "kind", None) in ("faster", "comparison", "overhead") and not item.against:
        raise OasError(f"{key}.against: required for this kind")


@dataclass(frozen=True)
class Data:
    store: Store
    experiments: Mapping[str, Sequence[Row]]
    jobs: Mapping[str, Job]
    """By run id, for all but the tuner's results."""

    def rows(self, item: Item, selectors: Sequence[str] | None = None) -> list[Row]:
        return [
            row
            for name, _, case in (selector.partition("/") for selector in selectors or item.of)
            for row in self.experiments[name]
            if row.label.startswith(case)
            and (item.engines is None or row.engine in item.engines)
            and all(self._holds(row, condition) for condition in item.where)
        ]

    def _holds(self, row: Row, condition: str) -> bool:
        parts = re.split(f"({'|'.join(_COMPARISONS)})", condition)
        if len(parts) != 3:
            raise OasError(f"where: {condition!r} must compare two formulas, as in `D < n/2`")
        left, right = self._decimal(row, parts[0]), self._decimal(row, parts[2])
        return left is not None and right is not None and _COMPARISONS[parts[1]](left, right)

    def _decimal(self, row: Row, formula: Formula, shift: float = 0.0) -> Decimal | None:
        params = row.run.params
        metrics = dict(row.run.metrics)
        if uses(formula, "regret") and "evaluations_mean" in metrics:
            job = self.jobs.get(row.run.run_id)
            best = best_for(job) if job else None
            if best:
                metrics["regret"] = (metrics["evaluations_mean"] + shift) / best[1]
        if any(used[0] not in metrics for used in _SOMETIMES_UNDEFINED.finditer(str(formula))):
            return None
        if any(uses(formula, name) for name in metrics if math.isinf(metrics[name])):
            return None
        for name, unit in (("evaluations_mean", 1), ("ert", 1), ("evaluations_per_n", row.n)):
            if name in metrics:
                metrics[name] += shift / unit
        values = metrics | {
            n: params[key] for n, key in _PARAMS.items() if params.get(key, "").isdecimal()
        }
        names: dict[str, Callable[..., object]] = {
            k: partial(Decimal, v) for k, v in values.items()
        }
        names["switched_above"] = partial(self._switched_above, row)
        return evaluate(row.run.name, formula, names)

    def _switched_above(self, row: Row, distance: Decimal) -> float:
        if not row.run.metrics.get("switch_rate"):
            return 0.0
        distances, chances = read_switch_law(self.store, row.run)
        return float(chances[distances > float(distance)].sum())

    def value(self, row: Row, formula: Formula) -> float | None:
        """None if it uses a metric that this row lacks, such as the mean of unfinished runs."""
        value = self._decimal(row, formula)
        return None if value is None else float(value)

    def point(self, x: Formula, y: Formula, row: Row) -> tuple[float, float, float] | None:
        """x, y, and how far the confidence interval of the mean evaluations moves y."""
        at = self.value(row, x)
        value = self.value(row, y)
        if at is None or value is None:
            return None
        radius = row.run.metrics.get("evaluations_ci95")
        moved = float(self._decimal(row, y, radius) or 0) if radius else value
        return at, value, abs(moved - value)
