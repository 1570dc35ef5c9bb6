"""What the bot can be told, and what each value must look like."""

import math
import re
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    SecretStr,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
)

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
    admins: frozenset[int] = frozenset()
    api_url: str = TELEGRAM_URL
    webhook_url: str | None = None
    webhook_secret: SecretStr | None = None
    listen: Address | None = None
    messages_per_second: float = 30
    hide_catalogue: bool = False
    channels: frozenset[str] = frozenset()  # Ids, and names with their @ in lower case.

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

    @field_validator("channels", mode="before")
    @classmethod
    def _channels_are_ids_or_names(cls, value: Any) -> Any:
        words = re.findall(r"[^\s,;\[\]]+", value) if isinstance(value, str) else list(map(str, value))
        words = [re.sub(r"^(https?://)?t\.me/", "@", word) for word in words]
        if not all(re.fullmatch(r"-100[0-9]{1,15}|@[A-Za-z][A-Za-z0-9_]+", word) for word in words):
            raise ValueError("must be channels' @names or ids such as -1001234567890, separated by commas.")
        return frozenset(word.lower() for word in words)

    @field_validator("hide_catalogue", mode="wrap")
    @classmethod
    def _hiding_is_yes_or_no(cls, value: Any, parse: ValidatorFunctionWrapHandler) -> Any:
        try:
            return parse(value)
        except ValueError:
            raise ValueError("must be true or false.") from None

    @field_validator("api_url")
    @classmethod
    def _api_url_is_http(cls, url: str) -> str:
        if not _is_http(url := url.strip()) or "?" in url:
            raise ValueError("must be an address such as http://127.0.0.1:8081")
        if re.search(r"/bot[0-9]+:", url):
            raise ValueError("must end before /bot and the token.")
        return url.rstrip("/").removesuffix("/bot")

    @field_validator("webhook_url")
    @classmethod
    def _webhook_url_can_be_called(cls, url: str | None, earlier: ValidationInfo) -> str | None:
        if url is None:
            return None
        if not _is_http(url := url.strip()):
            raise ValueError("must be an address such as https://bot.example.org/telegram")
        parts = urlsplit(url)
        if not re.fullmatch(r"[A-Za-z0-9/_.~:-]*", parts.path):
            raise ValueError("may hold only Latin letters, digits and / _ . ~ : - in its path.")
        if parts.path in OWN_ROUTES:
            raise ValueError(f"cannot end in {parts.path}, which the bot serves itself.")
        # A Bot API server of one's own calls any port, and plain HTTP too.
        is_public = parts.scheme == "https" and (parts.port or 443) in _WEBHOOK_PORTS
        if earlier.data.get("api_url") == TELEGRAM_URL and not is_public:
            raise ValueError("must be https, on port 443, 80, 88 or 8443.")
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

    @field_validator("messages_per_second", mode="before")
    @classmethod
    def _rate_lets_a_message_through(cls, value: Any) -> float:
        try:
            rate = float(value)
        except ValueError:
            rate = math.nan
        if not (rate == 0 or 1 <= rate < math.inf):
            raise ValueError("must be a number from 1 up, or 0 for no limit.")
        return rate


def _is_http(url: str) -> bool:
    try:
        parts = urlsplit(url)
        has_host = bool((parts.hostname or "").encode("idna")) and parts.port != 0
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and has_host and not re.search(r"[\s#\x00-\x1f]", url)
