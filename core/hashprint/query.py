"""A clip, prepared for searching. Only the clip is varied, so a track is stored once."""

from dataclasses import dataclass

import numpy as np

from gigprint.core.arrays import Floats, Mask
from gigprint.core.dsp.spectrogram import FRAME_RATE, Spectrogram
from gigprint.core.hashprint.encoder import Encoder, frame_times, pack, scramble
from gigprint.core.hashprint.hamming import PackedQuery

# Every key, by quarter tones, which are the performance view's bins: bands tune as they like.
SHIFTS = tuple(range(-12, 13))
TEMPOS = (0.83, 0.91, 1.0, 1.1, 1.2)

_USUAL_SEMITONES = 3
EXCERPT_SECONDS = 20
_LONGEST_WHOLE_SHARE = 1.25  # Of an excerpt. A clip of up to this length is searched whole.
MOST_EXCERPTS = 4

# Neighbouring contexts overlap almost wholly, so the scan loses little by skipping every other,
# and the alignment looks at all of them.
_SCAN_STRIDE = 2


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """The clip with one guess of its pitch shift and tempo undone, as unit vectors (frames, BITS)."""

    semitones: float
    tempo: float
    vectors: Floats

    @property
    def is_usual(self) -> bool:
        """As most bands play, and so worth trying first."""
        return abs(self.semitones) <= _USUAL_SEMITONES and self.tempo in TEMPOS[1:-1]


@dataclass(frozen=True, eq=False)
class Query:
    hypotheses: list[Hypothesis]
    performance_codes: PackedQuery  # One for each hypothesis.
    recording_vectors: Floats  # (bands, frames, BITS)
    recording_codes: PackedQuery


def prepare_query(spectrogram: Spectrogram, encoder: Encoder) -> Query:
    audible, hypotheses = spectrogram.audible(), []
    for tempo, responses in zip(TEMPOS, encoder.respond_transposed(spectrogram, SHIFTS, TEMPOS), strict=True):
        vectors = _soft_bits(responses, audible[frame_times(len(audible), tempo).astype(int)])
        hypotheses += [Hypothesis(shift / 2, tempo, own) for shift, own in zip(SHIFTS, vectors, strict=True)]
    recording = _soft_bits(encoder.respond(spectrogram), audible)
    performance = pack_query([hypothesis.vectors[np.newaxis] for hypothesis in hypotheses], _SCAN_STRIDE)
    return Query(hypotheses, performance, recording, pack_query([recording], stride=1))


def excerpts(spectrogram: Spectrogram) -> list[tuple[float, Spectrogram]]:
    """The stretches worth searching, each with its start in seconds, the likeliest first.

    One tempo cannot follow a performance for minutes, so a long recording is sampled, from the
    middle outwards: the ends hold talk and applause.
    """
    audible = np.flatnonzero(spectrogram.audible())
    length = round(EXCERPT_SECONDS * FRAME_RATE)
    if audible[-1] - audible[0] < _LONGEST_WHOLE_SHARE * length:
        return [(float(audible[0] / FRAME_RATE), spectrogram[audible[0] : audible[-1] + 1])]
    count = min(MOST_EXCERPTS, -(-len(audible) // length))
    shares = sorted((np.arange(count) + 0.5) / count, key=lambda share: abs(share - 0.5))
    centres = audible[(np.array(shares) * len(audible)).astype(int)]
    starts = np.clip(centres - length // 2, audible[0], audible[-1] + 1 - length)
    return [(float(start / FRAME_RATE), spectrogram[start : start + length]) for start in starts]


def _soft_bits(responses: Floats, audible: Mask) -> Floats:
    soft = np.tanh(responses) * audible[:, np.newaxis]
    vectors: Floats = soft / (np.linalg.norm(soft, axis=-1, keepdims=True) + 1e-9)
    return vectors


def pack_query(versions: list[Floats], stride: int) -> PackedQuery:
    """Pack soft bits, each version shaped (bands, frames, BITS), for the scan."""
    scanned = [vectors[:, ::stride] for vectors in versions]
    lengths = np.array([vectors.shape[1] for vectors in scanned])
    codes = np.zeros((len(scanned), len(scanned[0]), lengths.max()), np.uint64)
    for row, vectors, length in zip(codes, scanned, lengths, strict=True):
        row[:, :length] = pack(vectors)
        if (silent := ~vectors[0].any(axis=1)).any():
            scramble(row[:, :length], silent, seed=1)
    return PackedQuery(codes, lengths, stride)
