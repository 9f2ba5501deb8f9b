"""What a report shows of a controller: its table, its diagram, and its settings along a run."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from oas._experiments.report.plots import Axis, Plot, Scale, line, tidy
from oas._experiments.report.rows import ResultRow, distinct_runs, grouped
from oas._experiments.report.sketches import Curve, Sketch, curve_of
from oas._experiments.report.table import Cell, Table
from oas._experiments.store.artifacts import read_table
from oas._experiments.store.controller_file import ControllerRow, read_controller
from oas._experiments.store.store import Store
from oas._input.numbers import compact
from oas._plan.controller import OUTCOMES, Distribution
from oas._plan.results.tallies import TALLIED_RUNS

_MOST_CONTROLLERS = 8
_MOST_STATES_LISTED = 64
_MOST_STATES_DRAWN = 4
_LONGEST_LABEL_DRAWN = 16
_MOST_SIMULATED_POINTS = 24
_LEAST_ITERATIONS_PER_RUN = 0.01
_LEAST_SIMULATED_ITERATIONS = 30
_LOGARITHMIC_FROM = 20
"""The ratio of the largest mean to the smallest."""


class Descriptions(NamedTuple):
    diagrams: list[Plot]
    tables: list[Table]


def descriptions(store: Store, rows: Sequence[ResultRow]) -> Descriptions:
    """Each controller once, with the args and the size at which it has the fewest states."""
    with_tables = [row for row in rows if "controller" in row.run.params]
    found = Descriptions([], [])
    groups = grouped(with_tables, lambda row: row.run.params["controller"]).values()
    for number, group in enumerate(list(groups)[:_MOST_CONTROLLERS], start=1):
        row = min(group, key=lambda row: int(row.run.params["states"]))
        if not store.has(row.run, ["controller.csv"]):
            continue
        states = read_controller(store, row.run)
        title = f"{row.run.params['plan']}, at n = {compact(row.n)}."
        found.tables.append(_table(f"controller_{number}", title, states))
        has_short_labels = all(len(state.label) <= _LONGEST_LABEL_DRAWN for state in states)
        if len(states) <= _MOST_STATES_DRAWN and has_short_labels:
            caption = f"{title} An arrow has the outcomes that lead along it."
            axes = Axis("state"), Axis("next state")
            found.diagrams.append(
                Plot(f"controller_{number}", caption, "diagram", _arrows(states), *axes, [row.run])
            )
    return found


def _table(name: str, title: str, states: Sequence[ControllerRow]) -> Table:
    def text(choices: Distribution) -> str:
        if len(choices) == 1:
            return states[choices[0][0]].label
        return "; ".join(f"{states[row].label}: {probability:.4g}" for row, probability in choices)

    lines: list[list[Cell]] = [
        [state.label, _stage_text(state), *map(text, state.after)]
        for state in states[:_MOST_STATES_LISTED]
    ]
    start = tuple((row, state.start) for row, state in enumerate(states) if state.start)
    caption = f"{title} It starts in {text(start)}."
    if len(states) > _MOST_STATES_LISTED:
        caption += f" These are its first {len(lines)} states. Its run's controller.csv has all."
    return Table(name, caption, ["state", "stage", *(f"if {word}" for word in OUTCOMES)], lines)


def _stage_text(state: ControllerRow) -> str:
    stage = re.sub(r"\d+\.\d{5,}", lambda number: f"{float(number[0]):.4g}", state.stage)
    return stage if state.patience == 1 else f"{stage} k={state.patience:.6g}"


def _arrows(states: Sequence[ControllerRow]) -> pd.DataFrame:
    """Each goes from the box x to the box y, and its series is its text."""
    boxes = list(map(_box_text, states))
    arrows = []
    for source, state in enumerate(states):
        outcomes: dict[int, dict[float, list[str]]] = {}
        for outcome, choices in zip(OUTCOMES, state.after, strict=True):
            for target, probability in choices:
                outcomes.setdefault(target, {}).setdefault(probability, []).append(outcome)
        for target, by_probability in outcomes.items():
            lines = [_arrow_text(words, share) for share, words in by_probability.items()]
            arrows.append(line("", "\n".join(lines), "", boxes[source], boxes[target]))
    return tidy(arrows)


def _box_text(state: ControllerRow) -> str:
    lines = [state.label, *_stage_text(state).split()]
    if state.start == 1:
        lines.append("start")
    elif state.start:
        lines.append(f"start: {state.start:.4g}")
    return "\n".join(lines)


def _arrow_text(outcomes: list[str], probability: float) -> str:
    words = "any" if len(outcomes) == len(OUTCOMES) else ", ".join(outcomes)
    return words if probability == 1 else f"{words}: {probability:.4g}"


def varying_names(store: Store, rows: Sequence[ResultRow]) -> list[str]:
    tables = (read_table(store, row.run, "settings.csv") for row in _with_settings(store, rows))
    return list(dict.fromkeys(name for table in tables for name in table.columns[2:]))


def _with_settings(store: Store, rows: Sequence[ResultRow]) -> list[ResultRow]:
    return [row for row in distinct_runs(rows) if store.has(row.run, ["settings.csv"])]


def settings_sketch(store: Store, rows: Sequence[ResultRow], setting: str) -> Sketch:
    """The mean of one setting, in a panel for each problem and size."""
    rows = _with_settings(store, rows)
    by_distance = all(row.problem == "onemax" for row in rows)
    curves = [curve for row in rows if (curve := _means(store, row, setting, by_distance))]

    def distances(x: np.ndarray, row: ResultRow) -> dict[str, np.ndarray]:
        return {"d": x if by_distance else row.n - x}

    means = np.concatenate([[], *(curve.y for curve in curves)])
    is_share = "=" in setting
    is_wide = len(means) > 0 and 0 < _LOGARITHMIC_FROM * means.min() < means.max()
    y_scale: Scale = "log" if is_wide and not is_share else "linear"
    name = setting.replace("lambda", "λ")
    label = f"share of iterations with {name}" if is_share else f"mean {name}"
    caption = f"The {label}, over all iterations that begin at a fitness. Rare levels are left out."
    x = Axis("distance d", "log") if by_distance else Axis("fitness")
    y = Axis(label, y_scale)
    return Sketch(curves, x, y, caption, panels=("problem", "n"), variables=distances)


def _means(store: Store, row: ResultRow, setting: str, by_distance: bool) -> Curve | None:
    table = read_table(store, row.run, "settings.csv")
    if setting not in table:
        return None
    least = _LEAST_ITERATIONS_PER_RUN
    if row.sampled:
        least = max(least, _LEAST_SIMULATED_ITERATIONS / min(row.runs, TALLIED_RUNS))
    table = table[(table["iterations"] >= least) & np.isfinite(table["fitness"])]
    if table.empty:
        return None
    fitness = table["fitness"].to_numpy()
    x = row.n - fitness if by_distance else fitness
    curve = curve_of(row, x, table[setting].to_numpy()).only(x.argsort())
    if not row.sampled:
        return curve
    spaced = np.geomspace if by_distance else np.linspace
    wanted = spaced(curve.x[0], curve.x[-1], _MOST_SIMULATED_POINTS)
    return curve.only(np.unique(np.abs(curve.x[:, None] - wanted).argmin(axis=0)))
