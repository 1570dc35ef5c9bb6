"""Which handler takes which request, and who may make it."""

from collections.abc import Awaitable, Callable

from gigprint.bot.handlers import (
    about,
    callbacks,
    channels,
    charts,
    duplicates,
    history,
    identify,
    inline,
    preferences,
    reindex,
    songs,
    statistics,
    tracks,
)
from gigprint.bot.handlers.context import Context
from gigprint.bot.handlers.services import Services
from gigprint.bot.receiving.job import Job
from gigprint.bot.receiving.throttle import PER_MINUTE
from gigprint.bot.store.users import Preferences
from gigprint.bot.wording.markup import as_text
from gigprint.index.errors import LibraryBusyError, StorageError, UnreachableError

_Handler = Callable[[Context], Awaitable[None]]


def _saying(key: str) -> _Handler:
    return lambda context: context.say(key)


_ANYWHERE: dict[str, _Handler] = {
    "id": identify.identify,
    "start": about.start,
    "help": about.explain,
    "chords": songs.by_name,
    "songs": songs.browse,
    "tap:songs": songs.browse,
    "tap:song": songs.tap,
    "tap:alike": songs.tap,
    "inline": inline.answer,
    "post": channels.add_post,
    "privacy": _saying("privacy"),
    "whoami": about.whoami,
    "other": _saying("only-sound"),
    "ask-privately": _saying("ask-privately"),
    **{f"tap:{verb}": charts.tap for verb in charts.VERBS},
    **{f"tap:{verb}": callbacks.tap for verb in callbacks.VERBS},
}
_IN_PRIVATE: dict[str, _Handler] = {
    "artist": preferences.artist,
    "tap:everyone": preferences.all_artists,
    "language": preferences.language,
    "tap:language": preferences.language,
    "tonight": history.tonight,
    "tap:playlist": history.export_evening,
    "history": history.history,
    "tap:page": history.history,
    "tap:csv": history.export,
    "forget": about.forget,
}
_FOR_ADMINS: dict[str, _Handler] = {
    "add": tracks.add,
    "tap:add": tracks.add_anyway,
    "duplicates": duplicates.duplicates,
    "remove": tracks.remove,
    "tap:remove": tracks.chosen_for_removal,
    "tap:erase": tracks.confirmed_removal,
    "tap:cancel": _saying("cancelled"),
    "reindex": reindex.reindex,
    "stats": statistics.stats,
    "misses": statistics.misses,
}


class Router:
    def __init__(self, services: Services) -> None:
        self._services = services

    async def handle(self, job: Job) -> None:
        context, request = await self._context(job), job.request
        if job.row.too_fast and not request.takes_replies:
            return
        if job.row.too_fast:
            await _tell(context, "too-fast", count=PER_MINUTE)
        elif request.action in _ANYWHERE:
            await _ANYWHERE[request.action](context)
        elif request.action in _IN_PRIVATE and request.is_private:
            await _IN_PRIVATE[request.action](context)
        elif request.action in _FOR_ADMINS and request.is_private:
            await (_as_admin(context) if request.is_admin else _tell(context, "admins-only"))
        else:
            await _tell(context, "toast-expired")

    async def apologise(self, job: Job) -> None:
        if not job.request.takes_replies:
            return
        context = await self._context(job)
        await context.toast()
        await context.send(context.translator("apology"))

    async def _context(self, job: Job) -> Context:
        try:
            preferences = await self._services.store.users.preferences(job.request.sender_id)
        except UnreachableError:
            raise
        except StorageError:
            preferences = Preferences()  # An answer in the wrong language beats none.
        return Context(job, self._services, preferences)


async def _as_admin(context: Context) -> None:
    try:
        await _FOR_ADMINS[context.request.action](context)
    except UnreachableError:
        raise  # It is done when the server is back.
    except LibraryBusyError:
        await context.send(context.translator("library-busy"))
    except StorageError as error:
        await context.send(context.translator("library-trouble", cause=as_text(str(error), 400)))


async def _tell(context: Context, key: str, **values: float) -> None:
    """A refusal leaves the button's message as it is."""
    await (
        context.toast(context.translator.label(key, **values))
        if context.request.tap_id
        else context.say(key, **values)
    )
