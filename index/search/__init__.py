"""Identify one clip."""
