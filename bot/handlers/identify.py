"""The main job: from a recording to the reply that names it."""

import logging
import time
from dataclasses import replace
from pathlib import Path

from gigprint.bot.api.downloads import DownloadError, fetch
from gigprint.bot.api.updates import Recording
from gigprint.bot.handlers import setlist, songs
from gigprint.bot.handlers.charts import passage_of
from gigprint.bot.handlers.context import Context
from gigprint.bot.handlers.errors import explain
from gigprint.bot.handlers.recent_results import Recognition
from gigprint.bot.store.answers import Answer, Genres
from gigprint.bot.wording.buttons import Card
from gigprint.bot.wording.cards import card, is_absent
from gigprint.core.dsp.sound import Sound
from gigprint.core.errors import AudioError, Fault
from gigprint.core.limits import SHORTEST_SECONDS, Limits
from gigprint.core.notation.harmony import Harmony
from gigprint.index.errors import EmptyLibraryError, NotFoundError, StorageError, UnreachableError
from gigprint.index.library import Library
from gigprint.index.results import Identification, Match, SearchBy

logger = logging.getLogger(__name__)

# Tighter than for the library's own files: anyone may send these. What is longer is decoded
# anew in one of the few places for set lists, so that it cannot keep a decoder from voice notes.
LIMITS = Limits(max_bytes=2000 * 1000**2, max_seconds=30 * 60, max_decoding_seconds=45)
SECOND_NOTE_SECONDS = 180
_SURE_OF_A_STRUM, _SURE_OF_A_BLIP, _SURE_OF_A_VAMP = 0.3, 0.5, 0.8


async def identify(context: Context) -> None:
    recording = context.request.recording
    if recording is None:
        return await context.say("id-needs-recording")
    metrics = context.services.metrics
    try:
        async with context.typing():
            found = await _listen(context, recording)
    except EmptyLibraryError:
        return await context.say("library-empty")
    except (AudioError, DownloadError) as error:
        if isinstance(error, AudioError) and error.fault == Fault.DECODER_FAILED:
            logger.warning("Update %d: %s", context.job.row.update_id, error)
        metrics.recordings.labels("error").inc()
        return await explain(context, error, setlist.LIMITS)
    if found is None:
        return metrics.recordings.labels("setlist").inc()

    answer, is_complete = found
    stored = await _remember(context, answer)
    # A search that ran out of time has not shown that the song is absent.
    reply = await card_for(
        context, answer, expanded=is_absent(answer) and not (is_complete and stored), stored=stored
    )
    await context.show(reply.text, reply.buttons)
    metrics.recordings.labels(
        "confident" if answer.confident else "chord" if answer.is_strum else "not_sure"
    ).inc()
    metrics.delay.observe(time.time() - answer.at)


async def card_for(context: Context, answer: Answer, *, expanded: bool, stored: bool = True) -> Card:
    return card(
        answer,
        context.translator,
        await passage_of(context, answer, answer.song),
        expanded=expanded,
        stored=stored,
        can_share=context.can_share,
        known=await songs.summary(context) if is_absent(answer) else None,
    )


async def _listen(context: Context, recording: Recording) -> tuple[Answer, bool] | None:
    """With whether every track was searched. None when it was a concert, and has had its answer."""
    artist, earlier = context.preferences.artist, await _earlier_guesses(context, recording)
    library, recent, file_id = context.library, context.services.recent, recording.file_unique_id
    heard = None if earlier else recent.get(file_id, artist)
    if heard is None or heard.result.library_version != await library.version():
        if context.request.group_id:
            await context.services.pace_group(context.request.group_id)
        file = await fetch(context.bot, recording, library.data)
        try:
            if (sound := await _unless_concert(context, file)) is None:
                return None
            async with context.services.search_turn(context.request.chat_id):
                result, artist = await _search(context, sound, earlier)
                # A hum has no chords, and a song that is named has those of its track.
                needs_none = result.confident or result.by == SearchBy.MELODY
                harmony = None if needs_none else await library.chords(sound)
                heard = Recognition(result, await _genres(library, sound, result), harmony)
        except (AudioError, EmptyLibraryError) as error:
            heard = await _lone_chord(library, file, error)
        else:
            if not earlier and sound.seconds < setlist.MAY_BE_A_CONCERT_SECONDS:
                recent.put(file_id, artist, heard)
    answer = Answer(
        id=context.job.id,
        user_id=context.request.sender_id,
        chat_id=context.request.chat_id,
        at=context.job.row.received_at,
        file_id=recording.file_unique_id,
        artist=artist,
        confident=heard.result.confident,
        combined=bool(earlier),
        clip_seconds=heard.result.clip_seconds,
        guesses=tuple(map(_with_any_link, heard.result.matches)),
        genres=heard.genres,
        harmony=heard.harmony,
        is_strum=not heard.result.confident and _is_strum(heard.harmony),
    )
    return answer, heard.result.complete


def _with_any_link(match: Match) -> Match:
    """A copy of the track may be the one that came from a channel."""
    link = next((track.link for track in (match.track, *match.copies) if track.link), "")
    return replace(match, track=replace(match.track, link=link))


async def _search(
    context: Context, sound: Sound, earlier: tuple[Match, ...]
) -> tuple[Identification, str | None]:
    """With the artist that was searched."""
    artist = context.preferences.artist
    try:
        return await context.library.identify(sound, artist=artist, earlier=earlier), artist
    except NotFoundError:  # The artist has left the library since it was chosen.
        await context.store.users.set_artist(context.request.sender_id, None)
        return await context.library.identify(sound, earlier=earlier), None


async def _lone_chord(
    library: Library, file: Path | bytes, error: AudioError | EmptyLibraryError
) -> Recognition:
    """A strum needs neither a library nor a whole second. For anything else the error stands."""
    if isinstance(error, AudioError) and error.fault != Fault.TOO_SHORT:
        raise error
    harmony = await library.chords(file, limits=LIMITS)
    if not _is_strum(harmony):
        raise error
    seconds = harmony.chords[-1].end_seconds
    nothing = Identification(
        confident=False, matches=(), clip_seconds=seconds, complete=True, library_version=0
    )
    return Recognition(nothing, (), harmony)


def _is_strum(harmony: Harmony | None) -> bool:
    """A band far away may be read as one doubtful chord, and is still a question about a song."""
    if harmony is None or (strum := harmony.strum) is None:
        return False
    is_brief = strum.seconds < SHORTEST_SECONDS  # One syllable of talk can pass for a chord.
    return strum.confidence >= (
        _SURE_OF_A_VAMP if harmony.bpm else _SURE_OF_A_BLIP if is_brief else _SURE_OF_A_STRUM
    )


async def _genres(library: Library, sound: Sound, result: Identification) -> Genres:
    """A clean track tells its genre better than a reverberant clip, which then needs no guess."""
    of_tracks = await library.genres.of(*(match.track for match in result.matches))
    # A hum has no genre of its own.
    needs_none = result.by == SearchBy.MELODY or (result.confident and of_tracks[0])
    heard = () if needs_none else (await library.genres.guess(sound)).likely
    return heard, *(names or heard for names in of_tracks)


async def _unless_concert(context: Context, file: Path | bytes) -> Sound | None:
    try:
        async with context.services.search_turn(context.request.chat_id):
            sound = await context.library.listen(file, limits=LIMITS)
    except AudioError as error:
        if error.fault != Fault.TOO_LONG:
            raise
        await setlist.answer_with_setlist(context, file)
        return None
    is_long = sound.seconds >= setlist.MAY_BE_A_CONCERT_SECONDS
    return None if is_long and await setlist.answer_with_setlist(context, sound) else sound


async def _earlier_guesses(context: Context, recording: Recording) -> tuple[Match, ...]:
    """Those for this user's last note, if that one left the question open a moment ago."""
    last = await context.store.answers.latest(context.request.sender_id, before_id=context.job.id)
    if last is None or last.confident or last.is_strum or last.choice is not None:
        return ()
    is_recent = context.job.row.received_at - last.at < SECOND_NOTE_SECONDS
    # The same sound must not count twice: neither a file sent again, nor guesses that hold two notes.
    is_new_evidence = last.file_id != recording.file_unique_id and not last.combined
    return last.guesses if is_recent and is_new_evidence and last.chat_id == context.request.chat_id else ()


async def _remember(context: Context, answer: Answer) -> bool:
    if context.request.user is None:
        return False
    try:
        await context.store.answers.record(answer)
    except UnreachableError:
        raise  # It is answered when the server is back, and then with its buttons.
    except StorageError as error:
        logger.error("An answer is missing from the history: %s", error)
        return False
    return True
