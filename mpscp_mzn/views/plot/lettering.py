"""Finds fonts for ids in any script."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

from matplotlib import font_manager

from mpscp_mzn.base.display import escaped, printable

HOUSE_FONT = "DejaVu Sans"
# These have a placeholder box for every character.
PLACEHOLDER_FONTS = ("Last Resort", "LastResort", ".LastResort")


class Lettering:
    """The font families that the ids need, among those installed."""

    def __init__(self, ids: Iterable[str], *, viewer_has_fonts: bool) -> None:
        self.families = [HOUSE_FONT]
        self._viewer_has_fonts = viewer_has_fonts
        self._missing = set(printable("".join(ids)))
        self._missing -= self._drawn_by(HOUSE_FONT)
        for family in _regular_families():
            if not self._missing:
                break
            if found := self._drawn_by(family):
                self.families.append(family)
                self._missing -= found

    def spell(self, name: str) -> str:
        """A letter that no font has is shown by its code, since boxes would all look alike."""
        return "".join(self._letter(letter) for letter in printable(name))

    def _letter(self, letter: str) -> str:
        left_to_viewer = self._viewer_has_fonts and letter.isprintable()
        return escaped(letter) if letter in self._missing and not left_to_viewer else letter

    def _drawn_by(self, family: str) -> set[str]:
        # The font list is a cache, and may name a file that is gone or broken.
        with suppress(OSError, RuntimeError, ValueError):
            properties = font_manager.FontProperties(family=[family])
            font = font_manager.get_font(
                font_manager.findfont(properties, fallback_to_default=False)
            )
            return {letter for letter in self._missing if font.get_char_index(ord(letter))}
        return set()


def _regular_families() -> list[str]:
    names = {
        font.name
        for font in font_manager.fontManager.ttflist
        if font.style == "normal" and font.weight in (400, "normal")
    }
    usable = (name for name in names if not name.startswith(PLACEHOLDER_FONTS))
    return sorted(usable, key=lambda name: ("Sans" not in name, name))
