"""Compile the kernels before anyone waits for them."""

import numpy as np

from core.alignment import align
from core.hamming import Variants, scan
from core.hashprints import BITS
from core.rhythm.beats import beats_of
from core.synthesis.encoding import voice_note
from core.synthesis.hall import crowd
from core.viterbi import best_path


def compile_kernels() -> None:
    codes = np.zeros((1, 8), np.uint64)
    scan(codes, Variants(codes[np.newaxis], np.array([8])))
    align(np.zeros((8, BITS), np.float32), codes[0], near=0)
    best_path(np.zeros((2, 2), np.float32), np.zeros(2, np.float32))
    beats_of(np.zeros((99, 5), np.float32), 120)


def sample_note() -> bytes:
    return voice_note(crowd(2))
