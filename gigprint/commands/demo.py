"""`gigprint demo`: the main job, on made-up music, in a folder that is thrown away."""

import shlex
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import gigprint
from gigprint.commands.printing import progress_bar, say
from gigprint.commands.running import run

if TYPE_CHECKING:
    from gigprint.bot.dry_run import Reply

# A song's place in this list is its seed.
_SONGS = (
    ("Paper Lanterns", "The Night Ferries"),
    ("Salt on the Wire", "The Night Ferries"),
    ("Copper Rain", "Marigold Static"),
    ("Last Tram Home", "Marigold Static"),
    ("Glass Orchard", "Slow Comets"),
    ("Northbound", "Slow Comets"),
)
_PLAYED_LIVE, _ABSENT = 2, len(_SONGS)
_SEMITONES, _TEMPO = -2, 1.08
_START_SECONDS, _NOTE_SECONDS = 20, 9
_LIVE_STORY = (
    f'2. Another band plays "{_SONGS[_PLAYED_LIVE][0]}" on other instruments,',
    f"   {-_SEMITONES} semitones lower and {_TEMPO - 1:.0%} faster, in an echoing hall full of talk.",
    f"   The bot gets {_NOTE_SECONDS} seconds from 0:{_START_SECONDS} on, as an Ogg Opus voice note:",
)


def demo() -> None:
    """See it work on made-up songs. Needs no token, network or music."""
    run(_perform())


async def _perform() -> None:
    from gigprint.bot.dry_run import start_dry_run

    with TemporaryDirectory(prefix="gigprint-demo-") as scratch:
        say(f"1. A studio band records {len(_SONGS)} made-up songs, and gigprint indexes them.", "bold")
        music = _record_in_studio(Path(scratch, "music"))
        async with gigprint.Library(Path(scratch, "data")) as library, start_dry_run(library) as bot:
            with progress_bar() as progress:
                await library.build(music, progress=progress)
            for track in await library.tracks():
                say(f"   {track.name}")

            say()
            for line in _LIVE_STORY:
                say(line, "bold")
            _print(await bot.send(_record_live(_PLAYED_LIVE)))
            say("3. The band plays a song that the library does not have:", "bold")
            _print(await bot.send(_record_live(_ABSENT)))

    command = _own_command()
    say("Now with your own music:", "bold")
    say(f"   {command} index build ~/Music")
    say(f"   {command} identify recording.ogg")
    say(f"   GIGPRINT_TOKEN=... {command} serve     # @BotFather in Telegram gives you a token")


def _record_in_studio(folder: Path) -> Path:
    from gigprint.core.synthesis import bands, encoding, songs

    folder.mkdir()
    for seed, (title, artist) in enumerate(_SONGS):
        flac = encoding.encode(bands.play(songs.compose(seed)), tags={"title": title, "artist": artist})
        (folder / f"{seed}.flac").write_bytes(flac)
    return folder


def _record_live(seed: int) -> bytes:
    from gigprint.core.synthesis import RATE, bands, encoding, hall, songs

    take = bands.play(songs.compose(seed), bands.LIVE_BAND, semitones=_SEMITONES, tempo=_TEMPO)
    start = round(_START_SECONDS / _TEMPO * RATE)
    return encoding.voice_note(hall.in_hall(take)[start : start + _NOTE_SECONDS * RATE])


def _print(reply: "Reply") -> None:
    say()
    for line in (
        *reply.text.splitlines(),
        *(" ".join(f"[{label}]" for label in row) for row in reply.buttons),
    ):
        say(f"   │ {line}".rstrip(), "cyan")
    say()


def _own_command() -> str:
    """As the user must type it: after `make demo`, the environment is not on the path."""
    script = Path(sys.executable).with_name("gigprint")
    if (found := shutil.which("gigprint")) and script.exists() and script.samefile(found):
        return "gigprint"
    if not script.exists():
        return f"{shlex.quote(sys.executable)} -m gigprint"
    return shlex.quote(str(script.relative_to(Path.cwd()) if script.is_relative_to(Path.cwd()) else script))
