"""How ids and figures are worded for people, alike in the terminal and in pictures."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from decimal import ROUND_CEILING, Context

# Persian, the Indic scripts and emoji are spelt with these two invisible characters.
JOINERS = "\u200c\u200d"
# Controls, invisible formatting such as a right-to-left override, surrogates, line breaks.
UNSAFE_CATEGORIES = {"Cc", "Cf", "Cs", "Zl", "Zp"}


def printable(text: str) -> str:
    """The text, with anything that could steer a terminal spelt out as in Python: \\x1b, \\n."""
    if text.isprintable():
        return text
    return "".join(escaped(letter) if _is_unsafe(letter) else letter for letter in text)


def escaped(letter: str) -> str:
    return letter.encode("unicode_escape").decode("ascii")


def _is_unsafe(letter: str) -> bool:
    return unicodedata.category(letter) in UNSAFE_CATEGORIES and letter not in JOINERS


def amount(value: float, unit: str | None = None, digits: int = 10) -> str:
    """Ten digits tell a total from any bound that falls short of proving it."""
    return f"{value:.{digits}g} {unit}" if unit else f"{value:.{digits}g}"


def gap_percent(gap: float) -> str:
    """Rounded up, so that a plan never looks closer to the optimum than is proved."""
    percent = Context(prec=3, rounding=ROUND_CEILING).create_decimal(f"{100 * max(gap, 0):.12g}")
    return f"{percent.normalize():f}%"


def titled(name: str, unit: str | None) -> str:
    """A heading for a column or an axis."""
    return f"{name} ({unit})" if unit else name


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 20) -> str:
    shown = ", ".join(map(printable, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
