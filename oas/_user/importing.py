"""Importing a user's modules from the text that a command has read, in any process.

Python keeps a module once it is imported, and a Dask worker outlives many commands. So each module
remembers which command it was imported for, and from which text.
"""

import hashlib
import importlib.util
import sys
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from oas._user.sources import Source, source_of

THIS_PROCESS = uuid.uuid4().hex
_UNFORESEEN: dict[str, str] = {}
"""A user's modules that no import statement names, each with the reader it was imported for."""


class _Loader(SourceFileLoader):
    def __init__(self, source: Source, reader: str, path: str) -> None:
        super().__init__(source.module, path)
        self.stamp = source, reader

    def get_code(self, fullname: str) -> CodeType:
        source, _ = self.stamp
        return self.source_to_code(source.text, self.path)

    def exec_module(self, module: ModuleType) -> None:
        source, _ = self.stamp
        with _cache_of_its_own(source):
            super().exec_module(module)


@contextmanager
def _cache_of_its_own(source: Source) -> Iterator[None]:
    """For `njit(cache=True)`. The user's cache must not get code under another name or text."""
    if b"cache" not in source.text:
        yield
        return
    import numba

    config = vars(numba.config)
    before = config["CACHE_DIR"]
    home = before or Path(source.path).with_name("__pycache__")
    digest = hashlib.sha256(source.module.encode() + source.text).hexdigest()[:16]
    config["CACHE_DIR"] = str(Path(home, f"oas-{digest}"))
    try:
        yield
    finally:
        config["CACHE_DIR"] = before


class _Finder:
    def __init__(self, sources: Sequence[Source], reader: str) -> None:
        self._sources = {source.module: source for source in sources}
        self._reader = reader

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        source = self._sources.get(fullname)
        if source is None:
            return None
        file = source.path
        folders = list(source.folders)
        # On another machine, the module may be installed elsewhere, with files that it reads.
        installed = PathFinder.find_spec(fullname, path)
        if installed and installed.origin and not Path(file).is_file():
            file = installed.origin
            folders = list(installed.submodule_search_locations or folders)
        return importlib.util.spec_from_file_location(
            fullname,
            file or Path(folders[0], "__init__.py"),
            loader=_Loader(source, self._reader, file),
            submodule_search_locations=folders or None,
        )


@contextmanager
def importing_from(sources: Sequence[Source], reader: str) -> Iterator[None]:
    """Within this, `import` gives these texts. `reader` is the process that has read them."""
    if any(_is_stale(source, reader) for source in sources):
        # All of them, as each may hold on to the one that has changed.
        ours = [name for name, module in list(sys.modules.items()) if _stamp(module)]
        for name in [*ours, *(source.module for source in sources)]:
            sys.modules.pop(name, None)
    for name in [name for name, other in _UNFORESEEN.items() if other != reader]:
        del _UNFORESEEN[name]
        sys.modules.pop(name, None)
    known = set(sys.modules)
    finder = _Finder(sources, reader)
    sys.meta_path.insert(0, finder)
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
        for name in sys.modules.keys() - known:
            if not _stamp(sys.modules[name]) and source_of(name):
                _UNFORESEEN[name] = reader


@contextmanager
def set_aside(sources: Sequence[Source]) -> Iterator[None]:
    """Within this, the modules are imported anew. Afterwards the earlier ones are back."""
    names = [source.module for source in sources]
    earlier = {name: sys.modules.pop(name) for name in names if name in sys.modules}
    try:
        yield
    finally:
        sys.modules.update(earlier)


def _stamp(module: object) -> tuple[Source, str] | None:
    if type(module) is not ModuleType:  # A lazy module would load if it were asked.
        return None
    loader = vars(module).get("__loader__")
    return loader.stamp if isinstance(loader, _Loader) else None


def _is_stale(source: Source, reader: str) -> bool:
    if source.module not in sys.modules:
        return False
    stamp = _stamp(sys.modules[source.module])
    if stamp is None:
        # A program that has imported a module itself means that one.
        return reader != THIS_PROCESS
    return stamp != (source, reader)
