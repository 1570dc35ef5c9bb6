"""Speak the Telegram Bot API."""
