"""The bot's log, which holds no secret: they are cut from the finished line, tracebacks and all."""

import logging
import re

# A token in any URL, also where the colon is escaped, and the password of a proxy or a server.
_SECRET_SHAPES = re.compile(r"[0-9]{5,}(?::|%3[Aa])[A-Za-z0-9_-]{20,}|(?<=://)[^/\s:@]+:[^/\s@]+(?=@)")
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_secrets: set[str] = set()


def keep_secret(secret: str) -> None:
    _secrets.add(secret)


def redact(text: str) -> str:
    text = _SECRET_SHAPES.sub("[secret]", text)
    for secret in _secrets:
        text = text.replace(secret, "[secret]")
    return text


class RedactingFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return _CONTROL.sub("\ufffd", redact(super().format(record)))


def log_to_stderr() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(RedactingFormatter("%(asctime)s %(levelname)s %(message)s"))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("gigprint.bot").setLevel(logging.INFO)
    logging.captureWarnings(True)
