import numpy as np
import pytest

from gigprint import Verdict
from gigprint.core.comparison.agreement import trace
from gigprint.core.synthesis.hall import in_hall
from gigprint.index.comparison import judge
from tests.core.material import encoder, sound_of
from tests.music import excerpt, joined, live, silence, studio


def other_songs():
    return joined(studio(1), studio(2), studio(3))


# The first and the second, then the verdict, the offset, the semitones and the tempo.
PAIRS = {
    "itself": (lambda: (studio(0), studio(0)), Verdict.SAME_AUDIO, 0, 0, 1),
    "a late copy": (lambda: (joined(silence(4), studio(0)), studio(0)), Verdict.SAME_RECORDING, -4, 0, 1),
    "a live take": (lambda: (in_hall(live(0)), studio(0)), Verdict.SAME_SONG, 0, -2, 1.08),
    "a note, first": (lambda: (excerpt(live(0), 10 / 1.08), studio(0)), Verdict.SAME_SONG, 10, -2, 1.08),
    "a note, second": (lambda: (studio(0), excerpt(live(0), 10 / 1.08)), Verdict.SAME_SONG, -9.3, 2, 0.93),
    "a quotation": (
        lambda: (joined(excerpt(studio(0), 0, 24), other_songs()), joined(studio(0), studio(4), studio(5))),
        *(Verdict.SHARED_PASSAGE, 0, 0, 1),
    ),
    "another song": (lambda: (studio(1), studio(0)), Verdict.DIFFERENT, None, None, None),
}


@pytest.mark.parametrize("pair", PAIRS)
def test_verdicts(pair):
    make, verdict, offset, semitones, tempo = PAIRS[pair]
    result, _ = judge(*(sound_of(samples).spectrogram for samples in make()), encoder())
    assert (result.verdict, result.semitones) == (verdict, semitones)
    assert (result.offset_seconds, result.tempo) == (
        pytest.approx(offset, abs=0.7),
        pytest.approx(tempo, abs=0.03),
    )


def test_agreement_is_high_only_where_the_two_are_one_song():
    second = sound_of(studio(0, 50)).spectrogram
    first = sound_of(joined(live(0, seconds=50), studio(1))).spectrogram
    agreement = trace(first, second, judge(first, second, encoder())[1], encoder()).agreement["performance"]
    assert np.nanmedian(agreement[:380]) > 0.4 > 0.3 > np.nanmedian(agreement[-250:])
