"""Search a library by melody."""
