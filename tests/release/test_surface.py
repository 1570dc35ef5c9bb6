"""A program written against a release keeps working. Additions need no change here."""

from gigprint.cli import app
from tests.release.command_line import command_surface, json_surface, settings_surface
from tests.release.compatibility import breaks
from tests.release.python_api import python_surface
from tests.release.running_bot import bot_surface


def test_names_and_signatures(release, tmp_path):
    assert breaks(release.surface["python"], python_surface(tmp_path)) == []


def test_commands_arguments_and_flags(release):
    assert breaks(release.surface["commands"], command_surface(app)) == []


def test_settings(release, stored):
    assert breaks(release.surface["settings"], settings_surface(stored)) == []


def test_json_fields(release, stored, tmp_path):
    assert breaks(release.surface["json"], json_surface(stored, tmp_path)) == []


async def test_routes_metrics_and_bot_commands(release, stored):
    assert breaks(release.surface["bot"], await bot_surface(stored)) == []


def test_every_command_with_json_is_recorded(release):
    surface = release.surface
    runs = [f"gigprint {words} " for words in (*surface["json"], *surface["json with postgres"])]
    commands = [name.removesuffix("(--json)") for name in surface["commands"] if name.endswith("(--json)")]
    assert commands
    assert [command for command in commands if not any(run.startswith(f"{command} ") for run in runs)] == []
