"""Copy a server's databases into SQLite files, which is what a backup holds."""

from contextlib import aclosing
from pathlib import Path

from gigprint.database_files import TABLES
from gigprint.index.storage.databases import database_for
from gigprint.index.storage.databases.base import Format
from gigprint.moving.tables import copy


async def export(url: str, kind: Format, folder: Path) -> Path | None:
    """One moment of it, while others go on writing. None when it has never been used."""
    source, target = database_for(folder, kind, url), database_for(folder, kind)
    async with aclosing(source), aclosing(target):
        if await source.revision() is None:
            return None
        await source.open()
        await target.open()
        with source.blocking(writing=False) as old, target.blocking(writing=True) as new:
            copy(old, new, TABLES[kind], lambda _rows: None)
        target.empty_journal()  # On closing, a full disk would go unnoticed.
    return folder / kind.file_name
