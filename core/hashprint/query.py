"""A clip, prepared for searching. Only the clip is varied, so a track is stored once."""

from dataclasses import dataclass

import numpy as np

from gigprint.core.arrays import Floats, Mask
from gigprint.core.dsp.spectrogram import FRAME_RATE, Spectrogram
from gigprint.core.hashprint.encoder import Encoder, frame_times, interpolated, pack, scramble
from gigprint.core.hashprint.hamming import PackedQuery
from gigprint.core.hashprint.melody import melody_vectors
from gigprint.core.hashprint.peaks import partial_map
from gigprint.core.hashprint.views import PERFORMANCE
from gigprint.core.pitch.tuning import cents_from_standard

KEYS = range(-6, 7)  # In semitones, once both tunings are undone.
# The encoder answers for the first, and stretching its responses by the second gives the tempos between.
_ENCODED_TEMPOS, _STRETCHES = (0.75, 1.0, 1.33), (0.91, 1.0, 1.1)

_USUAL_SEMITONES = 3
EXCERPT_SECONDS = 25  # At most.
MOST_EXCERPTS = 12

# Neighbouring contexts overlap almost wholly, so the scan loses little by taking every second of a
# track and every fourth of a clip. The alignment looks at all of them.
_SCAN_STRIDE, _SCAN_SPACING = 2, 2
_COARSE_STRIDE = 2  # In the recording view. Every third frame would lose one faint recording in five.


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """The clip with one guess of its pitch shift and tempo undone, as unit vectors (codes, frames, BITS)."""

    semitones: int
    tempo: float
    vectors: Floats

    @property
    def is_usual(self) -> bool:
        """As most bands play, and so worth trying first."""
        return abs(self.semitones) <= _USUAL_SEMITONES and self.tempo in _STRETCHES

    @property
    def is_extreme(self) -> bool:
        """In tempo. That is too rare to ask an index about, where the next tempo often finds it too."""
        return not _ENCODED_TEMPOS[0] <= self.tempo <= _ENCODED_TEMPOS[-1]


@dataclass(frozen=True, eq=False)
class RecordingQuery:
    vectors: Floats  # (bands, frames, BITS)
    codes: PackedQuery
    changing_codes: PackedQuery  # Without its steady part, a clip no longer fits every drone in its key.
    partials: Floats  # What the tracks' peaks are slid along.


@dataclass(frozen=True, eq=False)
class PerformanceQuery:
    hypotheses: list[Hypothesis]
    codes: PackedQuery  # One for each hypothesis.
    melody: Floats  # As it was played: (frames, pitch classes).
    cents: float

    def melody_under(self, hypothesis: Hypothesis) -> Floats:
        times = np.arange(hypothesis.vectors.shape[1]) / hypothesis.tempo
        return interpolated(self.melody, times)[:, (np.arange(12) + hypothesis.semitones) % 12]


def recording_query(spectrogram: Spectrogram, encoder: Encoder) -> RecordingQuery:
    audible = spectrogram.audible()
    vectors = _soft_bits(encoder.respond(spectrogram), audible)
    changing = (vectors - vectors.mean(axis=1, keepdims=True)) * audible[:, np.newaxis]
    coarse = _packed([changing[np.newaxis]], _COARSE_STRIDE)
    return RecordingQuery(vectors, _packed([vectors[np.newaxis]], 1), coarse, partial_map(spectrogram))


def performance_query(spectrogram: Spectrogram, encoder: Encoder) -> PerformanceQuery:
    audible, cents = spectrogram.audible(), cents_from_standard(spectrogram)
    encoded, melody = encoder.respond_transposed(spectrogram, cents, KEYS, _ENCODED_TEMPOS)
    by_tempo = {}
    for tempo, responses in zip(_ENCODED_TEMPOS, encoded, strict=True):
        vectors = _soft_bits(responses, audible[frame_times(len(audible), tempo).astype(int)])
        for stretch in _STRETCHES:
            times = np.arange(0, vectors.shape[-2] - 0.5, 1 / stretch)
            by_tempo[tempo * stretch] = vectors if stretch == 1 else interpolated(vectors, times)
    return PerformanceQuery(
        [
            Hypothesis(key, tempo, own)
            for tempo, keys in by_tempo.items()
            for key, own in zip(KEYS, keys, strict=True)
        ],
        _packed(list(by_tempo.values()), _SCAN_STRIDE, _SCAN_SPACING),
        melody_vectors(melody * audible[:: PERFORMANCE.hop_frames, np.newaxis]),
        cents,
    )


def excerpts(spectrogram: Spectrogram) -> list[tuple[float, Spectrogram]]:
    """The stretches to search, each with its start in seconds. No two overlap.

    One tempo cannot follow a performance for minutes, so a long recording is cut up. The middle comes
    first, because the ends hold talk and applause.
    """
    audible, longest = np.flatnonzero(spectrogram.audible()), round(EXCERPT_SECONDS * FRAME_RATE)
    parts = np.array_split(audible, min(MOST_EXCERPTS, -(-len(audible) // longest)))
    found = []
    for number in sorted(range(len(parts)), key=lambda number: abs(number - (len(parts) - 1) / 2)):
        part = parts[number]
        start = max(part[0], min(part[len(part) // 2] - longest // 2, part[-1] + 1 - longest))
        found.append((float(start / FRAME_RATE), spectrogram[start : min(start + longest, part[-1] + 1)]))
    return found


def _soft_bits(responses: Floats, audible: Mask) -> Floats:
    soft: Floats = np.tanh(responses)
    soft *= (audible / (np.sqrt(np.vecdot(soft, soft)) + np.float32(1e-9)))[..., np.newaxis]
    return soft


def _packed(groups: list[Floats], stride: int, spacing: int = 1) -> PackedQuery:
    """Soft bits as the scan takes them. Each group is shaped (versions, bands, frames, BITS)."""
    scanned = [vectors[:, :, :: stride * spacing] for vectors in groups]
    lengths = np.repeat([vectors.shape[2] for vectors in scanned], len(groups[0]))
    codes = np.zeros((len(groups), *groups[0].shape[:2], lengths.max()), np.uint64)
    for rows, vectors in zip(codes, scanned, strict=True):
        silent = ~vectors[0, 0].any(axis=1)
        rows[..., : len(silent)] = scramble(pack(vectors), silent, seed=1) if silent.any() else pack(vectors)
    return PackedQuery(codes.reshape(len(lengths), *codes.shape[2:]), lengths, stride, spacing)
