"""Save a data folder as one archive, and bring it back."""
