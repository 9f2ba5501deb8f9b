"""Which of the user's files a command reads, and their places in a folder that can travel."""

import os
import re
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path, PurePosixPath

from oas._experiments.config.shipped import CONF

_OF_THE_SYSTEM = ("/dev", "/etc", "/proc", "/sys", "/usr", "/System", "/Library")
_CACHES = (".nbi", ".nbc")
_listening: list[list[str]] = []


@contextmanager
def files_read() -> Iterator[list[Path]]:
    """Python tells each file that is opened within this. The list is filled at the end."""
    _listen()
    opened: list[str] = []
    found: list[Path] = []
    _listening.append(opened)
    try:
        yield found
    finally:
        _listening.pop()
    paths = (_source_of(Path(name)) for name in dict.fromkeys(opened))
    found += filter(_is_the_users, dict.fromkeys(paths))


@cache
def _listen() -> None:
    def hear(event: str, arguments: tuple[object, ...]) -> None:
        if _listening and event == "open":
            path, _, flags = arguments
            is_read = isinstance(flags, int) and not flags & (os.O_WRONLY | os.O_RDWR)
            if is_read and isinstance(path, str | bytes | os.PathLike):
                _listening[-1].append(os.path.abspath(os.fsdecode(path)))  # noqa: PTH100

    sys.addaudithook(hear)


def _source_of(path: Path) -> Path:
    if path.suffix == ".pyc" and path.parent.name == "__pycache__":
        return path.parents[1] / f"{path.name.partition('.')[0]}.py"
    return path


def _is_the_users(path: Path) -> bool:
    """Hidden files are not, as they hold settings and secrets."""
    if any(path.is_relative_to(folder) for folder in _installed(Path.cwd())):
        return False
    unshared = [part for part in path.parts if part not in Path.cwd().parts]
    is_hidden = any(part.startswith(".") for part in unshared)
    return path.is_file() and not is_hidden and path.suffix not in _CACHES


@cache
def _installed(working_directory: Path) -> list[Path]:
    """A project may lie within such a folder, as in /usr/src/app."""
    names = [sys.prefix, sys.base_prefix, *_OF_THE_SYSTEM, os.environ.get("SYSTEMROOT", "/dev")]
    folders = [Path(name) for name in names if not working_directory.is_relative_to(name)]
    libraries = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    return [*folders, *map(Path, libraries), Path(__file__).parents[2], CONF]


class Relocation:
    """Files in the working directory keep their places. Other folders get new names."""

    def __init__(self, study: Path, files: Iterable[Path]) -> None:
        self._here = Path(os.path.abspath(study)).parent  # noqa: PTH100
        self._folders: dict[Path, PurePosixPath] = {}
        if Path.cwd().parent != Path.cwd():  # Below the root, a place would be a whole path.
            self._folders[Path.cwd()] = PurePosixPath()
        if self._folder_of(self._here) is None:
            self._folders[self._here] = PurePosixPath("pipelines")
        others = 0
        for folder in sorted({file.parent for file in files}):
            if self._folder_of(folder) is None:
                others += 1
                self._folders[folder] = PurePosixPath(f"elsewhere_{others}")

    @property
    def folders(self) -> list[Path]:
        return list(self._folders)

    def _folder_of(self, path: Path) -> Path | None:
        return next((folder for folder in self._folders if path.is_relative_to(folder)), None)

    def place_of(self, path: Path) -> str:
        path = Path(os.path.abspath(path))  # noqa: PTH100
        folder = self._folder_of(path)
        assert folder
        return str(self._folders[folder] / path.relative_to(folder).as_posix())

    def relocated(self, text: str) -> str:
        """With the new places, however it spells the old ones."""
        places = {"{here}": self.place_of(self._here)}
        for folder, place in self._folders.items():
            places |= dict.fromkeys(self._spellings(folder), str(place))
        longest_first = sorted(places, key=len, reverse=True)
        spelled = rf"(?<![\w./\\-])({'|'.join(map(re.escape, longest_first))})([/\\]|(?![\w.-]))"

        def replacement(match: re.Match[str]) -> str:
            place = places[match[1]]
            if not match[2]:
                return place
            return "" if place == "." else f"{place}/"

        return re.sub(spelled, replacement, text)

    def _spellings(self, folder: Path) -> Iterator[str]:
        yield from (str(folder), folder.as_posix(), folder.resolve().as_posix())
        if folder.is_relative_to(Path.home()):
            yield str(PurePosixPath("~", folder.relative_to(Path.home()).as_posix()))
        for start, prefix in ((Path.cwd(), ""), (self._here, "{here}/")):
            if folder.anchor == start.anchor and not folder.is_relative_to(start):
                yield prefix + Path(os.path.relpath(folder, start)).as_posix()
