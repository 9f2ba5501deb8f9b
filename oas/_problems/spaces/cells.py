"""The text of a cell: the entries of a list, and the numbers that it may stand for."""

import re
from contextlib import suppress

QUOTED = r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*\""""
_WHOLE = re.compile(r"[-+]?\d{1,30}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}((,\d{3}){1,9}|(\.\d{3}){1,9})")


def split_cell(cell: str) -> list[str]:
    """The entries of a list, as oas, Python or NumPy write it."""
    text = cell.strip()
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1]
    has_commas = "," in re.sub(QUOTED, "", text)
    bare = r"[^,\s][^,]*" if has_commas else r"\S+"
    return [entry.strip() for entry in re.findall(f"{QUOTED}|{bare}", text)]


def numbers_in(text: str) -> list[int | float]:
    """There are two readings if a point or a comma may mark decimals or thousands."""
    text = text.strip()
    if _WHOLE.fullmatch(text):
        return [int(text)]
    numbers: list[int | float] = []
    with suppress(ValueError):
        numbers.append(float(text.replace(",", ".")))
    if _GROUPED.fullmatch(text):
        numbers.append(int(re.sub("[.,]", "", text)))
    return numbers


def may_group_thousands(cell: str) -> bool:
    """Whether a comma in a list of whole numbers may not part two of them, as in [4,000, 12]."""
    has_wider_commas = ", " in cell
    return bool(re.search(r"\d,\d{3}(?!\d)" if has_wider_commas else r"\d,0\d\d(?!\d)", cell))
