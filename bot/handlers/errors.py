"""Tell a user what is wrong with their file."""

from gigprint.bot.api.downloads import DownloadError, ServerSetupError, TooBigError
from gigprint.bot.handlers.context import Context
from gigprint.core.errors import AudioError
from gigprint.core.limits import Limits


async def explain(context: Context, error: AudioError | DownloadError, limits: Limits) -> None:
    if isinstance(error, AudioError):
        minutes, megabytes = round(limits.max_seconds / 60), round(limits.max_bytes / 1e6)
        await context.say(f"fault-{error.fault}", minutes=minutes, megabytes=megabytes)
    elif isinstance(error, TooBigError):
        await context.say("fault-too_large", megabytes=error.megabytes)
    elif isinstance(error, ServerSetupError):
        await context.say("download-impossible")
    else:
        await context.say("download-failed")
