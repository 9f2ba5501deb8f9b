"""Stored results as a table."""

import os
import re
from contextlib import suppress
from functools import cache

import pandas as pd

from oas._experiments.config.schema import Storage, validated
from oas._experiments.config.yaml_files import Tree
from oas._experiments.store.record import FIXED_TARGET_CURVE, TAIL_CURVE, TEXT_PARAMS
from oas._experiments.store.store import Store
from oas._search.algorithms import algorithm, names


def load(
    output: str | os.PathLike[str] | None = None,
    tracking_uri: str | None = None,
    experiment: str | None = None,
) -> pd.DataFrame:
    """A row per stored configuration or tuner's winner, with its params and metrics.

    It reads `tracking_uri`, else the store in `output`, else MLFLOW_TRACKING_URI, else ./outputs.
    Only a tracking server makes this import MLflow.
    """
    keys: Tree = {} if output is None else {"output": os.fspath(output)}
    keys["tracking"] = {"uri": tracking_uri} | ({"experiment": experiment} if experiment else {})
    storage = validated(Storage, keys)
    rows = [
        {"name": run.name, "kind": run.kind, "sweep": run.tags.get("sweep")}
        | {key: _typed(key, value) for key, value in run.params.items()}
        | {
            key: value
            for key, value in run.metrics.items()
            if key not in (FIXED_TARGET_CURVE, TAIL_CURVE, *run.params)
        }
        | {"run_id": run.run_id}
        for run in Store(storage, writing=False).all()
        if run.kind != "report"
    ]
    # Numbers that a float would round, such as n = 2^256 - 1, stay Python's integers.
    huge = {key for row in rows for key, v in row.items() if isinstance(v, int) and v > 2**53}
    frame = pd.DataFrame(rows, dtype=object)
    return frame.assign(**{key: pd.Series(frame[key].tolist()) for key in frame if key not in huge})


@cache
def _real_params() -> set[str]:
    """A setting is among them if any algorithm takes a real number for it."""
    reals = {"weight", "optimum", "exit_fitness"}
    for name in names():
        for key, setting in algorithm(name).settings.items():
            if setting.is_number and not setting.is_whole:
                reals.add(key)
    return reals


def _typed(key: str, text: str) -> object:
    if key in TEXT_PARAMS:
        return text
    is_real = re.sub(r"_\d+$", "", key) in _real_params()
    if text.isdecimal() and not is_real:
        return int(text)
    with suppress(ValueError):  # It may be a formula in d.
        return float(text) if is_real or key.startswith("problem_args_") else text
    return text
