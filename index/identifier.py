"""Choose between a search by sound and one by melody, and run it."""

from collections.abc import Awaitable, Callable, Collection, Sequence
from collections.abc import Set as AbstractSet
from dataclasses import dataclass

from gigprint.core.dsp.sound import Sound
from gigprint.core.melody.hum import Hum, hums_in
from gigprint.core.melody.tracker import track_pitch
from gigprint.core.melody.voice import may_hold_voice, voice_probability
from gigprint.index.cache.snapshots import Snapshot, Snapshots
from gigprint.index.errors import EmptyLibraryError, NotFoundError
from gigprint.index.melodies.cache import MelodyCache
from gigprint.index.melodies.identify import identify_hums
from gigprint.index.results import Identification, Match, SearchBy
from gigprint.index.search import artists
from gigprint.index.search.identify import identify
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.threads import Threads

# Probabilities of a lone voice. Between the two, a clip is searched by sound and then by melody.
_MAYBE_VOICE, _SURELY_VOICE = 0.1, 0.9
# A score by sound. The few records that suit a hum's tune resemble it more than chance would have it.
_OWN_RECORD = 0.95


@dataclass(frozen=True, kw_only=True)
class Question:
    """The arguments of `Library.identify`."""

    top: int
    artist: str | None
    earlier: Sequence[Match]
    exhaustive: bool
    budget_seconds: float
    by: SearchBy | None

    def earlier_by(self, by: SearchBy) -> list[Match]:
        return [match for match in self.earlier if match.by == by]


@dataclass(frozen=True)
class Identifier:
    catalogue: Catalogue
    snapshots: Snapshots
    melodies: MelodyCache
    threads: Threads

    async def recordings(self, artist: str | None) -> tuple[Snapshot, AbstractSet[int]]:
        """With the ids of those to search."""
        snapshot = await self.snapshots.current()
        among: AbstractSet[int] = snapshot.encoded.hashprints.keys()
        if artist is not None:
            among &= await self.threads.run(artists.tracks_by, artist, snapshot.tracks.values())
        if not among:
            raise EmptyLibraryError
        return snapshot, among

    async def identify(self, listen: Callable[[], Awaitable[Sound]], question: Question) -> Identification:
        try:
            snapshot, among = await self.recordings(question.artist)
        except (EmptyLibraryError, NotFoundError):
            if question.by == SearchBy.SOUND or not await self.catalogue.has_tunes():
                raise
            snapshot, among = None, set()
        sound = await listen()
        voice, hums = await self.threads.run(_voice_in, sound, question.by)
        if snapshot is None:
            return await self._by_melody(sound, hums if voice >= _MAYBE_VOICE else [], question, None)
        if voice < _SURELY_VOICE:
            by_sound = await self._by_sound(sound, question, snapshot, among)
            if by_sound.confident or voice < _MAYBE_VOICE:
                return by_sound
            by_melody = await self._by_melody(sound, hums, question, snapshot)
            return by_melody if by_melody.confident or voice > 0.5 else by_sound
        by_melody = await self._by_melody(sound, hums, question, snapshot)
        records = [match.track.id for match in by_melody.matches if match.track.id in among]
        if by_melody.confident or question.by or not records:
            return by_melody
        # It may be a soloist's own record after all, with too few notes to be sure of the tune.
        by_sound = await self._by_sound(sound, question, snapshot, records)
        is_own = by_sound.confident and by_sound.matches[0].score >= _OWN_RECORD
        return by_sound if is_own else by_melody

    async def _by_sound(
        self, sound: Sound, question: Question, snapshot: Snapshot, among: Collection[int]
    ) -> Identification:
        return await self.threads.run(
            identify,
            sound.spectrogram,
            snapshot,
            among=among,
            top=question.top,
            exhaustive=question.exhaustive,
            budget_seconds=question.budget_seconds,
            earlier=question.earlier_by(SearchBy.SOUND),
        )

    async def _by_melody(
        self, sound: Sound, hums: list[Hum], question: Question, recordings: Snapshot | None
    ) -> Identification:
        snapshot = await self.melodies.current()
        among: Collection[int] = snapshot.tracks.keys()
        if question.artist is not None:
            among = await self.threads.run(artists.tracks_by, question.artist, snapshot.tracks.values())
        if not among:
            raise EmptyLibraryError
        return await self.threads.run(
            identify_hums,
            hums,
            snapshot,
            recordings.encoded.hashprints if recordings else {},
            among=among,
            top=question.top,
            clip_seconds=sound.seconds,
            earlier=question.earlier_by(SearchBy.MELODY),
        )


def _voice_in(sound: Sound, by: SearchBy | None) -> tuple[float, list[Hum]]:
    """The probability that it is a lone voice, unless `by` says so, and what it sings."""
    if by == SearchBy.SOUND or sound.opening is None or not (by or may_hold_voice(sound.opening)):
        return float(by == SearchBy.MELODY), []
    hums = hums_in(contour := track_pitch(sound.opening))
    return 1.0 if by else voice_probability(contour) if hums else 0.0, hums
