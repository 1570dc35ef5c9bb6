"""Telegram's HTML, in which a title or a file name must stay text."""

import html
import re
from collections.abc import Iterable, Iterator

from telegram.constants import MessageLimit

LONGEST_NAME = 80

_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\u2028\u2029\u202a-\u202e\u2066-\u2069]")
# Telegram makes a link of whatever looks like a command, a mention or an address. A title such as
# "/forget" must not be a button.
_LINKING = re.compile(r"(?<!\w)[/@#](?=\w)|(?<=\w)\.(?=[^\W\d_]{2})|:(?=//)")
_WORD_JOINER = "\u2060"


class Html(str):
    """Markup that is safe as it is. Any other `str` is someone's text."""

    __slots__ = ()


def shorten(text: str, longest: int = LONGEST_NAME) -> str:
    text = _INVISIBLE.sub(" ", text).strip()
    return text if len(text) <= longest else text[: longest - 1].rstrip() + "…"


def as_text(text: str, longest: int = LONGEST_NAME) -> Html:
    # Shortened first, or the cut could fall inside an escape.
    return Html(html.escape(_LINKING.sub(rf"\g<0>{_WORD_JOINER}", shorten(text, longest)), quote=False))


def lines(*parts: Html | None) -> Html:
    return Html("\n".join(part for part in parts if part is not None))


def joined(separator: str, parts: Iterable[Html | None]) -> Html:
    return Html(separator.join(part for part in parts if part))


BLANK = Html("")


def in_messages(text: Html) -> Iterator[Html]:
    """Cut a long text between its lines, none of which leaves a tag open."""
    taken: list[Html] = []
    for line in map(Html, text.split("\n")):
        if taken and len(lines(*taken, line).encode("utf-16-le")) // 2 > MessageLimit.MAX_TEXT_LENGTH:
            yield lines(*taken)
            taken = []
        taken.append(line)
    yield lines(*taken)
