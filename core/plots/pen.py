"""Draw a chart's few kinds of marks, in pixels from the top left."""

import re
from abc import ABC, abstractmethod
from functools import cache
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

INK, FAINT, PAPER = "#1a1a1a", "#8a8a8a", "#ffffff"
ACCENT, HIGHLIGHT = "#0072B2", "#FFE2A8"

Box = tuple[float, float, float, float]  # Left, top, right and bottom.

_OVERSAMPLING = 2  # Pillow does not smooth the edges of shapes.
# Outside Latin, Greek, Cyrillic, punctuation and the accidentals.
_OTHER_SCRIPT = re.compile("[^\x00-\u052f\u1e00-\u206f♭♯]")


class Pen(ABC):
    def __init__(self) -> None:
        self._fonts: dict[tuple[Path, int], ImageFont.FreeTypeFont] = {}

    def width_of(self, text: str, size: int, *, bold: bool = False) -> float:
        return self._font(text, size, bold).getlength(text) / _OVERSAMPLING

    def fitting(self, text: str, size: int, room: float, *, bold: bool = False) -> int:
        """`size`, or less if the text would be wider than `room`."""
        return max(1, min(size, int(size * room / max(self.width_of(text, size, bold=bold), 1))))

    @abstractmethod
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
        """`anchor` is lm, mm or rm: the left, the middle or the right, at half the height."""

    @abstractmethod
    def line(self, box: Box, width: int = 2, colour: str = INK) -> None: ...

    @abstractmethod
    def box(self, box: Box, fill: str | None, *, outline: str | None = None, radius: float = 0) -> None: ...

    @abstractmethod
    def dot(
        self, x: float, y: float, radius: float, fill: str | None, *, outline: str | None = None
    ) -> None: ...

    def _font(self, text: str, size: int, bold: bool) -> ImageFont.FreeTypeFont:
        file = _installed_font(text) if _OTHER_SCRIPT.search(text) else _own_font(bold)
        if (file, size) not in self._fonts:
            self._fonts[file, size] = ImageFont.truetype(file, size * _OVERSAMPLING)
        return self._fonts[file, size]


class PixelPen(Pen):
    """With Pillow, which unlike Matplotlib is quick with text and safe on several threads."""

    def __init__(self, width: int, height: int) -> None:
        super().__init__()
        self._image = Image.new("RGB", (width * _OVERSAMPLING, height * _OVERSAMPLING), PAPER)
        self._draw = ImageDraw.Draw(self._image)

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
        self._draw.text(
            (x * _OVERSAMPLING, y * _OVERSAMPLING), text, colour, self._font(text, size, bold), anchor
        )

    def line(self, box: Box, width: int = 2, colour: str = INK) -> None:
        self._draw.line(_scaled(*box), colour, width * _OVERSAMPLING)

    def box(self, box: Box, fill: str | None, *, outline: str | None = None, radius: float = 0) -> None:
        self._draw.rounded_rectangle(_scaled(*box), radius * _OVERSAMPLING, fill, outline, 2 * _OVERSAMPLING)

    def dot(self, x: float, y: float, radius: float, fill: str | None, *, outline: str | None = None) -> None:
        self._draw.circle(_scaled(x, y), radius * _OVERSAMPLING, fill, outline, 2 * _OVERSAMPLING)

    def png(self) -> bytes:
        self._image.reduce(_OVERSAMPLING).save(file := BytesIO(), "png", compress_level=3)
        return file.getvalue()


def _scaled(*values: float) -> tuple[float, ...]:
    return tuple(round(value * _OVERSAMPLING) for value in values)


@cache
def _own_font(bold: bool) -> Path:
    """Matplotlib's font, found without the second that importing it takes."""
    package = find_spec("matplotlib")
    assert package
    assert package.origin
    return Path(package.origin).parent / "mpl-data/fonts/ttf" / f"DejaVuSans{'-Bold' * bold}.ttf"


def _installed_font(text: str) -> Path:
    from gigprint.core.plots.canvas import font_file_for

    return font_file_for(text)
