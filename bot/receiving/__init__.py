"""From Telegram to a handler: each update is stored, acknowledged, and then waits its turn."""
