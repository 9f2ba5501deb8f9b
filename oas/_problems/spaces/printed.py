"""Values as Python prints them. pandas writes them so when it saves a history."""

from collections import defaultdict
from collections.abc import Sequence

from oas._problems.spaces.labels import without_addresses
from oas._problems.spaces.space import BadPoint


class Printed:
    def __init__(self, values: Sequence[object]) -> None:
        self._alone: dict[str, list[int]] = defaultdict(list)
        self._in_a_list: dict[str, list[int]] = defaultdict(list)
        for index, value in enumerate(values):
            self._alone[_bare("" if value is None else str(value))].append(index)
            self._in_a_list[_bare(repr(value))].append(index)

    def index(self, cell: str) -> int | None:
        return _only(self._alone.get(_bare(cell), []), cell)

    def indices(self, cell: str) -> list[int] | None:
        """The values in a list. An entry may have commas, so it ends where it is first a value."""
        found = []
        entry = ""
        for piece in _bare(cell).removeprefix("[").removesuffix("]").split(", "):
            entry = f"{entry}, {piece}" if entry else piece
            index = _only(self._in_a_list.get(entry, []), entry)
            if index is not None:
                found.append(index)
                entry = ""
        return None if entry else found


def _bare(text: str) -> str:
    return without_addresses(text).strip()


def _only(indices: list[int], text: str) -> int | None:
    if len(indices) > 1:
        raise BadPoint(
            f"has {text[:60]!r}, which several values are printed as. A journal tells them apart, "
            "as does a history that has not been saved"
        )
    return indices[0] if indices else None
