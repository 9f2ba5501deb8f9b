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
    """Read the results that the command line has stored.

    Parameters
    ----------
    output : path, optional
        The folder of a store. Without it and `tracking_uri`, oas reads the store that the variable
        MLFLOW_TRACKING_URI names, or else ./outputs.
    tracking_uri : str, optional
        An MLflow database or server, in place of the folder's own.
    experiment : str, optional
        The name of the MLflow experiment. By default it is `oas`.

    Returns
    -------
    DataFrame
        A row for each configuration and each winner of the tuner, with its params and metrics.

    Examples
    --------
    After `python -m oas.run n=16`:

    >>> oas.load().n.tolist()
    [16]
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
