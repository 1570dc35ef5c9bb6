"""`gigprint restore`."""

from pathlib import Path
from typing import Annotated

import typer

import gigprint
from gigprint.commands.blocking import data_folder, interruptible
from gigprint.commands.printing import counted, say, say_json, warn
from gigprint.commands.running import JsonFlag, not_empty, run


def restore(
    context: typer.Context,
    file: Annotated[str, typer.Argument(metavar="FILE", callback=not_empty, help="What `backup` wrote.")],
    force: Annotated[
        bool, typer.Option("--force", help="Replace an existing library, keeping its files aside.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Bring a backup into the data folder. Stop the bot first."""

    async def work() -> None:
        from gigprint.backups import restoring

        data = data_folder(context)
        with interruptible():
            restored = await restoring.restore(Path(file), data, force=force)
        aside = str(restored.kept_aside) if restored.kept_aside else None
        if gigprint.default_database_url():
            warn("PostgreSQL is unchanged. To fill an empty database, run: gigprint move-to-postgres")
        if as_json:
            say_json({"file": file, "data": str(data), **vars(restored), "kept_aside": aside})
            return
        say(f"Restored {counted(restored.tracks, 'track')} into {data}, as of {restored.created}.")
        if aside:
            say(f"The old files are in {aside}. Delete that folder once all is well.")

    run(work())
