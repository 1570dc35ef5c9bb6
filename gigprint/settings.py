"""Settings, from the environment and then from `.env` in the working folder."""

import difflib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from platformdirs import user_data_path

from gigprint import env_file
from gigprint.env_file import SettingsError

if TYPE_CHECKING:
    from gigprint.bot.settings import BotSettings

_PREFIX = "GIGPRINT_"
_FIELDS = """
    data database_url code_page token admins api_url webhook_url webhook_secret
    listen messages_per_second hide_catalogue channels
"""
NAMES = tuple(_PREFIX + field.upper() for field in _FIELDS.split())


def default_data_folder() -> Path:
    """The folder that the command line uses: `GIGPRINT_DATA`, or the platform's for user data."""
    data = _from_environment().get("GIGPRINT_DATA") or _from_file().get("GIGPRINT_DATA")
    if not data:
        return user_data_path("gigprint", appauthor=False)
    if data.startswith(("$", "%")):
        raise SettingsError("GIGPRINT_DATA begins with a variable, which is not expanded. Write it out.")
    try:
        return Path(data).expanduser()
    except RuntimeError:
        raise SettingsError(f"GIGPRINT_DATA is in the home of a user who does not exist: {data}") from None


def default_database_url() -> str | None:
    """The PostgreSQL database that the command line uses: `GIGPRINT_DATABASE_URL`, or None for SQLite."""
    if url := _from_environment().get("GIGPRINT_DATABASE_URL"):
        return url
    # A fault in the file's other lines must not stop a command that was given its folder.
    is_named = (path := env_file.find()) and env_file.mentions(path, f"{_PREFIX}DATAB")
    return _from_file().get("GIGPRINT_DATABASE_URL") if is_named else None


def default_code_page() -> str | None:
    """That of old tags and cue sheets: `GIGPRINT_CODE_PAGE`, or None to detect it."""
    from gigprint.core.audio.mojibake import code_page_named

    name = _from_environment().get("GIGPRINT_CODE_PAGE")
    if not name and (path := env_file.find()) and env_file.mentions(path, f"{_PREFIX}CODE"):
        name = _from_file().get("GIGPRINT_CODE_PAGE")
    try:
        return code_page_named(name) if name else None
    except ValueError as error:
        raise SettingsError(f"GIGPRINT_CODE_PAGE: {error}") from None


def bot_settings() -> "BotSettings":
    settings, problems = usable_settings(given())
    if settings is None or problems:
        raise SettingsError(next(iter(problems.values())))
    return settings


def given() -> dict[str, str]:
    """Every variable of gigprint's that has a value, known to this release or not."""
    return _from_file() | _from_environment()


def usable_settings(values: Mapping[str, str]) -> "tuple[BotSettings | None, dict[str, str]]":
    """The settings without the bad ones, and a line on each of those by its name."""
    # Pydantic is slow to import, and only the bot needs it.
    from pydantic import ValidationError

    from gigprint.bot.settings import BotSettings

    fields = {name.removeprefix(_PREFIX).lower(): value for name, value in values.items()}
    try:
        return BotSettings.model_validate(fields), {}
    except ValidationError as errors:
        # Pydantic's own text runs over several lines, and names no variable.
        problems = {}
        for error in errors.errors():
            name = f"{_PREFIX}{error['loc'][0]}".upper()
            problems[name] = f"{name} {error['msg'].removeprefix('Value error, ')}"
    # The token must never go to the default server in place of the one that was meant.
    if problems.keys() & {"GIGPRINT_TOKEN", "GIGPRINT_API_URL"}:
        return None, problems
    return usable_settings({name: values[name] for name in values if name not in problems})[0], problems


def _from_environment() -> dict[str, str]:
    # Docker and shells leave the carriage returns of a Windows file in the values.
    values = {name.upper(): value.strip() for name, value in os.environ.items()}
    return {name: value for name, value in values.items() if name.startswith(_PREFIX) and value}


def _from_file() -> dict[str, str]:
    path = env_file.find()
    values = env_file.read(path, _PREFIX) if path else {}
    for name in values:
        # Other names pass: a newer release or the deployment may know them.
        if name not in NAMES and (meant := difflib.get_close_matches(name, NAMES, n=1, cutoff=0.88)):
            raise SettingsError(f"{path} sets {name}, which is no setting. Did you mean {meant[0]}?")
    return {name: value for name, value in values.items() if value}
