"""The problem of a run that asks: it hands each offspring to Python, and may end the run there."""

from collections.abc import Callable

from oas._compiling.compiled.hooks import hooks_of
from oas._compiling.compiled.memory import Address, Bits, Positions
from oas._compiling.compiled.native import Callback, call_address
from oas._compiling.compiled.state import State, array
from oas._simulation.bits.evaluator import Evaluator


class Question(State):
    answer: Address
    parents_fitness: float
    count: int
    flips: Positions = array("n")
    string: Bits = array("packed")
    """The offspring, with eight bits in a byte."""


def _put(own: Question, x: Bits, n: int, fitness: float, flips: Positions, count: int) -> float:
    own.parents_fitness = fitness
    own.count = count
    for index in range((n + 7) // 8):
        own.string[index] = 0
    for position in range(n):
        own.string[position >> 3] |= x[position] << (7 - (position & 7))
    for i in range(count):
        own.flips[i] = flips[i]
        own.string[flips[i] >> 3] ^= 128 >> (flips[i] & 7)
    return call_address(own.answer, ())


class Questions(Evaluator):
    skips_copies = False

    def __init__(self, answer: Callable[[], float], bits: int) -> None:
        self.callbacks = [Callback(answer, "oas")]
        sizes = {"n": bits, "packed": (bits + 7) // 8}
        self.latest = Question(sizes, answer=self.callbacks[0])
        self.hooks = hooks_of(self.latest, _put)

    def raise_failure(self) -> None:
        """To end a run early is no failure here."""
