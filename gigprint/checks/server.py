"""Check the PostgreSQL server and the two databases on it."""

from collections.abc import AsyncIterator, Callable
from contextlib import aclosing, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, cast

from sqlalchemy import text

from gigprint.bot.store.schema import BOT
from gigprint.checks import contents
from gigprint.checks.finding import Finding
from gigprint.index.errors import NewerLibraryError, StorageError
from gigprint.index.storage.databases import database_for
from gigprint.index.storage.databases.base import Database, Format
from gigprint.index.storage.schema import LIBRARY

if TYPE_CHECKING:
    from gigprint.index.storage.databases.postgres import PostgresDatabase

_MOVE = "Bring the data folder's library over with: gigprint move-to-postgres"
_MOVE_PGVECTOR = "Stop every replica, and as a superuser run: ALTER EXTENSION vector SET SCHEMA public"
_OWN_SCHEMAS = ("gigprint_library", "gigprint_bot")


async def check(data: Path, url: str) -> AsyncIterator[Finding]:
    for kind, absent, look_into in (
        (LIBRARY, contents.NO_LIBRARY, contents.library),
        (BOT, contents.NO_HISTORY, contents.history),
    ):
        try:
            async with aclosing(database_for(data, kind, url)) as database:
                server = cast("PostgresDatabase", database)
                await server.check_usage()
                findings = await _findings(database, kind, absent, look_into)
                if kind is LIBRARY and (schema := await server.pgvector_schema()) in _OWN_SCHEMAS:
                    detail = f"It is in the schema {schema}, where other programs in this database miss it."
                    findings.append(Finding("pgvector", "warning", detail, _MOVE_PGVECTOR))
        except NewerLibraryError as error:
            findings = [Finding(absent.check, "fault", str(error), "Upgrade gigprint.")]
        except StorageError as error:
            findings = [Finding(absent.check, "fault", str(error), "Correct that, and run doctor again.")]
        for finding in findings:
            is_left_behind = finding is contents.NO_LIBRARY and (data / LIBRARY.file_name).exists()
            yield replace(finding, fix=_MOVE) if is_left_behind else finding
            if finding.check == "history" and finding is not absent and (data / BOT.file_name).exists():
                detail = f"{data / BOT.file_name} is not in use, and /forget does not reach it."
                yield Finding("history", "warning", detail, "Delete it once the move has proved good.")


async def has_a_bot(data: Path, url: str) -> bool:
    others = text("""
        SELECT count(*) FROM pg_stat_activity WHERE pid <> pg_backend_pid()
        AND datname = current_database() AND application_name = current_setting('application_name')""")
    with suppress(StorageError):  # `check` reports it.
        async with aclosing(database_for(data, BOT, url)) as database, database.reading() as connection:
            return bool(await connection.scalar(others))
    return False


async def _findings(
    database: Database, kind: Format, absent: Finding, look_into: Callable[[contents.Rows], list[Finding]]
) -> list[Finding]:
    if (revision := await database.revision()) is None:
        return [absent]
    if revision != kind.revision:
        return [
            Finding(
                absent.check, "ok", f"{database.name} is from an older release. The next start upgrades it."
            )
        ]
    with database.blocking(writing=False) as connection:
        found = look_into(lambda query: connection.execute(text(query).execution_options(yield_per=16)))
    if found[0].status == "ok":
        found[0] = replace(found[0], detail=f"{found[0].detail} It is in {database.name}.")
    return found
