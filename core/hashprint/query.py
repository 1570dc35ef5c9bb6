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


@dataclass(frozen=True, eq=False)
class Query:
    hypotheses: list[Hypothesis]
    performance_codes: PackedQuery  # One for each hypothesis.
    melody: Floats  # As it was played: (frames, pitch classes).
    recording_vectors: Floats  # (bands, frames, BITS)
    recording_codes: PackedQuery
    partials: Floats  # What the tracks' peaks are slid along.
    cents: float

    def melody_under(self, hypothesis: Hypothesis) -> Floats:
        times = np.arange(hypothesis.vectors.shape[1]) / hypothesis.tempo
        return np.roll(interpolated(self.melody, times), -hypothesis.semitones, axis=1)


def prepare_query(spectrogram: Spectrogram, encoder: Encoder) -> Query:
    audible, cents, hypotheses = spectrogram.audible(), cents_from_standard(spectrogram), []
    encoded, melody = encoder.respond_transposed(spectrogram, cents, KEYS, _ENCODED_TEMPOS)
    for tempo, responses in zip(_ENCODED_TEMPOS, encoded, strict=True):
        vectors = _soft_bits(responses, audible[frame_times(len(audible), tempo).astype(int)])
        for stretch in _STRETCHES:
            stretched = interpolated(vectors, np.arange(0, vectors.shape[-2] - 0.5, 1 / stretch))
            hypotheses += [
                Hypothesis(key, tempo * stretch, own) for key, own in zip(KEYS, stretched, strict=True)
            ]
    performance = pack_query([hypothesis.vectors for hypothesis in hypotheses], _SCAN_STRIDE, _SCAN_SPACING)
    recording = _soft_bits(encoder.respond(spectrogram), audible)
    return Query(
        hypotheses,
        performance,
        melody_vectors(melody * audible[:: PERFORMANCE.hop_frames, np.newaxis]),
        recording,
        pack_query([recording], stride=1),
        partial_map(spectrogram),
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
    soft = np.tanh(responses) * audible[:, np.newaxis]
    vectors: Floats = soft / (np.linalg.norm(soft, axis=-1, keepdims=True) + 1e-9)
    return vectors


def pack_query(versions: list[Floats], stride: int, spacing: int = 1) -> PackedQuery:
    """Pack soft bits, each version shaped (bands, frames, BITS), for the scan."""
    scanned = [vectors[:, :: stride * spacing] for vectors in versions]
    lengths = np.array([vectors.shape[1] for vectors in scanned])
    codes = np.zeros((len(scanned), len(scanned[0]), lengths.max()), np.uint64)
    for row, vectors, length in zip(codes, scanned, lengths, strict=True):
        row[:, :length] = pack(vectors)
        if (silent := ~vectors[0].any(axis=1)).any():
            scramble(row[:, :length], silent, seed=1)
    return PackedQuery(codes, lengths, stride, spacing)
