"""How a report was made: its command, the versions, and the user's files."""

import hashlib
import platform
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import NamedTuple

from oas._experiments.config.yaml_files import read_text
from oas._input.terminal.logins import without_logins
from oas._version import __version__

FOLDER = "made_with"
_LARGEST_KEPT = 20_000_000
_LARGEST_SHOWN = 30_000
"""In bytes."""
_PACKAGES = "hydra-core ioh joblib llvmlite matplotlib mlflow numba numpy optuna pandas scipy"
_TEXT = (".py", ".yaml", ".yml", ".mplstyle", "")


class UsersFile(NamedTuple):
    name: str
    sha256: str
    content: bytes | None
    """None if it is too large to keep."""
    text: str | None
    """For the page, if it is short."""


@dataclass(frozen=True)
class Provenance:
    command: str
    files: list[UsersFile] = field(default_factory=list)

    @property
    def environment(self) -> str:
        return f"oas {__version__}, Python {platform.python_version()}, {platform.system()}"

    @property
    def versions(self) -> list[str]:
        return _versions()

    def contents(self) -> dict[str, bytes]:
        """By their paths within the report's folder."""
        kept = {
            f"files/{file.name}": file.content for file in self.files if file.content is not None
        }
        kept["command.txt"] = f"{self.command}\n".encode()
        kept["versions.txt"] = "\n".join([f"# {self.environment}", *self.versions, ""]).encode()
        return {f"{FOLDER}/{name}": content for name, content in kept.items()}


def provenance_of(command: str, paths: Mapping[str, Path]) -> Provenance:
    """The files are read now, as they may be edited while the study runs."""
    return Provenance(command, [_users_file(name, path) for name, path in paths.items()])


def _users_file(name: str, path: Path) -> UsersFile:
    content = path.read_bytes()
    sha256 = hashlib.sha256(content).hexdigest()
    if path.suffix not in _TEXT or len(content) > _LARGEST_SHOWN:
        return UsersFile(name, sha256, content if len(content) <= _LARGEST_KEPT else None, None)
    text = without_logins(read_text(path))
    return UsersFile(name, sha256, content if text == read_text(path) else text.encode(), text)


@cache
def _versions() -> list[str]:
    lines = []
    for package in _PACKAGES.split():
        try:
            lines.append(f"{package}=={version(package)}")
        except PackageNotFoundError:
            continue
    return lines
