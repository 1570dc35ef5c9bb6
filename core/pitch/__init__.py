"""The spectrogram by semitone, and the network over it that chords and hashprints share."""
