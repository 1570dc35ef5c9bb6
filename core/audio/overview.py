"""A whole file at its own sample rate, in as many numbers as a picture has room for."""

from dataclasses import dataclass

from gigprint.core.arrays import Floats

LOWEST_HZ = 20
ROWS = 480


@dataclass(frozen=True, eq=False)
class Overview:
    """Of the channels' mean. Columns are evenly spaced in time, and 0 dB is a full-scale sine."""

    sample_rate: int
    seconds: float
    waveform: Floats  # (columns, 3): the lowest sample, the highest, and the root mean square.
    spectrum_db: Floats  # (frequencies,) from 0 Hz to half the rate.
    spectrogram_db: Floats  # (columns, `ROWS`) from `LOWEST_HZ` to half the rate, even in octaves.
