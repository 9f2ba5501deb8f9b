"""Commands to print, which work when pasted into the user's shell."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable, Iterator

from oas._input.terminal.logins import without_login

_SIZE_WITHOUT_ITS_CARET = re.compile(r"(?<!\d)(2)(1\d|2[0-6])(?!\d)")
_COUNT_WITHOUT_ITS_CARET = re.compile(r"(?<!\d)(10)([3-9])(?!\d)")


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


def lost_carets(arguments: Iterable[str]) -> Iterator[str]:
    """cmd.exe drops a ^ outside quotes, so that n=2^10 arrives as n=210. A warning for each."""
    for argument in arguments:
        key, _, value = argument.partition("=")
        if key in ("n", "budget", "runs") and re.fullmatch(r"[\d,.\[\]]+", value):
            meant = _SIZE_WITHOUT_ITS_CARET.sub(r"\1^\2", value)
            meant = _COUNT_WITHOUT_ITS_CARET.sub(r"\1^\2", meant)
            if meant != value:
                yield f'{argument}: cmd.exe drops each ^; if you meant powers, type "{key}={meant}"'
