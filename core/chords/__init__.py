"""Recognise chords and key in a spectrogram."""
