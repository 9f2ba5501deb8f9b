"""One self-contained HTML page, with each figure and table beside it as files."""

import base64
import json
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from oas._errors import OasError
from oas._experiments.report import latex, provenance
from oas._experiments.report.drawing import draw, drawing_digest
from oas._experiments.report.mathematics import as_written, authored, between_dollars, rendered
from oas._experiments.report.plots import Plot
from oas._experiments.report.provenance import Provenance
from oas._experiments.report.table import Table
from oas._experiments.store.record import NOTE_TAG, Record
from oas._experiments.sweep.records import Sweep, note
from oas._plan.job import digest

PAGE = "report.html"
_FRAGMENT = "report.fragment.tex"
_DRAWN = ".drawn.json"
"""The digest and the width of each figure in the folder."""
_PICTURES = ("pdf", "png")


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
        rows = [[authored(v.statement), v.outcome, v.evidence] for v in self.verdicts]
        caption = "What the numbers say about each claim."
        verdicts = Table("verdicts", caption, ["claim", "verdict", "decided by"], rows)
        return [*self.tables, *([verdicts] if rows else [])]


@dataclass(frozen=True)
class Written:
    page: Path
    files: Sequence[str]
    """All of the report, by their paths from the page's folder."""


def write_report(report: Report, folder: Path, made_with: Provenance) -> Written:
    folder.mkdir(parents=True, exist_ok=True)
    inches = _draw_what_has_changed(report.all_plots, folder)
    texts = {_FRAGMENT: _fragment(report, inches), PAGE: _page(report, folder, inches, made_with)}
    for plot in report.all_plots:
        texts[f"{plot.name}.data.csv"] = plot.csv()
        texts[f"{plot.name}.runs.csv"] = _runs_behind(plot).csv()
    for table in report.all_tables:
        texts[f"{table.name}.csv"] = table.csv()
        texts[f"{table.name}.tex"] = latex.tabular(table)
    contents = {name: text.encode() for name, text in texts.items()} | made_with.contents()
    shutil.rmtree(folder / provenance.FOLDER, ignore_errors=True)
    for name, content in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    pictures = [f"{plot.name}.{kind}" for plot in report.all_plots for kind in _PICTURES]
    return Written(folder / PAGE, [*contents, *pictures])


def _draw_what_has_changed(plots: Sequence[Plot], folder: Path) -> dict[str, float]:
    """Return the widths, by name."""
    drawn = {}
    with suppress(OSError, ValueError):
        drawn = json.loads((folder / _DRAWN).read_text("utf-8"))
    for plot in plots:
        with suppress(OSError, KeyError, TypeError):
            if drawn[plot.name]["digest"] == _as_drawn(plot, folder):
                continue
        try:
            inches = draw(plot, folder)
        except OasError as error:
            raise OasError(f"figures.{plot.name}: {error}") from None
        drawn[plot.name] = {"digest": _as_drawn(plot, folder), "inches": inches}
        (folder / _DRAWN).write_text(json.dumps(drawn), "utf-8")
    return {plot.name: drawn[plot.name]["inches"] for plot in plots}


def _as_drawn(plot: Plot, folder: Path) -> str:
    """It covers the files too, since a kill can leave them half written."""
    pictures = [(folder / f"{plot.name}.{kind}").read_bytes().hex() for kind in _PICTURES]
    return digest(drawing_digest(plot), pictures)


def _runs_behind(plot: Plot) -> Table:
    rows = [[run.name, run.run_id, run.identity] for run in plot.runs]
    return Table(plot.name, "", ["name", "run_id", "identity"], rows)


def _fragment(report: Report, inches: Mapping[str, float]) -> str:
    floats = [
        latex.figure_float(plot.name, plot.caption, inches[plot.name]) for plot in report.all_plots
    ]
    floats += [one for table in report.all_tables for one in latex.table_floats(table)]
    return latex.fragment(floats)


def _page(report: Report, folder: Path, inches: Mapping[str, float], made_with: Provenance) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters |= {"typeset": _typeset, "authored": authored, "as_written": as_written}
    template = environment.from_string(Path(__file__).with_suffix(".html").read_text("utf-8"))
    plots = report.all_plots
    images = {plot.name: _in_base64((folder / f"{plot.name}.png").read_bytes()) for plot in plots}
    return template.render(report=report, images=images, inches=inches, made_with=made_with)


def _in_base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _typeset(text: object) -> Markup:
    return Markup(rendered(str(text), escape, _inline_picture))


@cache
def _inline_picture(mathematics: str) -> str:
    from oas._experiments.report.drawing.labels import picture_of

    png, height, depth = picture_of(mathematics)
    style = f"height: {height:.2f}em; vertical-align: {-depth:.2f}em"
    source = f"data:image/png;base64,{_in_base64(png)}"
    return f'<img alt="{escape(between_dollars(mathematics))}" style="{style}" src="{source}">'


def report_record(
    name: str, report: Report, written: Written, sweep: Sweep, command: str
) -> Record:
    """The same page is logged once."""
    folder = written.page.parent
    return Record(
        digest(name, written.page.read_text("utf-8"))[:32],
        "report",
        f"report: {name}",
        params={"study": name},
        tags={f"verdict.{verdict.name}": verdict.outcome for verdict in report.verdicts}
        | sweep.tags("report")
        | {NOTE_TAG: note(f"{report.title}. Open report.html under Artifacts.", command)},
        files={file: partial(shutil.copyfile, folder / file) for file in written.files},
    )
