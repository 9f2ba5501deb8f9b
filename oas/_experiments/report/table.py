"""Tables as text, CSV and LaTeX."""

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

_LEAST_DIGITS = 6
_MOST_DIGITS = 17
_LEAST_IN_LAST_DIGITS = 10
_LEAST_HUGE = 1e13
_LATEX = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "[": "{[}",
    "*": "{*}",
    "λ": r"$\lambda$",
    "Θ": r"$\Theta$",
    "±": r"$\pm$",
    "≈": r"$\approx$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "→": r"$\to$",
    "√": r"$\surd$",
    "·": r"$\cdot$",
    "∞": r"$\infty$",
    "²": "$^2$",
    "³": "$^3$",
    "⁴": "$^4$",
    "₁": "$_1$",
    "₂": "$_2$",
    "′": "$'$",
    "–": "--",
}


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
    return Number(value, f"{_shown(value, style)} ± {_shown(rounded, style)}", radius)


def fitting_style(value: float, style: str) -> str:
    """Fixed decimals would show a tiny number as 0, and a huge one with digits that it has not."""
    fixed = re.fullmatch(r",?\.(\d+)f", style)
    if fixed and 0 < abs(value) < 10 ** -int(fixed[1]) * _LEAST_IN_LAST_DIGITS:
        return ".2g"
    if fixed and abs(value) >= _LEAST_HUGE:
        return ".5g"
    return style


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
    # A spreadsheet would take this text for a formula.
    text = "'" + cell if cell.lstrip().startswith(tuple("=+-@")) else cell
    return text, f"{text} ci95"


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
        lines = [[str(cell) for cell in row] for row in [self.header, *self.rows]]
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

    def latex(self) -> str:
        """A tabular, which needs the booktabs package."""

        def escaped(cell: Cell) -> str:
            text = "".join(_LATEX.get(char, char) for char in str(cell))
            return re.sub(r"\\textasciicircum\{\}(\d+)", r"$^{\1}$", text)

        def line(row: Sequence[Cell]) -> str:
            return " & ".join(map(escaped, row)) + r" \\"

        alignment = "".join("r" if numeric else "l" for numeric in self.numeric)
        head = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", line(self.header), r"\midrule"]
        return "\n".join([*head, *map(line, self.rows), r"\bottomrule", r"\end{tabular}", ""])
