"""The power spectra of single notes of General MIDI instruments, from which arrangements are rendered."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.dsp.spectrogram import FRAME_RATE, log_spectrogram
from training.chords.instruments import DRUM_KIT, Sampler
from training.chords.parts import Note
from training.hashprints.rendering import AGES, DRUMS, SAMPLED_PITCHES

_SLOT_FRAMES = 2 * AGES + 8  # A note, and time for its release.


def sample_timbres(fonts: Sequence[Path]) -> dict[str, Floats]:
    """Shaped (fonts, programs, pitches, ages, bins) and (fonts, drums, bins)."""
    samplers, rng = [Sampler([font]) for font in fonts], np.random.default_rng(0)

    def spectra(sampler: Sampler, program: int, pitches: range) -> Floats:
        starts = np.arange(len(pitches)) * _SLOT_FRAMES / FRAME_RATE
        held = (2 * AGES + 2) / FRAME_RATE
        notes = [Note(start, start + held, pitch, 0.75) for start, pitch in zip(starts, pitches, strict=True)]
        samples = sampler.play(notes, program, len(pitches) * _SLOT_FRAMES / FRAME_RATE, 0, rng)
        power = (
            log_spectrogram([samples / np.float32(2**15)]).magnitudes()[: len(pitches) * _SLOT_FRAMES] ** 2
        )
        return power.reshape(len(pitches), _SLOT_FRAMES, -1)

    notes = np.array(
        [[spectra(s, n, SAMPLED_PITCHES)[:, 1 : 2 * AGES : 2] for n in range(128)] for s in samplers]
    )
    drums = np.array([spectra(sampler, DRUM_KIT, DRUMS)[:, :2].mean(axis=1) for sampler in samplers])
    # Every instrument is as loud as the others in the middle of its range.
    notes /= np.median(notes[:, :, 4:13, :2].sum(axis=4), axis=(2, 3))[:, :, None, None, None] + 1e-12
    return {"notes": notes, "drums": drums / np.median(drums.sum(axis=2))}
