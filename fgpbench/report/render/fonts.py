"""Finds installed fonts for names in scripts that Matplotlib's own font lacks."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from fgpbench.errors import listing

_TRUETYPE_OUTLINES = (1, 0)  # as the version of the table `maxp`. Other outlines would spoil a PDF file


def add_fallback_fonts(figures: Iterable[Figure]) -> str | None:
    """Give each label the fonts that it needs. Returns a note if there are letters that no font has."""
    usual = FT2Font(font_manager.findfont(font_manager.FontProperties()))
    labels = [label for figure in figures for label in figure.findobj(Text) if _lacking(usual, label.get_text())]
    lacking = _lacking(usual, "".join(label.get_text() for label in labels))
    if not lacking:
        return None

    families = []
    for path, font in _installed_fonts():
        if (rest := _lacking(font, lacking)) != lacking:
            font_manager.fontManager.addfont(path)  # Matplotlib's own list misses fonts that were installed lately
            families.append(font.family_name)
            lacking = rest
        if not lacking:
            break
    for label in labels:
        label.set_fontfamily([usual.family_name, *families, "sans-serif"])
    if not lacking:
        return None
    return (
        f"No installed TrueType font has the letters {listing(sorted(lacking), 8)}, so PDF and PNG figures show boxes "
        "for them. SVG figures keep the text. Install such a font, and draw them again."
    )


def _lacking(font: FT2Font, letters: Iterable[str]) -> set[str]:
    return {letter for letter in set(letters) if letter.isprintable() and not font.get_char_index(ord(letter))}


def _installed_fonts() -> Iterator[tuple[str, FT2Font]]:
    """In a fixed order, with the shorter names first: those tend to be the regular faces."""
    for path in sorted(font_manager.findSystemFonts(), key=lambda path: (len(path), path)):
        with suppress(OSError, RuntimeError):  # not a font that FreeType can read
            font = FT2Font(path)
            if _is_usable(font):
                yield path, font


def _is_usable(font: FT2Font) -> bool:
    profile = font.get_sfnt_table("maxp")
    has_outlines = font.scalable and profile is not None and profile["version"] == _TRUETYPE_OUTLINES
    is_placeholder = "lastresort" in font.family_name.replace(" ", "").lower()  # it has a box for every letter
    return has_outlines and not is_placeholder
