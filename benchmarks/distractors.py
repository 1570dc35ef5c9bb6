"""Synthetic tracks that behave like music and are no song of the library.

One kind is spliced from the library's own spectrograms, played backwards in another key and tempo.
The other is a MIDI arrangement of a real song, moved along its scale and played by a random band.
Beyond what a disk holds as spectrograms, tracks are spliced from those tracks' hashprints.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.random import Generator

from gigprint.core.arrays import Levels
from gigprint.core.dsp.spectrogram import BINS, BINS_PER_OCTAVE, FRAME_RATE, Spectrogram
from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.hashprint.peaks import WEIGHT_BITS
from training.hashprints.examples import Examples

TRACK_FRAMES = 2584  # Four minutes.

_PASSAGE_SECONDS = (15, 40)
_REVERSED_ONE_IN = 4
_SPLICED_STEPS = 17  # About three seconds, so that a clip lies over several unrelated passages.


class Distractors:
    def __init__(self, music: Sequence[Spectrogram], material: Path | None) -> None:
        """Without the `material` of `training.hashprints.prepare`, all are played backwards."""
        self._music = [track for track in music if track.seconds >= 20]
        self._arrangements = material and Examples(material, np.random.default_rng(0))

    def __getitem__(self, seed: int) -> Spectrogram:
        rng = np.random.default_rng(seed)
        if self._arrangements and seed % _REVERSED_ONE_IN:
            return self._arrangements.new_song(seed, TRACK_FRAMES, rng)
        passages: list[Levels] = []
        while sum(map(len, passages)) < TRACK_FRAMES:
            passages.append(_reversed_passage(self._music[int(rng.integers(len(self._music)))], rng))
        return Spectrogram(np.concatenate(passages)[:TRACK_FRAMES])


def spliced_hashprints(seed: int, tracks: Sequence[Hashprints]) -> Hashprints:
    """Its recording view is scrambled and its peaks are moved, so that it is a recording of its own."""
    rng, steps = np.random.default_rng(seed), TRACK_FRAMES // 2
    long = [
        track for n in rng.integers(len(tracks), size=12) if len((track := tracks[n]).melody) > _SPLICED_STEPS
    ]
    lengths = np.array([len(track.activity) // 2 for track in long])
    sources = rng.integers(len(long), size=steps // _SPLICED_STEPS)
    starts = (np.cumsum(lengths) - lengths)[sources] + rng.integers(lengths[sources] - _SPLICED_STEPS + 1)
    chosen = (starts[:, np.newaxis] + np.arange(_SPLICED_STEPS)).ravel()
    frames = (2 * chosen[:, np.newaxis] + (0, 1)).ravel()

    def joined(name: str, per_step: int, axis: int = -1) -> np.ndarray:
        parts = (
            getattr(t, name).swapaxes(0, axis)[: per_step * n] for t, n in zip(long, lengths, strict=True)
        )
        return np.asarray(
            np.concatenate(list(parts)).take(chosen if per_step == 1 else frames, axis=0)
        ).swapaxes(0, axis)

    peaks = (joined("peaks", 2, axis=0).astype(int) + (rng.integers(-24, 25) << WEIGHT_BITS)) % (
        BINS << WEIGHT_BITS
    )
    recording = joined("recording", 2) ^ rng.integers(0, 2**64, (3, 1), np.uint64)
    parts = joined("performance", 1), recording, joined("melody", 1), peaks.astype(np.uint16)
    return Hashprints(*parts, joined("activity", 2), 0)


def _reversed_passage(track: Spectrogram, rng: Generator) -> Levels:
    semitones, tempo = rng.choice([-1, 1]) * rng.uniform(1, 10), 1.35 ** rng.uniform(-1, 1)
    length = min(rng.uniform(*_PASSAGE_SECONDS) * FRAME_RATE * tempo, len(track) - 1)
    times = rng.uniform(0, len(track) - 1 - length) + np.arange(0, length, tempo)
    # What moves in from beyond the edge is taken from an octave further in.
    bins = np.arange(BINS) - round(semitones * BINS_PER_OCTAVE / 12)
    bins += BINS_PER_OCTAVE * ((bins < 0).astype(int) - (bins >= BINS))
    levels: Levels = track.levels[times[::-1].astype(int)].take(bins, axis=1)
    return levels
