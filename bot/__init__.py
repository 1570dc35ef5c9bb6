"""The Telegram bot: receiving recordings and wording the answers."""
