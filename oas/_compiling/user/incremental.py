"""A user's problem that evaluates an offspring from its parent."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Incremental:
    """Functions that oas compiles with numba, and the arrays that they work on.

    `setup(n)` is plain Python, and returns a tuple of arrays. The others get these after their
    own arguments:

    - `start(x)` returns the fitness of x, and sets all that `accept` changes.
    - `patch(x, fitness, flips)` returns the fitness that x would have with the bits in `flips`
      flipped, and changes nothing.
    - `accept(x, flips)` is told just before these bits of x flip for good.
    """

    setup: Callable[..., object]
    start: Callable[..., object]
    patch: Callable[..., object]
    accept: Callable[..., object] | None = None
