"""The inbox, users' settings and answers, and the webhook's secret."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_ID = sa.BigInteger().with_variant(sa.Integer, "sqlite")


def upgrade() -> None:
    op.create_table(
        "inbox",
        sa.Column("id", _ID, primary_key=True),
        sa.Column("update_id", sa.BigInteger, nullable=False, unique=True),
        sa.Column("received_at", sa.Float, nullable=False, index=True),
        sa.Column("payload", sa.Text),
        sa.Column("too_fast", sa.Boolean, nullable=False),
        sa.Column("running", sa.Boolean, nullable=False),
        sa.Column("crashes", sa.Integer, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "people",
        sa.Column("user_id", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("language", sa.Text),
        sa.Column("artist", sa.Text),
        sa.Column("artist_until", sa.Float),
    )
    op.create_table(
        "answers",
        sa.Column("id", _ID, primary_key=True, autoincrement=False),
        sa.Column("user_id", sa.BigInteger, nullable=False),
        sa.Column("chat_id", sa.BigInteger, nullable=False),
        sa.Column("at", sa.Float, nullable=False),
        sa.Column("file_id", sa.Text, nullable=False),
        sa.Column("artist", sa.Text),
        sa.Column("confident", sa.Boolean, nullable=False),
        sa.Column("combined", sa.Boolean, nullable=False),
        sa.Column("clip_seconds", sa.Float, nullable=False),
        sa.Column("guesses", sa.Text, nullable=False),
        sa.Column("choice", sa.Integer),
    )
    op.create_index("ix_answers_user_id", "answers", ["user_id", "id"])
    op.create_table(
        "secrets",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("value", sa.Text, nullable=False),
    )
