"""A user's function or class by import path, in a form that can travel to workers."""

import hashlib
import importlib.util
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, reduce
from pathlib import Path
from types import ModuleType

from oas._errors import OasError, describe
from oas._user.copying import packed, unpacked
from oas._user.importing import THIS_PROCESS, importing_from, set_aside
from oas._user.sources import Source, imported_by, source_of, with_imports, with_packages

_ONE_AT_A_TIME = threading.RLock()
"""Modules and global generators are the whole process's, so a worker's threads take turns."""


@dataclass(frozen=True)
class UserCode:
    module: str
    name: str
    script: str | None = None
    """The file's absolute path, if the user named a file."""
    sources: tuple[Source, ...] = ()
    """Of the module and of those that it imports, as far as they are the user's own."""
    reader: str = THIS_PROCESS
    """The process that has read them."""
    digest: str = ""
    """Of the module's own file."""
    copy: bytes | None = None
    """None if it cannot be copied, and each process must import it."""
    is_isolated: bool = False
    """Whether no two loads may share any state, not even that of a module."""

    @contextmanager
    def active(self) -> Iterator[None]:
        """Whatever loads it or calls it does so within this."""
        with _ONE_AT_A_TIME, _as_a_script(self.script), importing_from(self.sources, self.reader):
            yield

    def load(self) -> object:
        with self.active():
            if self.copy is not None:
                return unpacked(self.copy)
            if self.is_isolated:
                with set_aside(self.sources):
                    return self._imported()
            return self._imported()

    def _imported(self) -> object:
        module = importlib.import_module(self.module)
        is_installed = all(source.module != self.module for source in self.sources)
        if is_installed and self.digest and _first_digest(module) != self.digest:
            raise OasError(
                f"a worker runs another version of {self.module}; install the same one, and "
                "restart the workers"
            )
        return reduce(getattr, self.name.split("."), module)


def user_code(key: str, reference: str, is_isolated: bool = False) -> UserCode:
    """From `module.name` or `file.py:name`."""
    location, _, name = reference.rpartition(":" if ":" in reference else ".")
    if not location:
        raise OasError(f"{key}: give module.name or file.py:name, not {reference!r}")
    try:
        code = _from_file(location, name) if location.endswith(".py") else _by_name(location, name)
        with code.active():
            return _with_copy(replace(code, is_isolated=is_isolated))
    except (Exception, SystemExit) as error:
        raise OasError(f"{key}: cannot load {reference}: {describe(error)}") from None


def _from_file(location: str, name: str) -> UserCode:
    file = Path(location).expanduser().resolve()
    stem = re.sub(r"\W", "_", file.stem)
    module = f"oas_user_{stem}_{_digest(bytes(file))[:8]}"
    source = Source(module, str(file), file.read_bytes())
    with _as_a_script(str(file)):
        _check_neighbours(source)
        return UserCode(module, name, str(file), with_imports([source]))


def _by_name(module: str, name: str) -> UserCode:
    roots = [source for source in map(source_of, with_packages(module)) if source]
    return UserCode(module, name, sources=with_imports(roots))


def _with_copy(code: UserCode) -> UserCode:
    """So that all workers have the same data, even if it was drawn at random."""
    loaded = code._imported()
    module = sys.modules[code.module]
    texts = {source.module: source.text for source in code.sources}
    if code.module not in texts:
        return replace(code, digest=_first_digest(module))
    copied = [module]
    if code.is_isolated:
        copied = [sys.modules[name] for name in texts if name in sys.modules]
    return replace(code, digest=_digest(texts[code.module]), copy=packed(loaded, copied))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@cache
def _first_digest(installed: ModuleType) -> str:
    """The file may change later, but what this process runs does not."""
    file = Path(getattr(installed, "__file__", None) or "")
    return _digest(file.read_bytes() if file.is_file() else b"")


@contextmanager
def _as_a_script(script: str | None) -> Iterator[None]:
    """It finds its neighbours, and has no arguments."""
    if script and str(Path(script).parent) not in sys.path:
        sys.path.append(str(Path(script).parent))
    arguments = sys.argv
    sys.argv = [script or arguments[0]]
    try:
        yield
    finally:
        sys.argv = arguments


def _check_neighbours(script: Source) -> None:
    """Python keeps one module per name, so two folders' `helper.py` would pass for each other."""
    for name in imported_by(script):
        own = Path(script.path).with_name(f"{name}.py")
        if "." in name or not own.is_file():
            continue
        spec = getattr(sys.modules.get(name), "__spec__", None) or importlib.util.find_spec(name)
        if spec and spec.has_location and Path(str(spec.origin)).resolve() != own.resolve():
            raise OasError(f"it imports {name}, which is {spec.origin} here, not {own}; rename one")
