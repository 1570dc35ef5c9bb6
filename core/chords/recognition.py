"""Estimate a recording's chords, key, tempo and tuning."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from gigprint.core.activity.detector import Activity, activity
from gigprint.core.arrays import Doubles, Floats, Integers
from gigprint.core.chords.decoding import by_frame, decode
from gigprint.core.chords.modulation import keys_in
from gigprint.core.chords.network import shipped_network
from gigprint.core.chords.repeats import pooled_with_repeats
from gigprint.core.chords.variants import bass_chroma, variant_of
from gigprint.core.dsp.sound import Sound
from gigprint.core.dsp.spectrogram import FRAME_RATE, STEP_DB
from gigprint.core.notation.harmony import Harmony, KeyChange, TimedChord
from gigprint.core.notation.spelling import Key, harte
from gigprint.core.notation.vocabulary import NO_CHORD, STATES
from gigprint.core.pitch.blocks import Scorer, scored
from gigprint.core.pitch.table import STEP_FRAMES, chroma
from gigprint.core.pitch.tuning import cents_from_standard
from gigprint.core.rhythm.bars import bars_of
from gigprint.core.rhythm.beats import beats_of
from gigprint.core.rhythm.onsets import onset_curves
from gigprint.core.rhythm.tempo import tempo_of

_LEAST_SECONDS = 3.5  # For a tempo or a key.
_LEAST_PULSE = 0.015
_LEAST_PULSE_OF_ONE_CHORD = 0.15  # A string that rings out beats against its neighbours.
_LEAST_PULSE_ALONE = 0.08  # Without chords.
_LEAST_MUSIC_SHARE = 0.25
_RINGING_DB = 15


def estimate_harmony(sound: Sound, scorer: Scorer | None = None) -> Harmony:
    """`scorer` stands in for the shipped network."""
    spectrogram = sound.spectrogram
    cents = cents_from_standard(spectrogram)
    scores, pitches, bass = scored(spectrogram, cents, scorer or shipped_network(), chroma, bass_chroma)
    steps = pooled_with_repeats(np.exp(scores), pitches)
    probabilities = by_frame(steps, len(spectrogram))
    probabilities[~spectrogram.sounding()] = np.arange(len(STATES)) == NO_CHORD

    bpm, pulse, beats = _rhythm(sound)
    path, edges = decode(probabilities, beats)
    played = path[path != NO_CHORD]
    is_long, variety = len(played) >= _LEAST_SECONDS * FRAME_RATE, len(np.unique(played))
    rings_out = variety == 1 and pulse < _LEAST_PULSE_OF_ONE_CHORD and _is_one_stroke(sound)
    has_chords = len(played) >= _LEAST_MUSIC_SHARE * len(path)
    if bpm and (rings_out or not (has_chords or (pulse >= _LEAST_PULSE_ALONE and _is_music(sound)))):
        bpm = None
    has_key = len(played) and (bpm or (is_long and variety > 1))
    keys = _at_chord_changes(keys_in(steps, pitches), path) if has_key else {}
    notes = by_frame(np.hstack([bass, pitches[:, 12:]]), len(spectrogram))
    chords = tuple(_timed(path, np.append(edges, sound.seconds), probabilities, notes, keys))
    changes = np.array([chord.start_seconds for chord in chords[1:]])
    return Harmony(
        chords=chords,
        key=str(keys[0]) if keys else None,
        bpm=bpm and round(bpm, 1),
        tuning_cents=round(cents, 1) if len(played) else None,
        bars=bars_of(beats, changes) if bpm else (),
        key_changes=tuple(
            KeyChange(start_seconds=round(float(edges[frame]), 3), key=str(key))
            for frame, key in keys.items()
            if frame
        ),
    )


def _rhythm(sound: Sound) -> tuple[float | None, float, Doubles]:
    """The tempo, its pulse and the beats."""
    if sound.seconds >= _LEAST_SECONDS:
        bpm, pulse = tempo_of(curves := onset_curves(sound))
        if pulse >= _LEAST_PULSE:
            beats = beats_of(curves, bpm)
            return bpm, pulse, beats[beats < sound.seconds]
    return None, 0, np.empty(0)


def _is_one_stroke(sound: Sound) -> bool:
    """Whether it dies away, where a band that stays on one chord plays on."""
    loudest = sound.spectrogram.levels.max(axis=1)
    return bool((loudest > loudest.max() - _RINGING_DB / STEP_DB).sum() < 2 * _LEAST_SECONDS * FRAME_RATE)


def _is_music(sound: Sound) -> bool:
    """Drums and rap have a tempo without a chord. So would talk, if it were taken for one."""
    return bool(np.mean(activity(sound.spectrogram) == Activity.MUSIC) >= 2 * _LEAST_MUSIC_SHARE)


def _at_chord_changes(keys: list[tuple[int, Key]], path: Integers) -> dict[int, Key]:
    """By the frame at which the nearest chord begins."""
    starts = np.flatnonzero(np.diff(path, prepend=-1))
    return {int(starts[np.abs(starts - step * STEP_FRAMES).argmin()]): key for step, key in keys}


def _timed(
    path: Integers, edges: Doubles, probabilities: Floats, notes: Floats, keys: dict[int, Key]
) -> Iterator[TimedChord]:
    """`notes` has the pitch classes of the bass, then those above it."""
    key = None
    for first, last in pairwise([*np.flatnonzero(np.diff(path, prepend=-1)), len(path)]):
        state, means = path[first], probabilities[first:last].mean(axis=0)
        rival = next(other for other in np.argsort(-means[:NO_CHORD]) if other != state)
        key, chord = keys.get(first, key), STATES[state]
        bass, treble = notes[first:last].sum(axis=0).reshape(2, 12)
        chord = chord and variant_of(chord, bass, treble, means)
        if chord and not keys:  # A lone strum often catches a string too many, which makes it no other chord.
            chord = replace(chord, bass=0)
        yield TimedChord(
            start_seconds=round(float(edges[first]), 3),
            end_seconds=round(float(edges[last]), 3),
            label=harte(chord, key),
            confidence=round(float(means[state]), 3),
            runner_up=None if state == NO_CHORD else harte(STATES[rival], key),
        )
