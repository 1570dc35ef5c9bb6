"""Chords of files and of the library's tracks."""
