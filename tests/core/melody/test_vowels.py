import numpy as np

from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.dsp.spectrogram import FRAME_RATE, log_spectrogram
from gigprint.core.melody.hum import hums_in
from gigprint.core.melody.tracker import track_pitch
from gigprint.core.melody.vowels import agreement, bands_of_record


def sung(words_seed, hertz):
    """One note, with another formant three times a second."""
    times, harmonics = np.arange(6 * SAMPLE_RATE) / SAMPLE_RATE, hertz * np.arange(1, 14)[:, np.newaxis]
    formants = np.random.default_rng(words_seed).uniform(400, 2400, 18)[(3 * times).astype(int)]
    gains = 0.2 * hertz / harmonics + np.exp(-((np.log(harmonics / formants) / 0.3) ** 2))
    return (0.1 * gains * np.sin(2 * np.pi * harmonics * times)).sum(axis=0).astype(np.float32)


def test_the_same_words_agree_in_another_key():
    [hum] = hums_in(track_pitch(sung(0, 175)))
    records = [log_spectrogram([sung(seed, 220)]) for seed in range(4)]
    on_a = np.repeat(np.eye(12, dtype=np.float32)[:, [9]], len(records[0]), axis=1)
    frames = np.rint(hum.times * FRAME_RATE).astype(int).clip(max=len(records[0]) - 1)
    heard = np.array([bands_of_record(record, 0, on_a)[:, frames] for record in records], np.float32)
    _, (same, *others) = agreement(hum.bands, heard, hum.sung)
    assert same > 6
    assert max(others) < same / 2
