"""From a study and its results to its report."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from oas._errors import OasError
from oas._experiments.report.controllers import descriptions
from oas._experiments.report.page import Report, Verdict
from oas._experiments.report.plots import Format, Plot
from oas._experiments.report.rows import caveat_lines
from oas._experiments.report.table import Table
from oas._experiments.study.claims import verdict
from oas._experiments.study.data import Data
from oas._experiments.study.figures import figure
from oas._experiments.study.published import compared, published_table
from oas._experiments.study.schema import Claim, FigureSpec, Study, TableSpec
from oas._experiments.study.tables import table

Spec = TypeVar("Spec")
T = TypeVar("T")


def assemble(study: Study, data: Data, format: Format | None = None) -> Report:
    """`format` is that of the study's style."""
    usual = format or Format()

    def styled_figure(name: str, spec: FigureSpec, data: Data) -> Plot | None:
        styled = spec.with_defaults(study.style)
        plot = figure(name, styled, data, list(spec.names))
        own = replace(usual, width=styled.width, height=styled.height)
        return plot and replace(plot, format=own)

    def styled_table(name: str, spec: TableSpec, data: Data) -> Table:
        styled = spec.model_copy(update={"names": study.style.names | spec.names})
        return table(name, styled, data, list(spec.names))

    def styled_verdict(name: str, claim: Claim, data: Data) -> Verdict:
        found = verdict(name, claim, data, study.style.names)
        return replace(found, plot=found.plot and replace(found.plot, format=usual))

    def each(
        part: str, items: Mapping[str, Spec], make: Callable[[str, Spec, Data], T]
    ) -> dict[str, T]:
        made = {}
        for name, item in items.items():
            try:
                made[name] = make(name, item, data)
            except OasError as error:
                raise OasError(f"{part}.{name}: {error}") from None
        return made

    default = {"results": TableSpec(of=list(study.experiments))} if study.experiments else {}
    plots = each("figures", study.figures, styled_figure)
    empty = [name for name, plot in plots.items() if plot is None]
    summary = study.summary.strip()
    if empty:
        summary += f"\nNo result meets the conditions of these figures: {', '.join(empty)}."
    published = list(each("published", study.published, compared).values())
    verdicts = list(each("claims", study.claims, styled_verdict).values())
    tables = list(each("tables", study.tables or default, styled_table).values())
    if published:
        verdicts += [item.verdict for item in published]
        tables.insert(0, published_table(published))
    drawn = [plot for plot in plots.values() if plot]
    rows = [row for rows in data.experiments.values() for row in rows]
    described = descriptions(data.store, rows)
    drawn += [replace(diagram, format=usual) for diagram in described.diagrams]
    tables += described.tables
    caveats = caveat_lines([row.run for row in rows])
    return Report(study.title, summary, verdicts, drawn, tables, caveats)
