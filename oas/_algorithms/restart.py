"""Restarted local search: at each local optimum, all bits are drawn anew."""

from oas._algorithms._local_search import POOL, SCREEN
from oas._algorithms._setting import ONE_OFFSPRING, Values
from oas._algorithms.kick import Kick


class Restart(Kick):
    settings = {"lambda": ONE_OFFSPRING, "screen": SCREEN, "pool": POOL}

    def on_bits(self, values: Values, n: int) -> Values:
        return {"strength": n}


ALGORITHM = Restart()
