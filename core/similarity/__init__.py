"""How a piece of music sounds, as a point in a space where neighbours sound alike."""
