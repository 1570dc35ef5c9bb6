"""The library: its catalogue, and building and searching it."""
