"""Tables as text and as CSV."""

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from oas._experiments.report.mathematics import as_written

_LEAST_DIGITS = 6
_MOST_DIGITS = 17
_LEAST_IN_LAST_DIGITS = 10
_LEAST_HUGE = 1e13
_SIGNIFICANT = 4
_LEAST_WITHOUT_EXPONENT = 1e-4


@dataclass(frozen=True)
class Number:
    """A cell that is shown as `text`, and exported to CSV in full."""

    value: float | None
    text: str
    radius: float | None = None
    """The radius of its 95% confidence interval."""

    def __str__(self) -> str:
        return self.text


Cell = str | Number


def number(value: float | None, style: str = "", radius: float | None = None) -> Number:
    if value is None:
        return Number(None, "–")
    style = fitting_style(value, style or ",.1f")
    if not radius:
        return Number(value, _shown(value, style), radius)
    # A style that counts significant digits would give the radius far too many.
    rounded = float(f"{radius:.2g}") if style.endswith("g") else radius
    shown_radius = _shown(rounded, style.removeprefix("#"))
    return Number(value, f"{_shown(value, style)} ± {shown_radius}", radius)


def fitting_style(value: float, style: str) -> str:
    """Fixed decimals would show a tiny number as 0, and a huge one with digits that it has not."""
    fixed = re.fullmatch(r",?\.(\d+)f", style)
    if fixed and 0 < abs(value) < 10 ** -int(fixed[1]) * _LEAST_IN_LAST_DIGITS:
        return ".2g"
    if fixed and abs(value) >= _LEAST_HUGE:
        return ".5g"
    return style


def significant_style(value: float) -> str:
    """Two decimals, or as many more as give four significant digits."""
    if 0 < abs(value) < _LEAST_WITHOUT_EXPONENT:
        return f"#.{_SIGNIFICANT}g"
    whole_digits = math.floor(math.log10(abs(value))) + 1 if value and math.isfinite(value) else 1
    return f".{max(2, _SIGNIFICANT - whole_digits)}f"


def _shown(value: float, style: str) -> str:
    return format(value, style).replace("inf", "∞")


def fitness_number(value: float | None, radius: float | None = None) -> Number:
    return number(value, fitness_style(value, radius), radius)


def fitness_style(value: float | None, radius: float | None) -> str:
    """With enough digits to show its radius, or a difference of 1, beside a large constant."""
    digits = _LEAST_DIGITS
    if value and math.isfinite(value):
        visible = radius / 10 if radius and math.isfinite(radius) else 0.1
        needed = math.floor(math.log10(abs(value))) - math.floor(math.log10(visible)) + 1
        if needed <= _MOST_DIGITS:
            digits = max(digits, needed)
    return f".{digits}g"


def with_interval(value: float, low: float, high: float, style: str = "") -> Number:
    """For an interval that does not lie evenly around its value."""
    shown, lowest, highest = (number(each, style) for each in (value, low, high))
    return Number(value, f"{shown} ({lowest} to {highest})")


def _csv_cells(cell: Cell) -> tuple[object, object]:
    """For its own column, and for that of its interval."""
    if isinstance(cell, Number):
        return cell.value, cell.radius
    text = csv_text(as_written(cell))
    return text, f"{text} ci95"


def csv_text(text: str) -> str:
    """A spreadsheet would take some texts for formulas."""
    return "'" + text if text.lstrip().startswith(tuple("=+-@")) else text


@dataclass(frozen=True)
class Table:
    name: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    @property
    def numeric(self) -> list[bool]:
        return [
            any(isinstance(row[i], Number) for row in self.rows) for i in range(len(self.header))
        ]

    def text(self) -> str:
        lines = [[as_written(str(cell)) for cell in row] for row in [self.header, *self.rows]]
        for column, numeric in enumerate(self.numeric):
            width = max(len(line[column]) for line in lines)
            pad = str.rjust if numeric else str.ljust
            for line in lines:
                line[column] = pad(line[column], width)
        return "\n".join("  ".join(line).rstrip() for line in lines)

    def csv(self) -> str:
        """A confidence interval gets a column of its own."""
        spread = [
            any(getattr(row[i], "radius", None) for row in self.rows)
            for i in range(len(self.header))
        ]
        out = io.StringIO()
        writer = csv.writer(out, lineterminator="\n")
        for row in [self.header, *self.rows]:
            cells: list[object] = []
            for cell, has_radius in zip(row, spread, strict=True):
                value, radius = _csv_cells(cell)
                cells += [value, radius] if has_radius else [value]
            writer.writerow(cells)
        return out.getvalue()
