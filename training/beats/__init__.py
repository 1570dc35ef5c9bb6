"""Train the network that hears beats and downbeats."""
