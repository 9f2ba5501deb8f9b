"""A file with each call of a costly function, so that a run can be repeated without them.

A seeded run is a function of the values that it has seen, so nothing else needs to be saved.
"""

import codecs
import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
from filelock import FileLock, Timeout

from oas._errors import OasError
from oas._rounding import differ_by_rounding_alone

_HEADER = b"x,fitness"
"""It names format 1. A later format must have another header."""
_ZERO = np.uint8(ord("0"))
_ROUNDING = 1e-9
_SECONDS_WORTH_A_SYNC = 0.05
"""After a call that took so long, its row is forced onto the disk, against a power cut."""


class Journal:
    def __init__(self, path: Path, file: BinaryIO, n: int) -> None:
        self._name = f"journal: {path}"
        self._file = file
        self._n = n
        self._known: dict[int, float] = {}
        """By the string, read as a binary number."""
        self._has_met_a_repeat = False
        """One string is evaluated twice, to find noise before much has been spent."""
        self._last: bytes | None = None
        self._read()

    def _read(self) -> None:
        self._file.seek(0)
        first = self._file.readline()
        header = first.removeprefix(codecs.BOM_UTF8).rstrip(b"\r\n")
        is_new = not first.endswith(b"\n") and _HEADER.startswith(header)
        if not is_new and header != _HEADER:
            raise OasError(f"{self._name}: is no journal, as its first line is not x,fitness")
        self._whole_bytes = 0 if is_new else len(first)
        for number, line in enumerate(self._file, 2):
            if line.endswith(b"\n"):  # Else it is the last, and half written.
                self._whole_bytes += len(line)
                if line.strip():
                    self._take_row(line, number)

    def _take_row(self, line: bytes, number: int) -> None:
        string, _, text = line.partition(b",")
        string = string.strip(b'"')
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if math.isnan(value) or string.strip(b"01"):
            raise OasError(f"{self._name}: line {number} is not zeros and ones, and then a number")
        if len(string) != self._n:
            raise OasError(
                f"{self._name}: line {number} has {len(string)} bits, and n is {self._n}"
            )
        key = int(string, 2)
        if key in self._known:
            self._has_met_a_repeat = True
            self._require_same(self._known[key], value)
        self._known.setdefault(key, value)
        self._last = string

    def _require_same(self, recorded: float, value: float) -> None:
        if not differ_by_rounding_alone(recorded, value, _ROUNDING, self._known.values()):
            raise OasError(
                f"{self._name}: has {recorded!r} for a string that the function then gave "
                f"{value!r}. A noisy function cannot have a journal, and a changed one needs "
                "a new file"
            )

    def around(self, value_of_x: Callable[[], float], x: np.ndarray) -> Callable[[], float]:
        """Both are functions of the current x. Call this before a run uses x."""
        if self._last is not None:
            x[:] = np.frombuffer(self._last, np.uint8) - _ZERO
            self._require_same(self._known[int(self._last, 2)], value_of_x())
        self._file.truncate(self._whole_bytes)
        if not self._whole_bytes:
            self._write(_HEADER)

        met: set[int] = set()

        def looked_up() -> float:
            string = (x + _ZERO).tobytes()
            key = int(string, 2)
            if key not in self._known:
                self._known[key] = self._recorded(value_of_x, string)
            elif not self._has_met_a_repeat and key in met:
                self._require_same(self._known[key], self._recorded(value_of_x, string))
                self._has_met_a_repeat = True
            if not self._has_met_a_repeat:
                met.add(key)
            return self._known[key]

        return looked_up

    def _recorded(self, value_of_x: Callable[[], float], string: bytes) -> float:
        began = time.monotonic()
        value = value_of_x()
        self._write(b"%s,%r" % (string, value))
        if time.monotonic() - began > _SECONDS_WORTH_A_SYNC:
            os.fsync(self._file.fileno())
        return value

    def _write(self, row: bytes) -> None:
        try:
            self._file.write(row + b"\n")
            self._file.flush()
        except OSError as error:
            raise OasError(f"{self._name}: cannot be written: {error.strerror}") from None


@contextmanager
def opened_journal(given: str | os.PathLike[str], n: int) -> Iterator[Journal]:
    path = Path(given).expanduser()
    with ExitStack() as stack:
        try:
            file = stack.enter_context(path.open("a+b"))
            stack.enter_context(FileLock(f"{path.resolve()}.lock", timeout=0))
        except Timeout:
            raise OasError(f"journal: {path} is in use by another run") from None
        except OSError as error:
            raise OasError(f"journal: {path}: {error.strerror}") from None
        yield Journal(path, file, n)
