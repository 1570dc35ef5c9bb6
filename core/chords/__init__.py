"""Chords and key: reading them from a spectrogram, and writing them down for a player."""
