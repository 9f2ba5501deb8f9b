"""Commands to print, which work when pasted into the user's shell."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable

from oas._input.terminal.logins import without_login


def command_line(module: str, arguments: Iterable[str]) -> str:
    return " ".join(["python -m", module, *map(_quoted, arguments)])


def shareable_command(module: str, arguments: Iterable[str]) -> str:
    """Without the tracking server, and without any password."""
    kept = [a for a in arguments if "tracking.uri" not in a and without_login(a) == a]
    return command_line(module, kept)


def for_this_python(command: str) -> str:
    """`python` may be another one, as `make run` does not activate its environment."""
    if os.path.normpath(shutil.which("python") or "") == sys.executable:
        return command
    return _quoted(sys.executable) + command.removeprefix("python")


def _quoted(word: str) -> str:
    return _for_windows(word) if sys.platform == "win32" else shlex.quote(word)


def _for_windows(word: str) -> str:
    """Double quotes, which cmd and PowerShell both know."""
    if re.fullmatch(r"[\w=:./\\+-]+", word):
        return word
    return subprocess.list2cmdline([f" {word}"]).replace(" ", "", 1)
