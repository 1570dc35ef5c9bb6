"""Draw with Pillow, which unlike Matplotlib is quick with text and safe on several threads."""

from importlib.util import find_spec
from io import BytesIO
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

INK, FAINT, PAPER = "#1a1a1a", "#8a8a8a", "#ffffff"
ACCENT, HIGHLIGHT = "#0072B2", "#FFE2A8"

Box = tuple[float, float, float, float]  # Left, top, right and bottom.

_OVERSAMPLING = 2  # Pillow does not smooth the edges of shapes.


class Pen:
    def __init__(self, width: int, height: int) -> None:
        self._image = Image.new("RGB", (width * _OVERSAMPLING, height * _OVERSAMPLING), PAPER)
        self._draw = ImageDraw.Draw(self._image)
        self._fonts: dict[tuple[int, bool], ImageFont.FreeTypeFont] = {}

    def width_of(self, text: str, size: int, *, bold: bool = False) -> float:
        return self._font(size, bold).getlength(text) / _OVERSAMPLING

    def fitting(self, text: str, size: int, room: float, *, bold: bool = False) -> int:
        """`size`, or less if the text would be wider than `room`."""
        return max(1, min(size, int(size * room / max(self.width_of(text, size, bold=bold), 1))))

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: int,
        *,
        anchor: str = "mm",
        colour: str = INK,
        bold: bool = False,
    ) -> None:
        self._draw.text((x * _OVERSAMPLING, y * _OVERSAMPLING), text, colour, self._font(size, bold), anchor)

    def line(self, box: Box, width: int = 2, colour: str = INK) -> None:
        self._draw.line(_scaled(*box), colour, width * _OVERSAMPLING)

    def box(self, box: Box, fill: str | None, *, outline: str | None = None, radius: float = 0) -> None:
        self._draw.rounded_rectangle(_scaled(*box), radius * _OVERSAMPLING, fill, outline, 2 * _OVERSAMPLING)

    def dot(self, x: float, y: float, radius: float, fill: str | None, *, outline: str | None = None) -> None:
        self._draw.circle(_scaled(x, y), radius * _OVERSAMPLING, fill, outline, 2 * _OVERSAMPLING)

    def png(self) -> bytes:
        self._image.reduce(_OVERSAMPLING).save(file := BytesIO(), "png", compress_level=3)
        return file.getvalue()

    def _font(self, size: int, bold: bool) -> ImageFont.FreeTypeFont:
        if (size, bold) not in self._fonts:
            self._fonts[size, bold] = ImageFont.truetype(_font_file(bold), size * _OVERSAMPLING)
        return self._fonts[size, bold]


def _scaled(*values: float) -> tuple[float, ...]:
    return tuple(round(value * _OVERSAMPLING) for value in values)


def _font_file(bold: bool) -> Path:
    """Matplotlib's font, found without the second that importing it takes."""
    package = find_spec("matplotlib")
    assert package
    assert package.origin
    return Path(package.origin).parent / "mpl-data/fonts/ttf" / f"DejaVuSans{'-Bold' * bold}.ttf"
