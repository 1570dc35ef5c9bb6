"""Read a MIDI or karaoke file: its notes by part, its lyrics' times and its names."""

from collections import defaultdict
from dataclasses import dataclass
from io import BytesIO
from itertools import accumulate, chain
from operator import itemgetter
from typing import Any, BinaryIO

import numpy as np

from gigprint.core.arrays import Doubles, Floats
from gigprint.core.errors import AudioError, Fault

LARGEST_BYTES = 2_000_000
OPENING_BYTES = 136  # As many as `is_midi` looks at.
START, END, PITCH = range(3)  # The columns of a table of notes, in seconds and MIDI numbers.

_DRUM_CHANNEL = 9
_FIRST_TEMPO = 500_000  # Microseconds for a quarter note.
_HEADER, _HEADER_PLACES = b"MThd\0\0\0\x06", (0, 20, 128)  # RIFF and MacBinary put a few bytes in front.
_KEY_SIGNATURE, _IGNORED_EVENT = b"\xff\x59\x02", b"\xff\x7f\x02"


@dataclass(frozen=True, eq=False)
class Part:
    """What one channel of one track plays."""

    name: str
    program: int
    notes: Floats


@dataclass(frozen=True, eq=False)
class Score:
    """Text is read as Latin-1, because a file does not name its code page."""

    parts: list[Part]  # Without drums.
    syllables: Floats  # When each is sung.
    headings: list[str]  # Of a karaoke file: the title, then the artist.
    name: str  # Of the sequence as a whole.


def is_midi(opening: bytes) -> bool:
    return opening.find(_HEADER, 0, OPENING_BYTES) in _HEADER_PLACES


def load_score(file: BinaryIO) -> Score | None:
    """None if it is no MIDI file."""
    file.seek(0)
    opening = file.read(OPENING_BYTES)
    return read_score(opening + file.read(LARGEST_BYTES)) if is_midi(opening) else None


def read_score(data: bytes) -> Score:
    """Raises `AudioError`."""
    file = _parsed(data)
    timed = [
        list(zip(accumulate(event.time for event in track), track, strict=True)) for track in file.tracks
    ]
    events = sorted(chain.from_iterable(timed), key=itemgetter(0))
    clock = _clock(
        [(tick, event.tempo) for tick, event in events if event.type == "set_tempo"], file.ticks_per_beat
    )
    programs = {event.channel: event.program for _, event in events if event.type == "program_change"}
    parts = []
    for track, channels in zip(
        file.tracks, by_track := [_notes_by_channel(own) for own in timed], strict=True
    ):
        for channel, notes in channels.items():
            table = np.array(notes, np.float64)
            table[:, :PITCH] = np.interp(table[:, :PITCH], *clock)
            parts.append(
                Part(track.name * (len(channels) == 1), programs.get(channel, 0), table.astype(np.float32))
            )
    texts = [
        (tick, event) for tick, event in events if event.type in ("text", "lyrics") and event.text.strip()
    ]
    is_karaoke = any(event.text.startswith("@") for _, event in texts)
    sung = [tick for tick, event in texts if (is_karaoke or event.type == "lyrics") and event.text[0] != "@"]
    return Score(
        parts,
        np.interp(np.unique(sung), *clock).astype(np.float32),
        [event.text[2:] for _, event in texts if event.text.startswith("@T")],
        file.tracks[0].name if len(by_track) == 1 or not by_track[0] else "",
    )


def _parsed(data: bytes) -> Any:
    import mido

    if len(data) > LARGEST_BYTES:
        raise AudioError(
            Fault.TOO_LARGE, f"larger than the limit of {LARGEST_BYTES / 1e6:g} MB for a MIDI file"
        )
    if not is_midi(data):
        raise _damaged("it does not begin as one")
    # Many files hold a key signature that does not exist. Players pass over it, but mido gives up.
    data = data[data.index(_HEADER) :].replace(_KEY_SIGNATURE, _IGNORED_EVENT)
    try:
        file = mido.MidiFile(file=BytesIO(data), clip=True)
    except EOFError:
        raise _damaged("it is cut short") from None
    except (OSError, ValueError, LookupError, TypeError, mido.KeySignatureError):
        raise _damaged("its events are garbled") from None
    if not file.tracks or not file.ticks_per_beat:
        raise _damaged("its header is garbled")
    return file


def _notes_by_channel(events: list[tuple[int, Any]]) -> dict[int, list[list[int]]]:
    notes: dict[int, list[list[int]]] = defaultdict(list)
    held: dict[tuple[int, int], list[int]] = {}
    for tick, event in events:
        if event.type in ("note_on", "note_off") and event.channel != _DRUM_CHANNEL:
            if note := held.pop((event.channel, event.note), None):
                note[END] = tick
            if event.type == "note_on" and event.velocity:
                notes[event.channel].append(note := [tick, tick, event.note])
                held[event.channel, event.note] = note
    return notes


def _clock(tempos: list[tuple[int, int]], division: int) -> tuple[Doubles, Doubles]:
    """Ticks and their seconds, to interpolate between."""
    if division < 0:  # Frames a second, and ticks in a frame.
        tempos, division = [(0, 1_000_000)], -(division >> 8) * max(1, division & 0xFF)
    ticks, microseconds = np.array([(0, _FIRST_TEMPO), *tempos, (2**50, 0)], np.float64).T
    return ticks, np.append(0, np.cumsum(np.diff(ticks) * microseconds[:-1] / 1e6 / division))


def _damaged(why: str) -> AudioError:
    return AudioError(Fault.NOT_AUDIO, f"a damaged MIDI file: {why}")
