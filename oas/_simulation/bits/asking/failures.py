"""When failed calls end a run.

Many in a row may be an outage, or a wide region in which the function fails. A call at the best
point tells which.
"""

from collections.abc import Callable
from itertools import takewhile

from oas._errors import OasError
from oas._simulation.archive.replay import MANY_FAILURES
from oas._simulation.archive.rows import TOLD
from oas._simulation.bits.asking.asker import Asker
from oas._simulation.bits.asking.measuring import Measurer
from oas._simulation.calling.outcomes import Outcome

_PROBES = 3
"""One may fail by chance."""


class FailureWatch:
    def __init__(
        self, asker: Asker, measurer: Measurer, on_the_first: Callable[[str], object]
    ) -> None:
        self._asker = asker
        self._job = asker.job
        self._measurer = measurer
        self._on_the_first = on_the_first
        self._first: Outcome | None = None
        self._next_probe = MANY_FAILURES
        """After so many failures in all."""

    def note(self, failure: Outcome) -> None:
        """Once its round has been told."""
        if not self._job.problem.skips_failures:
            raise OasError(f"{self._blamed(failure)} (seed={self._job.seed})") from failure.error
        if self._first is None:
            self._first = failure
            self._on_the_first(self._blamed(failure))
        if self._asker.failed >= self._next_probe:
            self.require_a_value()
            self._require_no_outage(failure)

    def require_a_value(self) -> None:
        if self._first and self._asker.has_only_failed:
            raise OasError(
                f"all {self._asker.failed:,} calls have failed. In the first, "
                f"{self._blamed(self._first)}"
            ) from self._first.error

    def _require_no_outage(self, failure: Outcome) -> None:
        archive = self._asker.archive
        latest_first = reversed(archive.rows)
        in_a_row = list(takewhile(lambda row: row.has_failed and row.status == TOLD, latest_first))
        is_replaying = self._measurer.calls == 0
        if len(in_a_row) < MANY_FAILURES or is_replaying:
            return
        assert archive.best
        if any(self._measurer.still_works(archive.best) for _ in range(_PROBES)):
            self._next_probe = self._asker.failed + MANY_FAILURES
            return
        self._measurer.withdraw(in_a_row)
        raise OasError(
            f"the last {len(in_a_row):,} calls have failed, and now the best point fails too, as "
            f"in an outage: {self._blamed(failure)}. With a journal, the same call later goes on "
            "from the last value"
        ) from failure.error

    def _blamed(self, failure: Outcome) -> str:
        return f"{self._job.problem.culprit} {failure.cause}"
