"""The database, which is the library's only source of truth."""
