"""A claim's curves: one for each case, with all of its settings at each size."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from oas._experiments.report.rows import (
    ResultRow,
    grouped,
    told_apart_by_engine,
    told_apart_by_problem,
)
from oas._experiments.report.sketches import Curve, Point, curve_of


def curves_through(
    rows: Iterable[ResultRow], point: Callable[[ResultRow], Point | None]
) -> list[Curve]:
    """A curve per label and engine, with its points sorted by x and then by y."""
    points = [(row, point(row)) for row in rows]
    placed = [(row, at) for row, at in points if at]
    labelled = told_apart_by_engine(told_apart_by_problem(_across_gaps(placed)))
    pairs = list(zip(labelled, (at for _, at in placed), strict=True))
    curves = []
    for case in grouped(pairs, lambda pair: pair[0].label).values():
        facts = _common_facts([row for row, _ in case])
        for group in grouped(case, lambda pair: pair[0].sampled or pair[0].engine).values():
            first, _ = group[0]
            x, y, *radius = np.array(sorted({at for _, at in group}), float).T
            curves.append(curve_of(replace(first, facts=facts), x, y, np.array(radius)))
    return curves


def _common_facts(rows: Sequence[ResultRow]) -> dict[str, str]:
    """But for the size, which is on the axis."""
    facts = {key: value for key, value in rows[0].facts.items() if key != "n"}
    return {key: v for key, v in facts.items() if all(row.facts.get(key) == v for row in rows)}


def _across_gaps(placed: list[tuple[ResultRow, Point]]) -> list[ResultRow]:
    """Where the size tells the gap, problems that differ in it make one curve."""
    rows = [row for row, _ in placed]
    problems_at: dict[tuple[str, float], set[str]] = {}
    for row, at in placed:
        if "problem_gap" in row.run.params:
            problems_at.setdefault((row.label, at.x), set()).add(row.problem)
    if any(len(problems) > 1 for problems in problems_at.values()):
        return rows
    return [
        replace(row, problem=row.run.params["problem"]) if "problem_gap" in row.run.params else row
        for row in rows
    ]
