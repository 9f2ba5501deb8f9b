"""What numba says of code that it cannot compile, without its own call stack."""

import re

from numba import NumbaError

_MOST_CHARACTERS = 300
_HEADING = re.compile(r"Failed in .* pipeline \(step: .*")
_PLACE = re.compile(r'File ".*", line \d+')
# numba adds these wherever colorama is installed, as it usually is on Windows.
_COLOURS = re.compile(r"\x1b\[[\d;]*m")


def not_compiled(error: NumbaError) -> str:
    """Goes on from the name of a user's code."""
    text = _HEADING.sub("", _COLOURS.sub("", str(error)))
    place = _PLACE.search(text)
    cause = text[: place.start()] if place else text
    cause = " ".join(cause.split())[:_MOST_CHARACTERS]
    where = f" ({place[0]})" if place else ""
    return f"cannot be compiled by numba{where}: {cause}"
