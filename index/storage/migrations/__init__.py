"""Alembic's scripts. `index.storage.databases` runs them when it opens an older store."""
