"""One table, for the terminal, CSV and LaTeX. templates/parts.html.j2 draws it in HTML."""

import csv
import html
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

import pandas as pd
from markupsafe import Markup
from rich.cells import cell_len
from rich.color import ColorSystem
from rich.console import COLOR_SYSTEMS, Console
from rich.segment import Segment, Segments
from rich.style import Style
from rich.text import Text

from orchestrator.analysis.escaping import escape_latex, escape_spreadsheet, printable

_TONES = {"good": "green", "bad": "red", "muted": "dim"}
_GAP = 2
_LATEX_WIDTH = 108  # characters of \footnotesize on a line of 16 cm
_LATEX_ROWS = 52
_LATEX_FLOATS = 12  # LaTeX can hold back only so many before it must clear the page


@dataclass(frozen=True, slots=True)
class Cell:
    """Text with emphasis. `tone` is "good", "bad" or "muted", and colours it on screen."""

    text: str
    bold: bool = False
    tone: str = ""

    def __str__(self) -> str:
        return self.text


Row = Sequence[Cell | str]


@dataclass(frozen=True)
class Table:
    """Rows of text under a header. All of it is plain text, escaped when it is rendered.

    `name` is the stem of its files. The first `labels` columns say what a row is about: they are
    set flush left, repeated when a wide table is split, and shown once where the first one repeats.
    The last `remarks` columns are words, also flush left. `footer` rows follow a rule. `data` is
    what the CSV holds, with every digit; else the text.
    """

    name: str
    title: str
    header: Sequence[str]
    rows: Sequence[Row]
    note: str = ""
    labels: int = 1
    footer: Sequence[Row] = ()
    data: pd.DataFrame | None = None
    remarks: int = 0

    def is_flush_left(self, column: int) -> bool:
        return not self.labels <= column < len(self.header) - self.remarks

    def sections(self) -> list[list[list[Cell]]]:
        """The rows between rules: those that share a first label, and then the footer."""
        return self._sections

    @cached_property
    def _sections(self) -> list[list[list[Cell]]]:
        sections: list[list[list[Cell]]] = []
        grouped = self.labels > 1 and len({str(row[0]) for row in self.rows}) < len(self.rows)
        for i, row in enumerate(map(_cells, self.rows)):
            repeats = i > 0 and row[0].text == str(self.rows[i - 1][0])
            if i == 0 or (grouped and not repeats):
                sections.append([])
            sections[-1].append([Cell(""), *row[1:]] if grouped and repeats else row)
        return sections + ([list(map(_cells, self.footer))] if self.footer else [])

    def panels(self, room: int) -> list[list[int]]:
        """The columns of each panel: the labels, and as many others as fit."""
        widths = self._widths
        panels = [list(range(self.labels))]
        for j in range(self.labels, len(widths)):
            used = sum(widths[i] + _GAP for i in panels[-1])
            if len(panels[-1]) > self.labels and used + widths[j] > room:
                panels.append(list(range(self.labels)))
            panels[-1].append(j)
        return panels

    def print(self, console: Console) -> None:
        """Prints it whole: columns that do not fit follow in further panels."""
        console.print(Text(printable(self.title), style="bold"))
        sections, widths = self.sections(), self._widths
        colours = (
            None
            if console.no_color or console.legacy_windows
            else COLOR_SYSTEMS.get(console.color_system or "")
        )
        for columns in self.panels(console.width):
            rule = _styled("─" * (sum(widths[j] + _GAP for j in columns) - _GAP), "dim", colours)
            lines = [self._line(_cells(self.header), columns, colours), rule]
            for section in sections:
                if self.footer and section is sections[-1]:
                    lines.append(rule)
                lines += [self._line(row, columns, colours) for row in section]
            # The lines are laid out already, and rich would take long to measure them again.
            console.print(Segments([Segment("\n".join([*lines, "", ""]))]), crop=False)
        if self.note:
            console.print(Text(printable(self.note) + "\n", style="dim"))

    def html_row(self, row: Sequence[Cell], columns: Sequence[int]) -> Markup:
        """The cells of a row, escaped. A template takes ten times as long over them."""
        cells = []
        for j in columns:
            cell = row[j]
            side = ("label " if j < self.labels else "label remark ") * self.is_flush_left(j)
            classes, text = (side + cell.tone).strip(), html.escape(cell.text)
            opening = f'<td class="{html.escape(classes)}">' if classes else "<td>"
            cells.append(f"{opening}<b>{text}</b></td>" if cell.bold else f"{opening}{text}</td>")
        return Markup("".join(cells))

    def to_csv(self) -> str:
        """The data, with text that a spreadsheet would run as a formula made harmless."""
        if self.data is None:
            rows = [self.header, *([str(c) for c in row] for row in (*self.rows, *self.footer))]
        else:
            cells = self.data.astype(object).where(self.data.notna(), "")
            rows = [list(self.data.columns), *cells.to_numpy().tolist()]
        text = io.StringIO()
        csv.writer(text).writerows(
            [escape_spreadsheet(c) if isinstance(c, str) else c for c in row] for row in rows
        )
        return text.getvalue()

    def to_latex(self) -> str:
        """Floats that need only booktabs. A table too wide or long for a page is continued."""
        panels = self.panels(_LATEX_WIDTH)
        parts = [(columns, page) for page in self._pages() for columns in panels]
        lines = [r"% Needs \usepackage{booktabs}"]
        for i, (columns, page) in enumerate(parts):
            caption = f"{self.title} (continued)." if i else f"{self.title}. {self.note}".strip()
            lines += [r"\begin{table}[htbp]", r"\centering"]
            lines += [r"\addtocounter{table}{-1}"] if i else []
            lines += [rf"\caption{{{escape_latex(caption)}}}"]
            lines += [] if i else [rf"\label{{tab:{self.name}}}"]
            lines += [r"\smallskip\footnotesize\setlength{\tabcolsep}{4pt}"]
            lines += [r"\makebox[\linewidth]{%", *self._tabular(columns, page), "}", r"\end{table}"]
            lines += [r"\clearpage"] if (i + 1) % _LATEX_FLOATS == 0 else []
        return "\n".join(lines) + "\n"

    def write(self, folder: Path) -> None:
        """Writes `<name>.csv` and `<name>.tex`."""
        self.write_csv(folder)
        (folder / f"{self.name}.tex").write_text(self.to_latex(), encoding="utf-8")

    def write_csv(self, folder: Path) -> None:
        text = self.to_csv()
        # Excel reads UTF-8 only after a byte-order mark, which plain ASCII is better without.
        encoding = "ascii" if text.isascii() else "utf-8-sig"
        (folder / f"{self.name}.csv").write_text(text, encoding=encoding, newline="")

    @cached_property
    def _widths(self) -> list[int]:
        columns = zip(self.header, *self.rows, *self.footer, strict=True)
        return [max(map(_width, set(map(str, column)))) for column in columns]

    def _wraps(self, column: int, width: int) -> bool:
        return column >= len(self.header) - self.remarks and width > _LATEX_WIDTH // 2

    def _line(
        self, row: Sequence[Cell], columns: Sequence[int], colours: ColorSystem | None
    ) -> str:
        texts = []
        for j in columns:
            cell = row[j]
            text, padding = printable(cell.text), " " * (self._widths[j] - _width(cell.text))
            if colours and (cell.bold or cell.tone):
                weight = "bold" if cell.bold else ""
                text = _styled(text, f"{weight} {_TONES.get(cell.tone, '')}", colours)
            texts.append(text + padding if self.is_flush_left(j) else padding + text)
        return (" " * _GAP).join(texts).rstrip()

    def _pages(self) -> list[list[list[list[Cell]]]]:
        """The sections of each page. Only one that is longer than a page is cut."""
        pages: list[list[list[list[Cell]]]] = [[]]
        for section in self.sections():
            for start in range(0, len(section), _LATEX_ROWS):
                piece = section[start : start + _LATEX_ROWS]
                used = sum(len(earlier) + 0.5 for earlier in pages[-1])
                if pages[-1] and used + len(piece) > _LATEX_ROWS:
                    pages.append([])
                pages[-1].append(piece)
        return pages

    def _tabular(self, columns: Sequence[int], page: list[list[list[Cell]]]) -> Iterator[str]:
        def line(row: Sequence[Cell]) -> str:
            texts = [(_latex_cell(row[j].text), row[j].bold) for j in columns]
            return " & ".join(rf"\textbf{{{t}}}" if bold else t for t, bold in texts) + r" \\"

        widths = self._widths
        alignment = "".join(
            r"p{0.6\linewidth}"
            if self._wraps(j, widths[j])
            else "l"
            if self.is_flush_left(j)
            else "r"
            for j in columns
        )
        yield from (rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", line(_cells(self.header)))
        for section in page:
            yield r"\midrule"
            yield from map(line, section)
        yield from (r"\bottomrule", r"\end{tabular}%")


def _width(text: str) -> int:
    return len(text) if text.isascii() else cell_len(printable(text))


def _styled(text: str, style: str, colours: ColorSystem | None) -> str:
    return Style.parse(style).render(text, color_system=colours)


@lru_cache(maxsize=4096)
def _latex_cell(text: str) -> str:
    """An exponent's minus is set as wide as its plus, so that columns of figures align."""
    return escape_latex(re.sub(r"(?<=\.\d\dE)-(?=\d\d)", "−", text))


def _cells(row: Row) -> list[Cell]:
    return [cell if isinstance(cell, Cell) else Cell(cell) for cell in row]
