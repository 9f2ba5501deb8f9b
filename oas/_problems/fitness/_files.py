"""A problem's files: those that a path stands for, and their lines, however they are saved."""

import bz2
import glob
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from oas._errors import OasError, warn
from oas._input.encoding import encoding_of
from oas._problems import fitness

MAX_BYTES = 128 * 2**20
_MOST_NAMED = 3
_LINES_TO_LOOK_AT = 1000
_OPENERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}


class FileKind(NamedTuple):
    """Which files of a folder are a problem's instances."""

    names: str
    """A regular expression, without the ending of a compressed file."""
    words: str
    begins_one: Callable[[Iterable[str]], bool]
    """Whether the first lines of a file of another name look like an instance."""
    noun: str
    """What a report calls one."""


def kind_of_files(problem: str) -> FileKind | None:
    """The `FILES` of the problem with this name, if it has any."""
    if problem not in fitness.names():
        return None
    return getattr(import_module(f"{fitness.__name__}.{problem}"), "FILES", None)


@contextmanager
def lines_of(path: Path, key: str = "problem.path") -> Iterator[Iterable[str]]:
    with bytes_of(path, key) as stream:
        head = stream.read(4)
        stream.seek(0)
        yield io.TextIOWrapper(stream, encoding_of(head), errors="replace")


@contextmanager
def bytes_of(path: Path, key: str) -> Iterator[BinaryIO]:
    """Unpacked, if the file is compressed."""
    try:
        with path.open("rb") as file:
            magic = file.read(8)
        opener = next((o for prefix, o in _OPENERS.items() if magic.startswith(prefix)), open)
        with opener(path, "rb") as stream:
            # Seeking unpacks and discards, so a compressed file is measured without being held.
            stream.seek(MAX_BYTES)
            if stream.read(1):
                raise OasError(f"{path}: holds more than the limit of {MAX_BYTES >> 20} MiB")
            stream.seek(0)
            yield stream
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise OasError(f"{key}: cannot read {path}: {cause}") from None


def files_of(path: str, kind: FileKind) -> list[str]:
    """A file, those of a kind in and below a folder, or the files that match a glob."""
    wanted = re.compile(rf"(?!\.)({kind.names})(\.(gz|bz2|xz))?", re.IGNORECASE)
    place = Path(path).expanduser()
    is_glob = not place.exists() and re.search(r"[*?\[]", path)
    if not place.is_dir() and not is_glob:
        return [path]
    try:
        if is_glob:
            found = list(_matches(place))
        else:
            everything = [file for folder in _folders(place) for file in folder.iterdir()]
            found = [file for file in everything if wanted.fullmatch(file.name)]
            _warn_of_instances(sorted(set(everything) - set(found)), kind, path)
    except OSError as error:
        raise OasError(f"problem.path: cannot read {error.filename}: {error.strerror}") from None
    files = sorted({str(file) for file in found if not file.is_dir()})
    if not files:
        what = "matches no file" if is_glob else f"holds no {kind.words}"
        raise OasError(f"problem.path: {path} {what}")
    return files


def _warn_of_instances(skipped: list[Path], kind: FileKind, path: str) -> None:
    names = [file.name for file in skipped if _looks_like(kind, file)]
    if names:
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        warn(
            f"problem.path: {path} also holds {', '.join(names[:_MOST_NAMED])}{more}, left out "
            "for the ending alone; a glob takes files of any name"
        )


def _looks_like(kind: FileKind, file: Path) -> bool:
    if file.name.startswith(".") or not file.is_file():
        return False
    try:
        with lines_of(file) as lines:
            return kind.begins_one(islice(lines, _LINES_TO_LOOK_AT))
    except OasError:
        return False


def _folders(top: Path, with_hidden: bool = True) -> list[Path]:
    """The folder and all below it, through links too. Each counts once, so a loop of links ends."""
    folders = [top]
    seen = {top.resolve()}
    for folder in folders:  # The list grows as it is read.
        for entry in sorted(folder.iterdir()):
            is_wanted = with_hidden or not entry.name.startswith(".")
            if is_wanted and entry.is_dir() and entry.resolve() not in seen:
                seen.add(entry.resolve())
                folders.append(entry)
    return folders


def _matches(pattern: Path) -> Iterator[Path]:
    """Python's own `**` would go round a loop of links."""
    if "**" not in pattern.parts:
        yield from map(Path, glob.glob(str(pattern)))  # noqa: PTH207
        return
    stars = pattern.parts.index("**")
    rest = pattern.parts[stars + 1 :] or ("*",)
    for top in filter(Path.is_dir, _matches(Path(*pattern.parts[:stars]))):
        for folder in _folders(top, with_hidden=False):
            yield from _matches(Path(glob.escape(str(folder)), *rest))
