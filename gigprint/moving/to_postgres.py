"""Move the data folder's two databases to a server. The files are kept."""

from collections.abc import Callable
from contextlib import AsyncExitStack
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import Connection, select

from gigprint.bot.store.schema import BOT, answers, inbox, users
from gigprint.bot.store.store import serving_lock
from gigprint.database_files import TABLES
from gigprint.index.errors import NotFoundError, StorageError
from gigprint.index.ingest.build import Progress
from gigprint.index.library import Library
from gigprint.index.storage.databases import database_for
from gigprint.index.storage.databases.base import Database, Format
from gigprint.index.storage.schema import LIBRARY, models, tracks
from gigprint.moving.tables import copy, count, differences

# What a bot leaves behind by merely starting is not worth keeping.
_WORTH_KEEPING = {
    LIBRARY: [select(tracks.c.id), select(models.c.name)],
    BOT: [
        select(answers.c.id),
        select(users.c.user_id),
        select(inbox.c.id).where(inbox.c.payload.is_not(None)),
    ],
}


@dataclass(frozen=True)
class Moved:
    database: str
    tracks: int
    answers: int
    rows: int


async def move(data: Path, url: str, progress: Progress) -> Moved:
    """Each database is one transaction, and one that is there already is only checked."""
    if not (data / LIBRARY.file_name).exists():
        raise NotFoundError(f"{data} holds no library. Name its folder with --data.")
    async with AsyncExitStack() as stack:
        stack.enter_context(serving_lock(data))
        async with Library(data, wait_seconds=0) as library:
            await library.add()  # What a writer would bring up to date must not differ afterwards.
        pairs: dict[Format, list[Database]] = {}
        for kind in (kind for kind in TABLES if (data / kind.file_name).exists()):
            pairs[kind] = [database_for(data, kind), database_for(data, kind, url)]
            for database in pairs[kind]:
                stack.push_async_callback(database.aclose)
                await database.open()
        for database in pairs[LIBRARY]:
            await stack.enter_async_context(database.write_lock(wait_seconds=0))
        counts = _carry(pairs, progress)
    async with Library(data, database_url=url) as library:
        await library.add()  # It stores the keys that the shortlist lacks.
    return Moved(pairs[LIBRARY][1].name, counts["tracks"], counts.get("answers", 0), sum(counts.values()))


def _carry(pairs: dict[Format, list[Database]], progress: Progress) -> dict[str, int]:
    counts: dict[str, int] = {}
    to_copy = []
    for kind, (source, target) in pairs.items():
        with source.blocking(writing=False) as old, target.blocking(writing=False) as new:
            counts |= {table.name: count(old, table) for table in TABLES[kind].sorted_tables}
            if not _is_in_use(new, kind):
                to_copy.append(kind)
            elif differences(old, new, TABLES[kind]):
                raise StorageError(
                    f"{target.name} holds other data of gigprint's already. Nothing was changed. "
                    "Name an empty database."
                )
    on_rows = _counting(progress, sum(counts[name] for kind in to_copy for name in TABLES[kind].tables))
    for kind in to_copy:
        source, target = pairs[kind]
        with source.blocking(writing=False) as old, target.blocking(writing=True) as new:
            copy(old, new, TABLES[kind], on_rows)
    return counts


def _is_in_use(connection: Connection, kind: Format) -> bool:
    return any(connection.execute(query.limit(1)).first() for query in _WORTH_KEEPING[kind])


def _counting(progress: Progress, total: int) -> Callable[[int], None]:
    done = 0

    def on_rows(rows: int) -> None:
        nonlocal done
        done += rows
        progress(done, total)

    return on_rows
