"""Arithmetic on a value for each of many points.

Such **lanes** are an array of all real parts and then all imaginary parts. So a processor works on
several at once, which it does not do for an array of complex numbers, or in a loop that writes to
two arrays. A result must not be one of its operands.

The loops are not inlined: the compiler would take seconds over their many copies.
"""

import numpy as np

from oas._compiling.compiled.jit import helper, inlined

Lanes = np.ndarray


@inlined
def get(lanes: Lanes, lane: int) -> complex:
    return complex(lanes[np.uint64(lane)], lanes[np.uint64(len(lanes) // 2 + lane)])


@inlined
def put(lanes: Lanes, lane: int, value: complex) -> None:
    lanes[np.uint64(lane)] = value.real
    lanes[np.uint64(len(lanes) // 2 + lane)] = value.imag


@inlined
def size_of(value: complex) -> float:
    """The modulus of a complex value, within a factor of √2."""
    return abs(value.real) + abs(value.imag)


@helper
def clear(out: Lanes) -> None:
    for i in range(len(out)):
        out[i] = 0.0


@helper
def add(out: Lanes, factor: float, lanes: Lanes) -> None:
    for i in range(len(out)):
        out[i] += factor * lanes[i]


@helper
def add_constant(out: Lanes, constant: float) -> None:
    for i in range(len(out) // 2):
        out[i] += constant


@helper
def set_line(out: Lanes, constant: float, factor: float, lanes: Lanes) -> None:
    """To constant + factor · lanes."""
    for i in range(len(out)):
        out[i] = factor * lanes[i]
    add_constant(out, constant)


@inlined
def parts_of(lanes: Lanes) -> tuple[np.ndarray, np.ndarray]:
    return lanes[: len(lanes) // 2], lanes[len(lanes) // 2 :]


@helper
def set_product(out: Lanes, left: Lanes, right: Lanes) -> None:
    real, imaginary = parts_of(out)
    a, b = parts_of(left)
    c, d = parts_of(right)
    for i in range(len(real)):
        real[i] = a[i] * c[i] - b[i] * d[i]
    for i in range(len(real)):
        imaginary[i] = a[i] * d[i] + b[i] * c[i]


@inlined
def _inverse(real: float, imaginary: float) -> tuple[float, float]:
    """The inverse of a complex number, scaled first as its square may be too small for a double."""
    scale = 1 / (abs(real) + abs(imaginary))
    x = real * scale
    y = imaginary * scale
    factor = scale / (x * x + y * y)
    return x * factor, -y * factor


@helper
def set_quotient(out: Lanes, left: Lanes, right: Lanes) -> None:
    real, imaginary = parts_of(out)
    a, b = parts_of(left)
    c, d = parts_of(right)
    for i in range(len(real)):
        x, y = _inverse(c[i], d[i])
        real[i] = a[i] * x - b[i] * y
    for i in range(len(real)):
        x, y = _inverse(c[i], d[i])
        imaginary[i] = a[i] * y + b[i] * x


@helper
def add_sizes(out: np.ndarray, lanes: Lanes) -> None:
    real, imaginary = parts_of(lanes)
    for i in range(len(real)):
        out[i] += abs(real[i]) + abs(imaginary[i])
