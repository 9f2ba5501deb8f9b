"""An `Optimizer`'s search, kept in step with its journal.

The journal's rows are all that has happened, and the search follows from them. So after an error,
or when another program has changed the file, the search is simply made again.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import groupby

from oas._errors import OasError, warn
from oas._plan.job import Job
from oas._problems.spaces.space import passes
from oas._simulation.archive.amendments import without_withdrawn_failures
from oas._simulation.archive.journal import Journal
from oas._simulation.archive.rows import ASKED, NOT_ASKED, WITHDRAWN, Row
from oas._simulation.bits.asking.asker import Asker
from oas._simulation.bits.asking.noisy import NoisyAsker
from oas._simulation.bits.asking.opening import opened_asker


class JournaledSearch:
    def __init__(self, job: Job, journal: Journal) -> None:
        self._job = job
        self._journal = journal
        self._run = ExitStack()
        self.is_open = True
        self._replay()

    def close(self) -> None:
        self.is_open = False
        self._run.close()

    @property
    def asker(self) -> Asker:
        if self.is_open:
            self._journal.refresh()
            if self._is_stale or self._journal.readings != self._readings:
                self._replay()
        return self._asker

    def ask(self, count: int) -> list[Row]:
        with self._changing() as asker:
            questions = asker.ask(count, fills_up=True)
            if questions:
                self._journal.append(questions)
        return questions

    def add(self, rows: Sequence[Row]) -> None:
        """Any but questions."""
        with self._changing():
            if rows:
                self._journal.append(rows, must_sync=any(row.is_an_answer for row in rows))
            for row in rows:
                self._take(row)

    @contextmanager
    def _changing(self) -> Iterator[Asker]:
        """The search stays stale after an error or Ctrl-C within this."""
        asker = self.asker
        self._is_stale = True
        yield asker
        self._is_stale = False

    def _take(self, row: Row) -> None:
        archive = self._asker.archive
        if row.status == WITHDRAWN:
            archive.note_withdrawn(archive.question_for(row))
        elif row.is_an_answer and archive.is_news(row):
            self._asker.tell(row)

    def _replay(self) -> None:
        self._is_stale = True
        self._require_feasible_rows()
        self._journal.take_typed_values()
        self._readings = self._journal.readings
        self._run.close()
        self._asker = self._run.enter_context(opened_asker(self._job))
        if isinstance(self._asker, NoisyAsker):
            self._asker.reports_as_it_goes = True
        other_rounds = []
        for in_round, group in groupby(
            without_withdrawn_failures(self._journal.rows), _round_of_asking
        ):
            rows = list(group)
            if in_round == NOT_ASKED:
                for row in rows:
                    self._take(row)
            elif not self._asks_again(rows):
                other_rounds.append(in_round)
        self._is_stale = False
        if other_rounds:
            warn(
                f"{self._journal.name}: this run would have asked for other points in round "
                f"{other_rounds[0]}. It keeps all rows, and goes on from them. The rows, your own "
                "code or the version of oas have changed"
            )

    def _asks_again(self, recorded: list[Row]) -> bool:
        """Begin that round, and return whether the search has chosen the same points."""
        asker = self._asker
        chosen = asker.choose(len(recorded), fills_up=True)
        if [row.string for row in chosen] == [row.string for row in recorded]:
            asker.begin_round(chosen)
            return True
        unanswered = filter(asker.archive.can_be_asked, recorded)
        asker.impose_round([asker.as_question(row) for row in unanswered])
        return False

    def _require_feasible_rows(self) -> None:
        space = self._job.problem.space
        for row in self._journal.rows if space.feasible else []:
            if row.place and row.string and not passes(space, space.unpacked(row.string)):
                raise OasError(
                    f"{self._journal.name}: {row.place} is not feasible. To go on from the other "
                    "rows, give it as `known`, and name a new journal"
                )


def _round_of_asking(row: Row) -> int:
    return row.in_round if row.status == ASKED else NOT_ASKED
