"""What finding similar tracks needs. Older tracks gain their rows at the next build."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _track_id() -> sa.Column[int]:
    return sa.Column("track_id", sa.Integer, sa.ForeignKey("tracks.id", ondelete="CASCADE"), primary_key=True)


def upgrade() -> None:
    op.create_table("envelopes", _track_id(), sa.Column("levels", sa.LargeBinary, nullable=False))
    op.create_table(
        "profiles",
        _track_id(),
        sa.Column("recipe", sa.Integer, nullable=False),
        sa.Column("statistics", sa.LargeBinary, nullable=False),
    )
