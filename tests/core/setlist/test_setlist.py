"""The decision over a timeline, from guesses that are written out window by window."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gigprint.core.matching.decision import Candidate
from gigprint.core.matching.significance import Fit
from gigprint.core.setlist.boundaries import slots
from gigprint.core.setlist.detections import WINDOW_SECONDS
from gigprint.core.setlist.performances import performances

TRACK_WINDOWS = 16
NOISE, OTHER_MUSIC = (False, []), (True, [])


def heard(track_id, *positions, evidence=2.0, semitones=0.0):
    """A window for each position in the track, all counted in windows."""
    fits = (Fit(0, position * WINDOW_SECONDS, semitones) for position in positions or range(TRACK_WINDOWS))
    return [(True, [Candidate(track_id, evidence, fit)]) for fit in fits]


def songs(timeline):
    music = []
    for number, (is_music, _) in enumerate(timeline):
        if is_music:
            start = music.pop()[0] if number and timeline[number - 1][0] else number * WINDOW_SECONDS
            music.append((start, (number + 1) * WINDOW_SECONDS))
    lengths = dict.fromkeys(range(10), TRACK_WINDOWS * WINDOW_SECONDS)
    played = performances([guesses for _, guesses in timeline], lengths, music)
    return [
        (
            s.performance and s.performance.track_id,
            s.start_seconds / WINDOW_SECONDS,
            s.end_seconds / WINDOW_SECONDS,
        )
        for s in slots(played, music, len(timeline) * WINDOW_SECONDS)
    ]


FIRST_HALF, SECOND_HALF = heard(1, *range(8)), heard(1, *range(8, 16))
CONCERTS = {
    "gaps and an unknown song": (
        [NOISE, *heard(1), NOISE, *[OTHER_MUSIC] * 9, NOISE, *heard(2)],
        [(1, 1, 17), (None, 18, 27), (2, 28, 44)],
    ),
    "a repetitive song, sure in three passages": (heard(1, 0, 9, 4, 4, 12, evidence=1.1) * 3, [(1, 0, 15)]),
    "a long solo": ([*FIRST_HALF, *[OTHER_MUSIC] * 30, *SECOND_HALF], [(1, 0, 46)]),
    "a noisy minute": ([*heard(1, *range(5)), *[NOISE] * 6, *heard(1, *range(11, 16))], [(1, 0, 16)]),
    "an intro that the track lacks": ([NOISE, *[OTHER_MUSIC] * 4, *heard(1)], [(1, 1, 21)]),
    "an encore": ([*heard(1), NOISE, *heard(1)], [(1, 0, 16), (1, 17, 33)]),
    "an encore without a pause": ([*heard(1), *heard(1)], [(1, 0, 16), (1, 16, 32)]),
    "an encore after another song": (
        [*heard(1), NOISE, *[OTHER_MUSIC] * 6, NOISE, *heard(1)],
        [(1, 0, 16), (None, 17, 23), (1, 24, 40)],
    ),
    "a chorus taken for the first one": (
        [*FIRST_HALF, *heard(1, 2, 3, 4, 5), *heard(1, 12, 13, 14, 15)],
        [(1, 0, 16)],
    ),
    "half a song, an unknown one, and the other half of another": (
        [*heard(1, *range(5)), NOISE, *[OTHER_MUSIC] * 8, NOISE, *heard(2, *range(10, 16))],
        [(1, 0, 5), (None, 6, 14), (2, 15, 21)],
    ),
    "a segue": ([*heard(1), *heard(2)], [(1, 0, 16), (2, 16, 32)]),
    "a segue from an unknown song": ([*[OTHER_MUSIC] * 15, *heard(2)], [(None, 0, 15), (2, 15, 31)]),
    "one fooled window": ([*heard(1, *range(7)), *heard(2, 3), *SECOND_HALF], [(1, 0, 16)]),
    "a rival that is confident too": (
        [(True, one + other) for (_, one), (_, other) in zip(heard(1), heard(2, evidence=9), strict=True)],
        [(2, 0, 16)],
    ),
    "faint windows that advance": (heard(1, evidence=0.6), [(1, 0, 16)]),
    "a vamp that another track shares": (heard(1, *[3] * 16, evidence=1.2), [(None, 0, 16)]),
    "guesses in ever other keys": (
        [window for n in range(12) for window in heard(1, n, evidence=0.8, semitones=n * 5 % 12 - 6)],
        [(None, 0, 12)],
    ),
    "applause alone": ([NOISE] * 9, []),
}


@pytest.mark.parametrize("concert", CONCERTS)
def test_concerts(concert):
    timeline, expected = CONCERTS[concert]
    assert [(track, round(start), round(end)) for track, start, end in songs(timeline)] == expected


STRETCHES = st.one_of(
    st.builds(
        lambda window, count: [window] * count, st.sampled_from([NOISE, OTHER_MUSIC]), st.integers(1, 9)
    ),
    st.builds(
        lambda track, start, count: heard(track, *range(start, min(start + count, TRACK_WINDOWS))),
        *(st.integers(1, 3), st.integers(-1, 15), st.integers(1, 16)),
    ),
)


@given(st.lists(STRETCHES, min_size=1, max_size=8))
def test_songs_are_in_order_and_inside_the_recording(stretches):
    timeline = [window for stretch in stretches for window in stretch]
    found = songs(timeline)
    times = [0, *(time for _, start, end in found for time in (start, end)), len(timeline) + 1e-9]
    assert times == sorted(times)
    assert all(start < end for _, start, end in found)
