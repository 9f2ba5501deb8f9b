"""Graphs as the G-set and the Biq Mac library have them: `n m`, then `i j weight` for each edge."""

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

_COMMENT = re.compile(r"(?:^|\s)c(?:\s|$)|[#%\x1a]|//", re.IGNORECASE)
"""Where one begins. DOS ends files with Ctrl-Z."""
_HEADER = re.compile(r"\s*([0-9]{1,18})\s+([0-9]{1,18})\s*")
_EDGE = re.compile(
    r"\s*([-+]?[0-9]{1,18})\s+([-+]?[0-9]{1,18})"
    r"(?:\s+([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?))?\s*"
)
_OTHER_FORMATS = {
    r"%%MatrixMarket": (
        "is a Matrix Market file; read it with scipy.io.mmread, and write its edges as "
        "`VERTEX VERTEX WEIGHT` or hand it to oas.quadratic"
    ),
    r"p\s+(edges?|col)\s": (
        "is a DIMACS graph; take the `p edge` from its header and the `e` from each line"
    ),
    r"p\s+qubo\s": "is a QUBO in qbsolv's format, and no graph; hand its matrix to oas.quadratic",
    r"p\s+w?cnf\s": "is a formula; use problem=maxsat",
}
"""By how a line at the top begins."""
_NO_HEADER = "is the first line `VERTICES EDGES` missing?"


@dataclass(frozen=True)
class Graph:
    vertices: int
    ends: np.ndarray
    """Two for each edge, counted from 0."""
    weights: np.ndarray


def read_graph(path: Path) -> Graph:
    reader = _EdgeReader(path)
    with lines_of(path) as lines:
        for line in lines:
            reader.read(line)
    return reader.graph()


def begins_a_graph(lines: Iterable[str]) -> bool:
    """Whether the first line that is no comment could be the header."""
    texts = filter(None, map(_without_comment, lines))
    return bool(_HEADER.fullmatch(next(texts, "")))


def _without_comment(line: str) -> str:
    return _COMMENT.split(line, maxsplit=1)[0].strip()


class _EdgeReader:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._number = 0
        self._header_line = 0
        self._vertices = 0
        self._promised = 0
        self._ends = array("i")
        self._weights = array("d")
        self._has_weights: bool | None = None
        self._other_format = ""

    def _fault(self, cause: str, line: int = 0) -> OasError:
        return OasError(f"{self._path}, line {line or self._number}: {cause}")

    def read(self, line: str) -> None:
        self._number += 1
        if not self._header_line:
            self._note_other_format(line)
        edge = _EDGE.fullmatch(line)
        if not edge:
            line = _without_comment(line)
            if not line:
                return
            edge = _EDGE.fullmatch(line)
        if not self._header_line:
            self._read_header(line)
        elif edge:
            self._read_edge(int(edge[1]), int(edge[2]), edge[3])
        else:
            raise self._fault(f"expected `VERTEX VERTEX WEIGHT`, not {line[:40]!r}")

    def _note_other_format(self, line: str) -> None:
        for beginning, cause in _OTHER_FORMATS.items():
            if re.match(beginning, line.lstrip(), re.IGNORECASE):
                self._other_format = cause

    def _read_header(self, line: str) -> None:
        header = _HEADER.fullmatch(line)
        if not header and self._other_format:
            raise OasError(f"{self._path}: {self._other_format}")
        if not header:
            hint = f"; {_NO_HEADER}" if _EDGE.fullmatch(line) else ""
            raise self._fault(f"expected `VERTICES EDGES`, not {line.strip()[:40]!r}{hint}")
        self._header_line = self._number
        self._vertices = int(header[1])
        self._promised = int(header[2])
        if not 1 <= self._vertices <= MAX_BITS:
            raise self._fault(f"the vertices must number 1 to {MAX_BITS}; {_NO_HEADER}")

    def _against_the_header(self, cause: str, weight: str | None) -> OasError:
        """A first edge without a weight looks like a header."""
        return self._fault(f"{cause}; {_NO_HEADER}" if weight is None else cause)

    def _read_edge(self, first: int, second: int, weight: str | None) -> None:
        for vertex in (first, second):
            if vertex == 0:
                raise self._fault("there is no vertex 0: count them from 1")
            if not 1 <= vertex <= self._vertices:
                cause = f"vertex {vertex} is not among the {self._vertices}"
                raise self._against_the_header(cause, weight)
            self._ends.append(vertex - 1)
        if self._has_weights is None:
            self._has_weights = weight is not None
        if self._has_weights != (weight is not None):
            raise self._fault("some edges have a weight and others have none; is the file cut off?")
        self._weights.append(float(weight or 1))
        if math.isinf(self._weights[-1]):
            raise self._fault("the weight is beyond a double")
        if len(self._weights) > self._promised:
            cause = f"more edges than the {self._promised} of line {self._header_line}"
            raise self._against_the_header(cause, weight)

    def graph(self) -> Graph:
        if not self._header_line:
            raise OasError(f"{self._path}: has no line `VERTICES EDGES`")
        if len(self._weights) < self._promised:
            cause = f"the header promises {self._promised} edges, the file has {len(self._weights)}"
            raise self._fault(cause, self._header_line)
        ends = np.frombuffer(self._ends, np.int32).reshape(-1, 2)
        return Graph(self._vertices, ends, np.frombuffer(self._weights))
