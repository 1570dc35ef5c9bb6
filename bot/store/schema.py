"""The bot's tables as they are today. `migrations/` gets every older store here. Times are Unix seconds."""

from pathlib import Path

from sqlalchemy import BigInteger, Boolean, Column, Float, Index, Integer, MetaData, Table, Text, false, text

from gigprint.index.storage.databases.base import Format

BOT = Format(
    "bot",
    revision="0004",
    migrations=Path(__file__).with_name("migrations"),
    busy_seconds=3,
    pragmas=("secure_delete = ON",),  # What is forgotten must not linger in free pages.
    writers_take_turns=False,
)

metadata = MetaData()

_ID = BigInteger().with_variant(Integer, "sqlite")  # Whose integers have 64 bits anyway.
_WAITING = text("payload IS NOT NULL")

# Once a row is answered its payload goes, and its `update_id` stays to tell a repeat.
inbox = Table(
    "inbox",
    metadata,
    Column("id", _ID, primary_key=True),
    Column("update_id", BigInteger, nullable=False, unique=True),
    Column("received_at", Float, nullable=False, index=True),
    Column("payload", Text),
    Column("too_fast", Boolean, nullable=False),
    Column("running", Boolean, nullable=False),
    Column("crashes", Integer, nullable=False),
    # The rest serves replicas, which take turns by lane and hold leases.
    Column("lane", Text, nullable=False, server_default=""),
    Column("is_heavy", Boolean, nullable=False, server_default=false()),
    Column("in_line_since", Float),
    Column("holder", Text),
    Column("held_until", Float),
    Index("ix_inbox_lane", "lane", "id", sqlite_where=_WAITING, postgresql_where=_WAITING),
    sqlite_autoincrement=True,
)

users = Table(
    "people",
    metadata,
    Column("user_id", BigInteger, primary_key=True, autoincrement=False),
    Column("language", Text),
    Column("artist", Text),
    Column("artist_until", Float),
)

# The id is that of the inbox row, so handling an update again replaces its answer. Guesses are
# JSON with their titles, so history and buttons outlive the tracks.
answers = Table(
    "answers",
    metadata,
    Column("id", _ID, primary_key=True, autoincrement=False),
    Column("user_id", BigInteger, nullable=False),
    Column("chat_id", BigInteger, nullable=False),
    Column("at", Float, nullable=False),
    Column("file_id", Text, nullable=False),
    Column("artist", Text),
    Column("confident", Boolean, nullable=False),
    Column("combined", Boolean, nullable=False),
    Column("clip_seconds", Float, nullable=False),
    Column("guesses", Text, nullable=False),
    Column("choice", Integer),
    Column("genres", Text, nullable=False, server_default="[]"),
    Column("harmony", Text),
    Column("is_strum", Boolean, nullable=False, server_default=false()),
    Index("ix_answers_user_id", "user_id", "id"),
)

secrets = Table(
    "secrets",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
)

send_slots = Table(
    "paces",
    metadata,
    Column("name", Text, primary_key=True),
    Column("booked_until", Float, nullable=False),
)
