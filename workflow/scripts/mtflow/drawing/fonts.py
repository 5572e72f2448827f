"""Which fonts are installed, and which of them have a figure's characters."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any

from fontTools.ttLib import TTFont
from matplotlib.artist import Artist
from matplotlib.font_manager import FontProperties, findSystemFonts, fontManager, get_font
from matplotlib.text import Text


@cache
def find_new_fonts() -> None:
    """Matplotlib lists the fonts once, and so misses any that were installed since."""
    for path in sorted(set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):  # one that it cannot draw with
            fontManager.addfont(path)


def file_of(family: str) -> str | None:
    try:
        return fontManager.findfont(FontProperties(family=[family]), fallback_to_default=False)
    except ValueError:
        return None


def own_face() -> str:
    return FontProperties().get_name()


def formulas_in(face: str) -> Any:
    """The settings that give formulas the font of the text around them."""
    face = face.replace("-", r"\-")  # which would start a size
    shapes = {"rm": face, "cal": face, "it": f"{face}:italic", "bf": f"{face}:bold"}
    return {
        f"mathtext.{x}": y for x, y in (shapes | {"fontset": "custom", "fallback": "stix"}).items()
    }


@cache
def _characters(family: str) -> frozenset[str]:
    path = file_of(family)
    return frozenset(map(chr, get_font(path).get_charmap()) if path else ())


def _substitutes(text: str) -> Iterator[str]:
    """Those nearest in look come first. Last Resort has only a box for each character."""
    face = "Serif" if re.search("Serif|Times|STIX", own_face()) else "Sans"
    yield from (f"DejaVu {face}", "DejaVu Sans")
    find_new_fonts()
    # Japanese and Chinese write some characters differently, and only Japanese has kana.
    region = " JP" if any("ぁ" <= each <= "ヿ" for each in text) else " SC"
    names = {font.name for font in fontManager.ttflist if not font.name.startswith(("Last", "."))}
    yield from sorted(names, key=lambda x: (face not in x, region not in x, "Mono" in x, x))


def supply_characters(artist: Artist) -> str:
    """Add a font to each text that needs one. Gives the characters that no font has."""
    lacking = set()
    texts = artist.findobj(Text)
    everything = "".join(text.get_text() for text in texts)
    for text in texts:
        missing = {each for each in text.get_text() if each.isprintable()}
        missing = missing.difference(*map(_characters, text.get_fontfamily()))
        for family in _substitutes(everything) if missing else ():
            if missing & _characters(family):
                missing -= _characters(family)
                text.set_fontfamily([*text.get_fontfamily(), family])
            if not missing:
                break
        lacking |= missing
    return "".join(sorted(lacking))


def can_embed_as_truetype(artist: Artist) -> bool:
    """Most Chinese and Japanese fonts have other outlines, and would give a broken PDF."""
    families = {family for text in artist.findobj(Text) for family in text.get_fontfamily()}
    for path in filter(None, map(file_of, families)):
        with TTFont(path, fontNumber=0, lazy=True) as font:
            if "glyf" not in font:
                return False
    return True
