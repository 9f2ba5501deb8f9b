"""Text as matplotlib takes it, and broken into lines that fit."""

import io
from functools import lru_cache
from typing import NamedTuple

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from oas._experiments.report.mathematics import (
    WORD,
    between_dollars,
    mathematics_in,
    rendered,
    with_raised_powers,
)

POINTS_PER_INCH = 72
_SLACK = 1.03
"""Hinting can widen a text a little."""


def plain(text: str) -> str:
    """Users' text stays text, but for their mathematics and for powers such as 2^20."""
    return rendered(
        with_raised_powers(text), lambda words: words.replace("$", r"\$"), between_dollars
    )


def width_of(text: str, size: str | float) -> float:
    """In inches, of its longest line."""
    font = FontProperties(size=size)
    return max(_width_of_line(line, font) for line in text.split("\n"))


@lru_cache(maxsize=4096)
def _width_of_line(line: str, font: FontProperties) -> float:
    is_math = bool(mathematics_in(with_raised_powers(line)))
    shown = plain(line) if is_math else line
    width, _, _ = text_to_path.get_text_width_height_descent(shown, font, is_math)
    return _SLACK * width / POINTS_PER_INCH


def wrapped(text: str, inches: float, size: str | float) -> str:
    """It breaks at a comma if that is enough, else between words, and else within one."""
    if width_of(text, size) <= inches:
        return text
    lines: list[str] = []
    for phrase in _phrases(text):
        fits = width_of(phrase, size) <= inches
        for word in [phrase] if fits else WORD.findall(phrase):
            if lines and width_of(f"{lines[-1]} {word}", size) <= inches:
                lines[-1] += f" {word}"
            else:
                lines += _pieces(word, inches, size)
    return "\n".join(lines)


def _phrases(text: str) -> list[str]:
    phrases = [""]
    for word in WORD.findall(text):
        phrases[-1] = f"{phrases[-1]} {word}".lstrip()
        if word.endswith(","):
            phrases.append("")
    return [phrase for phrase in phrases if phrase]


def _pieces(word: str, inches: float, size: str | float) -> list[str]:
    if mathematics_in(word) or width_of(word, size) <= inches:
        return [word]
    pieces = [""]
    for letter in word:
        if pieces[-1] and width_of(pieces[-1] + letter, size) > inches:
            pieces.append("")
        pieces[-1] += letter
    return pieces


def fault_in(mathematics: str) -> str | None:
    """Why matplotlib cannot set it, if it cannot."""
    try:
        text_to_path.get_text_width_height_descent(f"${mathematics}$", FontProperties(), True)
    except (ValueError, RecursionError) as error:
        return str(error).splitlines()[-1].partition(": ")[2].partition("  (at char")[0]
    return None


class Picture(NamedTuple):
    png: bytes
    height: float
    depth: float
    """Below the baseline. Both are in units of the text's size."""


def picture_of(mathematics: str) -> Picture:
    """For a page, which needs no script to show it."""
    from matplotlib.mathtext import math_to_image

    font = FontProperties(size=POINTS_PER_INCH)
    text = between_dollars(mathematics)
    _, height, _ = text_to_path.get_text_width_height_descent(text, font, True)
    picture = io.BytesIO()
    depth = math_to_image(text, picture, font, dpi=POINTS_PER_INCH, format="png")
    return Picture(picture.getvalue(), height / POINTS_PER_INCH, depth / POINTS_PER_INCH)
