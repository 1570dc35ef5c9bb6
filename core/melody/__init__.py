"""Name a song from its tune alone: hummed, sung or whistled."""
