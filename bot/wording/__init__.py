"""What the bot says, and how it looks on a phone."""
