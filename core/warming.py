"""Compile the kernels before anyone waits for them."""

import numpy as np

from core.alignment import align
from core.hamming import Variants, scan
from core.hashprints import BITS


def compile_kernels() -> None:
    codes = np.zeros((1, 8), np.uint64)
    scan(codes, Variants(codes[np.newaxis], np.array([8])))
    align(np.zeros((8, BITS), np.float32), codes[0], near=0)
