"""Genre tags and embeddings. Older tracks gain both at the next build."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("tracks", sa.Column("genre", sa.Text, nullable=False, server_default=""))
    op.create_table(
        "embeddings",
        sa.Column("track_id", sa.Integer, sa.ForeignKey("tracks.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("vector", sa.LargeBinary, nullable=False),
    )
