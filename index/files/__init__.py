"""The paths that users give: which files to read, and where to write."""
