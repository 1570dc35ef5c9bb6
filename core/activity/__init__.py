"""Tell music from noise and silence."""
