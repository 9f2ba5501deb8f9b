"""From a file's bytes to its text."""

import codecs
import unicodedata

_LOOKALIKES = str.maketrans({"\u00b5": "\u03bc", "\u00a0": " ", "\u202f": " "})


def encoding_of(head: bytes) -> str:
    """Which form of Unicode a file has, by its first four bytes."""
    if head in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        return "utf-32"
    if head[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    if b"\0" in head[:2]:
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return "utf-8-sig"  # Other code pages mostly differ from it in comments only.


def table_text(content: bytes) -> str:
    """For a table with a user's own words. Excel's plain CSV has them in the Western code page.

    A statistical guess would take some short files in UTF-8 for another encoding.
    """
    from bs4.dammit import UnicodeDammit

    encodings = [encoding_of(content[:4]), "windows-1252"]
    return UnicodeDammit(content, user_encodings=encodings).unicode_markup or ""


def composed(text: str) -> str:
    """One form for what looks the same: é as one character or as two, micro and mu, any space."""
    return unicodedata.normalize("NFC", text).translate(_LOOKALIKES)
