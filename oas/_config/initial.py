"""The start point that a user gives."""

import os
import re
from pathlib import Path

import numpy as np

from oas._config.yaml_files import read_text
from oas._errors import OasError
from oas._input.numbers import is_masked


def initial_bits(given: object, n: int) -> str | None:
    """From zeros and ones as text or in an array, or from a file that holds them."""
    if given is None:
        return None
    source = "initial"
    if isinstance(given, str) and re.fullmatch(r"[\d\s]+", given):
        text = given
    elif isinstance(given, str | os.PathLike):
        source = f"initial: {given}"
        try:
            text = read_text(Path(given).expanduser())
        except OSError as error:
            raise OasError(
                f"{source}: is neither zeros and ones nor a file: {error.strerror}"
            ) from None
    else:
        bits = np.asarray(given, object)
        if bits.ndim != 1 or is_masked(given) or not all(bit in (0, 1) for bit in bits):
            raise OasError(f"{source}: must hold zeros and ones alone")
        text = "".join("1" if bit else "0" for bit in bits)
    text = "".join(text.split())
    if not re.fullmatch("[01]*", text):
        raise OasError(f"{source}: must hold zeros and ones alone")
    if len(text) != n:
        raise OasError(f"{source}: has {len(text)} bits, and n is {n}")
    return text
