"""A user's problem that evaluates an offspring from its parent."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Incremental:
    """A problem with delta evaluation: an offspring's fitness follows from its parent's.

    oas compiles `start`, `patch` and `accept` with numba. Each gets the arrays from `setup` after
    its own arguments.

    Parameters
    ----------
    setup : callable
        `setup(n)` is plain Python, and returns a tuple of arrays.
    start : callable
        `start(x)` returns the fitness of x, and sets all that `accept` changes.
    patch : callable
        `patch(x, fitness, flips)` returns the fitness that x would have with the bits in `flips`
        flipped, and changes nothing.
    accept : callable, optional
        `accept(x, flips)` is called just before these bits of x flip for good.

    Examples
    --------
    >>> import numpy as np
    >>> def start(x, weights):
    ...     return (x * weights).sum()
    >>> def patch(x, fitness, flips, weights):
    ...     for i in flips:
    ...         fitness += -weights[i] if x[i] else weights[i]
    ...     return fitness
    >>> linear = oas.Incremental(lambda n: (np.arange(1.0, n + 1),), start, patch)
    >>> oas.optimize(linear, 10, budget=1000, rule="rls").fitness
    55.0
    """

    setup: Callable[..., object]
    start: Callable[..., object]
    patch: Callable[..., object]
    accept: Callable[..., object] | None = None
