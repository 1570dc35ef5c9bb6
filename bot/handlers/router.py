"""Which handler takes which ask, and who may ask it."""

from collections.abc import Awaitable, Callable

from bot.handlers import (
    about,
    charts,
    choosing,
    duplicates,
    history,
    identifying,
    preferences,
    reindexing,
    statistics,
    tracks,
)
from bot.handlers.exchange import Exchange
from bot.handlers.services import Services
from bot.receiving.job import Job
from bot.receiving.throttle import PER_MINUTE
from bot.store.people import Preferences
from bot.wording.markup import as_text
from index.errors import LibraryBusyError, StorageError, UnreachableError

_Handler = Callable[[Exchange], Awaitable[None]]


def _saying(key: str) -> _Handler:
    return lambda exchange: exchange.say(key)


_ANYWHERE: dict[str, _Handler] = {
    "id": identifying.identify,
    "start": about.start,
    "help": _saying("help"),
    "privacy": _saying("privacy"),
    "whoami": about.whoami,
    "other": _saying("only-sound"),
    "ask-privately": _saying("ask-privately"),
    "tap:chords": charts.tap,
    "tap:chart": charts.tap,
    **{f"tap:{verb}": choosing.tap for verb in choosing.VERBS},
}
_IN_PRIVATE: dict[str, _Handler] = {
    "artist": preferences.artist,
    "tap:everyone": preferences.all_artists,
    "language": preferences.language,
    "tap:language": preferences.language,
    "tonight": history.tonight,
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
    "reindex": reindexing.reindex,
    "stats": statistics.stats,
    "misses": statistics.misses,
}


class Router:
    def __init__(self, services: Services) -> None:
        self._services = services

    async def handle(self, job: Job) -> None:
        exchange, ask = await self._exchange(job), job.ask
        if job.letter.too_fast:
            await _tell(exchange, "too-fast", count=PER_MINUTE)
        elif ask.action in _ANYWHERE:
            await _ANYWHERE[ask.action](exchange)
        elif ask.action in _IN_PRIVATE and ask.is_private:
            await _IN_PRIVATE[ask.action](exchange)
        elif ask.action in _FOR_ADMINS and ask.is_private:
            await (_as_admin(exchange) if ask.is_admin else _tell(exchange, "admins-only"))
        else:
            await _tell(exchange, "toast-expired")

    async def apologise(self, job: Job) -> None:
        exchange = await self._exchange(job)
        await exchange.toast()
        await exchange.send(exchange.words("apology"))

    async def _exchange(self, job: Job) -> Exchange:
        try:
            preferences = await self._services.store.people.preferences(job.ask.sender_id)
        except UnreachableError:
            raise
        except StorageError:
            preferences = Preferences()  # An answer in the wrong language beats none.
        return Exchange(job, self._services, preferences)


async def _as_admin(exchange: Exchange) -> None:
    try:
        await _FOR_ADMINS[exchange.ask.action](exchange)
    except UnreachableError:
        raise  # It is done when the server is back.
    except LibraryBusyError:
        await exchange.send(exchange.words("library-busy"))
    except StorageError as error:
        await exchange.send(exchange.words("library-trouble", cause=as_text(str(error), 400)))


async def _tell(exchange: Exchange, key: str, **values: float) -> None:
    """A refusal leaves the button's message as it is."""
    await (
        exchange.toast(exchange.words.label(key, **values))
        if exchange.ask.tap_id
        else exchange.say(key, **values)
    )
