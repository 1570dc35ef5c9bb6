"""`gigprint backup`."""

from pathlib import Path
from typing import Annotated

import typer

import gigprint
from gigprint.commands.blocking import data_folder, interruptible
from gigprint.commands.printing import counted, say, say_json
from gigprint.commands.running import JsonFlag, not_empty, run


def backup(
    context: typer.Context,
    file: Annotated[str, typer.Argument(metavar="FILE", callback=not_empty, help="The ZIP file to write.")],
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Save the library, the bot's data and the uploads. The bot may keep running."""

    async def work() -> None:
        from gigprint.backups.saving import back_up

        with interruptible():
            saved = await back_up(
                data_folder(context), Path(file), force=force, database_url=gigprint.default_database_url()
            )
        if as_json:
            say_json({"file": file, **vars(saved)})
        else:
            contents = f"{counted(saved.tracks, 'track')} and {counted(saved.uploads, 'uploaded file')}"
            say(f"Saved {contents} in {file} ({saved.size_bytes / 1e6:,.1f} MB).")

    run(work())
