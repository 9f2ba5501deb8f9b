"""The archive's copy on disk: a CSV file with a row for each call of a costly function.

A seeded run is a function of the values that it has seen, so nothing else needs to be saved.
"""

import codecs
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from oas._errors import OasError, warn

_HEADER = b"x,fitness"
"""It names format 1. A later format must have another header."""


class Row(NamedTuple):
    string: bytes
    """Its bits, packed as by `numpy.packbits`."""
    value: float
    line: int


class Journal:
    def __init__(self, path: Path, n: int) -> None:
        self.name = f"journal: {path}"
        self._path = path.absolute()  # The function may change the working directory.
        self._n = n
        self._padding = -n % 8
        self._open()

    def _open(self) -> None:
        try:
            self._file = self._path.open("a+b", buffering=0)
        except OSError as error:
            raise OasError(f"{self.name}: {error.strerror}") from None
        self._opened = os.fstat(self._file.fileno())
        self._size = self._opened.st_size
        self._whole_bytes = 0

    def close(self) -> None:
        self._file.close()

    def read(self) -> list[Row]:
        """It changes nothing. A half-written last row is left out."""
        self._file.seek(0)
        *lines, unfinished = self._file.read().split(b"\n")
        header = (lines[0] if lines else unfinished).removeprefix(codecs.BOM_UTF8).rstrip(b"\r")
        is_new = not lines and _HEADER.startswith(header)
        if not is_new and header != _HEADER:
            raise OasError(f"{self.name}: is no journal, as its first line is not x,fitness")
        self._whole_bytes = self._size - len(unfinished)
        numbered = enumerate(lines[1:], start=2)
        return [self._row(line, number) for number, line in numbered if line.strip()]

    def _row(self, line: bytes, number: int) -> Row:
        bits, _, text = line.partition(b",")
        bits = bits.strip(b'"')
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if math.isnan(value) or bits.strip(b"01"):
            raise OasError(f"{self.name}: line {number} is not zeros and ones, and then a number")
        if len(bits) != self._n:
            raise OasError(f"{self.name}: line {number} has {len(bits)} bits, and n is {self._n}")
        packed = (int(bits, 2) << self._padding).to_bytes((self._n + self._padding) // 8, "big")
        return Row(packed, value, number)

    def append(self, rows: Iterable[tuple[bytes, float]], must_sync: bool = False) -> None:
        """`must_sync` forces them onto the disk, against a power cut."""
        lines = [] if self._whole_bytes else [_HEADER + b"\n"]
        for string, value in rows:
            number = int.from_bytes(string, "big") >> self._padding
            lines.append(f"{number:0{self._n}b},{value!r}\n".encode())
        text = b"".join(lines)
        try:
            if self._size > self._whole_bytes:
                self._file.truncate(self._whole_bytes)
                self._size = self._whole_bytes
            while text:  # A disk that fills up takes a part.
                written = self._file.write(text)
                self._size += written
                text = text[written:]
            if must_sync:
                os.fsync(self._file.fileno())
        except OSError as error:
            raise OasError(
                f"{self.name}: cannot be written: {error.strerror}. Its whole rows are safe, so "
                "the same call goes on from them"
            ) from None
        self._whole_bytes = self._size

    def was_mended(self, values: Mapping[bytes, float]) -> bool:
        """Add the values that it lacks, if an editor or a sync program has replaced the file."""
        if not self._was_changed():
            return False
        self.close()
        self._open()
        try:
            present = {row.string for row in self.read()}
        except OasError as error:
            rescue = self._rescue(values)
            raise OasError(
                f"{error}. It has changed during the run; {rescue} has all rows"
            ) from None
        missing = [(string, value) for string, value in values.items() if string not in present]
        self.append(missing, must_sync=True)
        warn(
            f"{self.name}: was changed by another program during the run; the {len(missing):,} "
            "rows that it lacked have been written again"
        )
        return True

    def _was_changed(self) -> bool:
        try:
            now = self._path.stat()
        except OSError:
            return True
        return now.st_size != self._size or not os.path.samestat(now, self._opened)

    def _rescue(self, values: Mapping[bytes, float]) -> Path:
        """Write a new journal beside this one."""
        number = 1
        while (path := self._path.with_suffix(f".rescued{number}.csv")).exists():
            number += 1
        rescue = Journal(path, self._n)
        rescue.append(values.items(), must_sync=True)
        rescue.close()
        return path


@contextmanager
def opened_journal(given: str | os.PathLike[str], n: int) -> Iterator[Journal]:
    from filelock import FileLock, Timeout  # Only a run with a journal waits for this import.

    path = Path(given).expanduser()
    with ExitStack() as stack:
        Journal(path, n).close()  # First, so that a wrong path leaves no lock and no folder.
        try:
            stack.enter_context(FileLock(f"{path.resolve()}.lock", timeout=0))
        except Timeout:
            raise OasError(f"journal: {path} is in use by another run") from None
        except OSError as error:
            raise OasError(f"journal: {path}: {error.strerror}") from None
        journal = Journal(path, n)
        stack.callback(journal.close)
        yield journal
