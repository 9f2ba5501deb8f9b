"""A problem as the search calls it: a state, and up to three functions that get it first."""

from collections.abc import Callable

from oas._compiling.compiled.memory import Address, Bits, Positions
from oas._compiling.compiled.native import native
from oas._compiling.compiled.state import Constants, State

Hook = Callable[..., float]

STARTED = (Bits, int)
PATCHED = (Bits, int, float, Positions, int)
ACCEPTED = (Bits, int, Positions, int)
"""The arguments that follow the state. `Problem` tells what they mean."""


class Hooks(Constants):
    state: Address
    patched: Address
    started: Address
    """0 for a problem that sees its start point as a patch to all zeros."""
    accepted: Address
    """0 if the problem need not know."""


def hooks_of(
    state: State, patched: Hook, started: Hook | None = None, accepted: Hook | None = None
) -> Hooks:
    kind = type(state)
    return Hooks(
        state=state,
        patched=native(patched, kind, *PATCHED),
        started=native(started, kind, *STARTED) if started else None,
        accepted=native(accepted, kind, *ACCEPTED) if accepted else None,
    )
