"""One self-contained HTML page, with each figure and table beside it as files."""

import base64
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import jinja2

from oas._experiments.report.drawing import draw
from oas._experiments.report.plots import Plot
from oas._experiments.report.table import Table
from oas._experiments.store.record import NOTE_TAG, Record
from oas._experiments.sweep.records import Sweep, note
from oas._plan.job import digest
from oas._version import __version__


@dataclass(frozen=True)
class Verdict:
    name: str
    statement: str
    outcome: str
    """`consistent`, `inconsistent` or `vacuous`."""
    evidence: str
    plot: Plot | None


@dataclass(frozen=True)
class Report:
    title: str
    summary: str
    verdicts: Sequence[Verdict]
    plots: Sequence[Plot]
    tables: Sequence[Table]
    caveats: Sequence[str] = ()

    @property
    def all_plots(self) -> list[Plot]:
        return [*self.plots, *(verdict.plot for verdict in self.verdicts if verdict.plot)]

    @property
    def all_tables(self) -> list[Table]:
        rows = [[v.statement, v.outcome, v.evidence] for v in self.verdicts]
        verdicts = Table("verdicts", "", ["claim", "verdict", "decided by"], rows)
        return [*self.tables, *([verdicts] if rows else [])]


def write_report(report: Report, folder: Path) -> Path:
    """Return the page."""
    folder.mkdir(parents=True, exist_ok=True)
    images = {}
    for plot in report.all_plots:
        draw(plot, folder)
        images[plot.name] = base64.b64encode((folder / f"{plot.name}.png").read_bytes()).decode()
    for table in report.all_tables:
        (folder / f"{table.name}.csv").write_text(table.csv(), "utf-8")
        (folder / f"{table.name}.tex").write_text(table.latex(), "utf-8")
    source = Path(__file__).with_suffix(".html").read_text("utf-8")
    template = jinja2.Template(source, autoescape=True, undefined=jinja2.StrictUndefined)
    page = folder / "report.html"
    page.write_text(template.render(report=report, images=images, version=__version__), "utf-8")
    return page


def report_record(name: str, report: Report, page: Path, sweep: Sweep, command: str) -> Record:
    """The same page is logged once."""
    files = [page.name]
    files += [f"{plot.name}.{kind}" for plot in report.all_plots for kind in ("pdf", "png")]
    files += [f"{table.name}.{kind}" for table in report.all_tables for kind in ("csv", "tex")]
    return Record(
        digest(name, page.read_text("utf-8"))[:32],
        "report",
        f"report: {name}",
        params={"study": name},
        tags={f"verdict.{verdict.name}": verdict.outcome for verdict in report.verdicts}
        | sweep.tags("report")
        | {NOTE_TAG: note(f"{report.title}. Open report.html under Artifacts.", command)},
        files={file: partial(shutil.copyfile, page.parent / file) for file in files},
    )
