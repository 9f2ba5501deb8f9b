"""Text, tables and a whole report in LaTeX, which needs the packages booktabs and graphicx."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace

from oas._experiments.report.mathematics import (
    as_written,
    between_dollars,
    rendered,
    with_raised_powers,
)
from oas._experiments.report.table import Cell, Table

_SIGNS = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "[": "{[}",
    "*": "{*}",
    "–": "--",
    "\n": " ",
}
_MATHEMATICAL = {
    "<": "<",
    ">": ">",
    "|": "|",
    "−": "-",
    "±": r"\pm",
    "≈": r"\approx",
    "≤": r"\le",
    "≥": r"\ge",
    "≠": r"\ne",
    "→": r"\to",
    "√": r"\surd",
    "·": r"\cdot",
    "÷": r"\div",
    "×": r"\times",
    "∞": r"\infty",
    "′": "'",
}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau phi "
    "chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_MATHEMATICAL |= dict(
    zip("αβγδεζηθικλμνξπρστφχψωΓΔΘΛΞΠΣΦΨΩ", ("\\" + name for name in _GREEK.split()), strict=True)
)
_MATHEMATICAL |= {
    sign: f"{{}}^{plain}" for sign, plain in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺", "0123456789+", strict=True)
}
_MATHEMATICAL |= {sign: f"{{}}_{digit}" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_SIGNS |= {sign: between_dollars(command) for sign, command in _MATHEMATICAL.items()}
_LAST_LATIN = "\u017f"

_COLUMN_INCHES = 3.6
"""A wider figure spans both columns."""
# In letters.
_COLUMN = 58
_CAPTION_LINE = 45
_LONGEST_CELL = 60
_BETWEEN_COLUMNS = 3
_LINES_PER_PAGE = 54
_FLOATS_AT_ONCE = 45
"""LaTeX holds only so many back."""


def latex_text(text: str) -> str:
    return rendered(with_raised_powers(text), _words, _mathematics)


def _words(words: str) -> str:
    return "".join(map(_letter, unicodedata.normalize("NFC", words))).replace(" = ", "~=~")


def _letter(letter: str) -> str:
    """pdfLaTeX would stop at one that it does not know."""
    is_known = letter <= _LAST_LATIN or letter in "—‘’“”…"
    return _SIGNS.get(letter, letter if is_known else f"{{[}}U+{ord(letter):04X}]")


def _mathematics(mathematics: str) -> str:
    signs = (f"{_MATHEMATICAL[sign]} " if sign in _MATHEMATICAL else sign for sign in mathematics)
    return between_dollars(re.sub(r"(?<!\\)([%#&])", r"\\\1", "".join(signs)))


def _cell_lines(cell: Cell) -> list[str]:
    return textwrap.wrap(as_written(str(cell)), _LONGEST_CELL) or [""]


def _letters(table: Table) -> list[int]:
    """The width of each column."""
    columns = zip(table.header, *table.rows, strict=True)
    return [max(len(as_written(str(cell))) for cell in column) for column in columns]


def tabular(table: Table) -> str:
    def line(row: Sequence[Cell]) -> str:
        return " & ".join(latex_text(str(cell)) for cell in row) + r" \\"

    def alignment(is_numeric: bool, letters: int) -> str:
        if is_numeric:
            return "r"
        return "l" if letters <= _LONGEST_CELL else f"p{{{_LONGEST_CELL * 0.45:g}em}}"

    columns = "".join(map(alignment, table.numeric, _letters(table)))
    head = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", line(table.header), r"\midrule"]
    return "\n".join([*head, *map(line, table.rows), r"\bottomrule", r"\end{tabular}", ""])


def figure_float(name: str, caption: str, inches: float) -> str:
    environment = "figure" if inches <= _COLUMN_INCHES else "figure*"
    picture = rf"\includegraphics{{\oasfolder/{name}.pdf}}"
    fitted = _within_the_line(rf"\oasfitheight{{{picture}}}")
    return _float(environment, [fitted, _caption(caption, f"fig:{name}")])


def table_floats(table: Table) -> Iterator[str]:
    """A table that is longer than a page goes on in another."""
    width = sum(min(letters, _LONGEST_CELL) + _BETWEEN_COLUMNS for letters in _letters(table))
    environment = "table" if width <= _COLUMN else "table*"
    for page, rows in enumerate(_pages(table)):
        caption = _caption(table.caption, f"tab:{table.name}")
        if page:
            caption = rf"\caption{{Table~\ref{{tab:{table.name}}}, continued.}}"
        body = _within_the_line(tabular(replace(table, rows=rows)).rstrip())
        yield _float(environment, [caption, r"\small", body])


def _pages(table: Table) -> list[list[Sequence[Cell]]]:
    """The first page has the caption too."""
    pages: list[list[Sequence[Cell]]] = [[]]
    lines = len(textwrap.wrap(table.caption, _CAPTION_LINE))
    for row in table.rows:
        height = max(len(_cell_lines(cell)) for cell in row)
        if pages[-1] and lines + height > _LINES_PER_PAGE:
            pages.append([])
            lines = 0
        pages[-1].append(row)
        lines += height
    return pages


def _caption(text: str, label: str) -> str:
    return rf"\caption{{{latex_text(text)}}}\label{{{label}}}"


def _within_the_line(body: str) -> str:
    return f"\\oasfit{{%\n{body}}}"


def _float(environment: str, body: Sequence[str]) -> str:
    return "\n".join(
        [rf"\begin{{{environment}}}[tp]", r"\centering", *body, rf"\end{{{environment}}}"]
    )


def fragment(floats: Sequence[str]) -> str:
    opening = (
        "% Figures and tables from oas, for the packages booktabs and graphicx. To take them all:\n"
        "%   \\newcommand{\\oasfolder}{THIS/FOLDER}\\input{\\oasfolder/report.fragment.tex}\n"
        "\\providecommand{\\oasfolder}{.}\n"
        "% These shrink only what is wider than the line, or leaves no room for its caption.\n"
        "\\providecommand{\\oasfit}[1]{\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{#1}}\n"
        "\\providecommand{\\oasfitheight}[1]{\\resizebox{!}{\\ifdim\\height>.85\\textheight.85\\textheight\\else\\height\\fi}{#1}}"
    )
    parts = [opening]
    for count, one in enumerate(floats):
        if count and count % _FLOATS_AT_ONCE == 0:
            parts.append(r"\clearpage")
        parts.append(one)
    return "\n\n".join(parts) + "\n"
