"""A user's function or class by import path, in a form that can travel to workers."""

import hashlib
import importlib
import importlib.util
import io
import pickle
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from oas._errors import OasError, describe


@dataclass(frozen=True)
class UserCode:
    location: str
    """A module's name, or a file's absolute path."""
    name: str
    source: bytes = b""
    pickled: bytes | None = None
    """None if it cannot be copied, and each process must import it."""

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.source).hexdigest()

    def load(self) -> Any:
        with _as_a_script(self.location):
            return self._imported()[1] if self.pickled is None else pickle.loads(self.pickled)

    def _imported(self) -> tuple[ModuleType, Any]:
        if self.location.endswith(".py"):
            module = _run_file(self.location, self.source)
        else:
            module = importlib.import_module(self.location)
        return module, reduce(getattr, self.name.split("."), module)


def user_code(key: str, reference: str) -> UserCode:
    """From `module.name` or `file.py:name`."""
    location, _, name = reference.rpartition(":" if ":" in reference else ".")
    if not location:
        raise OasError(f"{key}: give module.name or file.py:name, not {reference!r}")
    try:
        code = UserCode(location, name)
        if location.endswith(".py"):
            file = Path(location).expanduser().resolve()
            code = UserCode(str(file), name, file.read_bytes())
        with _as_a_script(code.location):
            module, loaded = code._imported()
    except (Exception, SystemExit) as error:
        raise OasError(f"{key}: cannot load {reference}: {describe(error)}") from None
    file = Path(getattr(module, "__file__", None) or "")
    code = replace(code, source=code.source or (file.read_bytes() if file.is_file() else b""))
    if "site-packages" in file.parts or file.suffix != ".py":
        return code
    return replace(code, pickled=_by_value(module, loaded))


def _by_value(module: ModuleType, loaded: object) -> bytes | None:
    """So that all workers have the same data, and none needs the user's files."""

    class Elsewhere(pickle.Unpickler):
        def find_class(self, where: str, name: str) -> Any:
            if where == module.__name__:
                raise pickle.UnpicklingError
            return super().find_class(where, name)

    try:
        sys.modules[module.__name__] = module  # A file of the same name may have taken its place.
        cloudpickle.register_pickle_by_value(module)
        pickled = cloudpickle.dumps(loaded)
        Elsewhere(io.BytesIO(pickled)).load()
    except Exception:  # It holds a lock, an open file or an lru_cache, say.
        return None
    return pickled


@contextmanager
def _as_a_script(location: str) -> Iterator[None]:
    """It finds its neighbours, and has no arguments."""
    if location.endswith(".py") and (folder := str(Path(location).parent)) not in sys.path:
        sys.path.append(folder)
    arguments, sys.argv = sys.argv, [location]
    try:
        yield
    finally:
        sys.argv = arguments


@lru_cache
def _run_file(path: str, source: bytes) -> ModuleType:
    """Once for each content."""

    class FromSource(SourceFileLoader):
        def get_code(self, fullname: str) -> CodeType:
            return self.source_to_code(source, path)

    name = f"oas_user_{Path(path).stem}"
    spec = importlib.util.spec_from_file_location(name, path, loader=FromSource(name, path))
    assert spec and spec.loader
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    _check_neighbours(source, Path(path).parent)
    return module


def _check_neighbours(source: bytes, folder: Path) -> None:
    """Python keeps one module per name, so two folders' `helper.py` would pass for each other."""
    for name in re.findall(r"^\s*(?:from|import) +(\w+)", source.decode(errors="ignore"), re.M):
        own, found = folder / f"{name}.py", getattr(sys.modules.get(name), "__file__", None)
        if found and own.is_file() and not own.samefile(found):
            raise OasError(f"it imports {name}, which is {found} here, not {own}; rename one")
