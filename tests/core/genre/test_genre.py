import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gigprint.core.chords.statistics import chord_statistics
from gigprint.core.dsp.patches import MOST_PATCHES, PATCH_SAMPLES, PatchKeeper
from gigprint.core.dsp.spectrogram import BINS_PER_OCTAVE, Spectrogram
from gigprint.core.features.vector import SIZE, feature_vector, standardised
from gigprint.core.genre.fitting import folds, own_model
from gigprint.core.genre.model import inputs, shipped
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.bands import Band, Instrument, play
from gigprint.core.synthesis.hall import in_hall
from gigprint.core.synthesis.songs import compose
from gigprint.core.weights import weights
from tests.core.material import sound_of
from tests.music import excerpt, studio


def guessed(samples):
    sound = sound_of(samples)
    probabilities = shipped().probabilities(feature_vector(sound), sound.spectrogram)
    return dict(zip(shipped().names.tolist(), probabilities, strict=True))


def test_soft_strings_are_classical_and_a_drum_machine_is_not():
    strings = Instrument(
        (1, 0.5, 0.3, 0.2, 0.1), attack_seconds=0.15, decay_seconds=3, vibrato_semitones=0.12
    )
    quartet = Band(dict.fromkeys(("melody", "chords", "bass"), strings), looseness_seconds=0.05, drum_level=0)
    soft = guessed(play(compose(0, seconds=8), quartet, semitones=7, tempo=0.6))
    times = np.arange(12 * RATE) / RATE
    beat, offbeat = times % 0.47, (times + 0.235) % 0.47
    kick = np.sin(2 * np.pi * (50 * beat + 2 * (1 - np.exp(-beat / 0.02)))) * np.exp(-beat / 0.1)
    techno = guessed(
        0.6 * kick + 0.1 * np.random.default_rng(0).normal(size=len(times)) * np.exp(-offbeat / 0.02)
    )
    assert (max(soft, key=soft.get), max(techno, key=techno.get)) == ("classical", "electronic")
    assert (len(soft), sum(soft.values())) == (10, pytest.approx(1))


def test_gain_does_not_move_the_guess():
    assert guessed(excerpt(studio(0)) / 50) == pytest.approx(guessed(excerpt(studio(0))), abs=0.03)


def test_the_model_was_fitted_to_this_chord_network_and_takes_any_key_alike():
    heard = sound_of(in_hall(excerpt(studio(0)))).spectrogram
    higher = Spectrogram(np.roll(heard.levels, 2 * BINS_PER_OCTAVE // 12, axis=1))
    scale = {name: weights("genre")[f"chords.{name}"] for name in ("mean", "spread")}
    own, moved = (standardised(chord_statistics(one), scale) for one in (heard, higher))
    assert np.abs(own).mean() < 1.5
    assert np.abs(own - moved).mean() < 0.5


@given(st.integers(1, 150), st.integers(1, 5))
def test_patches_cover_a_stream_of_any_length_evenly(count, blocks):
    keeper = PatchKeeper()
    wave = np.resize(np.float32([1, -1]), PATCH_SAMPLES)
    for block in np.array_split(np.concatenate([wave * (1000 + n) for n in range(count)]), blocks):
        keeper.push(block)
    places = keeper.finish()[:, 0] - 1000
    assert len(places) == min(count, MOST_PATCHES)
    np.testing.assert_allclose(
        (places + 0.5) / count, (np.arange(len(places)) + 0.5) / len(places), atol=0.09
    )


def made_up(rng, genres, groups, *, by_genre, by_group):
    table = by_genre * rng.normal(size=(3, SIZE))[genres] + by_group * rng.normal(size=(99, SIZE))[groups]
    return weights("genre")["mean"] + weights("genre")["spread"] * (
        table + 0.5 * rng.normal(size=table.shape)
    )


@pytest.mark.parametrize(("by_genre", "least", "most"), [(0.5, 0.95, 1), (0, 0, 0.6)])
def test_cross_validation_sees_through_a_model_that_only_knows_its_artists(by_genre, least, most):
    groups = np.arange(120) // 4
    table = made_up(np.random.default_rng(0), groups % 3, groups, by_genre=by_genre, by_group=0.7)
    model, accuracy = own_model(table, np.array(list("abc"))[groups % 3], groups)
    assert least <= accuracy <= most
    assert ((inputs(table) @ model.clean).argmax(axis=1) == groups % 3).mean() > 0.9


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 6)), min_size=8, max_size=40))
def test_folds_hold_out_each_row_once_and_split_no_group(pairs):
    genres, groups = np.array([*pairs, (0, 7), (0, 8)]).T
    splits = folds(genres, groups, 5)
    assert sorted(row for _, held in splits for row in held) == list(range(len(genres)))
    assert not any(set(groups[fitted]) & set(groups[held]) for fitted, held in splits)
