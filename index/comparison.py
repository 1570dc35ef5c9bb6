"""Compare two files, with no library: the filters are learned on the two themselves."""

import asyncio
from contextlib import aclosing
from statistics import median, median_low

from gigprint.core.comparison.agreement import Passage, trace
from gigprint.core.comparison.passages import match_passages
from gigprint.core.dsp.spectrogram import FRAME_RATE, Spectrogram
from gigprint.core.errors import AudioError
from gigprint.core.hashprint.encoder import Encoder
from gigprint.core.hashprint.library_encoder import LibraryEncoder
from gigprint.core.limits import DEFAULT_LIMITS, Limits
from gigprint.core.matching.copies import copy_of, is_same_audio, sound_seconds
from gigprint.core.matching.significance import Fit
from gigprint.index.decoders.pool import Decoders
from gigprint.index.files.paths import AnyPath, path_or_bytes
from gigprint.index.plots.figures import name_of, picture_path, save
from gigprint.index.results import Comparison, Verdict

_SAME_SONG_SHARE = 0.3
_OPENING_PASSAGES = 5


async def compare(
    first: AnyPath | bytes,
    second: AnyPath | bytes,
    *,
    picture: AnyPath | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Comparison:
    """Say whether two files are one recording or one song, and draw them aligned if `picture` is given.

    A bad file raises `AudioError`, whose message says which one.
    """
    target = None if picture is None else picture_path(picture)
    spectrograms = []
    async with aclosing(Decoders(1)) as decoders:
        for which, source in (("first", first), ("second", second)):
            try:
                spectrograms.append((await decoders.clip(path_or_bytes(source), limits)).spectrogram)
            except AudioError as error:
                raise AudioError(error.fault, f"the {which} file: {error}") from error

    def work(one: Spectrogram, other: Spectrogram) -> Comparison:
        encoder = LibraryEncoder.fit([one, other])
        comparison, passages = judge(one, other, encoder)
        if target:
            from gigprint.core.plots.alignment import draw_comparison  # Matplotlib is slow to import.

            names = name_of(first, "The first"), name_of(second, "The second")
            save(
                lambda: draw_comparison(trace(one, other, passages, encoder), names, comparison.summary),
                target,
            )
        return comparison

    return await asyncio.to_thread(work, *spectrograms)


def judge(first: Spectrogram, second: Spectrogram, encoder: Encoder) -> tuple[Comparison, list[Passage]]:
    one, other = encoder.encode(first), encoder.encode(second)
    if is_same_audio(first, second):
        return _as_copies(Verdict.SAME_AUDIO, 0.0, sound_seconds(one))
    if overlap := copy_of(other, one):
        return _as_copies(Verdict.SAME_RECORDING, overlap.offset_seconds, overlap.shared_seconds)

    passages = match_passages(first, second, encoder)
    if not (matched := [passage for passage in passages if passage.matched]):
        return Comparison(verdict=Verdict.DIFFERENT), passages
    shortest = min(sound_seconds(one), sound_seconds(other))
    shared = min(shortest, sum(first[passage.frames].seconds for passage in matched))
    tempo = median(passage.fit.tempo for passage in matched)
    offsets = (
        p.fit.offset_seconds - p.frames.start / FRAME_RATE * tempo for p in matched[:_OPENING_PASSAGES]
    )
    comparison = Comparison(
        verdict=Verdict.SAME_SONG if shared >= _SAME_SONG_SHARE * shortest else Verdict.SHARED_PASSAGE,
        shared_seconds=shared,
        offset_seconds=median_low(offsets),
        semitones=median_low(passage.fit.semitones for passage in matched),
        tempo=tempo,
    )
    return comparison, passages


def _as_copies(verdict: Verdict, offset: float, shared: float) -> tuple[Comparison, list[Passage]]:
    comparison = Comparison(
        verdict=verdict, shared_seconds=shared, offset_seconds=offset, semitones=0, tempo=1
    )
    return comparison, [Passage(slice(None), Fit(0, offset))]
