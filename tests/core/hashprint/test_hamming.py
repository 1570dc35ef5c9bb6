import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view

from gigprint.core.dsp.spectrogram import BINS
from gigprint.core.hashprint.coarse_peaks import CoarseFilter
from gigprint.core.hashprint.encoder import passage, unpack
from gigprint.core.hashprint.hamming import CELL_FRAMES, PackedQuery, scan, self_similarities, similarities_at
from tests.core.material import random_codes


def oracle(track, query):
    """The similarity of one variant at each position where it lies wholly inside the track."""
    windows = sliding_window_view(track, query.shape[1], axis=1)
    similarity = 1 - 2 * np.bitwise_count(windows ^ query[:, np.newaxis]).mean(axis=2) / 64
    return np.sqrt((similarity.clip(0) ** 2).mean(axis=0))


def only(codes, stride=1):
    return PackedQuery(np.ascontiguousarray(codes[np.newaxis]), np.array([codes.shape[1]]), stride)


def best(cells):
    cell = cells.similarity.argmax()
    return cells.similarity[cell], cells.hypothesis[cell], cells.position[cell]


@given(
    bands=st.integers(1, 3),
    frames=st.integers(150, 2_500),
    lengths=st.lists(st.integers(1, 40), min_size=1, max_size=4),
    seed=st.integers(0, 99),
)
def test_the_scan_agrees_with_plain_numpy(bands, frames, lengths, seed):
    span = max(lengths)
    track, codes = (
        random_codes(bands, frames, seed=seed),
        random_codes(len(lengths), bands, span, seed=seed + 1),
    )
    cells = scan(track, PackedQuery(codes, np.array(lengths)))
    inside = frames - span + 1
    expected = np.array(
        [oracle(track, query[:, :n])[:inside] for query, n in zip(codes, lengths, strict=True)]
    )

    starts = max(1, span // 2) - span + CELL_FRAMES * np.arange(len(cells.position))
    whole = np.flatnonzero((starts >= 0) & (starts + CELL_FRAMES <= inside))
    assert len(whole) >= inside // CELL_FRAMES - 1
    maxima = [expected[:, start : start + CELL_FRAMES].max() for start in starts[whole]]
    np.testing.assert_allclose(cells.similarity[whole], maxima, atol=1e-5)
    np.testing.assert_allclose(expected[cells.hypothesis[whole], cells.position[whole]], maxima, atol=1e-5)


@given(st.integers(0, 1_040), st.sampled_from([1, 2]), st.sampled_from([1, 2]), st.integers(0, 2))
def test_a_copy_is_found_at_its_place(start, stride, spacing, hypothesis):
    track, codes = random_codes(2, 2_200), random_codes(3, 2, 30, seed=1)
    codes[hypothesis] = track[:, ::stride][:, start : start + 30 * spacing : spacing]
    found = best(scan(track, PackedQuery(codes, np.full(3, 30), stride, spacing)))
    assert found == (pytest.approx(1), hypothesis, start * stride)


@pytest.mark.parametrize(("start", "frames", "shared"), [(-20, 200, 20), (180, 200, 20), (-10, 16, 16)])
def test_a_clip_may_overhang_the_track(start, frames, shared):
    concert = random_codes(1, 400)
    similarity, _, position = best(
        scan(concert[:, 100 : 100 + frames], only(concert[:, 100 + start :][:, :40]))
    )
    assert position == start
    assert similarity == pytest.approx(shared / 40, abs=0.05)


def test_a_band_of_noise_does_not_sink_the_others():
    track = random_codes(3, 300)
    query = track[:, 50:90].copy()
    query[0] = ~query[0]
    assert best(scan(track, only(query))) == (pytest.approx((2 / 3) ** 0.5), 0, 50)


@given(st.integers(0, 2), st.integers(2, 40), st.integers(0, 2), st.integers(0, 1))
def test_a_place_is_checked_as_the_scan_would(row, position, slack, hypothesis):
    tracks = [random_codes(3, frames, seed=frames) for frames in (200, 70, 90)]
    codes, starts = np.concatenate([track.ravel() for track in tracks]), np.array([0, 200, 270, 360])
    query = PackedQuery(random_codes(2, 3, 20), np.array([20, 17]))
    expected = oracle(tracks[row], query.codes[hypothesis, :, : query.lengths[hypothesis]])
    place = np.array([[row], [hypothesis], [position]])
    assert similarities_at(codes, starts, *place, query, slack) == pytest.approx(
        expected[position - slack : position + slack + 1].max(), abs=1e-6
    )


@pytest.mark.parametrize(("position", "shared"), [(-10, 15), (-9, 15), (80, 10), (-999, 0), (999, 0)])
def test_a_place_counts_nothing_beyond_its_own_track(position, shared):
    concert = random_codes(3000)
    query = PackedQuery(concert[1000 + position :][:40:2].reshape(1, 1, -1).copy(), np.array([20]), spacing=2)
    place = np.array([[1], [0], [position]])
    assert similarities_at(concert, np.array([0, 1000, 1100, 3000]), *place, query, 0) == pytest.approx(
        shared / 20
    )


def scanned_as_text():
    cells = scan(
        random_codes(3, 1500), PackedQuery(random_codes(4, 3, 30, seed=1), np.array([30, 29, 26, 3]))
    )
    coarse, partials = random_codes(320).view(np.uint16), unpack(random_codes(BINS))
    places = CoarseFilter(partials).scan(coarse, np.array([0, 40]))
    return repr([part.tolist() for part in (*vars(cells).values(), *places)])


def test_a_processor_without_vector_or_popcount_instructions_gives_the_same(tmp_path):
    plain = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    program = f"from {__name__} import scanned_as_text; print(scanned_as_text(), end='')"
    root = Path(__file__).parents[3]
    there = subprocess.check_output(
        [sys.executable, "-c", program], env=os.environ | plain, cwd=root, text=True
    )
    assert there == scanned_as_text()


@pytest.mark.parametrize("start", [-50, -7, 0, 12, 35, 90])
def test_self_similarities_are_the_cosines_within_a_passage(start):
    codes = random_codes(3, 40)
    vectors = passage(codes, start, 20)
    assert np.allclose(self_similarities(codes, start, 20), vectors @ vectors.swapaxes(1, 2), atol=1e-6)
