"""Tracks, their spectrograms, and what is learned from them."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "tracks",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("path", sa.LargeBinary, nullable=False, unique=True),
        sa.Column("title", sa.Text, nullable=False),
        sa.Column("artist", sa.Text, nullable=False),
        sa.Column("seconds", sa.Float, nullable=False),
        sa.Column("size_bytes", sa.BigInteger, nullable=False),
        sa.Column("modified_ns", sa.BigInteger, nullable=False),
        sa.Column("sha256", sa.Text, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "spectrograms",
        sa.Column("track_id", sa.Integer, sa.ForeignKey("tracks.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("levels", sa.LargeBinary, nullable=False),
    )
    op.create_table("folders", sa.Column("path", sa.LargeBinary, primary_key=True))
    op.create_table(
        "models",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("arrays", sa.LargeBinary, nullable=False),
    )
    state = op.create_table(
        "state",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("version", sa.BigInteger, nullable=False),
        sa.Column("generation", sa.Text),
        sa.Column("fitted_seconds", sa.Float, nullable=False),
        sa.Column("changed_seconds", sa.Float, nullable=False),
    )
    op.bulk_insert(state, [{"id": 1, "version": 0, "fitted_seconds": 0, "changed_seconds": 0}])
