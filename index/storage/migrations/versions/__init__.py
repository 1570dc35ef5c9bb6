"""One script per format version, oldest first."""
