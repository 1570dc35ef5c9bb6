"""The chords that were heard in a recording."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("answers", sa.Column("harmony", sa.Text))
    op.add_column("answers", sa.Column("is_strum", sa.Boolean, nullable=False, server_default=sa.false()))
