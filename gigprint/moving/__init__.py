"""Carry a library between SQLite and PostgreSQL."""
