"""From a study and its results to its report."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from oas._errors import OasError
from oas._report.page import Report
from oas._study.claims import verdict
from oas._study.data import Data
from oas._study.figures import figure
from oas._study.published import compared, published_table
from oas._study.schema import Study, TableSpec
from oas._study.tables import table

T = TypeVar("T")


def assemble(study: Study, data: Data) -> Report:
    def each(
        part: str, items: Mapping[str, Any], make: Callable[[str, Any, Data], T]
    ) -> dict[str, T]:
        made = {}
        for name, item in items.items():
            try:
                made[name] = make(name, item, data)
            except OasError as error:
                raise OasError(f"{part}.{name}: {error}") from None
        return made

    default = {"results": TableSpec(of=list(study.experiments))} if study.experiments else {}
    plots = each("figures", study.figures, figure)
    empty = [name for name, plot in plots.items() if plot is None]
    note = f"\nNo result meets the conditions of these figures: {', '.join(empty)}." * bool(empty)
    published = list(each("published", study.published, compared).values())
    return Report(
        study.title,
        study.summary.strip() + note,
        [*each("claims", study.claims, verdict).values(), *(item.verdict for item in published)],
        [plot for plot in plots.values() if plot],
        [published_table(published)] * bool(published)
        + list(each("tables", study.tables or default, table).values()),
    )
