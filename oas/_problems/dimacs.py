"""DIMACS CNF files, as people have them."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from array import array
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from oas._encoding import encoding_of
from oas._errors import OasError
from oas._problems.problem import MAX_BITS

MAX_BYTES = 128 * 2**20
_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_COMMENT = re.compile(r"^\s*c.*|\sc(\s.*)?$", re.IGNORECASE | re.DOTALL)
_HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,18})\s+([0-9]{1,18})", re.IGNORECASE)
_LITERAL = re.compile(r"[-+]?[0-9]{1,18}")


def read_cnf(path: Path) -> tuple[int, np.ndarray]:
    """The number of variables, and the literals with a 0 after each clause."""
    try:
        with path.open("rb") as file:
            magic = file.read(8)
        opener = next((o for prefix, o in _OPENERS.items() if magic.startswith(prefix)), open)
        with opener(path, "rb") as stream:
            head = stream.read(4)
            # Seeking unpacks and discards, so a compressed file is measured without being held.
            stream.seek(MAX_BYTES)
            if stream.read(1):
                raise OasError(f"{path}: holds more than the limit of {MAX_BYTES >> 20} MiB")
            stream.seek(0)
            return _parse(io.TextIOWrapper(stream, encoding_of(head), errors="replace"), path)
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise OasError(f"problem.path: cannot read {path}: {cause}") from None


def _parse(lines: Iterable[str], path: Path) -> tuple[int, np.ndarray]:
    def fault(line_number: int, cause: str) -> OasError:
        return OasError(f"{path}, line {line_number}: {cause}")

    literals = array("q")
    variables = promised = found = header_line = last_literal_line = 0
    ended = False
    for number, raw in enumerate(lines, start=1):
        line = _COMMENT.sub("", raw).strip().rstrip("\x1a")  # DOS ends files with Ctrl-Z.
        if not line or (ended and line == "0"):
            continue
        if re.match(r"p\s+wcnf|h\s", line, re.IGNORECASE):
            raise fault(number, "this is a weighted formula; only `p cnf` files are read")
        if ended:
            raise fault(number, "text follows the closing %")
        if not header_line:
            if not (header := _HEADER.fullmatch(line)):
                raise fault(number, f"expected `p cnf VARIABLES CLAUSES`, not {line[:40]!r}")
            variables, promised, header_line = int(header[1]), int(header[2]), number
            if not 1 <= variables <= MAX_BITS:
                raise fault(number, f"the variables must number 1 to {MAX_BITS}")
            continue
        if line.split() in (["%"], ["%", "0"]):
            ended = True
            continue
        for token in line.split():
            if not _LITERAL.fullmatch(token):
                raise fault(number, f"{token[:40]!r} is not a literal")
            if abs(literal := int(token)) > variables:
                raise fault(number, f"literal {literal} is beyond the {variables} variables")
            literals.append(literal)
            found += literal == 0
            if found > promised:
                raise fault(number, f"more clauses than the {promised} of line {header_line}")
        last_literal_line = number

    if not header_line:
        raise OasError(f"{path}: has no `p cnf VARIABLES CLAUSES` line")
    if literals and literals[-1] != 0:
        raise fault(last_literal_line, "the last clause lacks its closing 0; is the file cut off?")
    if found < promised:
        raise fault(header_line, f"the header promises {promised} clauses, the file has {found}")
    return variables, np.frombuffer(literals, np.int64)
