"""The main job: from a recording to the reply that names it."""

import logging
import time

from bot.handlers.downloads import DownloadError, fetch
from bot.handlers.exchange import Exchange
from bot.handlers.trouble import explain
from bot.store.answers import Answer
from bot.updates import Recording
from bot.wording.cards import card
from core.errors import AudioError, Fault
from core.limits import Limits
from index.errors import EmptyLibraryError, NotFoundError, StorageError
from index.results import Identification, Match

logger = logging.getLogger(__name__)

# Tighter than for the library's own files: anyone may send these.
LIMITS = Limits(max_bytes=2000 * 1000**2, max_seconds=30 * 60, max_decoding_seconds=45)
SECOND_NOTE_SECONDS = 180


async def identify(exchange: Exchange) -> None:
    recording = exchange.ask.recording
    if recording is None:
        return await exchange.say("id-needs-recording")
    metrics = exchange.services.metrics
    try:
        async with exchange.typing():
            answer = await _listen(exchange, recording)
    except EmptyLibraryError:
        return await exchange.say("library-empty")
    except (AudioError, DownloadError) as error:
        if isinstance(error, AudioError) and error.fault == Fault.DECODER_FAILED:
            logger.warning("Update %d: %s", exchange.job.letter.update_id, error)
        metrics.recordings.labels("error").inc()
        return await explain(exchange, error, LIMITS)

    reply = card(answer, exchange.words, stored=await _remember(exchange, answer))
    await exchange.show(reply.text, reply.buttons)
    metrics.recordings.labels("confident" if answer.confident else "not_sure").inc()
    metrics.delay.observe(time.time() - answer.at)


async def _listen(exchange: Exchange, recording: Recording) -> Answer:
    artist, earlier = exchange.preferences.artist, await _earlier_guesses(exchange, recording)
    try:
        result = await _search(exchange, recording, artist, earlier)
    except NotFoundError:  # The artist has left the library since it was chosen.
        artist = None
        await exchange.store.people.set_artist(exchange.ask.sender_id, None)
        result = await _search(exchange, recording, None, earlier)
    return Answer(
        id=exchange.job.id,
        user_id=exchange.ask.sender_id,
        chat_id=exchange.ask.chat_id,
        at=exchange.job.letter.received_at,
        file_id=recording.file_unique_id,
        artist=artist,
        confident=result.confident,
        combined=bool(earlier),
        clip_seconds=result.clip_seconds,
        guesses=result.matches,
    )


async def _search(
    exchange: Exchange, recording: Recording, artist: str | None, earlier: tuple[Match, ...]
) -> Identification:
    recent, file_id = exchange.services.recent, recording.file_unique_id
    known = None if earlier else recent.get(file_id, artist)
    if known and known.library_version == await exchange.library.version():
        return known
    sound = await fetch(exchange.bot, recording)
    result = await exchange.library.identify(sound, artist=artist, earlier=earlier, limits=LIMITS)
    if not earlier:
        recent.put(file_id, artist, result)
    return result


async def _earlier_guesses(exchange: Exchange, recording: Recording) -> tuple[Match, ...]:
    """Those for this user's last note, if that one left the question open a moment ago."""
    last = await exchange.store.answers.latest(exchange.ask.sender_id, before_id=exchange.job.id)
    if last is None or last.confident or last.choice is not None:
        return ()
    is_recent = exchange.job.letter.received_at - last.at < SECOND_NOTE_SECONDS
    # The same sound must not count twice: neither a file sent again, nor guesses that hold two notes.
    is_new_evidence = last.file_id != recording.file_unique_id and not last.combined
    return last.guesses if is_recent and is_new_evidence and last.chat_id == exchange.ask.chat_id else ()


async def _remember(exchange: Exchange, answer: Answer) -> bool:
    if exchange.ask.user is None:
        return False
    try:
        await exchange.store.answers.record(answer)
    except StorageError as error:
        logger.error("An answer is missing from the history: %s", error)
        return False
    return True
