"""A sheet as SVG and as PDF, each with its font inside. The same sheet gives the same bytes."""

import base64
import functools
import zlib
from collections.abc import Iterator, Sequence
from html import escape

import numpy as np
from matplotlib.colors import to_rgb

from orchestrator.analysis.figures.font import Embedded, advance, embedded
from orchestrator.analysis.figures.sheet import Label, Layer, Shape, Sheet

_PER_POINT = 50  # coordinates are whole numbers of this unit
_PER_INCH = 72 * _PER_POINT
_FARTHEST = 500  # inches; what lies beyond is clipped anyway, and would overflow in viewers
_FONT_NAME = "/DEORCH+DejaVuSans"

Paths = list[tuple[int, ...]]  # each is x, y, x, y …


def svg_and_pdf(sheet: Sheet) -> tuple[bytes, bytes]:
    layers = list(sheet.layers())
    font = embedded(label.text for layer in layers for label in layer.labels)
    paths = [[_paths(shape) for shape in layer.shapes] for layer in layers]
    size = round(sheet.width * _PER_INCH), round(sheet.height * _PER_INCH)
    opacities = sorted({1.0, *(shape.opacity for layer in layers for shape in layer.shapes)})
    drawing = "\n".join(_pdf_drawing(layers, paths, font, opacities))
    return "\n".join(_svg(size, layers, paths, font)).encode(), _pdf(size, drawing, font, opacities)


def _paths(shape: Shape) -> Paths:
    if not len(shape.paths):
        return []
    points = np.concatenate(shape.paths).ravel().clip(-_FARTHEST, _FARTHEST)
    numbers, paths, start = np.rint(points * _PER_INCH).astype(int).tolist(), [], 0
    for path in shape.paths:
        paths.append(tuple(numbers[start : (start := start + 2 * len(path))]))
    return [path for path in paths if len(path) > 2]


def _whole(values: Sequence[float], unit: int) -> list[int]:
    return [round(value * unit) for value in values]


def _svg(
    size: tuple[int, int], layers: list[Layer], paths: list[list[Paths]], font: Embedded
) -> Iterator[str]:
    width, height = size
    source = f"url(data:font/ttf;base64,{base64.b64encode(font.file).decode()})"
    yield (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width / _PER_POINT}pt" '
        f'height="{height / _PER_POINT}pt" viewBox="0 {-height} {width} {height}">'
        f"<style>@font-face{{font-family:figure;src:{source}}}"
        "text{font-family:figure,sans-serif;white-space:pre;text-rendering:geometricPrecision}"
        '</style><g transform="scale(1 -1)" stroke-linejoin="round">'
    )
    for i, (layer, drawn) in enumerate(zip(layers, paths, strict=True)):
        if layer.clip:
            box = 'x="{}" y="{}" width="{}" height="{}"'.format(*_whole(layer.clip, _PER_INCH))
            yield f'<clipPath id="c{i}"><rect {box}/></clipPath>'
        yield f'<g clip-path="url(#c{i})">' if layer.clip else "<g>"
        yield from map(_svg_shape, layer.shapes, drawn)
        yield "</g>"
    yield "</g>"
    yield from (_svg_label(label) for layer in layers for label in layer.labels)
    yield "</svg>"


def _svg_shape(shape: Shape, paths: Paths) -> str:
    end = "z" if shape.fill else ""
    steps = "".join(f"M{'%d ' * len(path)}{end}" % path for path in paths)
    style = f'fill="{shape.fill or "none"}"'
    if shape.opacity < 1:
        style += f' fill-opacity="{shape.opacity}"'
    if shape.stroke:
        style += f' stroke="{shape.stroke}" stroke-width="{round(shape.width * _PER_POINT)}"'
    if shape.dashes:
        style += f' stroke-dasharray="{_joined(shape.dashes, _PER_POINT)}"'
    return f'<path d="{steps}" {style}/>'


def _svg_label(label: Label) -> str:
    x, y = _whole(label.start, _PER_INCH)
    turn = f' transform="rotate(-90 {x} {-y})"' if label.upright else ""
    size = round(label.size * _PER_POINT)
    return f'<text x="{x}" y="{-y}" font-size="{size}"{turn}>{escape(label.text)}</text>'


def _joined(values: Sequence[float], unit: int) -> str:
    return " ".join(map(str, _whole(values, unit)))


def _pdf_drawing(
    layers: list[Layer], paths: list[list[Paths]], font: Embedded, opacities: list[float]
) -> Iterator[str]:
    yield f"{1 / _PER_POINT} 0 0 {1 / _PER_POINT} 0 0 cm 1 j"
    for layer, drawn in zip(layers, paths, strict=True):
        yield f"q {_joined(layer.clip, _PER_INCH)} re W n" if layer.clip else "q"
        for shape, own in zip(layer.shapes, drawn, strict=True):
            if shape.fill:
                yield f"{_rgb(shape.fill)} rg /O{opacities.index(shape.opacity)} gs"
            if shape.stroke:
                yield f"{_rgb(shape.stroke)} RG {round(shape.width * _PER_POINT)} w"
                yield f"[{_joined(shape.dashes, _PER_POINT)}] 0 d"
            end = "h" if shape.fill else ""
            yield from (f"%d %d m {'%d %d l ' * (len(p) // 2 - 1)}{end}" % p for p in own)
            if own:
                yield "S" if not shape.fill else "B" if shape.stroke else "f"
        yield "Q"
    for label in (label for layer in layers for label in layer.labels):
        turn = "0 1 -1 0" if label.upright else "1 0 0 1"
        glyphs = "".join(f"{font.glyphs.get(character, 0):04x}" for character in label.text)
        place = f"{turn} {_joined(label.start, _PER_INCH)} Tm"
        yield f"BT /F {round(label.size * _PER_POINT)} Tf {place} <{glyphs}> Tj ET"


@functools.cache
def _rgb(colour: str) -> str:
    return " ".join(f"{part:.3f}" for part in to_rgb(colour))


def _pdf(size: tuple[int, int], drawing: str, font: Embedded, opacities: list[float]) -> bytes:
    """One page. The font is TrueType, since publishers refuse Type 3, and its text can be found."""
    box = " ".join(str(length / _PER_POINT) for length in size)
    states = " ".join(f"/O{i} <</ca {opacity}>>" for i, opacity in enumerate(opacities))
    widths = " ".join(f"{i} [{1000 * advance(c):.0f}]" for c, i in font.glyphs.items())
    objects: list[str | bytes] = [
        "<</Type/Catalog /Pages 2 0 R>>",
        "<</Type/Pages /Kids [3 0 R] /Count 1>>",
        f"<</Type/Page /Parent 2 0 R /MediaBox [0 0 {box}] /Contents 4 0 R "
        f"/Resources <</Font <</F 5 0 R>> /ExtGState <<{states}>> >> >>",
        _stream(drawing.encode()),
        f"<</Type/Font /Subtype/Type0 /BaseFont{_FONT_NAME} /Encoding/Identity-H "
        "/DescendantFonts [6 0 R] /ToUnicode 9 0 R>>",
        f"<</Type/Font /Subtype/CIDFontType2 /BaseFont{_FONT_NAME} /FontDescriptor 7 0 R "
        "/CIDSystemInfo <</Registry (Adobe) /Ordering (Identity) /Supplement 0>> "
        f"/CIDToGIDMap/Identity /DW 600 /W [{widths}]>>",
        f"<</Type/FontDescriptor /FontName{_FONT_NAME} /Flags 32 /FontBBox [-1021 -463 1794 1233] "
        "/ItalicAngle 0 /Ascent 929 /Descent -236 /CapHeight 729 /StemV 80 /FontFile2 8 0 R>>",
        _stream(font.file, f"/Length1 {len(font.file)}"),
        _stream(_characters(font).encode()),
    ]
    file, entries = bytearray(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n"), ["0000000000 65535 f \n"]
    for number, body in enumerate(objects, start=1):
        entries.append(f"{len(file):010} 00000 n \n")
        file += b"%d 0 obj\n%b\nendobj\n" % (
            number,
            body if isinstance(body, bytes) else body.encode(),
        )
    trailer = f"trailer\n<</Size {len(entries)} /Root 1 0 R>>\nstartxref\n{len(file)}\n%%EOF\n"
    return bytes(file) + f"xref\n0 {len(entries)}\n{''.join(entries)}{trailer}".encode()


def _stream(content: bytes, entries: str = "") -> bytes:
    packed = zlib.compress(content, 3)
    head = f"<</Length {len(packed)} /Filter/FlateDecode {entries}>>\nstream\n"
    return head.encode() + packed + b"\nendstream"


def _characters(font: Embedded) -> str:
    """The map from glyphs back to text, in the runs of at most 100 that the format allows."""
    pairs = [f"<{i:04x}> <{c.encode('utf-16-be').hex()}>" for c, i in font.glyphs.items()]
    runs = [pairs[start : start + 100] for start in range(0, len(pairs), 100)]
    return "\n".join(
        [
            "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
            "/CIDSystemInfo <</Registry (Adobe) /Ordering (UCS) /Supplement 0>> def",
            "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
            "1 begincodespacerange <0000> <ffff> endcodespacerange",
            *(f"{len(run)} beginbfchar\n" + "\n".join(run) + "\nendbfchar" for run in runs),
            "endcmap CMapName currentdict /CMap defineresource pop end end",
        ]
    )
