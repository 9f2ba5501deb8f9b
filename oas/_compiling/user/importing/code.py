"""A user's function or class by import path, in a form that can travel to workers."""

import hashlib
import importlib.util
import re
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, reduce
from pathlib import Path
from types import ModuleType

from oas._compiling.user.sources import Source, imported_by, source_of, with_imports, with_packages
from oas._errors import OasError

THIS_PROCESS = uuid.uuid4().hex


@dataclass(frozen=True)
class UserCode:
    module: str
    name: str
    script: str | None = None
    """The file's absolute path, if the user named a file."""
    sources: tuple[Source, ...] = ()
    """The sources of the module and of those that it imports, as far as they are the user's own."""
    reader: str = THIS_PROCESS
    """The process that has read them,"""
    folder: str = ""
    """and its working directory."""
    digest: str = ""
    """The digest of the module's own file."""
    is_isolated: bool = False
    """Whether each run must find its data as the import has left it."""

    def load(self) -> object:
        """From the import that is active."""
        module = importlib.import_module(self.module)
        is_installed = all(source.module != self.module for source in self.sources)
        if is_installed and self.digest and _first_digest(module) != self.digest:
            raise OasError(
                f"a worker runs another version of {self.module}; install the same one, and "
                "restart the workers"
            )
        return reduce(getattr, self.name.split("."), module)

    def digest_of_its_file(self) -> str:
        """The module's import must be active."""
        for source in self.sources:
            if source.module == self.module:
                return _digest(source.text)
        return _first_digest(sys.modules[self.module])


def read_code(location: str, name: str) -> UserCode:
    """`location` is a module's name or a file. This executes nothing."""
    folder = str(Path.cwd())
    if not location.endswith(".py"):
        roots = [source for source in map(source_of, with_packages(location)) if source]
        return UserCode(location, name, sources=with_imports(roots), folder=folder)
    file = Path(location).expanduser().resolve()
    stem = re.sub(r"\W", "_", file.stem)
    module = f"oas_user_{stem}_{_digest(bytes(file))[:8]}"
    source = Source(module, str(file), file.read_bytes())
    with as_a_script(str(file)):
        _check_neighbours(source)
        return UserCode(module, name, str(file), with_imports([source]), folder=folder)


@contextmanager
def as_a_script(script: str | None) -> Iterator[None]:
    """Within this, a file finds its neighbours, and has no arguments."""
    arguments = sys.argv
    sys.argv = [script or arguments[0]]
    beside = str(Path(script).parent) if script else None
    is_added = beside is not None and beside not in sys.path
    if is_added:
        sys.path.append(str(beside))
    try:
        yield
    finally:
        sys.argv = arguments
        if is_added and beside in sys.path:
            sys.path.remove(str(beside))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@cache
def _first_digest(installed: ModuleType) -> str:
    """The file may change later, but what this process runs does not."""
    file = Path(getattr(installed, "__file__", None) or "")
    return _digest(file.read_bytes() if file.is_file() else b"")


def _check_neighbours(script: Source) -> None:
    """A module that is installed, or imported already, would pass for a neighbour of its name."""
    for name in imported_by(script):
        own = Path(script.path).with_name(f"{name}.py")
        if "." in name or not own.is_file():
            continue
        spec = getattr(sys.modules.get(name), "__spec__", None) or importlib.util.find_spec(name)
        if spec and spec.has_location and Path(str(spec.origin)).resolve() != own.resolve():
            raise OasError(f"it imports {name}, which is {spec.origin} here, not {own}; rename one")
