"""A track's chords, read from what the library stores of it. Its file is not needed."""

import asyncio
from collections import OrderedDict
from collections.abc import AsyncIterator
from contextlib import suppress
from dataclasses import replace
from math import floor
from pathlib import Path

from gigprint.core.chords.recognition import estimate_harmony
from gigprint.core.dsp.envelopes import ENVELOPE_RATE, Envelopes
from gigprint.core.dsp.sound import Sound
from gigprint.core.dsp.spectrogram import FRAME_RATE
from gigprint.core.notation.harmony import Harmony
from gigprint.index.chords.saved import SavedChords
from gigprint.index.errors import NotFoundError
from gigprint.index.results import Match, Track
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.threads import Threads

_KEPT = 200  # At a concert everyone asks about the same few songs.
# A longer track is an album or a mix, with no one key or tempo. It is read in parts.
_LONGEST_SONG_SECONDS = 15 * 60
_PART_SECONDS = 5 * 60
_OVERLAP_SECONDS = 60


class TrackChords:
    def __init__(self, catalogue: Catalogue, threads: Threads, folder: Path) -> None:
        self._saved = SavedChords(folder)
        self._catalogue = catalogue
        self._threads = threads
        self._kept: OrderedDict[tuple[int, int | None], Harmony] = OrderedDict()

    async def of_track(self, track: Track) -> Harmony:
        return await self._read(track, None)

    async def as_played(self, match: Match) -> Harmony:
        """In the clip's key and tempo. Times stay those of the track."""
        is_song = match.track.seconds <= _LONGEST_SONG_SECONDS
        part = (
            None
            if is_song
            else int(max(0, min(match.offset_seconds, match.track.seconds - 1)) // _PART_SECONDS)
        )
        harmony = await self._read(match.track, part)
        if harmony.tuning_cents is None:
            return harmony
        # A match goes by quarter tones, so the track's own tuning decides which semitone is nearer.
        pitch = match.semitones + harmony.tuning_cents / 100
        semitones = floor(pitch + 0.5)
        return replace(
            harmony.transposed(semitones),
            bpm=harmony.bpm and round(harmony.bpm * match.tempo, 1),
            tuning_cents=round(100 * (pitch - semitones), 1),
        )

    async def read_ahead(self) -> AsyncIterator[Track]:
        songs = [
            track
            for track in await self._catalogue.tracks()
            if track.seconds <= _LONGEST_SONG_SECONDS and not track.is_tune
        ]
        for track in await asyncio.to_thread(self._saved.keep_only, songs):
            with suppress(NotFoundError):
                await self._estimate(track, None)
                yield track

    async def _read(self, track: Track, part: int | None) -> Harmony:
        if track.is_tune:
            raise NotFoundError(f"{track.name} is a written tune, and has no sound to read chords from.")
        if not await self._catalogue.holds(track):
            raise NotFoundError(f"{track.name} is no longer in the library.")
        if (harmony := self._kept.pop((track.id, part), None)) is None:
            saved = await asyncio.to_thread(self._saved.load, track) if part is None else None
            harmony = saved or await self._estimate(track, part)
        self._kept[track.id, part] = harmony
        if len(self._kept) > _KEPT:
            self._kept.popitem(last=False)
        return harmony

    async def _estimate(self, track: Track, part: int | None) -> Harmony:
        if (sound := await self._catalogue.sound(track.id)) is None:
            raise NotFoundError(f"{track.name} is no longer in the library.")
        harmony = await self._threads.run(_read_part, sound, part)
        if part is None:
            await asyncio.to_thread(self._saved.save, track, harmony)
        return harmony


def _read_part(sound: Sound, part: int | None) -> Harmony:
    if part is None:
        return estimate_harmony(sound)
    first, last = (
        max(0, round(at * FRAME_RATE))
        for at in (part * _PART_SECONDS - _OVERLAP_SECONDS, (part + 1) * _PART_SECONDS + _OVERLAP_SECONDS)
    )
    finer = round(ENVELOPE_RATE / FRAME_RATE)
    envelopes = sound.envelopes and Envelopes(sound.envelopes.levels[first * finer : last * finer])
    harmony, start = estimate_harmony(Sound(sound.spectrogram[first:last], envelopes)), first / FRAME_RATE
    chords = (
        replace(chord, start_seconds=chord.start_seconds + start, end_seconds=chord.end_seconds + start)
        for chord in harmony.chords
    )
    bars = (tuple(beat + start for beat in bar) for bar in harmony.bars)
    changes = (replace(change, start_seconds=change.start_seconds + start) for change in harmony.key_changes)
    return replace(harmony, chords=tuple(chords), bars=tuple(bars), key_changes=tuple(changes))
