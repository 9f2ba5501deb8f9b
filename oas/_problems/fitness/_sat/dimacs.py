"""DIMACS CNF and WCNF files, as people have them."""

import math
import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from oas._errors import OasError
from oas._problems.fitness._files import lines_of
from oas._problems.fitness._problem import MAX_BITS

_COMMENT = re.compile(r"^\s*c.*|\sc(\s.*)?$", re.IGNORECASE | re.DOTALL)
_HEADER = re.compile(
    r"p\s+(w?)cnf\s+([0-9]{1,18})\s+([0-9]{1,18})(?:\s+([0-9]{1,40}))?", re.IGNORECASE
)
_LITERAL = re.compile(r"[-+]?[0-9]{1,18}")
_WEIGHT = re.compile(r"\+?[0-9]{1,40}")
_HEADERS = "`p cnf VARIABLES CLAUSES` or `p wcnf VARIABLES CLAUSES TOP`"
HARD = -1


@dataclass(frozen=True)
class Clauses:
    variables: int
    literals: np.ndarray
    """With a 0 after each clause."""
    weights: np.ndarray | None
    """The weights of a WCNF file's clauses. Each is whole, or `HARD`."""


def read_clauses(path: Path) -> Clauses:
    reader = _Reader(path)
    with lines_of(path) as lines:
        for line in lines:
            reader.read(line)
    return reader.clauses_read()


def begins_clauses(lines: Iterable[str]) -> bool:
    return any(_HEADER.match(line.lstrip()) for line in lines)


class _Reader:
    """Line by line. A file without a header is in the WCNF form of 2022."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._number = 0
        self._literals = array("q")
        self._weights = array("q")
        self._variables = MAX_BITS
        self._promised = math.inf
        self._top = math.inf
        self._header_line = self._last_literal_line = self._found = self._soft_total = 0
        self._is_weighted = True
        self._has_ended = False
        self._first_line = 0

    def _fault(self, cause: str, line: int = 0) -> OasError:
        return OasError(f"{self._path}, line {line or self._number}: {cause}")

    def read(self, raw: str) -> None:
        self._number += 1
        line = _COMMENT.sub("", raw).strip().rstrip("\x1a")  # DOS ends files with Ctrl-Z.
        if not line or (self._has_ended and line == "0"):
            return
        self._first_line = self._first_line or self._number
        if self._has_ended:
            raise self._fault("text follows the closing %")
        if not (self._header_line or self._last_literal_line) and line[0] not in "hH0123456789":
            self._read_header(line)
        elif line.split() in (["%"], ["%", "0"]):
            self._has_ended = True
        else:
            try:
                self._read_clauses(line.split())
            except OasError:
                self._require_a_form()
                raise
            self._last_literal_line = self._number

    def _read_header(self, line: str) -> None:
        header = _HEADER.fullmatch(line)
        if not header or (header[4] and not header[1]):
            raise self._fault(f"expected {_HEADERS}, not {line[:40]!r}")
        self._variables = int(header[2])
        self._promised = int(header[3])
        self._is_weighted = bool(header[1])
        self._header_line = self._number
        self._top = int(header[4]) if header[4] else math.inf
        if not 1 <= self._variables <= MAX_BITS:
            raise self._fault(f"the variables must number 1 to {MAX_BITS}")

    def _read_clauses(self, tokens: list[str]) -> None:
        for token in tokens:
            if self._is_weighted and len(self._weights) == self._found:
                self._weights.append(self._weight(token))
                continue
            if not _LITERAL.fullmatch(token):
                raise self._fault(f"{token[:40]!r} is not a literal")
            literal = int(token)
            if abs(literal) > self._variables:
                raise self._fault(f"literal {literal} is beyond the {self._variables} variables")
            self._literals.append(literal)
            if literal == 0:
                self._found += 1
            if self._found > self._promised:
                raise self._fault(
                    f"more clauses than the {self._promised} of line {self._header_line}"
                )

    def _weight(self, token: str) -> int:
        if token in "hH" and not self._header_line:
            return HARD
        if not _WEIGHT.fullmatch(token):
            raise self._fault(f"{token[:40]!r} is not a weight, which is a whole number from 0")
        if int(token) >= self._top:
            return HARD
        self._soft_total += int(token)
        if self._soft_total > 2**53:
            raise self._fault("the weights add up to over 2^53, which is past exact arithmetic")
        return int(token)

    def _require_a_form(self) -> None:
        """A CNF file that has lost its header would pass for a weighted one."""
        if not (self._header_line or HARD in self._weights or ".wcnf" in self._path.name.lower()):
            if not self._first_line:
                raise OasError(f"{self._path}: has no {_HEADERS} line")
            hint = "a weighted formula without one needs a hard clause or the ending .wcnf"
            raise self._fault(f"expected {_HEADERS}; {hint}", self._first_line)

    def clauses_read(self) -> Clauses:
        self._require_a_form()
        literals = np.frombuffer(self._literals, np.int64)
        if literals[-1:].any() or len(self._weights) > self._found:
            cause = "the last clause lacks its closing 0; is the file cut off?"
            raise self._fault(cause, self._last_literal_line)
        if self._header_line and self._found < self._promised:
            cause = f"the header promises {self._promised} clauses, the file has {self._found}"
            raise self._fault(cause, self._header_line)
        variables = self._variables if self._header_line else int(np.abs(literals).max(initial=0))
        if not variables:
            raise OasError(f"{self._path}: holds no variable")
        weights = np.frombuffer(self._weights, np.int64) if self._is_weighted else None
        return Clauses(variables, literals, weights)
