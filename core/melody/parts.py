"""Find the melody among the parts of a score."""

import re

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.audio.midi import END, PITCH, START, Part, Score
from gigprint.core.errors import AudioError, Fault

LEAST_NOTES = 5

_TOGETHER_SECONDS = 0.04
_FAR_BELOW_SEMITONES = 17
_LONG_REST_SECONDS = 5
_FILLING_MARGIN = 2.5  # A part that is this much less like a melody fills no rests.
_LEAD_NAME = re.compile(
    "vocal|voc|vox|melod|voice|voix|voz|lead v|sing|cant|gesang|вокал|мелод", re.IGNORECASE
)
_BACKING_NAME = re.compile("back|harm|choir|chor|bass|bkg|bg|counter|echo|2", re.IGNORECASE)
_BASS_PROGRAMS, _EFFECT_PROGRAMS = range(32, 40), range(112, 128)


def melody_notes(score: Score) -> Floats:
    """One note at a time. Where the best part rests for long, as in an introduction, the next best leads."""
    lines = [(part, line) for part in score.parts if len(line := top_line(part)) >= LEAST_NOTES]
    if not lines:
        raise AudioError(Fault.NO_SOUND, f"a MIDI file without a melody: no part has {LEAST_NOTES} notes")
    rated = [(likeness(part, line, score), _marking(part, line, score), line) for part, line in lines]
    (best, _, notes), *others = sorted(rated, key=lambda one: -one[0] - one[1])
    for rating, _, line in others:
        if rating > best - _FILLING_MARGIN:
            after = np.searchsorted(notes[:, START], line[:, START], side="right")
            opens, closes = (
                np.append(-np.inf, notes[:, END])[after],
                np.append(notes[:, START], np.inf)[after],
            )
            fits = (
                (closes - opens > _LONG_REST_SECONDS) & (line[:, START] >= opens) & (line[:, END] <= closes)
            )
            notes = np.insert(notes, after[fits], line[fits], axis=0)
    return notes


def top_line(part: Part) -> Floats:
    """The highest of each chord, without what is played under a held note or far below the rest."""
    notes = part.notes[part.notes[:, PITCH] > np.median(part.notes[:, PITCH]) - _FAR_BELOW_SEMITONES]
    chords = np.cumsum(np.diff(notes[:, START], prepend=-np.inf) > _TOGETHER_SECONDS)
    line: list[list[float]] = []
    for start, end, pitch in notes[
        np.lexsort((notes[:, PITCH], chords))[np.diff(chords, append=-1) != 0]
    ].tolist():
        if line and pitch < line[-1][PITCH] - 5 and line[-1][END] > (start + end) / 2:
            continue
        if line:
            line[-1][END] = min(line[-1][END], start)
        line.append([start, end, pitch])
    return np.array(line, np.float32)


def likeness(part: Part, line: Floats, score: Score) -> float:
    """A melody has a singer's pace and range, small steps and many figures."""
    steps, middle = np.diff(line[:, PITCH]), float(np.median(line[:, PITCH]))
    figures = {tuple(steps[start : start + 5]) for start in range(len(steps) - 4)}
    seconds = max(other.notes[-1, START] for other in score.parts) + 1
    return float(
        2.5 * len(line) / len(part.notes)
        + 3 * np.mean((np.abs(steps) <= 4) * np.where(steps, 1, 0.7))
        + min(len(figures), 120) / 60
        + 2 * min(len(np.unique(line[:, START] // 3)) * 3 / seconds, 0.7)
        - abs(np.log(np.median(np.diff(line[:, START])) / 0.32))
        - max(0, abs(middle - 69) - 8) / 5
        - 3 * (part.program in _BASS_PROGRAMS or part.program in _EFFECT_PROGRAMS)
    )


def _marking(part: Part, line: Floats, score: Score) -> float:
    """What the file itself says: the part's name, and the lyrics that it carries."""
    is_named = bool(_LEAD_NAME.search(part.name)) and not _BACKING_NAME.search(part.name)
    return 3 * is_named + 6 * _share_of_syllables(line[:, START], score.syllables)


def _share_of_syllables(starts: Floats, syllables: Floats) -> float:
    """Those that begin with a note, among all syllables or all notes, whichever are more."""
    after = np.searchsorted(starts, syllables).clip(1, len(starts) - 1)
    distances = np.minimum(np.abs(starts[after] - syllables), np.abs(starts[after - 1] - syllables))
    return float(np.sum(distances < 0.08) / max(len(syllables), len(starts)))
