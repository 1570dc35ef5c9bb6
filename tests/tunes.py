"""The synthetic songs as MIDI files, and as people would hum them."""

from io import BytesIO

import mido
import numpy as np

from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.encoding import encode
from gigprint.core.synthesis.songs import compose
from gigprint.core.synthesis.voice import HUM, intone

_PITCH_RATE = 50
_TICKS = 480


def melody(seed, seconds=30):
    """Each note's start, end and pitch."""
    song = compose(seed, seconds=seconds)
    beats = [(n.start_beats, n.start_beats + n.beats, n.pitch) for n in song.notes if n.part == "melody"]
    return (np.array(beats) * (60 / song.bpm, 60 / song.bpm, 1)).astype(np.float32)


def hummed(seed, *, start=8, seconds=10, semitones=-14, tempo=1, drift=0, partials=HUM, rate=RATE):
    """`start` and `seconds` are in the song's own time. The key moves by `drift` semitones in all."""
    notes, times = melody(seed), np.arange(start, start + seconds, tempo / _PITCH_RATE)
    notes[:, 2] += np.random.default_rng(seed).normal(semitones, 0.2, len(notes))
    _, end, pitch = notes[np.searchsorted(notes[:, 0], times, side="right") - 1].T
    pitch = pitch + drift * np.linspace(-0.5, 0.5, len(times))
    return intone(
        np.where(end - times > 0.05 * tempo, pitch, np.nan), _PITCH_RATE, partials, sample_rate=rate
    )


def hum_file(seed, **how):
    return encode(hummed(seed, **how))


def track_of(notes, *events, channel=0):
    """From (start, length, pitch) in beats, after `events`."""
    timed = [(start, 90, pitch) for start, _, pitch in notes] + [(s + n, 0, pitch) for s, n, pitch in notes]
    track, now = mido.MidiTrack(events), 0
    for beat, velocity, pitch in sorted(timed):
        tick = round(beat * _TICKS)
        track.append(mido.Message("note_on", channel=channel, note=pitch, velocity=velocity, time=tick - now))
        now = tick
    return track


def file_of(*tracks, merged=False):
    tracks = [mido.merge_tracks(tracks)] if merged else list(map(mido.MidiTrack, tracks))
    mido.MidiFile(type=int(not merged), ticks_per_beat=_TICKS, tracks=tracks).save(file=(file := BytesIO()))
    return file.getvalue()


def midi(seed, *, name="", headings=(), merged=False):
    """With drums, chords and bass before the melody, and no names for the parts."""
    song = compose(seed, seconds=30)
    first = [
        mido.MetaMessage("track_name", name=name),
        mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(song.bpm)),
    ]
    first += [mido.MetaMessage("text", text=f"@T{heading}") for heading in headings]
    parts = [
        track_of([(n.start_beats, n.beats, n.pitch) for n in song.notes if n.part == part], channel=channel)
        for channel, part in enumerate(("chords", "bass", "melody"))
    ]
    drums = track_of([(beat, 0.5, 60 + beat * beat % 5) for beat in range(4 * song.bars)], channel=9)
    return file_of(first, drums, *parts, merged=merged)
