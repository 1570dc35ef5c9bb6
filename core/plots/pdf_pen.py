"""The pen for PDF files, which draws with Matplotlib."""

from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyBboxPatch
from matplotlib.transforms import Affine2D

from gigprint.core.plots.canvas import fonts_for, house_style
from gigprint.core.plots.pen import INK, Box, Pen

_PAGE_POINTS = 595.3, 841.9  # A4.
_SIDE_POINTS, _TOP_POINTS = 70, 45
_POINTS_PER_INCH = 72


class PdfPen(Pen):
    def __init__(self, width: int, title: str) -> None:
        super().__init__()
        self._title = title
        self._scale = (_PAGE_POINTS[0] - 2 * _SIDE_POINTS) / width  # Points to a pixel.
        self.height = (_PAGE_POINTS[1] - 2 * _TOP_POINTS) / self._scale
        self._pages: list[Figure] = []
        self.turn_page()

    def turn_page(self) -> None:
        width, height = _PAGE_POINTS
        self._page = Figure((width / _POINTS_PER_INCH, height / _POINTS_PER_INCH))
        self._page.set_layout_engine("none")
        to_points = Affine2D().scale(self._scale, -self._scale).translate(_SIDE_POINTS, height - _TOP_POINTS)
        self._place = to_points.scale(1 / width, 1 / height) + self._page.transFigure
        self._pages.append(self._page)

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
        self._page.text(
            x,
            y + 0.35 * size,
            text,
            transform=self._place,
            ha={"l": "left", "m": "center", "r": "right"}[anchor[0]],
            size=size * self._scale,
            color=colour,
            weight="bold" if bold else "normal",
            family=fonts_for(text),
        )

    def line(self, box: Box, width: int = 2, colour: str = INK) -> None:
        line = Line2D(box[::2], box[1::2], linewidth=width * self._scale, color=colour, solid_capstyle="butt")
        self._page.add_artist(line).set(transform=self._place, zorder=1)

    def box(self, box: Box, fill: str | None, *, outline: str | None = None, radius: float = 0) -> None:
        left, top, right, bottom = box
        style = f"round,pad=0,rounding_size={radius}"
        self._add(FancyBboxPatch((left, top), right - left, bottom - top, style), fill, outline)

    def dot(self, x: float, y: float, radius: float, fill: str | None, *, outline: str | None = None) -> None:
        self._add(Circle((x, y), radius), fill, outline)

    def pdf(self) -> bytes:
        with PdfPages(file := BytesIO(), metadata={"Title": self._title, "Creator": "gigprint"}) as document:
            for page in self._pages:
                document.savefig(page)
        return file.getvalue()

    def _add(self, shape: Circle | FancyBboxPatch, fill: str | None, outline: str | None) -> None:
        shape.set(facecolor=fill or "none", edgecolor=outline or "none", linewidth=2 * self._scale)
        self._page.add_artist(shape).set(transform=self._place)


@contextmanager
def pdf_pen(width: int, title: str) -> Iterator[PdfPen]:
    with house_style():
        yield PdfPen(width, title)
