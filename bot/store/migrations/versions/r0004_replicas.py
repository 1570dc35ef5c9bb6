"""What several bots on one database need: leases on the inbox, and a common pace."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("inbox", sa.Column("lane", sa.Text, nullable=False, server_default=""))
    op.add_column("inbox", sa.Column("is_heavy", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("inbox", sa.Column("in_line_since", sa.Float))
    op.add_column("inbox", sa.Column("holder", sa.Text))
    op.add_column("inbox", sa.Column("held_until", sa.Float))
    waiting = sa.text("payload IS NOT NULL")
    op.create_index("ix_inbox_lane", "inbox", ["lane", "id"], sqlite_where=waiting, postgresql_where=waiting)
    op.create_table(
        "paces",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("booked_until", sa.Float, nullable=False),
    )
