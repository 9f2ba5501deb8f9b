"""With `OAS_CHECKED=1`, compiled code holds each index against the declared length.

An array is then reached through a label, which has its address, its length and its name. An index
out of range is noted here and ends the function. Every call by address then gives NaN, so the run
ends as it does after any failure.
"""

import os
import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from llvmlite import binding, ir

from oas._errors import OasError

IS_CHECKED = os.environ.get("OAS_CHECKED", "0") not in ("", "0")

# The words of a label,
DATA, LENGTH, NAME = range(3)
# and those of the fault, whose NAME is 0 while there is none.
INDEX = 0

_FAULT = np.zeros(3, np.int64)
_FAULT_SYMBOL = "oas_index_fault"
binding.add_symbol(_FAULT_SYMBOL, _FAULT.ctypes.data)
_numbers: dict[str, int] = {}


def handle_of(values: np.ndarray, name: str) -> np.ndarray:
    """What compiled code gets the address of, to reach these values."""
    if not IS_CHECKED:
        return values
    number = _numbers.setdefault(name, len(_numbers) + 1)
    return np.array([values.ctypes.data, values.size, number], np.int64)


def fault_word(builder: ir.IRBuilder, word: int) -> ir.Value:
    """The address of a word that records a fault, in the code that is being built."""
    fault = builder.module.globals.get(_FAULT_SYMBOL)
    if fault is None:
        fault = ir.GlobalVariable(builder.module, ir.IntType(64), _FAULT_SYMBOL)
    return builder.gep(fault, [ir.IntType(64)(word)])


def checked(function: Callable[[int], float]) -> Callable[[int], float]:
    """A compiled function of an address, so that it raises an index fault."""
    return partial(_raising_faults, function) if IS_CHECKED else function


def _raising_faults(function: Callable[[int], float], address: int) -> float:
    usual_hook = sys.unraisablehook
    # numba would print the exception that has ended the function.
    sys.unraisablehook = lambda error: None if _FAULT[NAME] else usual_hook(error)
    try:
        result = function(address)
    finally:
        sys.unraisablehook = usual_hook
    index, length, number = _FAULT.tolist()
    if number:
        _FAULT[:] = 0
        name = list(_numbers)[number - 1]
        raise OasError(f"OAS_CHECKED: {name} has {length} entries, so none at the index {index}")
    return result
