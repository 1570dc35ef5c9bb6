"""Find the tracks that are copies of one recording, and say which to keep. Nothing here deletes a file."""
