"""Puts measured tables into the docs, between `<!-- table: NAME -->` and `<!-- end -->`."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def publish(name: str, text: str, write: bool) -> None:
    """Print a table, and if `write`, replace the one of that name in the docs."""
    print(f"\n{name}\n\n{text}")
    place = re.compile(rf"(<!-- table: {re.escape(name)} -->\n).*?(<!-- end -->)", re.DOTALL)
    if write:
        (page,) = (page for page in DOCS.glob("*.md") if place.search(page.read_text("utf-8")))
        filled = place.sub(lambda found: f"{found[1]}{text}\n{found[2]}", page.read_text("utf-8"))
        page.write_text(filled, "utf-8")
