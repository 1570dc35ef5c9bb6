"""Alembic's scripts. `index.database` runs them when it opens an older store."""
