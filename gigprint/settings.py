"""Settings, from the environment and then from `.env` in the working folder."""

import difflib
from pathlib import Path
from typing import Any

from platformdirs import user_data_path
from pydantic import ValidationError
from pydantic_settings import BaseSettings, InitSettingsSource, PydanticBaseSettingsSource, SettingsConfigDict

from bot.settings import BotSettings
from gigprint import env_file
from gigprint.env_file import SettingsError

_PREFIX = "GIGPRINT_"
NAMES = tuple(_PREFIX + field.upper() for field in ("data", *BotSettings.model_fields))


class _Layered(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=_PREFIX, env_ignore_empty=True, extra="ignore")

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        return env_settings, InitSettingsSource(settings_cls, _from_file())


class _LibrarySettings(_Layered):
    data: Path | None = None


class _BotSettings(_Layered, BotSettings):
    model_config = SettingsConfigDict(frozen=True)


def default_data_folder() -> Path:
    """The folder that the command line uses: `GIGPRINT_DATA`, or the platform's for user data."""
    data = _LibrarySettings().data or user_data_path("gigprint", appauthor=False)
    try:
        return data.expanduser()
    except RuntimeError:
        raise SettingsError(f"GIGPRINT_DATA is in the home of a user who does not exist: {data}") from None


def bot_settings() -> BotSettings:
    try:
        return _BotSettings()
    except ValidationError as errors:
        # Pydantic's own text runs over several lines, and names no variable.
        error = errors.errors()[0]
        name = f"{_PREFIX}{error['loc'][0]} ".upper() if error["loc"] else ""
        problem = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
        raise SettingsError(name + problem) from None


def _from_file() -> dict[str, Any]:
    path = env_file.find()
    values = env_file.read(path, _PREFIX) if path else {}
    for name in values:
        # Other names pass: a newer release or the deployment may know them.
        if name not in NAMES and (meant := difflib.get_close_matches(name, NAMES, n=1, cutoff=0.88)):
            raise SettingsError(f"{path} sets {name}, which is no setting. Did you mean {meant[0]}?")
    return {name.removeprefix(_PREFIX).lower(): value for name, value in values.items() if value}
