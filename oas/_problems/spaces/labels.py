"""A user's values, and the text that stands for each in a file.

Text that a spreadsheet or pandas would take for a number, a formula or a gap is put in quotes.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence, Set
from enum import Enum
from functools import cached_property

import numpy as np

from oas._errors import storable, warn
from oas._input.encoding import composed
from oas._problems.spaces.cells import QUOTED
from oas._problems.spaces.contents import content_digest

_PLAIN = re.compile(r"[^\W\d]([\w ./+:()-]*[\w)])?")
_RESERVED = {"none", "null", "nan", "na", "n/a", "inf", "infinity", "true", "false", "fitness"}
_WITH_DIGEST = re.compile(r"""['"](.*) #([0-9a-f]{6})['"]""")
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


class Labelled:
    """A stand-in for an object of which only the label is left."""

    def __init__(self, label: str) -> None:
        self.label = label


def without_addresses(text: str) -> str:
    return _ADDRESS.sub("", text)


def label_of(value: object) -> str:
    if isinstance(value, Labelled):
        return value.label
    if isinstance(value, Enum):
        return label_of(value.name)
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, int | float):
        return repr(value)
    text = value if isinstance(value, str) else getattr(value, "__name__", None)
    if not isinstance(text, str):
        text = without_addresses(
            repr(sorted(map(repr, value)) if isinstance(value, Set) else value)
        )
    if _PLAIN.fullmatch(text) and text.lower() not in _RESERVED:
        return text
    return storable(repr(text))


def _unquoted(text: str) -> str:
    return text[1:-1] if re.fullmatch(QUOTED, text) else text


def _look_of(text: str) -> str:
    return composed(_unquoted(text))


class Labels:
    """A different label for each of some values.

    Values with one label, such as two lambdas, are numbered. As a user may reorder them, a file
    also has a digest of their content, which counts first.
    """

    def __init__(self, values: Sequence[object]) -> None:
        plain = [label_of(value) for value in values]
        self._by_position: dict[str, int] = {}
        for index, label in enumerate(plain):
            while label in self._by_position:
                label = label_of(f"{label.strip(chr(39))} ({index})")
            self._by_position[label] = index
        self.by_position = list(self._by_position)
        """They identify a space."""
        self.in_files = self.by_position.copy()
        self._numbered: set[int] = set()
        self._by_digest: dict[str, list[int]] = defaultdict(list)
        counts = Counter(plain)
        for index, label in enumerate(plain):
            if counts[label] > 1:
                digest = content_digest([label, values[index]])
                self._numbered.add(index)
                self._by_digest[digest].append(index)
                self.in_files[index] = label_of(
                    f"{self.by_position[index].strip(chr(39))} #{digest}"
                )

    def index(self, cell: object) -> int | None:
        """From a label, or from what a person or a table has made of it."""
        is_a_gap = isinstance(cell, float) and math.isnan(cell)
        text = "None" if is_a_gap else cell
        if not isinstance(text, str):
            return None
        text = text.strip() or "None"
        with_digest = _WITH_DIGEST.fullmatch(text)
        if with_digest and len(self._by_digest.get(with_digest[2], [])) == 1:
            return self._by_digest[with_digest[2]][0]
        readings = [text, label_of(cell), label_of(_unquoted(text)), text.capitalize()]
        if with_digest:
            readings += [f"'{with_digest[1]}'", with_digest[1]]
        for label in readings:
            if label in self._by_position:
                return self._taken_by_position(label)
        alike = [] if text.isascii() else self._by_look.get(_look_of(text), [])
        return self._taken_by_position(alike[0]) if len(alike) == 1 else None

    @cached_property
    def _by_look(self) -> dict[str, list[str]]:
        """The labels that look the same, in whatever form their accents are."""
        by_look = defaultdict(list)
        for label in self.by_position:
            by_look[_look_of(label)].append(label)
        return by_look

    def _taken_by_position(self, label: str) -> int:
        index = self._by_position[label]
        if index in self._numbered:
            warn(
                f"the value {label} is told from another of that name by its place in the list "
                "alone, so their order must be as when the file was written. Values that have "
                "names of their own need no such care"
            )
        return index
