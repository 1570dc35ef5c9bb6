"""What the bot can be told, and what each value must look like."""

import re
from typing import Annotated, Any, NamedTuple, Self
from urllib.parse import urlsplit

from pydantic import BaseModel, ConfigDict, Field, SecretStr, field_validator, model_validator
from pydantic_settings import NoDecode

TELEGRAM_URL = "https://api.telegram.org"
OWN_ROUTES = ("/healthz", "/readyz", "/metrics")

_WEBHOOK_PORTS = (443, 80, 88, 8443)
# Telegram signs the messages of anonymous admins and channels with these.
PLACEHOLDER_IDS = frozenset({777000, 136817688, 1087968824})


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


class BotSettings(BaseModel):
    model_config = ConfigDict(frozen=True, hide_input_in_errors=True)

    token: SecretStr = Field(default=SecretStr(""), validate_default=True)
    admins: Annotated[frozenset[int], NoDecode] = frozenset()
    api_url: str = TELEGRAM_URL
    webhook_url: str | None = None
    webhook_secret: SecretStr | None = None
    listen: Annotated[Address | None, NoDecode] = None
    messages_per_second: float = Field(default=30, ge=0, allow_inf_nan=False)

    @property
    def address(self) -> Address | None:
        """Where to serve HTTP. A polling bot opens no port unless it is asked to."""
        return self.listen or (Address("127.0.0.1", 8080) if self.webhook_url else None)

    @property
    def webhook_path(self) -> str | None:
        return (urlsplit(self.webhook_url).path or "/") if self.webhook_url else None

    @field_validator("token")
    @classmethod
    def _token_has_its_shape(cls, token: SecretStr) -> SecretStr:
        text = token.get_secret_value().strip()
        if not re.fullmatch(r"[0-9]+:[A-Za-z0-9_-]+", text):
            problem = "does not look like a token (digits, a colon, letters)" if text else "is not set"
            raise ValueError(f"{problem}. Send /newbot to @BotFather in Telegram to get one.")
        return SecretStr(text)

    @field_validator("admins", mode="before")
    @classmethod
    def _admins_are_people(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        words = re.findall(r"[^\s,;\[\]]+", value)
        if not all(re.fullmatch(r"[1-9][0-9]{0,17}", word) for word in words):
            raise ValueError("must be numeric user ids, separated by commas. /whoami tells you yours.")
        if shared := PLACEHOLDER_IDS & set(map(int, words)):
            raise ValueError(f"holds {min(shared)}, which all anonymous senders share. Use your own id.")
        return frozenset(map(int, words))

    @field_validator("api_url")
    @classmethod
    def _api_url_is_http(cls, url: str) -> str:
        if not _is_http(url := url.strip()) or "?" in url:
            raise ValueError("must be an address such as http://127.0.0.1:8081")
        return url.rstrip("/").removesuffix("/bot")

    @field_validator("webhook_url")
    @classmethod
    def _webhook_url_has_a_free_path(cls, url: str | None) -> str | None:
        if url is None:
            return None
        if not _is_http(url := url.strip()):
            raise ValueError("must be an address such as https://bot.example.org/telegram")
        path = urlsplit(url).path
        if not re.fullmatch(r"[A-Za-z0-9/_.~:-]*", path):
            raise ValueError("may hold only Latin letters, digits and / _ . ~ : - in its path.")
        if path in OWN_ROUTES:
            raise ValueError(f"cannot end in {path}, which the bot serves itself.")
        return url

    @field_validator("webhook_secret")
    @classmethod
    def _secret_is_one_that_telegram_takes(cls, secret: SecretStr | None) -> SecretStr | None:
        if secret is None:
            return None
        if not re.fullmatch(r"[A-Za-z0-9_-]{1,256}", text := secret.get_secret_value().strip()):
            raise ValueError("must be 1 to 256 Latin letters, digits, _ or -. Unset it to have one made.")
        return SecretStr(text)

    @field_validator("listen", mode="before")
    @classmethod
    def _listen_is_host_and_port(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        parts = re.fullmatch(r"(?:\[([0-9A-Fa-f:.]+)\]|([A-Za-z0-9_.-]+)):([0-9]{1,5})", value.strip())
        if not parts or not 0 < int(parts[3]) < 2**16:
            raise ValueError("must be host:port, such as 127.0.0.1:8080")
        return Address(parts[1] or parts[2], int(parts[3]))

    @model_validator(mode="after")
    def _telegram_can_call_the_webhook(self) -> Self:
        # A Bot API server of one's own calls any port, and plain HTTP too.
        if self.webhook_url and self.api_url == TELEGRAM_URL:
            parts = urlsplit(self.webhook_url)
            if parts.scheme != "https" or (parts.port or 443) not in _WEBHOOK_PORTS:
                raise ValueError("GIGPRINT_WEBHOOK_URL must be https, on port 443, 80, 88 or 8443.")
        return self


def _is_http(url: str) -> bool:
    try:
        parts = urlsplit(url)
        has_host = bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and has_host and not re.search(r"[\s#\x00-\x1f]", url)
