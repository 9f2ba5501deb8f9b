"""The text of a user's modules, as it was when a command started."""

import ast
import importlib.util
import sys
import sysconfig
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import CodeType

_LIBRARIES = (Path(sysconfig.get_path("stdlib")), Path(__file__).parents[2])
_FOLDERS_OF_PACKAGES = ("site-packages", "dist-packages")


@dataclass(frozen=True)
class Source:
    module: str
    path: str
    """Empty for a package that has no `__init__.py`."""
    text: bytes
    folders: tuple[str, ...] = ()
    """Where a package has its modules."""


@lru_cache(maxsize=4096)
def is_users_file(path: str) -> bool:
    """False for a file of Python, of oas or of an installed package."""
    if path.startswith("<frozen"):
        return False
    return not any(_is_library(folder) for folder in Path(path).parents)


def _is_library(folder: Path) -> bool:
    return folder in _LIBRARIES or folder.name in _FOLDERS_OF_PACKAGES


def source_of(module: str) -> Source | None:
    """None unless it is a user's module. This imports nothing."""
    spec = _spec_of(module)
    if spec is None:
        return None
    folders = tuple(spec.submodule_search_locations or ())
    if spec.origin is None and folders and all(map(is_users_file, folders)):
        return Source(module, "", b"", folders)
    if spec.origin and spec.origin.endswith(".py") and is_users_file(spec.origin):
        file = Path(spec.origin)
        if file.is_file():
            return Source(module, spec.origin, file.read_bytes(), folders)
    return None


def _spec_of(module: str) -> ModuleSpec | None:
    if module in sys.modules:
        return getattr(sys.modules[module], "__spec__", None)
    package, _, _ = module.rpartition(".")
    if not package:
        return importlib.util.find_spec(module)
    parent = source_of(package)
    if parent is None:
        return None
    # Under its last name alone, as Python would look for the imported package otherwise.
    return PathFinder.find_spec(module.removeprefix(f"{package}."), list(parent.folders))


def with_imports(roots: list[Source]) -> tuple[Source, ...]:
    """These, and all of the user's modules that they import, however indirectly."""
    sources = list(roots)
    seen = {"__main__", *(source.module for source in roots)}
    for source in sources:  # The list grows as it is read.
        for module in imported_by(source):
            if module not in seen:
                seen.add(module)
                found = source_of(module)
                if found:
                    sources.append(found)
    return tuple(sources)


def with_packages(module: str) -> list[str]:
    """`a.b` as `a` and `a.b`."""
    parts = module.split(".")
    return [".".join(parts[:length]) for length in range(1, len(parts) + 1)]


@lru_cache(maxsize=256)
def imported_by(source: Source) -> list[str]:
    """Also inside functions. Some of the names may turn out not to be modules."""
    try:
        tree = ast.parse(source.text)
    except (SyntaxError, ValueError):
        return []  # Importing it will say so, if it is imported at all.
    modules = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            origin = _absolute_name(node, source)
            if origin:
                modules += [f"{origin}.{alias.name}" for alias in node.names]
    return [name for module in modules for name in with_packages(module)]


def _absolute_name(node: ast.ImportFrom, source: Source) -> str | None:
    package = source.module if source.folders else source.module.rpartition(".")[0]
    try:
        return importlib.util.resolve_name("." * node.level + (node.module or ""), package)
    except ImportError:
        return None


def names_in(code: CodeType) -> Iterator[str]:
    """The globals and attributes that it may read."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)
