"""Find the tracks whose shingles lie near a clip's, without looking at the others."""

from typing import TYPE_CHECKING, cast

from gigprint.index.shortlists.interface import ShingleStore
from gigprint.index.storage.databases.base import Database

if TYPE_CHECKING:
    from gigprint.index.storage.databases.postgres import PostgresDatabase


def shingle_store_in(database: Database) -> ShingleStore | None:
    if not database.is_shared:
        return None
    from gigprint.index.shortlists.pgvector import ShingleTables  # Its driver is an extra.

    return ShingleTables(cast("PostgresDatabase", database))
