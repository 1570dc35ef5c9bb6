"""Sound: decoding, spectrograms, hashprints and alignment. No database and no network."""
