"""Strings packed into words of 64 bits. Several lie in one array, each from its own first word."""

from collections.abc import Callable

from llvmlite import ir
from numba import types

from oas._compiling.compiled.jit import helper, inlined
from oas._compiling.compiled.lowering import Context, NumbaType
from oas._compiling.compiled.memory import Bits, Positions, Words
from oas._compiling.compiled.native import Intrinsic, as_intrinsic


def _count_ones(typing_context: object, word: NumbaType) -> Intrinsic:
    def generate(
        context: Context, builder: ir.IRBuilder, signature: object, values: list[ir.Value]
    ) -> ir.Value:
        return builder.ctpop(values[0])

    return types.int64(types.int64), generate


def _lowest_one(typing_context: object, word: NumbaType) -> Intrinsic:
    def generate(
        context: Context, builder: ir.IRBuilder, signature: object, values: list[ir.Value]
    ) -> ir.Value:
        return builder.cttz(values[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


count_ones: Callable[[int], int] = as_intrinsic(_count_ones)
lowest_one: Callable[[int], int] = as_intrinsic(_lowest_one)
"""The index of the lowest set bit in a word."""


@inlined
def words_for(n: int) -> int:
    return (n + 63) >> 6


@inlined
def flip_packed(strings: Words, first: int, position: int) -> None:
    strings[first + (position >> 6)] ^= 1 << (position & 63)


@helper
def pack(x: Bits, n: int, strings: Words, first: int) -> None:
    for index in range(words_for(n)):
        word = 0
        start = 64 * index
        for place in range(64 if start + 64 < n else n - start):
            word |= (x[start + place] & 1) << place
        strings[first + index] = word


@helper
def differences(strings: Words, first: int, other: Words, n: int, flips: Positions) -> int:
    """Fill `flips` with the positions in which a string differs from the other. Count them."""
    count = 0
    for index in range(words_for(n)):
        word = strings[first + index] ^ other[index]
        while word:
            place = lowest_one(word)
            word ^= 1 << place
            flips[count] = 64 * index + place
            count += 1
    return count


@helper
def unpack(strings: Words, first: int, n: int, x: Bits) -> None:
    for position in range(n):
        x[position] = (strings[first + (position >> 6)] >> (position & 63)) & 1
