"""From guesses about every few seconds of a concert to its songs, decided over the whole timeline."""
