"""Compose and render music whose chords are known, and teach the chord network on it."""
