"""Mathematics within text.

What an author has written between dollars is mathematics, and nothing else is. `authored` puts it
between two marks of its own, which Unicode reserves for such use. So texts can be joined freely,
and a dollar in a file's name stays a dollar.
"""

import re
from collections.abc import Callable

_OPENS = "\ufdd0"
_CLOSES = "\ufdd1"
# As in Pandoc, a dollar before a digit closes nothing: "$5 and $10" is text.
_BETWEEN_DOLLARS = re.compile(r"(?<!\\)\$((?:[^$\\]|\\.)+)\$(?!\d)")
_MARKED = re.compile(f"{_OPENS}([^{_CLOSES}]*){_CLOSES}")
_LEFT_OPEN = re.compile(r"\$[^$]*(\\[a-zA-Z]|[\^{])")
_POWER = re.compile(r"(?<![\w.])(\d+|n)\^(-?\d+)(?![\w.^]\w|[\w^])")
WORD = re.compile(f"(?:{_OPENS}[^{_CLOSES}]*{_CLOSES}|[^ \n])+")
"""What no line break may split."""


def authored(text: str) -> str:
    marked = _BETWEEN_DOLLARS.sub(lambda match: _marked(" ".join(match[1].split())), text)
    return rendered(marked, lambda words: words.replace(r"\$", "$"), _marked)


def _marked(mathematics: str) -> str:
    return f"{_OPENS}{mathematics}{_CLOSES}"


def is_left_open(text: str) -> bool:
    """Whether an author's text has a dollar that begins mathematics, and none that ends it."""
    outside = _BETWEEN_DOLLARS.sub("", text).replace(r"\$", "")
    return bool(_LEFT_OPEN.search(outside))


def mathematics_in(text: str) -> list[str]:
    return _MARKED.findall(text)


def rendered(
    text: str, of_words: Callable[[str], str], of_mathematics: Callable[[str], str]
) -> str:
    parts = _MARKED.split(text)
    parts[::2] = map(of_words, parts[::2])
    parts[1::2] = map(of_mathematics, parts[1::2])
    return "".join(parts)


def between_dollars(mathematics: str) -> str:
    return f"${mathematics}$"


def as_written(text: str) -> str:
    """For the terminal and for CSV files."""
    return rendered(text, str, between_dollars)


def with_raised_powers(text: str) -> str:
    """Powers such as 2^20 become mathematics."""

    def raised(words: str) -> str:
        return _POWER.sub(lambda power: _marked(f"{power[1]}^{{{power[2]}}}"), words)

    return rendered(text, raised, _marked)
