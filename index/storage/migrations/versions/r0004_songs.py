"""Albums, links, and several songs in one file. Older tracks have their tags read again at the next build."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    for name in ("album", "naming", "link"):
        op.add_column("tracks", sa.Column(name, sa.Text, nullable=False, server_default=""))
