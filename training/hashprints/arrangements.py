"""MIDI arrangements of real songs as tables of notes, and the passages that two of them share."""

import re
from itertools import combinations
from pathlib import Path

import numpy as np
import symusic
from scipy.ndimage import uniform_filter1d

from gigprint.core.arrays import Floats
from gigprint.core.pitch.table import STEP_RATE
from training.hashprints.alignment import PASSAGE_STEPS, Passage, align_versions, as_arrays
from training.hashprints.rendering import DRUM_PROGRAM, END, LEAD_PART, PITCH, PROGRAM, START

_LONGEST_SECONDS = 420
_MOST_PARTS = 31
_LEAD_NAME = re.compile("vocal|voc|melod|voice|lead v|sing|canto|words", re.IGNORECASE)
_BACKING_NAME = re.compile("back|harm|choir|bass|bkg", re.IGNORECASE)
_LEAST_SIMILARITY, _LEAST_LEAD = 0.42, 1.15
_MOST_SIMILARITY = 0.92  # Beyond it, one file is a copy of the other.


def read_arrangements(folder: Path) -> dict[str, np.ndarray]:
    """From a folder for each song, with one file for each arrangement."""
    tables: list[Floats] = []
    songs: list[int] = []
    passages: list[Passage] = []
    for number, song in enumerate(sorted(folder.iterdir())):
        own = [table for file in sorted(song.glob("*.mid")) if (table := _notes(file)) is not None]
        for (one, first), (other, second) in combinations(enumerate(map(_chroma, own), len(tables)), 2):
            aligned = align_versions(one, other, first, second, hop=PASSAGE_STEPS)
            passages += [
                p
                for p in aligned
                if max(_LEAST_SIMILARITY, _LEAST_LEAD * p.rival) < p.similarity < _MOST_SIMILARITY
            ]
        tables += own
        songs += [number] * len(own)
    ends = np.cumsum([len(table) for table in tables])
    return {"notes": np.concatenate(tables), "ends": ends, "songs": np.array(songs)} | as_arrays(passages)


def _notes(file: Path) -> Floats | None:
    try:
        tracks = [track for track in symusic.Score(file, ttype="second").tracks if len(track.notes) > 8]
    except RuntimeError:
        return None
    rows = []
    for part, track in enumerate(sorted(tracks, key=lambda track: -_like_a_melody(track))[:_MOST_PARTS]):
        notes, controls = track.notes.numpy(), track.controls.numpy()
        volume = max(controls["value"][controls["number"] == 7], default=100)
        gain = (notes["velocity"] / 100 * volume / 100) ** 2
        kind = np.full((len(gain), 2), (part + LEAD_PART, DRUM_PROGRAM if track.is_drum else track.program))
        rows.append(
            np.column_stack([notes["time"], notes["time"] + notes["duration"], notes["pitch"], gain, kind])
        )
    if not rows:
        return None
    table = np.concatenate(rows, dtype=np.float32)
    table = table[table[:, END] < _LONGEST_SECONDS]
    return table[np.argsort(table[:, START])] if len(table) > 300 and table[:, END].max() > 60 else None


def _like_a_melody(track: "symusic.Track") -> float:
    """One note at a time, at a singer's pace and pitch, in small steps, and not one figure over and over."""
    notes = track.notes.numpy()
    times, pitches = notes["time"], notes["pitch"].astype(int)
    alone = np.diff(times, prepend=-1) > 0.04
    steps = np.diff(pitches[alone])
    if track.is_drum or len(steps) < 60 or np.median(pitches) < 50:
        return -10
    figures = {tuple(steps[start : start + 5]) for start in range(len(steps) - 4)}
    named = bool(_LEAD_NAME.search(track.name)) - bool(_BACKING_NAME.search(track.name))
    return float(
        2 * named
        + 3 * alone.mean()
        + 2 * np.mean((np.abs(steps) <= 4) * np.where(steps, 1, 0.7))
        + min(len(figures), 120) / 60
        - abs(np.log(len(steps) / 350))
        - abs(np.log(np.median(np.diff(times[alone])) / 0.32))
        - max(0, abs(np.median(pitches) - 68) - 8) / 8
    )


def _chroma(table: Floats) -> Floats:
    """Of the bass and of the rest, as unit vectors shaped (steps, 2, 12)."""
    notes = table[table[:, PROGRAM] != DRUM_PROGRAM]
    changes = np.zeros((int(table[:, END].max() * STEP_RATE) + 3, 2, 12), np.float32)
    place = (notes[:, PITCH] > 50).astype(int), notes[:, PITCH].astype(int) % 12
    np.add.at(changes, ((notes[:, START] * STEP_RATE + 0.5).astype(int), *place), 1)
    np.add.at(changes, ((notes[:, END] * STEP_RATE + 1.5).astype(int), *place), -1)
    chroma = np.sqrt(changes.cumsum(axis=0).clip(0))
    chroma[:, 1] += chroma[:, 0] / 2
    chroma -= chroma.mean(axis=2, keepdims=True)
    chroma -= 0.6 * uniform_filter1d(chroma, 41, axis=0)
    return np.asarray(chroma / (np.linalg.norm(chroma, axis=(1, 2), keepdims=True) + 1e-3), np.float32)
