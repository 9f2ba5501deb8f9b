"""The value of a given rank, without sorting."""

from oas._compiling.compiled.jit import helper
from oas._compiling.compiled.memory import Doubles


@helper
def ranked(values: Doubles, count: int, wanted: int) -> float:
    """By Hoare's selection, which reorders them. The least has the rank 0."""
    low, high = 0, count - 1
    while low < high:
        pivot = values[wanted]
        left, right = low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left += 1
                right -= 1
        if right < wanted:
            low = left
        if wanted < left:
            high = right
    return values[wanted]
