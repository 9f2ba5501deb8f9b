"""What `oas.quadratic` makes of a user's matrix."""

from collections.abc import Mapping
from numbers import Real

import numpy as np
from scipy import sparse

from oas._errors import OasError
from oas._input.numbers import TOO_FINE, are_zeros_and_ones, is_masked, shortened
from oas._problems.fitness._quadratic.form import Form

_WANTED = "Q: must be a square matrix of real numbers"


class Quadratic:
    """xᵀQx as a function of bits, which the engine evaluates from its parent."""

    def __init__(self, matrix: object) -> None:
        entries = _entries(matrix)
        self.form = Form(entries.shape[0], entries.row, entries.col, entries.data)

    def __call__(self, x: object) -> float:
        n = self.form.n
        bits = np.asarray(x)
        if bits.shape != (n,) or bits.dtype.kind not in "biufO" or not are_zeros_and_ones(bits):
            raise OasError(f"x: must be {n} zeros and ones, not {shortened(x)}")
        return self.form.value(bits.astype(bool))

    def __repr__(self) -> str:
        return "oas.quadratic"


def _entries(matrix: object) -> sparse.coo_array:
    numbers = matrix if isinstance(matrix, sparse.sparray | sparse.spmatrix) else _dense(matrix)
    shape = numbers.shape
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] == 0:
        raise OasError(f"{_WANTED}, not one of shape {shape}")
    if numbers.dtype.kind not in "biuf":
        raise OasError(f"{_WANTED}, and its entries are of the type {numbers.dtype.name}")
    entries = sparse.coo_array(numbers.astype(float))
    with np.errstate(over="ignore"):
        total = np.abs(entries.data).sum()
    if not np.isfinite(total):
        raise OasError("Q: must hold finite numbers alone, with a finite sum")
    if numbers.dtype.kind in "iu" and total > 2**53:
        raise OasError(f"Q: adds up to a number that {TOO_FINE}")
    return entries


def _dense(matrix: object) -> np.ndarray:
    if isinstance(matrix, Mapping):
        raise OasError(f"{_WANTED}, not a dict; put each weight at Q[i, j] of an array of zeros")
    if isinstance(matrix, tuple) and len(matrix) == 2 and isinstance(matrix[1], Real):
        raise OasError(f"{_WANTED}, not a pair (Q, offset); give Q, and add the offset afterwards")
    if is_masked(matrix):
        raise OasError(f"{_WANTED}, and has masked entries; fill them in")
    try:
        array = np.asarray(matrix)
    except ValueError:
        raise OasError(f"{_WANTED}, and its rows differ in length") from None
    if array.dtype.kind != "O" or array.ndim != 2:
        return array
    for entry in array.flat:
        if not isinstance(entry, Real):
            raise OasError(f"{_WANTED}, and holds {shortened(entry)}")
        if isinstance(entry, int) and abs(entry) > 2**53:
            raise OasError(f"Q: holds {shortened(entry)}, which {TOO_FINE}")
    return array.astype(float)
