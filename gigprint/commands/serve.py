"""`gigprint serve`."""

import asyncio
import signal
from contextlib import suppress

import typer

import gigprint
from gigprint.commands.running import Status, library_for, run


def serve(context: typer.Context) -> None:
    """Run the Telegram bot, with the token in GIGPRINT_TOKEN."""

    async def work() -> Status:
        from gigprint.bot import logs, service
        from gigprint.settings import bot_settings

        settings = bot_settings()
        logs.log_to_stderr()
        async with library_for(context) as library:
            serving = asyncio.create_task(service.serve(library, settings, gigprint.default_database_url()))
            _cancel_on_signals(serving)
            await asyncio.wait([serving])
            try:
                with suppress(asyncio.CancelledError):
                    serving.result()
            except gigprint.GigprintError as error:
                raise gigprint.GigprintError(logs.redact(str(error))) from None
            except Exception:
                # Through the log, which hides the token; a bare traceback would not.
                service.logger.exception("The bot has stopped on an error.")
                return Status.FATAL
        return Status.SUCCESS

    run(work())


def _cancel_on_signals(task: asyncio.Task[None]) -> None:
    loop = asyncio.get_running_loop()

    def cancel_once() -> None:
        # A second signal would cut the orderly stop short, which takes seconds at most.
        if not task.cancelling():
            task.cancel()

    for number in (signal.SIGINT, signal.SIGTERM):
        try:
            loop.add_signal_handler(number, cancel_once)
        except NotImplementedError:  # Windows
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(cancel_once))
