"""Libraries start from the shipped filters, so the sums and counts for refitting by themselves go."""

from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.execute("DELETE FROM models WHERE name IN ('covariances', 'filters')")
    for column in ("generation", "fitted_seconds", "changed_seconds"):
        op.drop_column("state", column)
