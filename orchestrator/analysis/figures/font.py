"""The figures' typeface, DejaVu Sans as matplotlib ships it: its widths, and a part to embed."""

import functools
import io
import string
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import matplotlib
from fontTools import subset
from fontTools.ttLib import TTFont

_FILE = Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf"
# Cutting a font takes longer than drawing a figure, so nearly all figures share one cut.
_USUAL = frozenset(string.ascii_letters + string.digits + string.punctuation + " −∞…†⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Embedded(NamedTuple):
    file: bytes
    glyphs: dict[str, int]  # the number of each character's glyph; 0 is the box for any other


def text_width(text: str, size: float) -> float:
    """The inches that `text` takes at `size` points."""
    return sum(map(advance, text)) * size / 72


@functools.cache
def advance(character: str) -> float:
    """The width of a character, as a share of the font's size."""
    font = _whole()
    glyph = font.getBestCmap().get(ord(character), ".notdef")
    return float(font["hmtx"][glyph][0] / font["head"].unitsPerEm)


def embedded(texts: Iterable[str]) -> Embedded:
    """A font file that has the characters of these texts."""
    return _cut(_USUAL.union(*texts))


@functools.cache
def _whole() -> TTFont:
    return TTFont(io.BytesIO(_FILE.read_bytes()))


@functools.lru_cache(maxsize=8)
def _cut(characters: frozenset[str]) -> Embedded:
    font = TTFont(io.BytesIO(_FILE.read_bytes()), recalcTimestamp=False)
    for table in ("GSUB", "GPOS", "GDEF", "MATH", "kern", "FFTM"):
        if table in font:
            del font[table]
    cutter = subset.Subsetter(subset.Options(hinting=False, notdef_outline=True))
    cutter.populate(text="".join(characters))
    cutter.subset(font)
    font.save(file := io.BytesIO())
    names = font.getBestCmap()
    glyphs = {c: font.getGlyphID(names[ord(c)]) for c in sorted(characters) if ord(c) in names}
    return Embedded(file.getvalue(), glyphs)
