"""Values from a journal or from `known`, and the calls that are added to a journal.

Such a value is trusted only as far as it can be checked. So a few are evaluated again before a
run, and so is whatever a run reports.
"""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from oas._archive.archive import NOT_ASKED
from oas._archive.journal import Journal
from oas._archive.rows import KNOWN, Row
from oas._errors import BadAnswer, OasError, describe, warn
from oas._input.rounding import differ_by_rounding_alone
from oas._spaces.space import Space

if TYPE_CHECKING:
    from oas._problems._problem import Problem

_SECONDS_WORTH_A_SYNC = 0.05
_FEW_ROWS = 0.1
"""A run that has met no more than this share of the rows is not the run that wrote them."""


class Records:
    def __init__(
        self,
        space: Space,
        sign: float,
        journal: Journal | None,
        known: Sequence[Row] = (),
        keeps_failures: bool = False,
    ) -> None:
        """Without `keeps_failures`, a call that has failed in the journal is made again."""
        self._space = space
        self._sign = sign
        self._journal = journal
        self.values: dict[bytes, float] = {}
        self.failures: dict[bytes, str] = {}
        """Their causes."""
        self._unconfirmed: dict[bytes, Row] = {}
        """The function has not given these in this process."""
        self.has_a_repeat = False
        """Whether some string has had two calls, which would have shown noise."""
        self.checks = 0
        """The calls that have confirmed a value."""

        contents = journal.read() if journal else None
        self._unfinished = contents.unfinished if contents else None
        answers = [row for row in contents.rows if row.is_an_answer] if contents else []
        self._of_the_journal = {row.string for row in answers}
        self._take_all(answers, known, keeps_failures)

    def _take_all(self, answers: Sequence[Row], known: Sequence[Row], keeps_failures: bool) -> None:
        for row in (*answers, *known):
            self._take(row)
        if not keeps_failures or not self.values:  # A function that only failed has been mended.
            self.failures = {}

    def _take(self, row: Row) -> None:
        if math.isnan(row.value):
            self.failures[row.string] = row.note
        elif row.string in self.values:
            self.has_a_repeat = True
            self.require_same(row.string, row.value, f"{row.place} gives")
        else:
            self.values[row.string] = row.value
            self._unconfirmed[row.string] = row

    def recall(self, string: bytes) -> Row | None:
        """In place of a call."""
        if string in self.values:
            return Row(string, self.values[string])
        return Row(string, note=self.failures[string]) if string in self.failures else None

    def add(self, row: Row, seconds: float) -> None:
        """The outcome of a call, which has taken so long."""
        if not math.isnan(row.value):
            self.values.setdefault(row.string, row.value)
        if self._journal:
            self._journal.append([row], must_sync=seconds > _SECONDS_WORTH_A_SYNC)

    # How far they can be trusted. `function` takes a string.

    def check_some(self, function: Callable[[bytes], float]) -> None:
        """The best, a middling one and the last. A penalty alone stays as a function changes."""
        by_value = {self.values[string]: string for string in reversed(self._unconfirmed)}
        ranked = sorted(by_value, key=lambda value: -self._sign * value)
        if ranked:
            last = next(reversed(self._unconfirmed))
            for string in (by_value[ranked[0]], by_value[ranked[len(ranked) // 2]], last):
                self.confirm(string, function)
        if self._unfinished:
            self._write_again(self._unfinished, function)

    def _write_again(self, row: Row, function: Callable[[bytes], float]) -> None:
        value = self._checked(row, function)
        if row.string in self.values:
            self.has_a_repeat = True
            self.require_same(row.string, value, "the function then gave")
        self.add(Row(row.string, value, in_round=NOT_ASKED), seconds=0)

    def confirm(self, string: bytes, function: Callable[[bytes], float]) -> None:
        if string in self._unconfirmed:
            value = self._checked(self._unconfirmed[string], function)
            self.require_same(string, value, "the function then gave")
            del self._unconfirmed[string]

    def _checked(self, row: Row, function: Callable[[bytes], float]) -> float:
        self.checks += 1
        try:
            return function(row.string)
        except Exception as error:
            fault = str(error) if isinstance(error, BadAnswer) else f"raised {describe(error)}"
            raise OasError(
                f"{self._source(row.string)}: {row.place} could not be checked, as the function "
                f"{fault}. Call again, or delete that {row.place.split()[-2]}"
            ) from error

    def is_confirmed(self, string: bytes) -> bool:
        return string not in self._unconfirmed

    def best_confirmed(self) -> bytes | None:
        confirmed = filter(self.is_confirmed, self.values)
        return max(confirmed, key=lambda string: self._sign * self.values[string], default=None)

    def require_same(self, string: bytes, value: float, source: str) -> None:
        recorded = self.values[string]
        if differ_by_rounding_alone(recorded, value, self.values.values()):
            return
        place = f"{self._unconfirmed[string].place} " if string in self._unconfirmed else ""
        fault = (
            f"{self._source(string)}: {place}has {recorded!r} for a string that {source} {value!r}"
        )
        if self._source(string) == KNOWN:
            raise OasError(f"{fault}. These are values of another function, or it needs noisy=True")
        raise OasError(
            f"{fault}. A noisy function needs noisy=True, and a changed one needs a new file. "
            "If one call went wrong, delete that string's lines, and it is evaluated anew"
        )

    def _source(self, string: bytes) -> str:
        is_known = string in self._unconfirmed and string not in self._of_the_journal
        return KNOWN if is_known or not self._journal else self._journal.name

    def warn_of_another_run(self, met: int) -> None:
        """At a run's first call. The start point alone tells nothing: it follows from the seed."""
        rows = len(self._of_the_journal)
        if self._journal and met < rows and met <= max(1, _FEW_ROWS * rows):
            warn(
                f"{self._journal.name}: this run has met {met:,} of its {rows:,} strings, and pays "
                "for new ones. To go on from them, it needs the same arguments, and your own "
                "search must draw from its `rng` alone"
            )

    def warn_of_a_better_row(self, unmet: Iterable[bytes], best: float) -> None:
        """Than the best fitness that a run has found."""
        string = max(unmet, key=lambda one: self._sign * self.values[one], default=None)
        if self._journal and string and self._sign * self.values[string] > self._sign * best:
            warn(
                f"{self._journal.name}: has a string with the fitness {self.values[string]!r}, "
                f"which this run has not met; its own best is {best!r}. To start there, give "
                f"initial={self._space.text_of(string)!r}"
            )


class NoisyRecords(Records):
    """Each row stands for one call. None can be checked, as another call gives another value."""

    def _take_all(self, answers: Sequence[Row], known: Sequence[Row], keeps_failures: bool) -> None:
        self._unfinished = None
        has_a_value = any(not math.isnan(row.value) for row in answers)
        self._unused: dict[bytes, deque[Row]] = defaultdict(deque)
        for row in answers:
            is_told_already = bool(known) and row.status == KNOWN
            is_kept = not math.isnan(row.value) or (keeps_failures and has_a_value)
            if is_kept and not is_told_already:
                self._unused[row.string].append(row)

    def recall(self, string: bytes) -> Row | None:
        rows = self._unused.get(string)
        return rows.popleft() if rows else None


def records_of(
    problem: "Problem", journal: Journal | None = None, known: Sequence[Row] = ()
) -> Records:
    kind = NoisyRecords if problem.is_noisy else Records
    return kind(problem.space, problem.sign, journal, known, problem.skips_failures)
