"""From a spectrogram to binary codes, and the Hamming scan over them."""
