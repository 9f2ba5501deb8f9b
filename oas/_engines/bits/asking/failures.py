"""When failed calls end a run."""

from collections.abc import Callable

from oas._calling.outcomes import Outcome
from oas._engines.bits.asking.asker import Asker
from oas._errors import OasError

_MOST_AT_FIRST = 20


class Failures:
    def __init__(self, asker: Asker, on_the_first: Callable[[str], object] = bool) -> None:
        self._asker = asker
        self._job = asker.job
        self._on_the_first = on_the_first
        self._first: Outcome | None = None

    def note(self, failure: Outcome) -> None:
        if not self._job.problem.skips_failures:
            raise OasError(f"{self._blamed(failure)} (seed={self._job.seed})") from failure.error
        if self._first is None:
            self._first = failure
            self._on_the_first(self._blamed(failure))
        if self._asker.failed >= _MOST_AT_FIRST:
            self.require_a_value()

    def require_a_value(self) -> None:
        if self._first and self._asker.has_only_failed:
            raise OasError(
                f"all {self._asker.failed:,} calls have failed. In the first, "
                f"{self._blamed(self._first)}"
            ) from self._first.error

    def _blamed(self, failure: Outcome) -> str:
        return f"{self._job.problem.culprit} {failure.cause}"
