"""Compile the kernels before anyone waits for them."""

import numpy as np

from gigprint.core.dsp.viterbi import best_path
from gigprint.core.hashprint.encoder import BITS
from gigprint.core.hashprint.hamming import PackedQuery, scan
from gigprint.core.matching.dtw import warp
from gigprint.core.rhythm.beats import beats_of
from gigprint.core.synthesis.encoding import voice_note
from gigprint.core.synthesis.hall import crowd


def compile_kernels() -> None:
    codes = np.zeros((1, 8), np.uint64)
    scan(codes, PackedQuery(codes[np.newaxis], np.array([8])))
    warp(np.zeros((8, BITS), np.float32), codes[0], near=0)
    best_path(np.zeros((2, 2), np.float32), 0)
    beats_of(np.zeros((99, 5), np.float32), 120)


def sample_clip() -> bytes:
    return voice_note(crowd(2))
