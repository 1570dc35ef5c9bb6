"""The genres that an answer shows."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("answers", sa.Column("genres", sa.Text, nullable=False, server_default="[]"))
