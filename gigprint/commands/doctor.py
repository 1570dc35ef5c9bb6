"""`gigprint doctor`."""

import logging

import typer

from gigprint.commands.blocking import data_folder
from gigprint.commands.printing import say, say_json
from gigprint.commands.running import JsonFlag, Status, run

_STYLES = {"ok": "", "warning": "yellow", "fault": "red", "skipped": "dim"}


def doctor(context: typer.Context, as_json: JsonFlag = False) -> None:
    """Check the settings, token, data folder, index and webhook. Changes nothing."""

    async def work() -> Status:
        from gigprint.checks.examination import examine

        # With no handler Python prints the client's log, which quotes a strange server's whole reply.
        logging.getLogger("telegram").addHandler(logging.NullHandler())
        status = Status.SUCCESS
        async for finding in examine(lambda: data_folder(context)):
            if as_json:
                say_json(vars(finding))
            else:
                fix = f" Fix: {finding.fix}" if finding.fix else ""
                say(f"{finding.status:8}{finding.check:10}{finding.detail}{fix}", _STYLES[finding.status])
            if finding.status == "fault":
                status = Status.FATAL
        return status

    run(work())
