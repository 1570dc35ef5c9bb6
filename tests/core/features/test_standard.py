from io import BytesIO

import librosa
import numpy as np
import pytest

from gigprint.core.dsp.mel import mel_bank
from gigprint.core.errors import AudioError
from gigprint.core.features.standard import RATE, features
from gigprint.core.limits import DEFAULT_LIMITS
from gigprint.core.synthesis.hall import in_hall
from gigprint.core.synthesis.songs import compose
from tests.core.audio.containers import sndfile
from tests.music import excerpt, joined, silence, studio


def ours(samples):
    return features(BytesIO(sndfile(samples, "WAV", "FLOAT", rate=RATE)), limits=DEFAULT_LIMITS)


def librosas(y):
    magnitudes = np.abs(librosa.stft(y))
    mels = librosa.power_to_db(librosa.feature.melspectrogram(S=magnitudes**2))
    pitches = ("c", "cs", "d", "ds", "e", "f", "fs", "g", "gs", "a", "as", "b")
    chroma = librosa.feature.chroma_stft(S=magnitudes**2, tuning=0)
    curves = {
        **{f"mfcc{n}": curve for n, curve in enumerate(librosa.feature.mfcc(S=mels))},
        **{f"chroma_{pitch}": curve for pitch, curve in zip(pitches, chroma, strict=True)},
        **{f"contrast{n}": curve for n, curve in enumerate(librosa.feature.spectral_contrast(S=magnitudes))},
        "centroid": librosa.feature.spectral_centroid(S=magnitudes),
        "bandwidth": librosa.feature.spectral_bandwidth(S=magnitudes),
        "rolloff": librosa.feature.spectral_rolloff(S=magnitudes),
        "flatness": librosa.feature.spectral_flatness(S=magnitudes),
        "flux": librosa.onset.onset_strength(S=mels, center=False),
        "zero_crossing_rate": librosa.feature.zero_crossing_rate(y),
        "rms": librosa.feature.rms(y=y),
    }
    return {f"{name}_{f.__name__}": f(curve) for name, curve in curves.items() for f in (np.mean, np.std)}


@pytest.mark.parametrize("seed", [0, 1])
def test_every_feature_agrees_with_librosa(seed):
    samples = excerpt(studio(seed), 0, 14)
    samples = in_hall(samples) if seed else samples + np.random.default_rng(0).normal(0, 1e-3, len(samples))
    samples = samples.astype(np.float32)
    found = ours(samples)
    assert found.pop("tempo") == pytest.approx(compose(seed, seconds=30).bpm * 22_050 / 24_000, rel=0.02)
    assert found == pytest.approx(librosas(samples), rel=0.005, abs=0.002)


def test_the_networks_mel_bands_are_those_that_it_learned_on():
    np.testing.assert_allclose(
        mel_bank(16_000, 512, 96).T, librosa.filters.mel(sr=16_000, n_fft=512, n_mels=96), atol=1e-7
    )


def test_silence_in_a_file_leaves_numbers_and_silence_alone_is_refused():
    assert np.isfinite(list(ours(joined(silence(3), excerpt(studio(0), 0, 1))).values())).all()
    with pytest.raises(AudioError, match="only silence"):
        ours(silence(2))
