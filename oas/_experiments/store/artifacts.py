"""The files of a configuration's run: how they are written, and read back."""

import csv
import io
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import yaml

from oas._experiments.config.yaml_files import Tree
from oas._experiments.store.controller_file import controller_columns
from oas._experiments.store.record import Stored
from oas._experiments.store.store import Store
from oas._plan.job import Job
from oas._plan.results.ert_interval import Sample
from oas._plan.results.expectation import Expectation, LawSummary
from oas._plan.results.runs import POINT, RUN, Runs
from oas._plan.results.shares import spending_by_fitness, spending_by_time
from oas._plan.results.strings import with_strings
from oas._plan.results.summary import Columns, run_columns
from oas._plan.results.tallies import mean_settings
from oas._problems.spaces.space import Space, code_as_text

if TYPE_CHECKING:
    import pandas as pd

_CHUNK = 10_000
_MOST_BINS = 4096


def needed_files(job: Job) -> list[str]:
    """What reports read. A run that has lost one of these is not reused."""
    names = ["config.yaml"]
    if job.samples:
        names += ["runs.csv", "trace.npz"]
    elif len(job.plan) > 1:
        names.append("switch_distance.npz")
    if job.problem.has_distance:
        names.append("fixed_target.csv")
    if job.engine == "law":
        names += ["law.csv", "progress.csv"] if job.budget else ["law.csv"]
    return names


def config_text(config: Tree) -> str:
    return yaml.safe_dump(dict(config), sort_keys=False, allow_unicode=True)


def files_of(
    job: Job, result: Runs | Expectation, curve: Columns, config: Tree
) -> dict[str, Callable[[Path], object]]:
    text = config_text(config)
    files: dict[str, Callable[[Path], object]] = {
        "config.yaml": lambda path: path.write_text(text, encoding="utf-8")
    }
    if job.problem.has_distance:
        files["fixed_target.csv"] = partial(write_csv, curve)
    if len(result.tallies):
        runs = len(result) if isinstance(result, Runs) else 1
        files["settings.csv"] = partial(write_csv, mean_settings(job, result.tallies, runs))
    if job.plan.controller:
        files["controller.csv"] = partial(
            write_csv, controller_columns(job.plan, job.plan.controller)
        )
    if job.plan.has_shares and len(result.history):
        files["shares.csv"] = partial(write_csv, spending_by_fitness(job, result))
    for index, stage in enumerate(job.plan):
        if stage.policy:
            name = "policy.csv" if len(job.plan) == 1 else f"policy_{index}.csv"
            files[name] = partial(write_csv, stage.policy.rows())
    if isinstance(result, Runs):
        files["runs.csv"] = partial(write_csv, run_columns(job, result))
        files["trace.npz"] = partial(
            np.savez_compressed,
            points=result.rows["points"],
            evaluations=result.trace["evaluations"],
            fitness=result.trace["fitness"],
        )
        if result.timelines.size:
            files["phases.csv"] = partial(write_csv, spending_by_time(job, result))
        files |= _string_files(job, result)
    elif len(job.plan) > 1:
        distances = result.switch_distances
        probabilities = result.switch_chances
        files["switch_distance.npz"] = partial(
            np.savez, distance=distances, probability=probabilities
        )
        files["switch_distance.csv"] = partial(write_csv, _binned(distances, probabilities))
    if isinstance(result, LawSummary):
        files["law.csv"] = partial(write_csv, _by_time(result.chances))
        if len(result.progress):
            files["progress.csv"] = partial(write_csv, _by_time(result.progress))
    return files


def _by_time(rows: np.ndarray) -> Columns:
    """The evaluations are whole numbers, as far as a double can tell."""
    columns = {name: rows[name] for name in rows.dtype.names or ()}
    times = [int(time) if time <= 2**53 else time for time in rows["evaluations"].tolist()]
    return columns | {"evaluations": np.array(times, object)}


def _string_files(job: Job, runs: Runs) -> dict[str, Callable[[Path], object]]:
    files: dict[str, Callable[[Path], object]] = {}
    best = int(np.argmax(job.problem.sign * runs.rows["fitness"]))
    string = runs.string_of(best, job.bits)
    if string is None:
        return files
    space = job.problem.space
    is_kept = (runs.string_runs < with_strings(job.bits)) | (runs.string_runs == best)
    kept = runs.string_runs[is_kept]
    codes = np.unpackbits(runs.strings[is_kept], axis=1, count=job.bits)
    if space.is_bits:
        files["best.txt"] = lambda path: path.write_bytes(f"{code_as_text(string)}\n".encode())
        files["strings.npz"] = partial(np.savez_compressed, run=kept, bits=codes)
    else:
        files["best.txt"] = partial(write_csv, _by_column(space, [string]))
        fitness = runs.rows["fitness"][kept]
        files["points.csv"] = partial(write_csv, _by_column(space, codes) | {"fitness": fitness})
    return files


def _by_column(space: Space, codes: Iterable[np.ndarray]) -> dict[str, np.ndarray]:
    cells = np.array([space.cells(code) for code in codes], object)
    return dict(zip(space.columns, cells.T, strict=True))


def read_strings(store: Store, run: Stored) -> dict[int, np.ndarray]:
    """By run, as far as they were kept."""
    if not store.has(run, ["strings.npz"]):
        return {}
    with np.load(io.BytesIO(store.read(run, "strings.npz"))) as arrays:
        return dict(zip(arrays["run"].tolist(), arrays["bits"], strict=True))


def _binned(distances: np.ndarray, probabilities: np.ndarray) -> Columns:
    """Few enough rows for the UI to show."""
    starts = np.arange(0, len(distances), len(distances) // _MOST_BINS + 1)
    return {
        "distance": distances[starts],
        "up_to": np.maximum.reduceat(distances, starts),
        "probability": np.add.reduceat(probabilities, starts),
    }


def write_csv(columns: Columns, path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        for first in range(0, len(next(iter(columns.values()))), _CHUNK):
            chunks = (column[first : first + _CHUNK].tolist() for column in columns.values())
            writer.writerows(zip(*chunks, strict=True))


def read_table(store: Store, run: Stored, name: str) -> "pd.DataFrame":
    """A CSV artifact as a DataFrame."""
    import pandas as pd

    content = io.BytesIO(store.read(run, name))
    # pandas 2 would change last digits, which are all that differs beside a large constant.
    return pd.read_csv(content, dtype={"distance": float}, converters={"best_fitness": float})


def read_runs(store: Store, run: Stored) -> Runs:
    """Each run's evaluations, outcome and trace."""
    table = read_table(store, run, "runs.csv")
    with np.load(io.BytesIO(store.read(run, "trace.npz"))) as arrays:
        rows = np.zeros(len(table), RUN)
        trace = np.empty(arrays["points"].sum(), POINT)
        trace["evaluations"] = arrays["evaluations"]
        trace["fitness"] = arrays["fitness"]
        rows["points"] = arrays["points"]
    rows["evaluations"] = table["evaluations"]
    rows["finished"] = table["finished"]
    rows["fitness"] = table["best_fitness"]
    return Runs(rows, np.empty((len(rows), 0)), trace)


def read_sample(store: Store, run: Stored) -> Sample:
    """Without a budget no run fails, and the longest one stands for the worst."""
    table = read_table(store, run, "runs.csv")
    evaluations = table["evaluations"].to_numpy()
    budget = int(run.params.get("budget", evaluations.max()))
    return Sample(evaluations, table["finished"].to_numpy(), budget)


def read_switch_distribution(store: Store, run: Stored) -> tuple[np.ndarray, np.ndarray]:
    """The ascending distances of the first switch, and their probabilities or frequencies."""
    if "runs" in run.params:
        column = read_table(store, run, "runs.csv")["switch_distance"]
        distances, counts = np.unique(column.dropna(), return_counts=True)
        return distances, counts / len(column)
    with np.load(io.BytesIO(store.read(run, "switch_distance.npz"))) as arrays:
        return arrays["distance"], arrays["probability"]
