"""Repair text that was written in one encoding and labelled as Latin-1."""

import codecs
import re
from contextlib import suppress

_CYRILLIC = "\xc0-\xff\xa8\xb8\xb2\xb3\xaf\xbf\xaa\xba\xa5\xb4\xa1\xa2"  # With Ё, І, Ї, Є, Ґ and Ў.
_WORD = re.compile(f"[A-Za-z{_CYRILLIC}]+")
# Icelandic and Estonian words without an ASCII letter, and signs that CP1251 has letters for.
_WESTERN = re.compile(r"þ[áóú]|öö|[¡¿×÷]+", re.IGNORECASE)
_LEAST_CYRILLIC_LETTERS = 3


def repair(*texts: str) -> list[str]:
    """Undo the misreading of UTF-8 or CP1251 in the fields of one file.

    In CP1251 a word has no ASCII letter, while Western languages mix their accented letters with
    plain ones. The fields vote together, since "Я" alone could as well be "ß".
    """
    votes = [(0, 0) if _as_utf8(text) else _votes(text) for text in texts]
    cyrillic = sum(whole for whole, mixed in votes if whole > mixed) >= _LEAST_CYRILLIC_LETTERS
    return [_repaired(text, cyrillic=cyrillic) for text in texts]


def _repaired(text: str, *, cyrillic: bool) -> str:
    whole, mixed = _votes(text)
    as_cp1251 = _reread(text, "cp1251") if cyrillic and (whole > mixed or not mixed) else None
    # "Ні" and "Её" in CP1251 happen to be one valid character of UTF-8.
    as_utf8 = None if as_cp1251 and whole == len(text) == 2 else _as_utf8(text)
    return as_utf8 or as_cp1251 or _reread(text, "cp1252") or text


def _original_bytes(text: str) -> bytes:
    """Nothing, if no such misreading gives `text`. Windows reads Latin-1 as CP1252."""
    for encoding in ("latin-1", "cp1252"):
        with suppress(UnicodeError):
            return text.encode(encoding)
    return b""


def _reread(text: str, encoding: str) -> str | None:
    try:
        return _original_bytes(text).decode(encoding)
    except UnicodeError:
        return None


def _as_utf8(text: str) -> str | None:
    """A field of fixed length may end in half a character, which is dropped."""
    try:
        decoded = codecs.getincrementaldecoder("utf-8")().decode(data := _original_bytes(text))
    except UnicodeError:
        return None
    # A cut is believed only after several whole characters: short words are valid by chance.
    extra_bytes = len(decoded.encode()) - len(decoded)
    return decoded if extra_bytes >= (1 if decoded.encode() == data else 3) else None


def _votes(text: str) -> tuple[int, int]:
    """How many letters above ASCII stand in words of their own, and how many among ASCII ones."""
    whole = mixed = 0
    for word in _WORD.findall(_original_bytes(text).decode("latin-1")):
        high = sum(not letter.isascii() for letter in word)
        # Ukrainian is often typed with a Latin i.
        if high < len(word.replace("i", "").replace("I", "")) or 2 * high <= len(word):
            mixed += high
        elif high > 1 and not _WESTERN.fullmatch(word):
            whole += high
    return whole, mixed
