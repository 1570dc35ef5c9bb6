from pathlib import Path

import pytest

from gigprint import Match, Track
from gigprint.core.matching.decision import CONFIDENT, Candidate
from gigprint.core.matching.significance import Fit
from gigprint.index.search.fusion import with_earlier
from tests.music import live_note


def earlier(evidence=0.8, track_id=1, semitones=-2.0, tempo=1.1):
    track = Track(id=track_id, path=Path("a"), title="a", artist="", seconds=99)
    score = Candidate(track_id, evidence, Fit(0, 0)).score
    return [Match(track=track, score=score, offset_seconds=0, semitones=semitones, tempo=tempo)]


NOW = Candidate(1, 0.78, Fit(0, 30, semitones=-2, tempo=1.05))


def test_two_doubtful_clips_that_agree_are_confident():
    assert with_earlier(NOW, earlier()).evidence >= CONFIDENT > NOW.evidence


@pytest.mark.parametrize("other", [{"track_id": 2}, {"semitones": -1}, {"tempo": 0.85}, {"evidence": 0.1}])
def test_clips_that_disagree_gain_nothing(other):
    assert with_earlier(NOW, earlier(**other)) == NOW


def test_a_sure_earlier_clip_does_not_carry_one_of_another_song():
    assert with_earlier(Candidate(1, 0.25, NOW.fit), earlier(evidence=5)).evidence < CONFIDENT


async def test_two_real_clips_name_what_neither_does_alone(library):
    first, second = (live_note(2, start=start, snr_db=-6) for start in (2, 12))
    alone = [await library.identify(note) for note in (first, second)]

    together = await library.identify(second, earlier=alone[0].matches)
    other_song = await library.identify(live_note(3, start=12, snr_db=-6), earlier=alone[0].matches)

    assert [result.confident for result in alone] == [False, False]
    assert (together.confident, together.matches[0].track.title) == (True, "Copper Rain")
    assert not (other_song.confident and other_song.matches[0].track.title == "Copper Rain")
