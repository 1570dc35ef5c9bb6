"""`gigprint move-to-postgres`."""

import typer

import gigprint
from gigprint.commands.blocking import data_folder, interruptible
from gigprint.commands.printing import counted, progress_bar, say, say_json
from gigprint.commands.running import JsonFlag, run


def move_to_postgres(context: typer.Context, as_json: JsonFlag = False) -> None:
    """Copy the library and the bot's data to GIGPRINT_DATABASE_URL, and verify the copy."""

    async def work() -> None:
        from gigprint.moving.to_postgres import move

        if (url := gigprint.default_database_url()) is None:
            raise gigprint.GigprintError(
                "GIGPRINT_DATABASE_URL is not set. Set it to the database to move to, "
                "such as postgresql://user:password@host/name"
            )
        data = data_folder(context)
        with interruptible(), progress_bar() as progress:
            moved = await move(data, url, progress)
        if as_json:
            say_json(vars(moved))
            return
        contents = f"{counted(moved.tracks, 'track')} and {counted(moved.answers, 'answer')}"
        say(f"{moved.database} holds {contents}. All {moved.rows:,} rows match their source.")
        say(f"The .sqlite3 files in {data} are no longer used. Delete them once all is well.")

    run(work(), on_interrupt="Stopped. Run the same command to go on.")
