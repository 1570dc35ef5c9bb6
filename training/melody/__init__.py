"""The recipes behind the melody network and the constants of the search by melody."""
