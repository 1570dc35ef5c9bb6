"""Answer a long recording with its set list."""

from pathlib import Path

from gigprint.bot.handlers.context import Context
from gigprint.bot.wording.markup import BLANK, lines
from gigprint.core.clock import clock
from gigprint.core.dsp.sound import Sound
from gigprint.core.limits import Limits
from gigprint.index.errors import NotFoundError
from gigprint.index.setlists.results import SetList

LIMITS = Limits(max_bytes=2000 * 1000**2, max_seconds=5 * 3600, max_decoding_seconds=300)
# A shorter recording is one song, and a longer one never is.
MAY_BE_A_CONCERT_SECONDS = 120
IS_A_CONCERT_SECONDS = 12 * 60


async def answer_with_setlist(context: Context, recording: Sound | Path | bytes) -> bool:
    """False when the recording is better answered as one song."""
    is_concert = not isinstance(recording, Sound) or recording.seconds >= IS_A_CONCERT_SECONDS
    places = context.services.setlist_places
    # Each takes minutes, so more of them would fill the places that voice notes need.
    if places.locked():
        if is_concert:
            await context.say("setlist-busy")
        return is_concert
    async with places:
        sound = await context.library.listen(recording, limits=LIMITS)
        artist = context.preferences.artist
        try:
            found = await context.library.setlist(sound, artist=artist)
        except NotFoundError:  # The artist has left the library since it was chosen.
            artist, found = None, await context.library.setlist(sound)
    if not is_concert and (len(found.songs) < 2 or not any(song.track for song in found.songs)):
        return False
    await _show(context, found, artist)
    return True


async def _show(context: Context, found: SetList, artist: str | None) -> None:
    translator = context.translator
    songs = [
        translator("setlist-song", time=clock(song.start_seconds), name=song.track.name)
        if song.track
        else translator("setlist-unknown", time=clock(song.start_seconds))
        for song in found.songs
    ]
    heading = (
        translator("setlist", count=len(songs), length=clock(found.seconds))
        if songs
        else translator("setlist-empty")
    )
    await context.show(
        lines(heading, *songs, *((BLANK, translator("artist-on", artist=artist)) if artist else ()))
    )
