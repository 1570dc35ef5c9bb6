"""A clip, prepared for searching. Only the clip is varied, so a track is stored once."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from core.arrays import Floats, Mask
from core.hamming import Variants
from core.hashprints import Encoder, Filters, pack, scramble
from core.spectrogram import FRAME_RATE, Spectrogram
from core.views import PERFORMANCE, RECORDING

# Every key, by quarter tones, which are the performance view's bins: bands tune as they like.
SHIFTS = tuple(range(-12, 13))
TEMPOS = (0.83, 0.91, 1.0, 1.1, 1.2)

EXCERPT_SECONDS = 20
MOST_EXCERPTS = 4

# Neighbouring contexts overlap almost wholly, so the scan loses little by skipping every other,
# and the alignment looks at all of them.
_SCAN_STRIDE = 2


@dataclass(frozen=True, eq=False)
class Rendition:
    """The clip moved back by one guess of how it was played, as unit vectors (frames, BITS)."""

    semitones: float
    tempo: float
    vectors: Floats

    @property
    def is_usual(self) -> bool:
        """As most bands play, and so worth trying first."""
        return abs(self.semitones) <= 3 and self.tempo in TEMPOS[1:-1]


@dataclass(frozen=True, eq=False)
class Clip:
    renditions: list[Rendition]
    performance_codes: Variants  # One for each rendition.
    recording_vectors: Floats  # (bands, frames, BITS)
    recording_codes: Variants

    @classmethod
    def prepare(cls, spectrogram: Spectrogram, encoder: Encoder) -> "Clip":
        renditions = _renditions(spectrogram, encoder.performance)
        recording = _soft_bits(
            encoder.recording.respond(RECORDING.features(spectrogram)), spectrogram.audible()
        )
        return cls(
            renditions,
            as_variants([rendition.vectors[np.newaxis] for rendition in renditions], _SCAN_STRIDE),
            recording,
            as_variants([recording], stride=1),
        )


def excerpts(spectrogram: Spectrogram) -> list[tuple[float, Spectrogram]]:
    """The stretches worth searching, each with its start in seconds, the likeliest first.

    One tempo cannot follow a performance for minutes, so a long recording is sampled, from the
    middle outwards: the ends hold talk and applause.
    """
    audible = np.flatnonzero(spectrogram.audible())
    length = round(EXCERPT_SECONDS * FRAME_RATE)
    if audible[-1] - audible[0] < 1.25 * length:
        return [(float(audible[0] / FRAME_RATE), spectrogram[audible[0] : audible[-1] + 1])]
    count = min(MOST_EXCERPTS, -(-len(audible) // length))
    shares = sorted((np.arange(count) + 0.5) / count, key=lambda share: abs(share - 0.5))
    centres = audible[(np.array(shares) * len(audible)).astype(int)]
    starts = np.clip(centres - length // 2, audible[0], audible[-1] + 1 - length)
    return [(float(start / FRAME_RATE), spectrogram[start : start + length]) for start in starts]


def _renditions(spectrogram: Spectrogram, filters: Filters) -> list[Rendition]:
    features = PERFORMANCE.features(spectrogram)
    bins, reach = features.shape[1], max(SHIFTS)
    padded = np.pad(features, ((0, 0), (reach, reach)))
    shifted = np.array([padded[:, reach + shift : reach + shift + bins] for shift in SHIFTS])
    by_tempo = {tempo: _vectors(shifted, spectrogram.audible(), tempo, filters) for tempo in TEMPOS}
    return [
        Rendition(shift / 2, tempo, by_tempo[tempo][number])
        for tempo, (number, shift) in product(TEMPOS, enumerate(SHIFTS))
    ]


def _vectors(shifted: Floats, audible: Mask, tempo: float, filters: Filters) -> Floats:
    times = np.arange(0, len(audible) - 1, PERFORMANCE.hop_frames / tempo)
    before = times.astype(int)
    late = (times - before).astype(np.float32)[:, np.newaxis]
    stretched = shifted[:, before] * (1 - late) + shifted[:, before + 1] * late
    return _soft_bits(filters.respond(stretched)[:, 0], audible[before])


def _soft_bits(responses: Floats, audible: Mask) -> Floats:
    soft = np.tanh(responses) * audible[:, np.newaxis]
    vectors: Floats = soft / (np.linalg.norm(soft, axis=-1, keepdims=True) + 1e-9)
    return vectors


def as_variants(versions: list[Floats], stride: int) -> Variants:
    """Pack soft bits, each version shaped (bands, frames, BITS), for the scan."""
    scanned = [vectors[:, ::stride] for vectors in versions]
    lengths = np.array([vectors.shape[1] for vectors in scanned])
    codes = np.zeros((len(scanned), len(scanned[0]), lengths.max()), np.uint64)
    for row, vectors, length in zip(codes, scanned, lengths, strict=True):
        row[:, :length] = pack(vectors)
        if (silent := ~vectors[0].any(axis=1)).any():
            scramble(row[:, :length], silent, seed=1)
    return Variants(codes, lengths, stride)
