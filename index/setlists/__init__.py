"""The songs of a whole concert."""
