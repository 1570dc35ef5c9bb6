"""/reindex: build the known folders again, with the progress in one message."""

import asyncio
from contextlib import suppress
from pathlib import Path

from telegram.error import TelegramError

from gigprint.bot.handlers.context import Context
from gigprint.bot.wording.markup import Html, lines
from gigprint.index.errors import NotFoundError
from gigprint.index.results import Report

EDIT_SECONDS = 3.0

_MOST_PROBLEMS_SHOWN = 8
_COUNTED = ("added", "updated", "moved", "unchanged", "missing", "failed")


class _Progress:
    def __init__(self, context: Context, message_id: int, text: Html) -> None:
        self._context = context
        self.message_id = message_id
        self.text = text

    async def keep_showing(self) -> None:
        shown = self.text
        while True:
            await asyncio.sleep(EDIT_SECONDS)
            if self.text != shown:
                shown = self.text
                with suppress(TelegramError):  # The build matters, its progress does not.
                    self.message_id = await self._context.edit(self.message_id, shown)

    async def build(self, folder: Path) -> Report:
        def note(done: int, total: int) -> None:
            self.text = self._context.translator(
                "reindex-progress", folder=folder.name, done=done, total=total
            )

        self.text = self._context.translator("reindex-looking", folder=folder.name)
        return await self._context.library.build(folder, progress=note)


async def reindex(context: Context) -> None:
    translator, folders = context.translator, (await context.library.info()).folders
    if not folders:
        return await context.say("reindex-no-folders")
    opening = translator("reindex-looking", folder=folders[0].name)
    progress = _Progress(context, await context.send(opening), opening)
    showing = asyncio.create_task(progress.keep_showing())
    reports, problems = [], []
    try:
        for folder in folders:
            try:
                reports.append(await progress.build(folder))
            except NotFoundError:
                problems.append(translator("reindex-no-music", folder=str(folder)))
    finally:
        showing.cancel()

    failures = [failure for report in reports for failure in report.failed]
    problems += [translator("reindex-failure", name=f.path.name, cause=str(f.error)) for f in failures]
    warnings = [warning for report in reports for warning in report.warnings]
    problems += [translator("reindex-failure", name=w.path.name, cause=w.reason) for w in warnings]
    ignored, excluded = sum(len(r.ignored) for r in reports), sum(len(r.excluded) for r in reports)
    left_out = (
        translator("reindex-ignored", ignored=ignored, excluded=excluded) if ignored or excluded else None
    )
    counts = {name: sum(len(getattr(report, name)) for report in reports) for name in _COUNTED}
    await context.edit(
        progress.message_id,
        lines(translator("reindex-done", **counts), left_out, *problems[:_MOST_PROBLEMS_SHOWN]),
    )
