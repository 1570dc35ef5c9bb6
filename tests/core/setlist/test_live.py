import pytest

from gigprint.core.matching.decision import CONFIDENT, Candidate
from gigprint.core.matching.significance import Fit
from gigprint.core.setlist.detections import WINDOW_SECONDS
from gigprint.core.setlist.live import Announcer

HOP = WINDOW_SECONDS / 4
LENGTHS = {1: 60 * HOP, 2: 60 * HOP}


def playing(track_id, hops, *, first=0, evidence=3):
    return [[Candidate(track_id, evidence * CONFIDENT, Fit(9, (first + n) * HOP))] for n in range(hops)]


def announced(windows):
    announcer = Announcer()
    heard = (announcer.push(n * HOP, window, LENGTHS) for n, window in enumerate(windows))
    return [(one.candidate.track_id, round(one.start_seconds / HOP)) for one in heard if one]


@pytest.mark.parametrize(
    ("windows", "expected"),
    [
        (playing(1, 20) + [[]] * 20 + playing(1, 20, first=40), [(1, 0)]),
        (playing(1, 30) + playing(1, 60), [(1, 0)]),
        (playing(1, 60) + playing(1, 60), [(1, 0), (1, 60)]),
        (playing(1, 9) + playing(2, 9) + playing(1, 9), [(1, 0), (2, 9), (1, 18)]),
        (playing(1, 9) + [[]] * 99 + playing(1, 9, first=30), [(1, 0), (1, 108)]),
        (playing(1, 4, evidence=1.3) + [[]] * 40, []),
        (playing(1, 30, evidence=1.3), [(1, 4)]),
    ],
    ids=["a break", "a verse again", "an encore", "after another", "much later", "a fluke", "faint"],
)
def test_each_performance_is_announced_once(windows, expected):
    assert announced(windows) == expected


def test_two_versions_that_take_turns_are_each_announced_once():
    pairs = zip(playing(1, 20), playing(2, 20), strict=True)
    windows = [one + other if n % 2 else other + one for n, (one, other) in enumerate(pairs)]
    assert announced(windows) == [(2, 0), (1, 1)]
