"""The archive's copy on disk: a CSV file that grows by a row for each call of a costly function.

A seeded run is a function of the values that it has seen, so nothing else needs to be saved.
"""

import os
import shutil
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from oas._errors import OasError, warn
from oas._input.numbers import shortened
from oas._input.sheets import BadCell
from oas._problems.spaces.space import Space
from oas._simulation.archive.amendments import Contradiction, typed_values
from oas._simulation.archive.journal_text import contents_of, format_for, text_of
from oas._simulation.archive.rows import Row


class Journal:
    """All rows that have been written, in order. This kind is kept in memory alone."""

    name = "rule"
    """In messages."""

    def __init__(self) -> None:
        self.rows: list[Row] = []
        self.readings = 0
        """How often the rows have been read from a file. Each reading may have changed them."""
        self.unfinished: Row | None = None
        """A last row that may have lost digits. It is not among the others."""

    def append(self, rows: Sequence[Row], must_sync: bool = False) -> None:
        """`must_sync` forces them onto the disk, against a power cut."""
        self.rows += rows

    def refresh(self) -> None:
        """Take in what another program has changed."""

    def take_typed_values(self) -> None:
        """Add a `told` row for each value that has been typed into an `asked` one."""
        try:
            typed = typed_values(self.rows)
        except Contradiction as error:
            raise OasError(f"{self.name}: {error}") from None
        if typed:
            self.append(typed, must_sync=True)

    def keep_rounds(self) -> None:
        """From now on, even where a format without them would hold all else."""


class JournalFile(Journal):
    def __init__(self, path: Path, space: Space) -> None:
        super().__init__()
        self.name = f"journal: {path}"
        self._path = path.absolute()  # The function may change the working directory.
        self._space = space
        self._format = 0
        self._least_format = 1
        self._is_utf_8 = True
        self._rescues: dict[int, Path] = {}
        """By their numbers of rows."""
        self._open()

    def _open(self) -> None:
        try:
            self._file = self._path.open("a+b", buffering=0)
        except OSError as error:
            raise OasError(f"{self.name}: {error.strerror}") from None
        self._opened = os.fstat(self._file.fileno())
        self._size = self._opened.st_size
        self._whole_bytes = 0
        self._lacks_a_line_break = False

    def close(self) -> None:
        self._file.close()

    def read(self) -> None:
        """Read the rows, and leave the file as it is. The next write replaces a cut last row."""
        self._file.seek(0)
        content = self._file.read()
        try:
            contents = contents_of(content, self._space)
        except BadCell as error:
            raise OasError(f"{self.name}: {error}") from None
        self._format = contents.format
        self._is_utf_8 = contents.is_utf_8
        self.rows = contents.rows
        self.readings += 1
        self.unfinished = contents.unfinished
        self._whole_bytes = contents.whole_bytes
        self._lacks_a_line_break = content[: self._whole_bytes][-1:] not in b"\r\n"

    def append(self, rows: Sequence[Row], must_sync: bool = False) -> None:
        if self._was_changed():
            self._mend([*self.rows, *rows])
        else:
            self._write(rows, must_sync)

    def refresh(self) -> None:
        if self._was_changed():
            self._mend(self.rows)

    def keep_rounds(self) -> None:
        self._least_format = 2

    def _write(self, rows: Sequence[Row], must_sync: bool) -> None:
        format = max(self._format, self._least_format, format_for(rows, self._space))
        try:
            if 0 < self._format < format or not self._is_utf_8:
                self._write_anew(format)
            text = text_of(rows, self._space, format, has_header=self._format == 0)
            self._write_whole(b"\n" + text if self._lacks_a_line_break else text)
            if must_sync:
                _force_onto_the_disk(self._file.fileno())
        except OSError as error:
            raise OasError(
                f"{self.name}: cannot be written: {error.strerror}. Its whole rows are safe, so "
                "the same call goes on from them"
            ) from None
        self._format = format
        self.rows += rows

    def _write_whole(self, text: bytes) -> None:
        if self._size > self._whole_bytes:
            self._file.truncate(self._whole_bytes)
            self._size = self._whole_bytes
        while text:  # A disk that fills up takes a part.
            written = self._file.write(text)
            self._size += written
            text = text[written:]
        self._whole_bytes = self._size
        self._lacks_a_line_break = False

    def _write_anew(self, format: int) -> None:
        """By a rename, so that a kill leaves the old file or the new one."""
        path = self._path.resolve()
        draft = path.with_name(f"{path.name}.part")
        try:
            with draft.open("wb") as file:
                file.write(text_of(self.rows, self._space, format, has_header=True))
                file.flush()
                _force_onto_the_disk(file.fileno())
            shutil.copymode(path, draft)
            self.close()  # Windows replaces no file that is open.
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
            if self._file.closed:
                self._open()
        self._whole_bytes = self._size
        self._format = format
        self._is_utf_8 = True

    def _was_changed(self) -> bool:
        try:
            now = self._path.stat()
        except OSError:
            return True
        return now.st_size != self._size or not os.path.samestat(now, self._opened)

    def _mend(self, rows: list[Row]) -> None:
        """Add those that it lacks, as an editor or a sync program has replaced the file."""
        self.close()
        self._open()
        try:
            self.read()
        except OasError as error:
            self._size = -1  # So that nothing is ever added to that file.
            if len(rows) not in self._rescues:
                self._rescues[len(rows)] = self._rescue(rows)
            raise OasError(
                f"{error}. It has changed during the run; {self._rescues[len(rows)]} has all rows"
            ) from None
        present = Counter((row.string, row.status) for row in self.rows)
        missing = []
        for row in rows:
            present[row.string, row.status] -= 1
            if present[row.string, row.status] < 0:
                missing.append(row)
        if missing:
            self._write(missing, must_sync=True)
            warn(
                f"{self.name}: was changed by another program during the run; the "
                f"{len(missing):,} rows that it lacked have been written again"
            )

    def _rescue(self, rows: Sequence[Row]) -> Path:
        """Write a new journal beside this one."""
        number = 1
        while (path := self._path.with_suffix(f".rescued{number}.csv")).exists():
            number += 1
        rescue = JournalFile(path, self._space)
        rescue.append(rows, must_sync=True)
        rescue.close()
        return path


def _force_onto_the_disk(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":  # There, fsync leaves the data in the drive's own cache.
        import fcntl

        with suppress(OSError):  # A network's file system may lack it.
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)


@contextmanager
def opened_journal(given: object, space: Space) -> Iterator[Journal | None]:
    if given is None:
        yield None
        return
    if not isinstance(given, str | os.PathLike):
        raise OasError(f"journal: must be the path of a file, not {shortened(given)}")
    from filelock import FileLock, Timeout  # Only a run with a journal waits for this import.

    path = Path(given).expanduser()
    with ExitStack() as stack:
        # First, so that a wrong path leaves no lock and no folder.
        JournalFile(path, space).close()
        lock = FileLock(f"{path.resolve()}.lock", timeout=0, thread_local=False)
        try:
            stack.enter_context(lock)
        except Timeout:
            raise OasError(f"journal: {path} is in use by another run") from None
        except OSError as error:
            raise OasError(f"journal: {path}: {error.strerror}") from None
        journal = JournalFile(path, space)
        stack.callback(journal.close)
        journal.read()
        yield journal
