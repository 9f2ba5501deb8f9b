"""Text and ticks."""

import re

from matplotlib import ticker
from matplotlib.axis import Axis


def plain(text: str) -> str:
    """Users' text stays text, but for powers such as 2^20."""
    return re.sub(r"\b2\^(\d+)", r"$2^{\1}$", text.replace("$", r"\$"))


def plain_log_ticks(axis: Axis, low: float, high: float) -> None:
    if 0.001 < low < high < min(10_000, 2 * low):
        axis.set_major_locator(ticker.MaxNLocator(7, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
        axis.set_minor_locator(ticker.NullLocator())
    elif 0.001 < low < high < 10_000 and high < 300 * low:
        axis.set_major_locator(
            ticker.LogLocator(
                subs=(1, 2, 5) if high > 8 * low else (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
            )
        )
        axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
        axis.set_minor_formatter(ticker.NullFormatter())
