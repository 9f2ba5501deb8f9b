"""A run's rows as a user gets them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from oas._problems.spaces.space import Space
from oas._simulation.archive.rows import Row

if TYPE_CHECKING:
    import pandas as pd


class History(NamedTuple):
    space: Space
    rows: Sequence[Row]
    is_noisy: bool

    def table(self) -> "pd.DataFrame":
        import pandas as pd

        space = self.space
        entries = [space.entries(space.unpacked(row.string)) for row in self.rows]
        table = pd.DataFrame()
        for index, name in enumerate(space.columns):
            column = pd.Series([of_a_row[index] for of_a_row in entries], dtype=object)
            is_of_one_kind = {type(entry) for entry in column} in ({int}, {float}, {bool})
            table[name] = column.infer_objects() if is_of_one_kind else column
        causes = [row.note if row.has_failed else None for row in self.rows]
        table["fitness"] = pd.Series([row.value for row in self.rows], dtype=float)
        table["round"] = pd.Series([row.in_round for row in self.rows], dtype=int)
        table["error"] = pd.Series(causes, dtype=object)
        if self.is_noisy:
            table["purpose"] = [row.purpose for row in self.rows]
        return table
