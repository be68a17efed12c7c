"""The look of every figure, and a figure once it is drawn."""

import base64
import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib

from orchestrator.analysis.figures.files import svg_and_pdf
from orchestrator.analysis.figures.sheet import Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAGE_WIDTH = 7.0  # inches: both columns of a journal's page
TICK_SIZE = 6.5
GREY = "#8a8f98"

# From Okabe and Ito's and Paul Tol's colour-blind-safe schemes. No twelve colours can be told
# apart by everyone, so each also has a marker of its own, and the later ones dashes.
COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"),
    *("#000000", "#882255", "#332288", "#999933", "#117733", "#AA4499"),
)
_MARKERS = "os^Dv<>PXph*"

_SETTINGS: dict[Any, Any] = {
    "font.size": 7.5,
    "axes.titlesize": 8,
    "axes.titlepad": 3,
    "axes.titley": 1.0,  # a fixed position spares a pass over all the ticks
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.labelsize": TICK_SIZE,
    "ytick.labelsize": TICK_SIZE,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.major.pad": 2,
    "ytick.major.pad": 2,
    "lines.linewidth": 1.1,
    "lines.markersize": 3,
    "legend.frameon": False,
    "text.parse_math": False,  # a $ in a name is a $
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "de-orchestrator",  # the same figure gives the same bytes
}


@contextmanager
def figure_style() -> Iterator[None]:
    """Within this, figures have the project's style, whatever the user's matplotlibrc says."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SETTINGS)
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


def line_styles(names: Sequence[str]) -> dict[str, dict[str, Any]]:
    """The `color`, `marker` and `linestyle` of each name. Colours recur with other markers."""
    return {
        name: {
            "color": COLOURS[i % len(COLOURS)],
            "marker": _MARKERS[(i + i // len(COLOURS)) % len(_MARKERS)],
            "linestyle": "-" if i < len(COLOURS) // 2 else (0, (4, 1.5)),
        }
        for i, name in enumerate(names)
    }


@dataclass(frozen=True)
class Picture:
    """A drawn figure: SVG for the page and PDF for the paper. `name` is the stem of its file."""

    name: str
    caption: str
    svg: bytes
    pdf: bytes

    @classmethod
    def of(cls, figure: "Sheet | Figure", name: str, caption: str) -> "Picture":
        """Draws `figure`. For one of matplotlib's, call it within `figure_style()`."""
        if isinstance(figure, Sheet):
            return cls(name, caption, *svg_and_pdf(figure))
        svg, pdf = io.BytesIO(), io.BytesIO()
        figure.savefig(svg, format="svg", metadata={"Date": None})
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
        return cls(name, caption, svg.getvalue(), pdf.getvalue())

    @property
    def data_uri(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.svg).decode()

    def write(self, folder: Path) -> None:
        """Writes `<name>.pdf`."""
        (folder / f"{self.name}.pdf").write_bytes(self.pdf)
