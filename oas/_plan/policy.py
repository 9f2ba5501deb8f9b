"""A policy: some of an algorithm's settings, with a value for each level."""

import hashlib
from collections.abc import Mapping

import numpy as np

MAX_N_BY_LEVEL = 2**22


class Policy:
    """Two are equal if they give the same values, wherever those came from."""

    def __init__(self, columns: Mapping[str, np.ndarray]) -> None:
        self.columns = dict(sorted(columns.items()))
        """By setting, for d = 1 to n. NaN leaves a level to the stage's own setting."""
        content = hashlib.sha256()
        for name, column in self.columns.items():
            content.update(name.encode())
            content.update(np.nan_to_num(column, nan=-1).tobytes())
        self.identity = content.hexdigest()

    @property
    def n(self) -> int:
        return len(next(iter(self.columns.values())))

    def at(self, distances: np.ndarray) -> dict[str, np.ndarray]:
        places = distances.astype(np.int64) - 1
        return {name: column[places] for name, column in self.columns.items()}

    def rows(self) -> dict[str, np.ndarray]:
        """As a table, with a row wherever a value changes on the way to the optimum."""
        table = np.nan_to_num(np.column_stack(list(self.columns.values())), nan=-1)
        changes = np.flatnonzero(np.diff(table, axis=0, append=-1).any(axis=1))[::-1]
        return {"d": changes + 1, **self.at(changes + 1)}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Policy) and other.identity == self.identity

    def __hash__(self) -> int:
        return hash(self.identity)

    def __repr__(self) -> str:
        return f"#{self.identity[:8]}"


def is_replaced(policy: object, name: str) -> bool:
    """Whether there is a policy that leaves no level to the stage's own setting."""
    if not isinstance(policy, Policy) or name not in policy.columns:
        return False
    return not np.isnan(policy.columns[name]).any()
