"""Restarted local search: at each local optimum, all bits are drawn anew."""

from oas._input.setting import ONE_OFFSPRING, Values
from oas._search.algorithm_parts.local_search import POOL, SCREEN
from oas._search.algorithms.kick import Kick


class RandomRestart(Kick):
    settings = {"lambda": ONE_OFFSPRING, "screen": SCREEN, "pool": POOL}

    def on_bits(self, values: Values, n: int) -> Values:
        return {"strength": n}


ALGORITHM = RandomRestart()
