"""Which import of a user's code runs.

A command imports the code once, as any program would, and that is the truth. A worker imports it
again. Nothing is ever copied, since a copy cannot keep all that Python's objects may share.
"""

import os
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from oas._compiling.user.importing.code import THIS_PROCESS, UserCode, as_a_script, read_code
from oas._compiling.user.importing.data import DataDigest, data_of
from oas._compiling.user.importing.modules import Import
from oas._errors import ImportFailed, OasError, describe

_ONE_AT_A_TIME = threading.RLock()
"""Modules and global generators are the whole process's, so a worker's threads take turns."""


@dataclass(eq=False)
class _Loaded:
    """An import, with the code that has been taken from it."""

    modules: Import
    codes: dict[tuple[str, str], UserCode] = field(default_factory=dict)
    first_data: dict[tuple[str, str], DataDigest] = field(default_factory=dict)
    """Both are by `_key`."""
    can_be_renewed: bool = True

    def add(self, code: UserCode) -> None:
        if self.codes.get(_key(code)) == code:
            return
        try:
            with _in_folder(code.folder), as_a_script(code.script):
                self.modules.execute(code.module, code.sources)
            with self.modules.active():
                loaded = code.load()
                if _key(code) not in self.first_data:
                    self.first_data[_key(code)] = data_of(loaded)
        except (Exception, SystemExit) as error:
            raise ImportFailed(describe(error)) from error
        self.codes[_key(code)] = code

    def again(self) -> "_Loaded | None":
        """Another execution. None if that fails, or makes other data."""
        other = _Loaded(Import())
        try:
            for code in self.codes.values():
                other.add(code)
        except ImportFailed:
            return None
        return other if other.first_data == self.first_data else None


def _key(code: UserCode) -> tuple[str, str]:
    return code.module, code.name


class Imports:
    """The import that each of a user's modules belongs to. Modules that share a file share it."""

    def __init__(self, borrows: bool = False) -> None:
        self._borrows = borrows
        """As in `Import`."""
        self._by_module: dict[str, _Loaded] = {}

    @contextmanager
    def active(self, codes: Sequence[UserCode]) -> Iterator[None]:
        """Whatever loads these or calls them does so within this."""
        if not codes:
            yield
            return
        with _ONE_AT_A_TIME, ExitStack() as stack:
            for code in codes:
                self._loaded(code)
            for code in codes:
                if self._needs_renewing(code):
                    self._renew(code)
            for loaded in dict.fromkeys(map(self._loaded, codes)):
                stack.enter_context(loaded.modules.active())
            for code in codes:
                stack.enter_context(as_a_script(code.script))
            yield

    def first_data(self, code: UserCode) -> DataDigest:
        """As its import has left it."""
        with _ONE_AT_A_TIME:
            return self._loaded(code).first_data[_key(code)]

    def is_used_up(self, code: UserCode) -> bool:
        """Whether another run needs a new import. This one must be active."""
        loaded = self._by_module[code.module]
        if not code.is_isolated or not code.sources or not loaded.can_be_renewed:
            return False
        data = data_of(code.load())
        return not data.is_complete or data != loaded.first_data[_key(code)]

    def _needs_renewing(self, code: UserCode) -> bool:
        if not code.is_isolated:
            return False
        with self._loaded(code).modules.active():
            return self.is_used_up(code)

    def _renew(self, code: UserCode) -> None:
        old = self._by_module[code.module]
        new = old.again()
        if new is None:  # Its runs must then share its state, as they do in any program.
            old.can_be_renewed = False
            return
        for module, loaded in self._by_module.items():
            if loaded is old:
                self._by_module[module] = new

    def _loaded(self, code: UserCode) -> _Loaded:
        loaded = self._by_module.get(code.module)
        if loaded is None or loaded.modules.is_outdated_by(code.sources):
            loaded = self._sharing_a_file(code) or _Loaded(Import(self._borrows))
        loaded.add(code)
        self._by_module[code.module] = loaded
        return loaded

    def _sharing_a_file(self, code: UserCode) -> _Loaded | None:
        for loaded in self._by_module.values():
            modules = loaded.modules
            if modules.shares_any(code.sources) and not modules.is_outdated_by(code.sources):
                return loaded
        return None

    def forget(self, code: UserCode) -> None:
        self._by_module.pop(code.module, None)


_OWN = Imports(borrows=True)
_OF_THE_THREAD = threading.local()
"""In a worker: the imports for the latest command. A module may make settings for its thread."""


def imports_for(codes: Sequence[UserCode]) -> Imports:
    if not codes or codes[0].reader == THIS_PROCESS:
        return _OWN
    if getattr(_OF_THE_THREAD, "reader", None) != codes[0].reader:
        _OF_THE_THREAD.reader = codes[0].reader
        _OF_THE_THREAD.imports = Imports()
    return _OF_THE_THREAD.imports


@contextmanager
def loaded_code(
    key: str, reference: str, is_isolated: bool = False
) -> Iterator[tuple[UserCode, object]]:
    """From `module.name` or `file.py:name`: the code, and what it names, which is active."""
    location, _, name = reference.rpartition(":" if ":" in reference else ".")
    if not location:
        raise OasError(f"{key}: give module.name or file.py:name, not {reference!r}")
    with ExitStack() as stack:
        try:
            code = replace(read_code(location, name), is_isolated=is_isolated)
            if code.module in sys.modules:  # A program that has imported it means that one.
                _OWN.forget(code)
            stack.enter_context(_OWN.active([code]))
            code = replace(code, digest=code.digest_of_its_file())
        except Exception as error:
            raise OasError(f"{key}: cannot load {reference}: {describe(error)}") from None
        yield code, code.load()


@contextmanager
def _in_folder(folder: str) -> Iterator[None]:
    """On a worker too, a module finds the files that it reads by a relative path."""
    before = Path.cwd()
    if Path(folder).is_dir():
        os.chdir(folder)
    try:
        yield
    finally:
        if before != Path(folder):  # Else the module may have left it on purpose.
            os.chdir(before)
