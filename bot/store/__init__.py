"""The bot's own database: its inbox, and what it keeps about users.

It is a file apart from the library, so that a long build never holds up an acknowledgement.
"""
