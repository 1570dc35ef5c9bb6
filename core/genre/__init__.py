"""Guess the genre of a sound."""
