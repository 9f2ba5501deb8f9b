"""Stored results as a table."""

import os
import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from functools import cache

import pandas as pd

from oas._errors import OasError, OasWarning
from oas._experiments.config.schema import Storage, validated
from oas._experiments.config.yaml_files import Tree
from oas._experiments.store.copying import difference
from oas._experiments.store.location import folders_own
from oas._experiments.store.record import CURVES, TEXT_PARAMS, Stored
from oas._experiments.store.store import Store
from oas._search.algorithms import algorithm, names

Folder = str | os.PathLike[str]


def load(
    output: Folder | Iterable[Folder] | None = None,
    tracking_uri: str | None = None,
    experiment: str | None = None,
) -> pd.DataFrame:
    """Read the results that the command line has stored.

    Parameters
    ----------
    output : path or list of paths, optional
        The folder of a store, or several. Without it and `tracking_uri`, oas reads the store that
        the variable MLFLOW_TRACKING_URI names, or else ./outputs.
    tracking_uri : str, optional
        An MLflow database or server, in place of the folder's own.
    experiment : str, optional
        The name of the MLflow experiment. By default it is `oas`.

    Returns
    -------
    DataFrame
        A row for each configuration and each winner of the tuner, with its params and metrics.
        A result that several stores have comes once, from the first, and a warning says if they
        differ. For a list, the column `store` has the folder.

    Examples
    --------
    After `python -m oas.run n=16`:

    >>> oas.load().n.tolist()
    [16]
    """
    if output is None or isinstance(output, str | os.PathLike):
        rows = [*map(_row, _results(output, tracking_uri, experiment))]
    elif tracking_uri or not isinstance(output, Iterable):
        raise OasError("output: must be a folder, or a list of folders without `tracking_uri`")
    else:
        rows = _of_several(output, experiment)
    # Numbers that a float would round, such as n = 2^256 - 1, stay Python's integers.
    huge = {key for row in rows for key, v in row.items() if isinstance(v, int) and v > 2**53}
    frame = pd.DataFrame(rows, dtype=object)
    return frame.assign(**{key: pd.Series(frame[key].tolist()) for key in frame if key not in huge})


def _results(output: Folder | None, uri: str | None, experiment: str | None) -> list[Stored]:
    keys: Tree = {} if output is None else {"output": os.fspath(output)}
    keys["tracking"] = {"uri": uri} | ({"experiment": experiment} if experiment else {})
    runs = Store(validated(Storage, keys), writing=False).all()
    return [run for run in runs if run.kind != "report"]


def _of_several(folders: Iterable[Folder], experiment: str | None) -> list[dict[str, object]]:
    rows = []
    known: dict[str, Stored] = {}
    for folder in folders:
        uri = folders_own(validated(Storage, {"output": os.fspath(folder)})).tracking.uri
        for run in _results(folder, uri, experiment):
            first = known.setdefault(run.identity, run)
            found = difference(first, run)
            if first is run:
                rows.append(_row(run) | {"store": os.fspath(folder)})
            elif found:
                message = f"{run.name} differs between an earlier store and {folder}: {found}"
                warnings.warn(message, OasWarning, stacklevel=3)
    return rows


def _row(run: Stored) -> dict[str, object]:
    params = {key: _typed(key, value) for key, value in run.params.items()}
    metrics = {key: value for key, value in run.metrics.items() if key not in (*CURVES, *params)}
    head = {"name": run.name, "kind": run.kind, "sweep": run.tags.get("sweep")}
    return {**head, **params, **metrics, "run_id": run.run_id}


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
