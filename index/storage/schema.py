"""The catalogue's tables as they are today. `migrations/` gets every older store here."""

import os
from pathlib import Path

from sqlalchemy import (
    BigInteger,
    Column,
    Dialect,
    Float,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
)

from gigprint.index.storage.databases.base import Format

LIBRARY = Format(
    "library", revision="0006", migrations=Path(__file__).with_name("migrations"), busy_seconds=30
)


class PathBytes(TypeDecorator[Path]):
    """A path as the file system's bytes, since a name need not be valid text."""

    impl = LargeBinary
    cache_ok = True

    def process_bind_param(self, value: Path | None, dialect: Dialect) -> bytes | None:
        return None if value is None else os.fsencode(value)

    def process_result_value(self, value: bytes | None, dialect: Dialect) -> Path | None:
        return None if value is None else Path(os.fsdecode(value))


metadata = MetaData()

# An id is never used twice and its sound never changes, so caches can go by it.
# For one of several songs in a file, `path` goes on with a null byte and the song's start in seconds.
tracks = Table(
    "tracks",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("path", PathBytes, nullable=False, unique=True),
    Column("title", Text, nullable=False),
    Column("artist", Text, nullable=False),
    Column("seconds", Float, nullable=False),
    Column("size_bytes", BigInteger, nullable=False),
    Column("modified_ns", BigInteger, nullable=False),
    Column("sha256", Text, nullable=False),
    Column("genre", Text, nullable=False, server_default=""),
    Column("album", Text, nullable=False, server_default=""),
    Column("naming", Text, nullable=False, server_default=""),
    Column("link", Text, nullable=False, server_default=""),
    sqlite_autoincrement=True,
)

spectrograms = Table(
    "spectrograms",
    metadata,
    Column("track_id", Integer, ForeignKey("tracks.id", ondelete="CASCADE"), primary_key=True),
    Column("levels", LargeBinary, nullable=False),
)

# Tracks from format 1 have none until a build reads their files again.
envelopes = Table(
    "envelopes",
    metadata,
    Column("track_id", Integer, ForeignKey("tracks.id", ondelete="CASCADE"), primary_key=True),
    Column("levels", LargeBinary, nullable=False),
)

# Little-endian floats. One that is missing, or of another recipe, is made from the two tables above.
profiles = Table(
    "profiles",
    metadata,
    Column("track_id", Integer, ForeignKey("tracks.id", ondelete="CASCADE"), primary_key=True),
    Column("recipe", Integer, nullable=False),
    Column("statistics", LargeBinary, nullable=False),
)

# Little-endian floats from `core.features.musicnn`. Only the audio can give them, so older tracks lack them.
embeddings = Table(
    "embeddings",
    metadata,
    Column("track_id", Integer, ForeignKey("tracks.id", ondelete="CASCADE"), primary_key=True),
    Column("vector", LargeBinary, nullable=False),
)

# A MIDI file's melody, as little-endian floats. Its track has no row in the four tables above.
tunes = Table(
    "tunes",
    metadata,
    Column("track_id", Integer, ForeignKey("tracks.id", ondelete="CASCADE"), primary_key=True),
    Column("notes", LargeBinary, nullable=False),
)

folders = Table("folders", metadata, Column("path", PathBytes, primary_key=True))

# One row, read before every search. `version` rises with each change.
state = Table(
    "state",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("version", BigInteger, nullable=False),
)

# The "filters" that an admin has refitted and the "genres" that they have trained, each an .npz file.
models = Table(
    "models",
    metadata,
    Column("name", Text, primary_key=True),
    Column("arrays", LargeBinary, nullable=False),
)
