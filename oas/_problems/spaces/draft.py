"""An offspring in the making: the parent, and those variables that have got other values.

Compiled code sees a variable as a whole number from 0, which stands in some bits of the code.
"""

from oas._compiling.compiled.jit import helper, inlined
from oas._compiling.compiled.memory import Bits, Flags, Positions, Stream, Words
from oas._compiling.compiled.state import State, array, given


class Draft(State):
    """A draft holds nothing from one offspring to the next."""

    n: int = given()
    """The number of variables."""
    starts: Words = given("n + 1")
    """The first bit of each, which is its lowest."""
    x: Bits = array("bits", is_wiped=False)
    rng: Stream = array("4", is_wiped=False)
    """These two are the search's own."""
    values: Words = array("n")
    is_changed: Flags = array("n")
    changed: Positions = array("n")
    count: int

    # For a crossover.
    donor: Bits = array("bits")
    is_wanted: Flags = array("n")
    """Whether a variable is to get the donor's value."""
    scratch: Words = array("n")


@inlined
def decoded(code: Bits, first: int, end: int) -> int:
    value = 0
    for bit in range(first, end):
        value |= (code[bit] & 1) << (bit - first)
    return value


@inlined
def parents_value(draft: Draft, variable: int) -> int:
    return decoded(draft.x, draft.starts[variable], draft.starts[variable + 1])


@inlined
def donors_value(draft: Draft, variable: int) -> int:
    return decoded(draft.donor, draft.starts[variable], draft.starts[variable + 1])


@helper
def read(draft: Draft, variable: int) -> int:
    return draft.values[variable] if draft.is_changed[variable] else parents_value(draft, variable)


@helper
def write(draft: Draft, variable: int, value: int) -> None:
    if not draft.is_changed[variable]:
        draft.is_changed[variable] = True
        draft.changed[draft.count] = variable
        draft.count += 1
    draft.values[variable] = value


@inlined
def swap(draft: Draft, one: int, other: int) -> None:
    value = read(draft, one)
    write(draft, one, read(draft, other))
    write(draft, other, value)


@helper
def back_to_parent(draft: Draft) -> None:
    for i in range(draft.count):
        draft.is_changed[draft.changed[i]] = False
    draft.count = 0


@helper
def list_flips(draft: Draft, flips: Positions) -> int:
    """List the flips that lead from the parent's code to the draft's, and return their count."""
    count = 0
    for i in range(draft.count):
        variable = draft.changed[i]
        first = draft.starts[variable]
        for bit in range(first, draft.starts[variable + 1]):
            if (draft.values[variable] >> (bit - first)) & 1 != draft.x[bit] & 1:
                flips[count] = bit
                count += 1
    return count
