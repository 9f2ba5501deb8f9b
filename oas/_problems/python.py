"""A user's function of a bit string, by import path."""

import hashlib
import importlib
import importlib.util
import pickle
import sys
from functools import lru_cache, partial, reduce
from pathlib import Path
from types import ModuleType

import cloudpickle

from oas._errors import OasError, describe
from oas._problems.problem import Problem


def _module(location: str) -> ModuleType:
    if not location.endswith(".py"):
        return importlib.import_module(location)
    file = Path(location).expanduser().resolve()
    return _run_file(file, file.read_bytes())


@lru_cache
def _run_file(file: Path, content: bytes) -> ModuleType:
    """Once for each content."""
    spec = importlib.util.spec_from_file_location(f"oas_user_{file.stem}", file)
    assert spec and spec.loader
    sys.path.append(str(file.parent))  # As for a script, so that it finds its neighbours.
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _import(function: str) -> tuple[ModuleType, object]:
    location, _, name = function.rpartition(":" if ":" in function else ".")
    if not location:
        raise OasError(f"problem.function: give module.name or file.py:name, not {function!r}")
    try:
        module = _module(location)
        return module, reduce(getattr, name.split("."), module)
    except (Exception, SystemExit) as error:
        raise OasError(f"problem.function: cannot load {function}: {describe(error)}") from None


def _imported_function(function: str) -> object:
    return _import(function)[1]


def build(
    n: int,
    function: str,
    maximize: bool = True,
    optimum: float | None = None,
    version: str | None = None,
) -> Problem:
    module, loaded = _import(function)
    if not callable(loaded):
        raise OasError(f"problem.function: {function} is not a function")
    source = Path(getattr(module, "__file__", None) or "")
    content = source.read_bytes() if source.is_file() else b""
    try:
        # By value, so that workers elsewhere do not need the user's file.
        if "site-packages" not in source.parts and source.suffix == ".py":
            cloudpickle.register_pickle_by_value(module)
        make_function = partial(pickle.loads, cloudpickle.dumps(loaded))
    except (TypeError, pickle.PicklingError):  # It holds a lock or an open file, say.
        make_function = partial(_imported_function, function)
    return Problem(
        "python",
        n,
        optimum,
        make_function=make_function,
        maximize=maximize,
        params={"function": function} | ({} if version is None else {"version": version}),
        fingerprint=f"{function} {version} {hashlib.sha256(content).hexdigest()}",
        # A function can read files or other modules. Only its author knows that it is as before.
        reusable=version is not None,
    )
