"""Tell a user what is wrong with their file."""

from bot.handlers.downloads import DownloadError, TooBigError
from bot.handlers.exchange import Exchange
from core.errors import AudioError
from core.limits import Limits


async def explain(exchange: Exchange, error: AudioError | DownloadError, limits: Limits) -> None:
    if isinstance(error, AudioError):
        minutes, megabytes = round(limits.max_seconds / 60), round(limits.max_bytes / 1e6)
        await exchange.say(f"fault-{error.fault}", minutes=minutes, megabytes=megabytes)
    elif isinstance(error, TooBigError):
        await exchange.say("fault-too_large", megabytes=error.megabytes)
    else:
        await exchange.say("download-failed")
