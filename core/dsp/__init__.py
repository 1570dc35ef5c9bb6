"""From samples to time-frequency arrays, and the path search over them."""
