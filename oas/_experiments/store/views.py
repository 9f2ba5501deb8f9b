"""A sweep's saved view in the MLflow UI: its runs, its columns and its charts."""

import json
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress

from oas._errors import OasError
from oas._experiments.config.yaml_files import Tree
from oas._experiments.store.record import (
    FIXED_TARGET_CURVE,
    ID_TAG,
    NOTE_TAG,
    ORDER_TAG,
    SWEEP_PREFIX,
    TAIL_CURVE,
    Stored,
)
from oas._experiments.store.store import Store

_VIEW_PREFIX = "mlflow.sharedViewState."
_MOST_SETTINGS = 20
_MOST_LISTED = 15
"""The UI's menu holds 40 views. The rest are the user's."""
_HOW_TO_READ = (
    "A row is one configuration at one size n. `evaluations_mean` ± `evaluations_ci95` is the mean "
    "number of evaluations to the optimum, with its 95% interval; `evaluations_per_n` divides it "
    "by n. `switch_distance_mean` is the distance to the optimum at the first switch.\n\n"
    "Where a run hit its budget there is no mean: read `success_rate`, `ert` (all evaluations ÷ "
    "finished runs) and `best_fitness_mean` ± `best_fitness_ci95`. Without an optimum, only the "
    "fitness counts. Each sweep has a saved view with its own columns and "
    "charts, and each run's description has the command that repeats it."
)


def save_view(store: Store, sweep: str, runs: Sequence[Stored], made: int = 0) -> None:
    """A view is a convenience. Results stand whether or not it can be stored."""
    with suppress(OasError):
        number, tags = store.experiment()
        if not number:
            return
        state = _state(sweep, [run for run in runs if run.kind != "report"])
        if _parsed(tags.get(_VIEW_PREFIX + sweep)).get("state") != json.dumps(state):
            # Links need the state. The other keys put the view into the UI's menu.
            listed = {
                "name": sweep,
                "createdAt": made or int(time.time() * 1000),
                "state": json.dumps(state),
            }
            store.tag_experiment(_VIEW_PREFIX + sweep, json.dumps(state | listed))
        _leave_room(store)
        if NOTE_TAG not in tags:
            store.tag_experiment(NOTE_TAG, _HOW_TO_READ)


def _leave_room(store: Store) -> None:
    """Take our older views off the menu. They then count for no limit, and their links work."""
    listed = [(name, view) for name, view in _our_views(store).items() if "state" in view]
    for name, view in listed[:-_MOST_LISTED]:
        unlisted = {key: value for key, value in view.items() if key not in ("name", "state")}
        store.tag_experiment(_VIEW_PREFIX + name, json.dumps(unlisted))


def _our_views(store: Store) -> dict[str, Tree]:
    """By sweep, the latest last."""
    _, tags = store.experiment()
    views = {
        key.removeprefix(_VIEW_PREFIX): _parsed(text)
        for key, text in tags.items()
        if key.startswith(_VIEW_PREFIX)
    }
    ours = [name for name, view in views.items() if view.get("searchFilter") == _filter(name)]
    ours.sort(key=lambda name: views[name].get("createdAt", 0))
    return {name: views[name] for name in ours}


def saved_views(store: Store) -> list[str]:
    """The sweeps that have a readable view, the latest last."""
    return list(_our_views(store))


def table_page(store: Store, sweep: str) -> str:
    """The end of a link to a sweep's view, or else to all runs."""
    view = f"&viewStateShareKey={sweep}" if sweep in saved_views(store) else ""
    # A new browser opens any experiment on traces of language models, unless the link says so.
    return f"#/experiments/{store.experiment()[0]}/runs?workflowType=machine_learning{view}"


def report_page(store: Store, report: Stored) -> str:
    run = f"#/experiments/{store.experiment()[0]}/runs/{report.run_id}"
    return f"{run}/artifacts/report.html?workflowType=machine_learning"


def _parsed(text: str | None) -> Tree:
    with suppress(ValueError):
        view = json.loads(text or "")
        if isinstance(view, dict):
            return view
    return {}


def _filter(sweep: str) -> str:
    # The name of a sweep holds letters, digits, _ and - alone.
    return f"tags.`{SWEEP_PREFIX}{sweep}` != '' AND tags.`{ID_TAG}` != ''"


def _state(sweep: str, runs: Sequence[Stored]) -> Tree:
    widths = {"attributes.`Run Name`": _width((run.name for run in runs), 40, 420)}
    columns = _columns(runs)
    return {
        "searchFilter": _filter(sweep),
        "orderByKey": f"tags.`{ORDER_TAG}`",
        "orderByAsc": True,
        "selectedColumns": list(columns),
        "columnOrder": [*widths, "runDateAndNestInfo", *columns, "duration"],
        "columnWidths": widths | {"runDateAndNestInfo": 50} | columns,
        "runsHiddenMode": "SHOW_ALL",
        "compareRunCharts": _charts(runs),
        "compareRunSections": [
            {"uuid": "oas", "name": "Results", "display": True, "isReordered": True},
            {"uuid": "all", "name": "Model metrics", "display": False, "isReordered": False},
        ],
        "isAccordionReordered": True,
    }


def _width(texts: Iterable[str], margin: int, most: int) -> int:
    return min(most, margin + round(7.2 * max(map(len, texts), default=0)))


def _logged(runs: Sequence[Stored], *metrics: str) -> list[str]:
    return [metric for metric in metrics if any(metric in run.metrics for run in runs)]


def _results(runs: Sequence[Stored]) -> list[str]:
    """The metrics that may be worth a column, the most telling first."""
    fitness = ["best_fitness_mean", "best_fitness_ci95"]
    with_optimum = [run for run in runs if run.has_optimum]
    results = [*fitness, "best_fitness"] if len(with_optimum) < len(runs) else []
    if any(
        run.metrics.get("success_rate", 1) < 1 or "budget" in run.params for run in with_optimum
    ):
        results += ["success_rate", "ert", "feasible_rate", "best_cost", *fitness]
    results += ["evaluations_mean", "evaluations_ci95", "evaluations_per_n", "gap"]
    if any(run.params.get("engine") == "law" for run in runs):
        results += ["evaluations_median", "evaluations_q95", "restart_budget"]
    return list(dict.fromkeys([*results, "rounds_mean", "failed_mean", "switch_distance_mean"]))


def _columns(runs: Sequence[Stored]) -> dict[str, int]:
    """With their widths: n, the settings that vary, then the results."""
    keys = dict.fromkeys(key for run in runs for key in sorted(run.params))
    varying = [key for key in keys if len({run.params.get(key) for run in runs}) > 1]
    settings = [key for key in varying if key not in ("n", "plan")]
    if "tuned" in settings:
        settings = ["tuned"]
    elif "plan" in varying and not any("lambda_ga" in run.params for run in runs):
        settings.append("plan")
    is_number = {key: bool(_logged(runs, key)) for key in settings}
    results = _results(runs)
    columns = {}
    settings = sorted(settings, key=is_number.__getitem__)[:_MOST_SETTINGS]
    # Many settings would push the results off the screen, and the run's name has them too.
    for key in ["n", *settings, *results] if len(settings) <= 3 else ["n", *results, *settings]:
        if _logged(runs, key):
            columns[f"metrics.`{key}`"] = max(100 if key in results else 64, _width([key], 20, 200))
        elif texts := [run.params[key] for run in runs if key in run.params]:
            columns[f"params.`{key}`"] = _width([key, *texts], 28, 320)
    return columns


def _charts(runs: Sequence[Stored]) -> list[Tree]:
    metrics = ["evaluations_per_n", "switch_distance_mean", "ert", "best_fitness_mean"]
    unfinished = any(run.metrics.get("success_rate", 1) < 1 for run in runs)
    charts: list[Tree] = [
        {
            "type": "SCATTER",
            "xaxis": {"key": "log2_n", "type": "METRIC"},
            "yaxis": {"key": metric, "type": "METRIC"},
            "runsCountToCompare": 500,
        }
        for metric in _logged(runs, *metrics[: 4 if unfinished else 2])
    ]
    if any(run.kind == "configuration" and "target" in run.params for run in runs):
        charts.append(_line_chart(FIXED_TARGET_CURVE, "log", "linear"))
    if any(run.params.get("engine") == "law" for run in runs):
        charts.append(_line_chart(TAIL_CURVE, "linear", "log"))
    shared = {"metricSectionId": "oas", "isGenerated": False, "deleted": False}
    return [chart | shared | {"uuid": f"oas-{index}"} for index, chart in enumerate(charts)]


def _line_chart(metric: str, x_scale: str, y_scale: str) -> Tree:
    curve = {"type": "LINE", "metricKey": metric, "xAxisKey": "step"}
    scales = {"xAxisScaleType": x_scale, "scaleType": y_scale, "lineSmoothness": 0}
    return curve | scales | {"runsCountToCompare": 100}
