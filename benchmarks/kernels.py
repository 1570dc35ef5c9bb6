"""The spectrogram against librosa's, and the Hamming scan against all that the processor can count."""

import time
from collections.abc import Callable
from functools import partial

import librosa
import numpy as np

from benchmarks.figure import Figure
from gigprint.core.arrays import Codes
from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.dsp.spectrogram import (
    BINS,
    BINS_PER_OCTAVE,
    FRAME_RATE,
    HOP_SAMPLES,
    LOWEST_HZ,
    log_spectrogram,
)
from gigprint.core.hashprint.hamming import PackedQuery, scan
from gigprint.core.hashprint.library_encoder import shipped_encoder
from gigprint.core.hashprint.query import performance_query, recording_query
from gigprint.core.jit import compiled, popcount

_TRACK_SECONDS = 240
_CLIP_SECONDS = 9
_BARE_CODES = 2048  # They stay in the first-level cache.
_BARE_ROUNDS = 2000


def measure() -> list[Figure]:
    samples = np.random.default_rng(0).normal(0, 0.1, _TRACK_SECONDS * SAMPLE_RATE).astype(np.float32)
    ours, theirs = _quickest(
        lambda: log_spectrogram([samples]),
        lambda: librosa.cqt(
            samples,
            sr=SAMPLE_RATE,
            fmin=LOWEST_HZ,
            hop_length=HOP_SAMPLES,
            n_bins=BINS,
            bins_per_octave=BINS_PER_OCTAVE,
        ),
    )

    spectrogram = log_spectrogram([samples])
    encoder, clip = shipped_encoder(), spectrogram[: round(_CLIP_SECONDS * FRAME_RATE)]
    track = encoder.encode(spectrogram)
    views = [
        (track.performance, performance_query(clip, encoder).codes),
        (track.recording, recording_query(clip, encoder).codes),
    ]
    scanning, counting = _quickest(
        lambda: [scan(*view) for view in views], partial(_bare_loop, track.recording[0, :_BARE_CODES].copy())
    )
    scan_rate = sum(_comparisons(*view) for view in views) / scanning / 1e9
    bare_rate = _BARE_CODES * _BARE_ROUNDS / counting / 1e9
    return [
        Figure("librosa.cqt", 1000 * theirs, "the spectrogram", 1000 * ours, "ms", least=8),
        Figure("Hamming scan", scan_rate, "bare loop", bare_rate, "billion popcounts/s", least=0.7),
    ]


def _quickest(*works: Callable[[], object]) -> list[float]:
    """Each one's best time. They take turns, because a machine's speed drifts."""
    best = [np.inf] * len(works)
    for _ in range(12):
        for number, work in enumerate(works):
            started = time.perf_counter()
            work()
            best[number] = min(best[number], time.perf_counter() - started)
    return best


def _comparisons(track: Codes, clip: PackedQuery) -> int:
    """Those at the track's own positions. The few where a clip overhangs it are not counted."""
    return track[:, :: clip.stride].size * int(clip.lengths.sum())


@compiled
def _bare_loop(codes: Codes) -> int:
    total = 0
    for turn in range(_BARE_ROUNDS):
        mask = np.uint64(turn)  # Or the compiler would count once and multiply.
        for i in range(len(codes)):
            total += popcount(codes[i] ^ mask)
    return total
