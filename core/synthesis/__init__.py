"""Synthetic songs, bands and halls, so that the demo and the tests need no one's recordings."""

RATE = 24_000
