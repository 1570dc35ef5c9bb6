"""The recipes behind the numbers that gigprint ships."""
