"""When two spellings are one id, and when one may be a slip for the other."""

from __future__ import annotations

import re
import unicodedata

# Soft hyphens, zero-width spaces and marks of direction. Joiners are part of a spelling.
INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
WIDE_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u205f]")
# The Cyrillic letters that are drawn like Latin ones, and the dashes and quotes of word processors.
AS_LATIN = str.maketrans(
    "\u0410\u0412\u0415\u041a\u041c\u041d\u041e\u0420\u0421\u0422\u0425"
    "\u0430\u0435\u043e\u0440\u0441\u0445\u2010\u2013\u2019",
    "ABEKMHOPCTXaeopcx--'",
)
EXPONENT = re.compile(r"\d(\.\d{1,15})?e\+\d\d")


def look_of(name: str) -> str:
    """Equal for ids that nobody could tell apart on a screen."""
    if name.isascii():
        return name
    shown = WIDE_SPACE.sub(" ", INVISIBLE.sub("", name)).replace("\u2011", "-").strip(" ")
    return unicodedata.normalize("NFC", shown)


def likeness_of(name: str) -> str:
    """Equal for names that differ only as a typist or a spreadsheet would make them."""
    plain = unicodedata.normalize("NFKC", name).translate(AS_LATIN).casefold()
    if EXPONENT.fullmatch(plain):
        plain = f"{float(plain):.15g}"
    return " ".join(plain.removesuffix(".0").rstrip(".").split()).lstrip("0")
