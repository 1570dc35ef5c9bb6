"""Write pictures. Matplotlib is slow to import, so it is loaded only when one is asked for."""

import asyncio
from collections.abc import Callable
from contextlib import aclosing
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from gigprint.core.clock import clock
from gigprint.core.comparison.agreement import Passage, trace
from gigprint.core.comparison.passages import match_passages
from gigprint.core.dsp.sound import Sound
from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.hashprint.encoder import Encoder
from gigprint.core.hashprint.query import EXCERPT_SECONDS
from gigprint.core.limits import DEFAULT_LIMITS, Limits
from gigprint.core.matching.significance import Fit
from gigprint.core.melody.hum import hums_in
from gigprint.core.melody.search import Melodies, best_path_in
from gigprint.core.melody.tracker import track_pitch
from gigprint.index.decoders.pool import Decoders
from gigprint.index.errors import NotFoundError
from gigprint.index.files.outputs import checked_output, write_output
from gigprint.index.files.paths import AnyPath, path_or_bytes
from gigprint.index.results import Identification, played_differently

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


async def plot(source: AnyPath | bytes, picture: AnyPath, *, limits: Limits = DEFAULT_LIMITS) -> None:
    """Draw a file's waveform, spectrogram and spectrum, at its own sample rate."""
    target = picture_path(picture)
    async with aclosing(Decoders(1)) as decoders:
        overview = await decoders.overview(path_or_bytes(source), limits)

    def work() -> None:
        from gigprint.core.plots.overview import draw_overview

        save(lambda: draw_overview(overview, name_of(source, "Recording")), target)

    await asyncio.to_thread(work)


def draw_match(
    clip: Spectrogram, track: Spectrogram, encoder: Encoder, result: Identification, target: Path
) -> None:
    from gigprint.core.plots import alignment

    best = result.matches[0]
    passages = [Passage(slice(None), Fit(0, best.offset_seconds, best.semitones, best.tempo))]
    if clip.seconds > 2 * EXCERPT_SECONDS:  # No one tempo holds for that long.
        passages = match_passages(clip, track, encoder)
    traced = trace(clip, track, passages, encoder)
    save(lambda: alignment.draw_match(traced, _scores(result), _summary(result)), target)


def draw_melody_match(sound: Sound, melodies: Melodies, result: Identification, target: Path) -> None:
    from gigprint.core.plots.melody import draw_hum

    track = result.matches[0].track
    if track.id not in melodies.track_ids:
        raise NotFoundError(f"{track.name} is no longer in the library.")
    if sound.opening is None or not (hums := hums_in(track_pitch(sound.opening))):
        raise NotFoundError("The clip holds no tune to draw.")
    hum, path = best_path_in(hums, track.id, melodies)
    save(lambda: draw_hum(hum, path, _scores(result), _summary(result)), target)


def _summary(result: Identification) -> str:
    best, verdict = result.matches[0], "Confident" if result.confident else "Not sure. The best guess"
    changes = played_differently(best.semitones, best.tempo)
    return f"{verdict}: from {clock(best.offset_seconds)} in the track" + (
        f", {changes}." if changes else "."
    )


def _scores(result: Identification) -> list[tuple[str, float]]:
    return [(match.track.name, match.score) for match in result.matches[:5]]


def picture_path(picture: AnyPath) -> Path:
    return checked_output(picture, PICTURE_SUFFIXES)


def name_of(source: AnyPath | bytes, otherwise: str) -> str:
    return otherwise if isinstance(source, bytes) else Path(source).name


def save(draw: Callable[[], "Figure"], target: Path) -> None:
    from gigprint.core.plots.canvas import house_style

    with house_style():
        draw().savefig(image := BytesIO(), format=target.suffix[1:].lower())
    write_output(target, image.getvalue())
