import pytest

from gigprint.core.matching.decision import CONFIDENT, Candidate
from gigprint.core.matching.pooling import pooled
from gigprint.core.matching.significance import Fit


def found(evidence, track_id=1, semitones=-2, tempo=1.1):
    return Candidate(track_id, evidence, Fit(0, 10 * evidence, semitones, tempo))


def test_one_excerpt_stays_as_it_is():
    assert pooled([[found(0.9), found(0.3, 2)]], chances=1) == [found(0.9), found(0.3, 2)]


def test_doubtful_excerpts_that_agree_are_confident_together():
    [best] = pooled([[found(0.9)], [found(0.95)], [found(0.9)]], chances=3)
    assert best.evidence >= CONFIDENT
    assert best.fit == found(0.95).fit


@pytest.mark.parametrize("other", [{"track_id": 2}, {"semitones": 0}, {"tempo": 0.85}])
def test_excerpts_that_disagree_are_only_more_chances_of_an_error(other):
    excerpts = [[found(0.7, **other)], [found(0.85)], [found(0.3, 3)]]
    assert next(c for c in pooled(excerpts, chances=3) if c.track_id == 1).evidence < 0.85


def test_a_track_that_fits_throughout_beats_one_that_fits_once():
    excerpts = [[found(0.7, 2), found(0.6)], [found(0.6)], [found(0.6)]]
    assert [candidate.track_id for candidate in pooled(excerpts, chances=3)] == [1, 2]
