"""Executing a user's modules from the text that a command has read, in any process.

Python keeps one module for each name, for good. oas needs more: a worker outlives many commands,
and a function is held against another import of itself. So the modules of an `Import` stand in
`sys.modules` only while it is active.
"""

import contextvars
import hashlib
import importlib.util
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from oas._compiling.user.sources import Source, source_of


class Import:
    """One execution of a user's modules, with the settings that they have made."""

    def __init__(self, borrows: bool = False) -> None:
        self._borrows = borrows
        """Whether it uses the modules that the program has imported itself."""
        self._sources: dict[str, Source] = {}
        self._modules: dict[str, ModuleType] = {}
        self._settings = contextvars.Context()
        """Such as decimal's precision. Python keeps these apart for each thread and task."""

    def is_outdated_by(self, sources: Sequence[Source]) -> bool:
        return any(self._sources.get(source.module, source) != source for source in sources)

    def shares_any(self, sources: Sequence[Source]) -> bool:
        return any(source.module in self._sources for source in sources)

    def execute(self, module: str, sources: Sequence[Source]) -> None:
        """As `import` does, it executes no module twice."""
        self._sources |= {source.module: source for source in sources}
        with self.active():
            self._settings.run(importlib.import_module, module)

    @contextmanager
    def active(self) -> Iterator[None]:
        """Within this, `import` gives its modules, and their settings hold."""
        names = [*self._sources, *self._modules]
        others = {name: sys.modules[name] for name in names if name in sys.modules}
        if not self._borrows:
            for name in others:
                del sys.modules[name]
        sys.modules.update(self._modules)
        finder = _Finder(self._sources)
        sys.meta_path.insert(0, finder)
        tokens = [setting.set(value) for setting, value in self._settings.items()]
        try:
            yield
        finally:
            for token in tokens:
                token.var.reset(token)
            sys.meta_path.remove(finder)
            self._take_back(finder.asked)
            sys.modules.update(others)

    def _take_back(self, imported: Sequence[str]) -> None:
        """A user's module that no import statement names is one of its own too."""
        own = [name for name in imported if name in self._sources or _is_users(name)]
        for name in {*self._modules, *own} & sys.modules.keys():
            self._modules[name] = sys.modules.pop(name)


def _is_users(module: str) -> bool:
    return module in sys.modules and source_of(module) is not None


class _SourceLoader(SourceFileLoader):
    def __init__(self, source: Source, path: str) -> None:
        super().__init__(source.module, path)
        self._source = source

    def get_code(self, fullname: str) -> CodeType:
        return _code_of(self._source.text, self.path)

    def exec_module(self, module: ModuleType) -> None:
        with _cache_of_its_own(self._source):
            super().exec_module(module)


@lru_cache(maxsize=256)
def _code_of(text: bytes, path: str) -> CodeType:
    return compile(text, path, "exec", dont_inherit=True)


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
    def __init__(self, sources: Mapping[str, Source]) -> None:
        self._sources = sources
        self.asked: list[str] = []

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        self.asked.append(fullname)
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
            loader=_SourceLoader(source, file),
            submodule_search_locations=folders or None,
        )
