"""Find the tracks whose keys lie near a clip's, without looking at the others."""

from typing import TYPE_CHECKING, cast

from index.databases.base import Database
from index.shortlists.interface import KeyStore

if TYPE_CHECKING:
    from index.databases.postgres import PostgresDatabase


def key_store_in(database: Database) -> KeyStore | None:
    if not database.is_shared:
        return None
    from index.shortlists.pgvector import KeyTables  # Its driver is an extra.

    return KeyTables(cast("PostgresDatabase", database))
