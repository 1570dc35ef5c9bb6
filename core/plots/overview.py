"""One file: waveform, spectrogram and spectrum."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gigprint.core.audio.overview import LOWEST_HZ, Overview
from gigprint.core.clock import clock
from gigprint.core.plots.canvas import BLUE, LEVELS, SKY, as_frequency, as_time, fonts_for, plain

_RANGE_DB = 90


def draw_overview(overview: Overview, name: str) -> Figure:
    figure = Figure(figsize=(10, 8))
    figure.suptitle(plain(name), fontsize=13, fontfamily=fonts_for(plain(name)))
    waveform, spectrogram, spectrum = figure.subplots(3, height_ratios=(2, 4, 2.5))
    _draw_waveform(waveform, overview)
    _draw_spectrogram(spectrogram, overview)
    _draw_spectrum(spectrum, overview)
    return figure


def _draw_waveform(axes: Axes, overview: Overview) -> None:
    lowest, highest, rms = overview.waveform.T
    times = np.linspace(0, overview.seconds, len(rms))
    axes.fill_between(times, lowest, highest, color=SKY, linewidth=0.3, label="Peak")
    axes.fill_between(times, -rms, rms, color=BLUE, linewidth=0, label="RMS")
    peak = float(np.abs(overview.waveform).max())
    axes.set(
        xlim=(0, overview.seconds), ylim=(-1.05 * peak, 1.05 * peak), ylabel="Amplitude (full scale = 1)"
    )
    facts = f"{clock(overview.seconds)} at {overview.sample_rate / 1000:g} kHz"
    axes.set_title(f"Waveform of the mono mix: {facts}, peak {20 * np.log10(peak):.1f} dBFS")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2, borderaxespad=0)
    as_time(axes.xaxis, overview.seconds)


def _draw_spectrogram(axes: Axes, overview: Overview) -> None:
    levels = overview.spectrogram_db
    times = np.linspace(0, overview.seconds, len(levels) + 1)
    hertz = np.geomspace(LOWEST_HZ, overview.sample_rate / 2, levels.shape[1] + 1)
    loudest = float(levels.max())
    mesh = axes.pcolormesh(
        times, hertz, levels.T, cmap=LEVELS, vmin=loudest - _RANGE_DB, vmax=loudest, rasterized=True
    )
    axes.figure.colorbar(mesh, ax=axes, label="Level (dBFS)", pad=0.01)
    axes.set(yscale="log", title="Spectrogram")
    as_frequency(axes.yaxis)
    as_time(axes.xaxis, overview.seconds)


def _draw_spectrum(axes: Axes, overview: Overview) -> None:
    levels = overview.spectrum_db[1:]
    hertz = np.linspace(0, overview.sample_rate / 2, len(levels) + 1)[1:]
    axes.plot(hertz, levels, color=BLUE, linewidth=1)
    lowest = max(levels.min(), levels.max() - _RANGE_DB - 30)
    axes.set(
        xscale="log", xlim=(LOWEST_HZ, hertz[-1]), ylim=(lowest - 5, levels.max() + 5), ylabel="Level (dBFS)"
    )
    axes.set_title(f"Mean spectrum, in bins of {hertz[0]:.1f} Hz")
    axes.grid(alpha=0.25)
    as_frequency(axes.xaxis)
