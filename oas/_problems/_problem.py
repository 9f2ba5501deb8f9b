"""What the engines know of a problem."""

import hashlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from oas._compiled.memory import Bits, Positions, Words
from oas._user.code import UserCode

MAX_BITS = 2**26

Patched = Callable[[Words, Bits, int, float, Positions, int], float]
"""`patched(data, x, n, fitness, flips, count)`: the fitness of x with `flips[:count]` flipped.

`fitness` is that of x, and x must be left as it was found. numba compiles the function with bare
pointers for the arrays, so it can index them and nothing more.
"""
Objective = Any
"""A function of an array of bits, or an `Incremental`."""


def content_digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:8]


class Rounding(NamedTuple):
    """How a problem's patches may differ from its true fitness."""

    error: float
    """The most that they can be off."""
    size: float
    """Of the numbers that a fitness is summed from."""
    true_fitness: Callable[[np.ndarray], float]


@dataclass(frozen=True, eq=False)
class Problem:
    """Either `patched` with its `data`, or a Python function from `make_function`."""

    name: str
    n: int
    optimum: float | None
    """A run has finished once its fitness is this good."""
    patched: Patched | None = None
    data: np.ndarray = field(default_factory=lambda: np.zeros(1, np.int64))
    zero_fitness: float = 0.0
    """Of the all-zeros string. A start point is evaluated as a patch to it."""
    workspace: Callable[[np.ndarray, int], list[np.ndarray]] | None = None
    """For a problem with state: from `data` and n, the arrays that its functions work on.

    They get the arrays' addresses for `data`. A batch of runs has its own copy of the first.
    """
    started: Callable[..., float] | None = None
    """`started(data, x, n)` sets up the state for a start point, and returns its fitness."""
    accepted: Callable[..., float] | None = None
    """`accepted(data, x, n, flips, count)` updates the state before x changes, and returns 0."""
    rounding: Rounding | None = None
    bounds: tuple[float, float] = (-math.inf, math.inf)
    """No string has a fitness outside them."""
    make_function: Callable[[], Objective] | None = None
    code: UserCode | None = None
    """Where the function comes from, if oas has loaded it. oas then seeds its noise too."""
    needs_copy: bool = True
    """False for a function that is known to take bytes, and to leave them alone."""
    remembers: bool = False
    """Whether a run evaluates no string twice, and counts no repeat."""
    maximize: bool = True
    needs_budget: bool = True
    landscape: str | None = None
    """`onemax` or `leadingones`: runs on these depend on the level d = n - fitness alone."""
    by_ones: Callable[[], np.ndarray] | None = None
    """If the number of ones, or of right bits, decides the fitness: its value for 0 to n."""
    solution: np.ndarray | None = None
    params: Mapping[str, object] = field(default_factory=dict)
    """What tells this instance from others, for people."""
    fingerprint: str = ""
    """What decides the fitness besides the name, n and `data`."""
    content: str = ""
    """A digest of what the user supplied, where `params` do not tell it from another."""
    outcomes: Callable[[np.ndarray], dict[str, np.ndarray]] | None = None
    """What the final fitness values mean in the problem's own terms, such as `cost`."""
    reusable: bool = True
    """False if the fitness can change while the identity stays the same."""

    @property
    def culprit(self) -> str:
        """Its name in messages about its faults."""
        return str(self.params.get("function", self.name))

    @property
    def sign(self) -> float:
        """The factor that makes the fitness one to be maximised."""
        return 1.0 if self.maximize else -1.0

    @property
    def has_distance(self) -> bool:
        """Whether n - fitness is the Hamming distance to `solution`, which defaults to all ones."""
        return self.landscape == "onemax"

    @cached_property
    def identity(self) -> list[object]:
        content = hashlib.sha256(self.data.tobytes()).hexdigest()
        optimum = None if self.optimum is None else float(self.optimum)
        return [self.name, self.n, optimum, self.maximize, content, self.fingerprint]
