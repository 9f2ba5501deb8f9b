"""Local search that flips the bits in turn, in a random order that it keeps while its stage lasts.

Unlike RLS it wastes no evaluation on a bit that it has just tried, so after n failures it has
tried them all.
"""

from oas._algorithms._algorithm import Algorithm
from oas._algorithms._bits import Offspring, OnBits, Search, evaluate, shuffle
from oas._algorithms._setting import ONE_OFFSPRING
from oas._compiled.jit import Compiled, inlined


@inlined
def _iteration(
    search: Search, settings: OnBits, fitness: float, allowance: int, copies: int
) -> Offspring:
    flips, _, order = search.buffers
    if allowance < 1:
        return fitness, flips, 0, 0, 0
    if search.memory[0] == 0:
        shuffle(search, order)
    tried = int(search.memory[0])
    tried = 0 if tried == search.n else tried
    flips[0] = order[tried]
    search.memory[0] = tried + 1
    return evaluate(search, fitness, flips, 1), flips, 1, 1, 0


class Scan(Algorithm):
    settings = {"lambda": ONE_OFFSPRING}

    def parts(self) -> dict[str, Compiled]:
        return {"iteration": _iteration}


ALGORITHM = Scan()
