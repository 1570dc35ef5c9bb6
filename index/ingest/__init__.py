"""Add and remove tracks."""
