"""Real singers, apart from their accompaniment, with their pitch."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.ndimage import median_filter

from gigprint.core.arrays import Floats, Levels
from gigprint.core.dsp.spectrogram import HOP_SAMPLES, log_spectrogram
from gigprint.core.melody import tracker
from gigprint.core.pitch.tuning import cents_from_standard
from training.material import samples_of

PITCHES_PER_FRAME = HOP_SAMPLES // tracker.HOP_SAMPLES


@dataclass(frozen=True)
class Stems:
    voice: Levels
    backing: Levels
    cents: float
    pitches: Floats  # (frames, PITCHES_PER_FRAME), in tune with the backing, and NaN where there is none.


def read_stems(backing_file: Path) -> Stems:
    """Beside NAME.backing.* lies NAME.voice.*."""
    voice = samples_of(backing_file.with_name(backing_file.name.replace(".backing.", ".voice.")))
    backing = log_spectrogram([np.resize(samples_of(backing_file), len(voice))])
    cents, contour = cents_from_standard(backing), tracker.track_pitch(voice)
    # The note that is meant lies in the middle of a vibrato.
    steady = np.where(contour.voiced, median_filter(np.nan_to_num(contour.pitches), 7), 0)
    pitches = np.pad(np.where(steady > 0, steady - cents / 100, np.nan), (2, 8), constant_values=np.nan)
    return Stems(
        log_spectrogram([voice]).levels,
        backing.levels,
        cents,
        pitches[: PITCHES_PER_FRAME * len(backing)].reshape(len(backing), -1).astype(np.float32),
    )
