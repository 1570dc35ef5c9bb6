"""The processes in which files are decoded."""
