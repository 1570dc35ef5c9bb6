"""What all pictures share: colours that colour-blind readers tell apart, axes with units, and safe text."""

import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib import font_manager, style, ticker
from matplotlib.axis import Axis
from matplotlib.ft2font import FT2Font

from gigprint.core.clock import clock

# From Okabe and Ito's palette. Magma rises evenly in lightness, so it reads in grey too.
BLUE, SKY, ORANGE, GREY = "#0072B2", "#56B4E9", "#D55E00", "#999999"
LEVELS = "magma"

_FONT = "DejaVu Sans"
_STYLE: dict[str, Any] = {
    "figure.constrained_layout.use": True,
    "savefig.dpi": 120,
    "font.size": 9,
    "pdf.fonttype": 42,  # Text that can be searched and copied.
    "text.parse_math": False,  # "$" in a title is a dollar.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "legend.frameon": False,
}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\u2028-\u202e\u2066-\u2069\ufffe\uffff]")
_CLOCK_STEPS = (10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200)
_MOST_TIME_TICKS = 10
_MATPLOTLIB = threading.RLock()  # It is not safe on several threads.


@contextmanager
def house_style() -> Iterator[None]:
    """From Matplotlib's defaults, since a user's own settings could hand titles to TeX."""
    with _MATPLOTLIB, style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(Glyph .* missing|Matplotlib currently does not support)")
        yield


def plain(text: str, longest: int = 90) -> str:
    text = _UNPRINTABLE.sub("\ufffd", text)
    return text if len(text) <= longest else text[: longest - 1] + "…"


def fonts_for(*texts: str) -> list[str]:
    """Matplotlib's own font, then installed ones for the scripts that it lacks."""
    families = (_font_with(character) for character in "".join(texts) if not character.isascii())
    return list(dict.fromkeys([_FONT, *filter(None, families)]))


def font_file_for(text: str) -> Path:
    """For a library that draws a text in one font. Those for other scripts have Latin letters too."""
    with _MATPLOTLIB:
        return Path(font_manager.findfont(font_manager.FontProperties(family=[fonts_for(text)[-1]])))


def as_time(axis: Axis, seconds: float, label: str = "Time") -> None:
    if seconds <= 60:
        axis.set_label_text(f"{label} (s)")
        return
    step = next((step for step in _CLOCK_STEPS if seconds / step <= _MOST_TIME_TICKS), _CLOCK_STEPS[-1])
    axis.set_major_locator(ticker.MultipleLocator(step))
    axis.set_major_formatter(lambda value, _: clock(value))
    axis.set_label_text(f"{label} ({'h:' if seconds >= 3600 else ''}min:s)")


def as_frequency(axis: Axis) -> None:
    axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5), numticks=20))
    axis.set_major_formatter(lambda hertz, _: f"{hertz / 1000:g}k" if hertz >= 1000 else f"{hertz:g}")
    axis.set_minor_formatter(ticker.NullFormatter())
    axis.set_label_text("Frequency (Hz)")


@cache
def _font_with(character: str) -> str | None:
    regular = (
        font for font in font_manager.fontManager.ttflist if font.style == "normal" and font.weight == 400
    )
    for font in sorted(regular, key=lambda font: (font.name != _FONT, "Sans" not in font.name, font.name)):
        with suppress(OSError, RuntimeError):
            face = FT2Font(font.fname)
            if face.scalable and "Last Resort" not in font.name and face.get_char_index(ord(character)):
                return font.name
    return None
