"""Answer a long recording with its set list."""

from pathlib import Path

from bot.handlers.exchange import Exchange
from bot.wording.markup import BLANK, lines
from core.clock import clock
from core.limits import Limits
from core.sound import Sound
from index.errors import NotFoundError
from index.setlists.results import SetList

LIMITS = Limits(max_bytes=2000 * 1000**2, max_seconds=5 * 3600, max_decoding_seconds=300)
# A shorter recording is one song, and a longer one never is.
MAY_BE_A_CONCERT_SECONDS = 120
IS_A_CONCERT_SECONDS = 12 * 60


async def answer_with_setlist(exchange: Exchange, recording: Sound | Path | bytes) -> bool:
    """False when the recording is better answered as one song."""
    is_concert = not isinstance(recording, Sound) or recording.seconds >= IS_A_CONCERT_SECONDS
    places = exchange.services.setlist_places
    # Each takes minutes, so more of them would fill the places that voice notes need.
    if places.locked():
        if is_concert:
            await exchange.say("setlist-busy")
        return is_concert
    async with places:
        sound = await exchange.library.listen(recording, limits=LIMITS)
        artist = exchange.preferences.artist
        try:
            found = await exchange.library.setlist(sound, artist=artist)
        except NotFoundError:  # The artist has left the library since it was chosen.
            artist, found = None, await exchange.library.setlist(sound)
    if not is_concert and (len(found.songs) < 2 or not any(song.track for song in found.songs)):
        return False
    await _show(exchange, found, artist)
    return True


async def _show(exchange: Exchange, found: SetList, artist: str | None) -> None:
    words = exchange.words
    songs = [
        words("setlist-song", time=clock(song.start_seconds), name=song.track.name)
        if song.track
        else words("setlist-unknown", time=clock(song.start_seconds))
        for song in found.songs
    ]
    heading = (
        words("setlist", count=len(songs), length=clock(found.seconds)) if songs else words("setlist-empty")
    )
    await exchange.show(
        lines(heading, *songs, *((BLANK, words("artist-on", artist=artist)) if artist else ()))
    )
