"""How fast, how good and how honest `oas.tune` is on any problem."""

import contextlib
import io
import itertools
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

import oas
from benchmarks.measure import Ratio, on_cores, process
from oas import tune

_GRAPH = Path(__file__).parents[1] / "pipelines" / "random_graph.txt"
_FUNCTIONS = """
def onemax(x):
    return x.sum()

def leadingones(x):
    return len(x) if x.all() else x.argmin()
"""
_STRENGTHS = [oas.Stage("ea", strength=3), oas.Stage("rls")]
_CASES = {
    "onemax": (50, None, []),
    # The GA has no exact values here, so the portfolio is another.
    "leadingones": (20, _STRENGTHS, ["algorithm.portfolio=[{algorithm:ea,strength:3},rls]"]),
}


def _tuned(folder: str, *arguments: str) -> tuple[pd.DataFrame, str]:
    """The winners by their rule, and the verdict."""
    output = tempfile.mkdtemp(dir=folder)
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        tune._main([*arguments, f"output={output}"])
    return oas.load(output).set_index("tuned"), printed.getvalue().splitlines()[-1]


def _exact(problem: str, rule: str, settings: dict[str, int]) -> float:
    n, portfolio, _ = _CASES[problem]
    plan = oas.plan(rule, n, **settings, **({} if rule == "ga" else {"portfolio": portfolio}))
    return oas.exact(plan, n, problem=problem).mean


def _grid(problem: str, rule: str) -> dict[str, Sequence[int]]:
    grid: dict[str, Sequence[int]] = {}
    if problem == "onemax":
        grid["lambda_ga"] = range(1, 13)
    if rule != "ga":
        grid["k"] = np.unique(np.geomspace(1, 2000, 36).round().astype(int)).tolist()
    if rule == "back":
        grid["successes"] = (1, 2, 3, 4, 8, 16)
    return grid


def _excesses(folder: str, problem: str) -> Iterator[Ratio]:
    n, portfolio, keys = _CASES[problem]
    rules = ["kfail", "hh", "back"]
    keys = [*keys, "problem=python", f"problem.function={folder}/plain.py:{problem}", f"n={n}"]
    keys += [f"problem.optimum={n}", "budget=5000", f"rules=[{','.join(rules)}]"]
    found = [_tuned(folder, *keys, f"seed={seed}")[0] for seed in range(5)]
    for rule in rules if portfolio else ["ga", *rules]:
        grid = _grid(problem, rule)
        points = (dict(zip(grid, each, strict=True)) for each in itertools.product(*grid.values()))
        best = min(_exact(problem, rule, settings) for settings in points)
        settings = [{name: int(winners[name][rule]) for name in grid} for winners in found]
        ratios = [_exact(problem, rule, each) / best for each in settings]
        detail = ", ".join(f"{ratio:.3f}" for ratio in ratios)
        yield Ratio(f"{problem}, {rule}: the worst winner ÷ the best", max(ratios), detail, 1.03)


def tuning() -> Iterator[Ratio]:
    with on_cores(2), tempfile.TemporaryDirectory() as folder:
        keys = ["problem=maxcut", f"problem.path={_GRAPH}", "budget=5000"]
        seconds, _ = process(Path(folder), "oas.tune", *keys)
        yield Ratio("oas.tune on the shipped graph ÷ 120 s", seconds / 120, f"{seconds:.0f} s", 1)

        Path(folder, "plain.py").write_text(_FUNCTIONS)
        for problem in _CASES:
            yield from _excesses(folder, problem)

        keys = ["problem=linear", "n=12", "budget=500", "algorithm.portfolio=[ea,ea]", "trials=16"]
        verdicts = [_tuned(folder, *keys, f"seed={seed}")[1] for seed in range(20)]
        gains = sum(verdict.startswith("Switching helps") for verdict in verdicts)
        yield Ratio("gains claimed among equal algorithms", gains, "in 20 seeds", 2)
