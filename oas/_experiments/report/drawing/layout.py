"""How panels share a figure."""

import math


def rows_and_columns(panels: int) -> tuple[int, int]:
    columns = min(panels, 2 if panels == 4 else 3)
    return math.ceil(panels / columns), columns
