"""The parts of a run that draw random numbers in Python. Each has a stream of its own."""

from enum import IntEnum


class RandomStream(IntEnum):
    """A part's number is part of its seed, so changing one would change seeded runs."""

    SELECTOR = 1
    MEMBER = 2
    ASKER = 3
    MODEL = 4
    ADDED_NOISE = 5
