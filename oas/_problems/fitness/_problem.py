"""What the engines know of a problem."""

import hashlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, NamedTuple

import numpy as np

from oas._compiling.compiled.hooks import Hook
from oas._compiling.compiled.state import State
from oas._compiling.user.importing.code import UserCode
from oas._problems.spaces.space import Space
from oas._problems.spaces.strings import Strings

MAX_BITS = 2**26

Count = Annotated[int, "or a formula in n"]
"""For an argument of a `build`."""
Data = Mapping[str, int | float | np.ndarray]
"""The values of the fields that a state declares as given."""
Objective = Any
"""A function of an array of bits, or an `Incremental`."""


def content_digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:8]


class Rounding(NamedTuple):
    """How a problem's patches may differ from its true fitness."""

    error: float
    """The most that they can be off."""
    size: float
    """The size of the numbers that a fitness is summed from."""
    true_fitness: Callable[[np.ndarray], float]


@dataclass(frozen=True, eq=False)
class Problem:
    """Either `patched` with its `state`, or a Python function from `make_function`."""

    name: str
    n: int
    """The number of variables."""
    optimum: float | None
    """A run has finished once its fitness is this good."""
    patched: Hook | None = None
    """`patched(state, x, n, fitness, flips, count)`: the fitness of x with `flips[:count]` flipped.

    `fitness` is that of x, and x must be left as it was found.
    """
    state: type[State] = State
    data: Data = field(default_factory=dict)
    """What its state is given. It is part of the problem's identity."""
    prepare: Callable[[], Data] | None = None
    """A function that gives the data in place of `data`, where it takes work to derive."""
    zero_fitness: float = 0.0
    """The fitness of all zeros. Without `started`, a start point is a patch to that."""
    started: Hook | None = None
    """`started(state, x, n)` sets up the state for a start point, and returns its fitness."""
    accepted: Hook | None = None
    """`accepted(state, x, n, flips, count)` updates the state before x changes, and returns 0."""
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
    noise: float = 0.0
    """The σ of the Gaussian noise that oas adds to each evaluation."""
    is_noisy: bool = False
    """Whether a run measures its best points again, and reports fresh measurements."""
    skips_failures: bool = False
    timeout: float | None = None
    """The seconds after which a call has failed."""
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
    own_space: Space | None = None
    """If that is not all strings of n bits."""
    load_space: Callable[[], Space] | None = None
    """If oas has loaded it, or its test. `own_space` then has text in place of a user's objects."""
    space_codes: tuple[UserCode, ...] = ()

    @cached_property
    def space(self) -> Space:
        """For codes and text."""
        return self.own_space or Strings(self.n)

    def users_space(self) -> Space:
        """For the points that a user's code gets. Its imports must be active."""
        return self.load_space() if self.load_space else self.space

    @property
    def is_users(self) -> bool:
        return self.make_function is not None and self.needs_copy

    @property
    def may_fail(self) -> bool:
        return self.skips_failures or self.timeout is not None

    @property
    def culprit(self) -> str:
        """The problem's name in messages about its faults."""
        return str(self.params.get("function", self.name))

    @property
    def sign(self) -> float:
        """The factor that makes the fitness one to be maximised."""
        return 1.0 if self.maximize else -1.0

    @property
    def has_distance(self) -> bool:
        """Whether n - fitness is the Hamming distance to `solution`, which defaults to all ones."""
        return self.landscape == "onemax"

    @property
    def data_bytes(self) -> bytes:
        values = self.data.values() or [0]
        return b"".join(np.asarray(value).tobytes() for value in values)

    @cached_property
    def identity(self) -> list[object]:
        content = hashlib.sha256(self.data_bytes).hexdigest()
        optimum = None if self.optimum is None else float(self.optimum)
        parts = [self.name, self.n, optimum, self.maximize, content, self.fingerprint]
        return [*parts, self.space.identity] if self.space.identity else parts
