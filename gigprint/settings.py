"""Settings, read from the environment."""

import re
from pathlib import Path
from urllib.parse import urlsplit

from platformdirs import user_data_path
from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from core.errors import GigprintError

_PREFIX = "GIGPRINT_"


class SettingsError(GigprintError):
    """A setting is missing or malformed."""


class LibrarySettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=_PREFIX, env_ignore_empty=True)

    data: Path = Field(default_factory=lambda: user_data_path("gigprint", appauthor=False))


class BotSettings(LibrarySettings):
    token: SecretStr = Field(default=SecretStr(""), validate_default=True)
    api_url: str = "https://api.telegram.org"

    @field_validator("token")
    @classmethod
    def _token_has_its_shape(cls, token: SecretStr) -> SecretStr:
        text = token.get_secret_value().strip()
        if not re.fullmatch(r"[0-9]+:[A-Za-z0-9_-]+", text):
            problem = "does not look like a token (digits, a colon, letters)" if text else "is not set"
            raise ValueError(f"{problem}. Send /newbot to @BotFather in Telegram to get one.")
        return SecretStr(text)

    @field_validator("api_url")
    @classmethod
    def _url_is_http(cls, url: str) -> str:
        parts = urlsplit(url.strip())
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
            raise ValueError("must be an address such as http://127.0.0.1:8081")
        return url.strip().rstrip("/").removesuffix("/bot")


def default_data_folder() -> Path:
    """The folder that the command line uses: `GIGPRINT_DATA`, or the platform's for user data."""
    return LibrarySettings().data.expanduser()


def bot_settings() -> BotSettings:
    try:
        return BotSettings()
    except ValidationError as errors:
        # Pydantic's own text quotes the value, which may be the token.
        error = errors.errors()[0]
        name = _PREFIX + str(error["loc"][0]).upper()
        raise SettingsError(f"{name} {error['msg'].removeprefix('Value error, ')}") from None
