"""Which globals a function reads."""

import dis
from functools import lru_cache
from types import CodeType

from oas._compiling.user.sources import names_in

_READS_A_GLOBAL = ("LOAD_GLOBAL", "LOAD_NAME")
_READS_AN_ATTRIBUTE = ("LOAD_ATTR", "LOAD_METHOD")


@lru_cache(maxsize=1024)
def globals_read(code: CodeType) -> dict[str, frozenset[str]]:
    """Each with the attributes that may be read from it, which matter if it is a module."""
    found: dict[str, frozenset[str]] = {}
    for name, attributes in _dotted_names(code):
        # What is not followed by a dot may get another name, under which anything is read.
        possible = attributes or names_in(code)
        found[name] = found.get(name, frozenset()).union(possible)
    return found


def _dotted_names(code: CodeType) -> list[tuple[str, list[str]]]:
    """`a.b.c` as `a` with `b` and `c`."""
    names: list[tuple[str, list[str]]] = []
    attributes: list[str] = []
    for instruction in dis.get_instructions(code):
        if instruction.opname in _READS_A_GLOBAL:
            attributes = []
            names.append((instruction.argval, attributes))
        elif instruction.opname in _READS_AN_ATTRIBUTE:
            attributes.append(instruction.argval)
        elif instruction.opname != "EXTENDED_ARG":
            attributes = []
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names += _dotted_names(constant)
    return names
