"""Strings of n bits. Such a point is its own code."""

import re
from collections.abc import Sequence
from numbers import Real

import numpy as np

from oas._input.numbers import are_zeros_and_ones, is_masked, shortened
from oas._problems.spaces.space import BadPoint, Space, code_as_text, code_in

_AS_A_NUMBER = re.compile(r"\d+[.,]\d*([eE]\+?\d+)?|\d+[eE]\+?\d+|1(\d{0,2}[.,]\d{3})+")
_MENDING = "Read and save that column as text"


class Strings(Space):
    has_format_1 = True
    is_bits = True
    is_plain = True

    def __init__(self, n: int) -> None:
        self.n = self.bits = self.moves = n
        self.given = n

    def point(self, code: np.ndarray) -> np.ndarray:
        return code.astype(np.int64)  # Wide, so that sum(x) cannot overflow.

    def code(self, point: object) -> np.ndarray:
        if isinstance(point, str):
            return self.parsed([point])
        try:
            entries = np.asarray(point)
        except ValueError:
            raise BadPoint("must hold zeros and ones alone") from None
        if entries.ndim != 1 or is_masked(point) or not are_zeros_and_ones(entries):
            raise BadPoint(f"must hold zeros and ones alone, and is {shortened(point)}")
        self._require_length(len(entries))
        return (entries == 1).astype(np.uint8)

    def _require_length(self, length: int, cause: str = "") -> None:
        if length != self.bits:
            raise BadPoint(f"has {length} bits, and n is {self.bits}{cause}")

    def cells(self, code: np.ndarray) -> list[str]:
        return [code_as_text(code)]

    def parsed(self, cells: Sequence[object]) -> np.ndarray:
        [cell] = cells
        if isinstance(cell, Real) or (isinstance(cell, str) and _AS_A_NUMBER.fullmatch(cell)):
            raise BadPoint(
                f"has {cell}, as a spreadsheet or pandas has turned the string into a number. "
                + _MENDING
            )
        if not isinstance(cell, str):
            return self.code(cell)
        text = re.sub(r"""[\s\[\],'="]""", "", cell)  # An array, or a spreadsheet's ="0101".
        if text.strip("01"):
            raise BadPoint(f"is not zeros and ones: {shortened(cell)}")
        cause = ""
        if 0 < len(text) < self.bits and (text == "0" or text[0] == "1"):
            cause = f". A spreadsheet drops leading zeros if it takes it for a number. {_MENDING}"
        self._require_length(len(text), cause)
        return code_in(text)

    def is_covered_by(self, points: int) -> bool:
        return points.bit_length() > self.bits
