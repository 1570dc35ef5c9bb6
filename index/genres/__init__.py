"""The genres of clips and tracks, and models of an admin's own genres."""
