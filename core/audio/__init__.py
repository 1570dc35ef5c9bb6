"""From files to samples and tags."""
