"""From codes to ranked tracks."""
