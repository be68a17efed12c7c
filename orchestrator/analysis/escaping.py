"""Keeps users' text as text in LaTeX, spreadsheets, terminals and file names.

HTML is escaped by the templates, and figures by the style, which turns off matplotlib's maths.
"""

import re
import unicodedata
from collections.abc import Iterable

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    # After a row's \\, a bracket or star would be read as its argument.
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "−": "$-$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "·": r"$\cdot$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "∞": r"$\infty$",
    "²": "$^2$",
    "°": r"$^\circ$",
    "µ": r"$\mu$",
    "†": r"\dag{}",
    "…": r"\dots{}",
    "–": "--",
    "—": "---",
    "’": "'",
    **{character: character for character in "ßøØæÆœŒłŁ"},
}
_LATEX_TABLE = str.maketrans(_LATEX)
_PLAIN = re.compile(r"[ -,.-~−±]*")  # as most cells are: no hyphen, and nothing to look up
_ACCENTS = set("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327")
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"


def printable(text: str) -> str:
    """One line without control characters, which a terminal would obey."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def escape_latex(text: str) -> str:
    """Text that pdflatex sets with no package. A character that it lacks becomes its code."""
    if _PLAIN.fullmatch(text):
        return text.translate(_LATEX_TABLE)
    text = re.sub(r"-(?=-)", "-\0", unicodedata.normalize("NFC", printable(text)))
    return "".join(map(_latex_character, text)).replace("\0", "{}")


def escape_spreadsheet(text: str) -> str:
    """Text that a spreadsheet does not run: a would-be formula gets a leading apostrophe."""
    start = text.lstrip()
    return f"'{text}" if len(start) > 1 and start[0] in "=+-@" else text


def slug(text: str) -> str:
    """A short piece of a file name or a LaTeX label."""
    return re.sub(r"[^a-z0-9]+", "-", text.lower().replace("=", ""))[:60].strip("-")


def distinct_slugs(texts: Iterable[str]) -> dict[str, str]:
    """A slug for each text, numbered where it would be empty or another's."""
    slugs: dict[str, str] = {}
    for text in texts:
        stem, number = slug(text), 1
        while not stem or stem in slugs.values():
            number += 1
            stem = f"{slug(text)}-{number}".strip("-")
        slugs[text] = stem
    return slugs


def _latex_character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.capitalize() if character.isupper() else name}$"
    base, *marks = list(unicodedata.normalize("NFD", character))
    if ord(character) < 0x180 and base.isascii() and marks and _ACCENTS.issuperset(marks):
        return character
    return f"{{[}}U+{ord(character):04X}{{]}}"
