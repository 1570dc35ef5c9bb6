"""Estimate a recording's chords, key, tempo and tuning."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
import scipy

from gigprint.core.activity.detector import Activity, activity
from gigprint.core.arrays import Doubles, Floats, Integers
from gigprint.core.chords.decoding import by_frame, decode
from gigprint.core.chords.modulation import keys_in
from gigprint.core.chords.network import BASS_COLUMNS, CHORD_COLUMNS, NOTE_COLUMNS, Network, shipped_network
from gigprint.core.chords.priors import with_priors
from gigprint.core.chords.repeats import pooled_with_repeats
from gigprint.core.chords.variants import variant_of
from gigprint.core.dsp.sound import Sound
from gigprint.core.dsp.spectrogram import FRAME_RATE, STEP_DB
from gigprint.core.notation.harmony import Harmony, KeyChange, TimedChord
from gigprint.core.notation.spelling import Key, harte
from gigprint.core.notation.vocabulary import NO_CHORD, STATES
from gigprint.core.pitch.blocks import scored
from gigprint.core.pitch.table import STEP_FRAMES, chroma
from gigprint.core.pitch.tuning import cents_from_standard
from gigprint.core.rhythm.bars import bars_of
from gigprint.core.rhythm.beats import beats_of
from gigprint.core.rhythm.onsets import DOWNBEAT, ONSET_RATE, onset_curves
from gigprint.core.rhythm.tempo import tempo_of

_LEAST_SECONDS = 3.5  # For a tempo or a key.
_LEAST_PULSE = 0.015
_LEAST_PULSE_OF_ONE_CHORD = 0.15  # A string that rings out beats against its neighbours.
_LEAST_PULSE_ALONE = 0.04  # Without chords.
_LEAST_MUSIC_SHARE = 0.25
_LEAST_TONAL_SHARE = 0.05
_DOUBTFUL, _HARDLY_ANY_MUSIC = 0.5, 0.1
_RINGING_DB = 15


def estimate_harmony(sound: Sound, network: Network | None = None) -> Harmony:
    """`network` stands in for the shipped one."""
    spectrogram = sound.spectrogram
    cents = cents_from_standard(spectrogram)
    outputs, pitches = scored(spectrogram, cents, network or shipped_network(), chroma)
    cues = np.hstack(
        [outputs[:, BASS_COLUMNS], outputs[:, NOTE_COLUMNS], pitches / (3 * pitches.std() + 1e-6)]
    )
    steps = pooled_with_repeats(with_priors(outputs), cues)
    probabilities = by_frame(steps, len(spectrogram))
    probabilities[~spectrogram.sounding()] = np.arange(steps.shape[1]) == NO_CHORD

    bpm, pulse, beats, accents = _rhythm(sound)
    path, edges = decode(probabilities[:, CHORD_COLUMNS], beats)
    if _is_imagined(path, probabilities, sound):
        path[:] = NO_CHORD
    played = path[path != NO_CHORD]
    # A riff or a bass line has a key without chords. Drums have none.
    is_tonal = len(played) > 0 or 1 - steps[:, NO_CHORD].mean() >= _LEAST_TONAL_SHARE
    is_line = is_tonal and not len(played) and sound.seconds >= _LEAST_SECONDS and _is_mostly_music(sound)
    if not (is_line or _has_beat(sound, played, pulse)):
        bpm = None
    is_progression = len(played) >= _LEAST_SECONDS * FRAME_RATE and len(np.unique(played)) > 1
    has_key = is_tonal and (bpm or is_line or is_progression)
    keys = _at_chord_changes(keys_in(outputs, pitches), path) if has_key else {}
    treble = by_frame(pitches[:, 12:], len(spectrogram))
    chords = tuple(_joined(_timed(path, np.append(edges, sound.seconds), probabilities, treble, keys)))
    changes = np.array([chord.start_seconds for chord in chords[1:]])
    return Harmony(
        chords=chords,
        key=str(keys[0]) if keys else None,
        bpm=bpm and round(bpm, 1),
        tuning_cents=round(cents, 1) if len(played) else None,
        bars=bars_of(beats, changes, accents) if bpm else (),
        key_changes=tuple(
            KeyChange(start_seconds=round(float(edges[frame]), 3), key=str(key))
            for frame, key in keys.items()
            if frame
        ),
    )


def _rhythm(sound: Sound) -> tuple[float | None, float, Doubles, Floats]:
    """The tempo, its pulse, the beats, and each one's probability of being a downbeat."""
    if sound.seconds >= _LEAST_SECONDS:
        bpm, pulse = tempo_of(curves := onset_curves(sound))
        if pulse >= _LEAST_PULSE:
            beats = beats_of(curves, bpm)
            beats = beats[beats < sound.seconds]
            downbeats = scipy.ndimage.maximum_filter1d(curves[:, DOWNBEAT], 3)
            return bpm, pulse, beats, downbeats[np.rint(beats * ONSET_RATE).astype(int)]
    return None, 0, np.empty(0), np.empty(0, np.float32)


def _has_beat(sound: Sound, played: Integers, pulse: float) -> bool:
    if len(np.unique(played)) == 1 and pulse < _LEAST_PULSE_OF_ONE_CHORD and _is_one_stroke(sound):
        return False
    has_chords = len(played) >= _LEAST_MUSIC_SHARE * len(sound.spectrogram)
    # Drums and rap have a tempo without a chord. So would talk, if it were taken for music.
    return has_chords or (pulse >= _LEAST_PULSE_ALONE and _is_mostly_music(sound))


def _is_one_stroke(sound: Sound) -> bool:
    """Whether it dies away, where a band that stays on one chord plays on."""
    loudest = sound.spectrogram.levels.max(axis=1)
    return bool((loudest > loudest.max() - _RINGING_DB / STEP_DB).sum() < 2 * _LEAST_SECONDS * FRAME_RATE)


def _is_imagined(path: Integers, probabilities: Floats, sound: Sound) -> bool:
    """The hum and the voices of a noisy room can pass for faint chords."""
    sureness = probabilities[np.arange(len(path)), path][path != NO_CHORD]
    return len(sureness) > 0 and sureness.mean() < _DOUBTFUL and _music_share(sound) < _HARDLY_ANY_MUSIC


def _is_mostly_music(sound: Sound) -> bool:
    return _music_share(sound) >= 2 * _LEAST_MUSIC_SHARE


def _music_share(sound: Sound) -> float:
    return float(np.mean(activity(sound.spectrogram) == Activity.MUSIC))


def _at_chord_changes(keys: list[tuple[int, Key]], path: Integers) -> dict[int, Key]:
    """By the frame at which the nearest chord begins."""
    starts = np.flatnonzero(np.diff(path, prepend=-1))
    return {int(starts[np.abs(starts - step * STEP_FRAMES).argmin()]): key for step, key in keys}


def _timed(
    path: Integers, edges: Doubles, probabilities: Floats, treble: Floats, keys: dict[int, Key]
) -> Iterator[TimedChord]:
    key = None
    for first, last in pairwise([*np.flatnonzero(np.diff(path, prepend=-1)), len(path)]):
        state, means = path[first], probabilities[first:last].mean(axis=0)
        rival = next(other for other in np.argsort(-means[:NO_CHORD]) if other != state)
        key, chord = keys.get(first, key), STATES[state]
        chord = chord and variant_of(
            chord, means[BASS_COLUMNS], means[NOTE_COLUMNS], treble[first:last].sum(axis=0)
        )
        if chord and not keys:  # A lone strum often catches a string too many, which makes it no other chord.
            chord = replace(chord, bass=0)
        yield TimedChord(
            start_seconds=round(float(edges[first]), 3),
            end_seconds=round(float(edges[last]), 3),
            label=harte(chord, key),
            confidence=round(float(means[state]), 3),
            runner_up=None if state == NO_CHORD else harte(STATES[rival], key),
        )


def _joined(chords: Iterable[TimedChord]) -> Iterator[TimedChord]:
    """Two states can come out as one variant, as A and Am do as A5."""
    for _, (first, *others) in groupby(chords, key=lambda chord: chord.label):
        yield replace(first, end_seconds=others[-1].end_seconds) if others else first
