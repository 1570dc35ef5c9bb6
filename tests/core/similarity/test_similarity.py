"""Each aspect on music that differs from the anchor in that aspect alone."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gigprint.core.features.vector import feature_vector
from gigprint.core.similarity import space
from gigprint.core.similarity.aspects import Aspect, Trait
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.bands import Band, Instrument, play
from gigprint.core.synthesis.songs import Note, Song
from tests.core.material import sound_of
from tests.music import joined, silence, studio

BARS = 8
TRIADS, CLUSTERS = (0, 4, 7), (0, 1, 6)
MELLOW, BUZZING = (1, 0.3, 0.1), tuple(1 / n**0.5 for n in range(1, 17))


@cache
def piece(seed=0, *, harmonics=MELLOW, step_beats=1.0, chord=TRIADS, swell_db=0):
    roots = np.random.default_rng(seed).choice([53, 55, 57, 60], BARS)
    beats = np.arange(0, 4 * BARS, step_beats)
    notes = [Note("chords", roots[int(beat // 4)] + i, beat, step_beats) for beat in beats for i in chord]
    instrument = Instrument(harmonics, attack_seconds=0.005, decay_seconds=step_beats / 3)
    samples = play(
        Song(120, BARS, tuple(notes)), Band({"chords": instrument}, 0.002, drum_level=0), seed=seed
    )
    return feature_vector(
        sound_of(samples * 10 ** (-swell_db * np.sin(np.arange(len(samples)) / RATE * 0.4) ** 2 / 20))
    )


CHANGES = {
    Aspect.TIMBRE: {"harmonics": BUZZING},
    Aspect.RHYTHM: {"step_beats": 1 / 3},
    Aspect.HARMONY: {"chord": CLUSTERS},
    Aspect.DYNAMICS: {"swell_db": 24},
}


@pytest.mark.parametrize("aspect", Aspect)
def test_an_aspect_hears_its_own_change_more_than_any_other(aspect):
    scores = {
        changed: space.aspect_scores(piece(), piece(1, **change))[aspect]
        for changed, change in CHANGES.items()
    }
    assert min(scores, key=scores.get) == aspect, scores
    assert space.aspect_scores(piece(), piece(1))[aspect] > scores[aspect] + 0.1


def test_the_words_name_what_is_shared():
    swelling, unlike = (
        piece(swell_db=24),
        piece(1, swell_db=24, harmonics=BUZZING, step_beats=1 / 3, chord=CLUSTERS),
    )
    assert space.shared_traits(swelling, unlike, None)[0] == Trait.WIDE_DYNAMICS
    assert space.shared_traits(piece(), piece(1), Aspect.TIMBRE) == (Trait.DARK,)


def test_gain_and_silence_at_the_ends_change_little():
    plain, padded = (
        feature_vector(sound_of(studio(0))),
        feature_vector(sound_of(joined(silence(9), studio(0) / 20, silence(30)))),
    )
    assert min(space.aspect_scores(plain, padded).values()) > 0.85
    assert space.points(plain, None) @ space.points(padded, None) > 0.95


@pytest.mark.parametrize("kind", ["a second", "a tone", "noise"])
def test_any_sound_has_a_finite_profile(kind):
    times = np.arange(3 * RATE) / RATE
    samples = {
        "a second": studio(0)[:RATE],
        "a tone": 0.5 * np.sin(2 * np.pi * 440 * times),
        "noise": np.random.default_rng(0).uniform(-0.5, 0.5, len(times)),
    }[kind]
    assert np.isfinite(feature_vector(sound_of(samples))).all()


def test_without_envelopes_only_rhythm_is_unknown():
    sound = sound_of(studio(0))
    scores = space.aspect_scores(feature_vector(sound), feature_vector(replace(sound, envelopes=None)))
    assert scores == dict.fromkeys((Aspect.TIMBRE, Aspect.HARMONY, Aspect.DYNAMICS), 1)
