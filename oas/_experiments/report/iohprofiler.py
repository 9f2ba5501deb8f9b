"""Stored runs in IOHprofiler's format, for IOHanalyzer and iohinspector."""

import itertools
import json
import re
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from oas._experiments.report.rows import ResultRow
from oas._experiments.store.artifacts import read_runs, read_strings
from oas._experiments.store.store import Store
from oas._plan.results.runs import Runs
from oas._problems.fitness.ioh import raw_values


def export(store: Store, rows: Sequence[ResultRow], folder: Path) -> int:
    """One data set per problem and series, one scenario per size. Return the number of runs."""
    groups = _data_sets(store, rows)
    total = 0
    for key, by_size in groups.items():
        (problem, label, engine, seed, *variant) = key
        first = next(iter(by_size.values()))
        params = first.run.params
        is_ioh = params["problem"] == "ioh"
        instance = int(params.get("problem_instance", 1))
        # ioh's own problems keep their numbers. Ours get steady ones above them.
        number = int(params.get("problem_number") or 100 + zlib.crc32(problem.encode()) % 65000)
        stem = f"f{number}_{params['problem']}"
        scenarios = []
        home = folder / f"{stem}_{zlib.crc32(repr(key).encode()):08x}"
        (home / f"data_{stem}").mkdir(parents=True, exist_ok=True)
        for n, row in sorted(by_size.items()):
            runs = read_runs(store, row.run)
            path = f"data_{stem}/IOHprofiler_f{number}_DIM{n}.dat"
            if is_ioh:
                runs.trace["fitness"] = raw_values(instance, runs.trace["fitness"])
            with (home / path).open("w", encoding="ascii") as file:
                file.writelines(_lines(runs))
            scenarios.append(
                {
                    "dimension": n,
                    "path": path,
                    "runs": _summaries(runs, instance, read_strings(store, row.run)),
                }
            )
            total += len(runs)
        twins = sum(other[:2] == key[:2] for other in groups) > 1
        info = " ".join([f"engine={engine} seed={seed}", *variant])
        description = {
            "version": "0.3.18",
            "suite": "PBO" if is_ioh else "oas",
            "function_id": number,
            "function_name": params["problem_function"] if is_ioh else problem,
            "maximization": first.maximize,
            "algorithm": {"name": f"{label} {info}" if twins else label, "info": info},
            "attributes": ["evaluations", "raw_y"],
            "scenarios": scenarios,
        }
        # JSON has no word for infinity, but readers take this number for it.
        text = re.sub(r'("y": -?)Infinity', r"\g<1>1e999", json.dumps(description))
        (home / f"IOHprofiler_{stem}.json").write_text(text, "ascii")
    return total


def _data_sets(
    store: Store, rows: Sequence[ResultRow]
) -> dict[tuple[str, ...], dict[int, ResultRow]]:
    """A row is left out only if its runs are the first of another's."""
    groups: dict[tuple[str, ...], dict[int, ResultRow]] = {}
    for row in sorted(rows, key=lambda row: -row.runs):
        for variant in itertools.count(1):
            key: tuple[str, ...] = (row.problem, row.label, row.engine, row.run.params["seed"])
            if variant > 1:
                key = (*key, f"variant={variant}")
            other = groups.setdefault(key, {}).setdefault(row.n, row)
            if other is row or _is_part(store, row, other):
                break
    return groups


def _is_part(store: Store, row: ResultRow, whole: ResultRow) -> bool:
    own = read_runs(store, row.run)
    first = read_runs(store, whole.run).between(0, row.runs)
    return np.array_equal(own.rows, first.rows) and np.array_equal(own.trace, first.trace)


def _traces(runs: Runs) -> list[np.ndarray]:
    return np.split(runs.trace, runs.rows["points"].cumsum()[:-1])


def _lines(runs: Runs) -> Iterator[str]:
    for trace, spent in zip(_traces(runs), runs.rows["evaluations"].tolist(), strict=True):
        points = trace.tolist()
        if spent > points[-1][0]:
            points.append((spent, points[-1][1]))
        yield "evaluations raw_y\n"
        yield from (f"{evaluations} {fitness!r}\n" for evaluations, fitness in points)


def _summaries(
    runs: Runs, instance: int, strings: dict[int, np.ndarray]
) -> list[dict[str, object]]:
    summaries = []
    for run, (trace, row) in enumerate(zip(_traces(runs), runs.rows, strict=True)):
        (found_at, y) = trace[-1].tolist()
        x = strings[run].tolist() if run in strings else []
        best = {"evals": found_at, "y": y, "x": x}
        summaries.append({"instance": instance, "evals": row["evaluations"].item(), "best": best})
    return summaries
