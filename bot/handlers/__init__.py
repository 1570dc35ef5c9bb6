"""One function for each thing that a user can ask. `router` says which."""
