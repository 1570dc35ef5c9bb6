"""Repair text that was written in one encoding and labelled as Latin-1."""

import re

_CYRILLIC = "\xc0-\xff\xa8\xb8\xb2\xb3\xaf\xbf\xaa\xba\xa5\xb4\xa1\xa2"  # With Ё, І, Ї, Є, Ґ and Ў.
_WORD = re.compile(f"[A-Za-z{_CYRILLIC}]+")
_LEAST_CYRILLIC_LETTERS = 3


def repair(*texts: str) -> list[str]:
    """Undo the misreading of UTF-8 or CP1251 in the fields of one file.

    In CP1251 a word has no ASCII letter, while Western languages mix their accented letters with
    plain ones. The fields vote together, since "Я" alone could as well be "ß".
    """
    votes = [_votes(text) for text in texts]
    cyrillic = sum(whole for whole, mixed in votes if whole > mixed) >= _LEAST_CYRILLIC_LETTERS
    repaired = []
    for text, (whole, mixed) in zip(texts, votes, strict=True):
        as_cp1251 = _reread(text, "cp1251") if cyrillic and (whole > mixed or not mixed) else None
        repaired.append(_reread(text, "utf-8") or as_cp1251 or _reread(text, "cp1252") or text)
    return repaired


def _reread(text: str, encoding: str) -> str | None:
    try:
        return text.encode("latin-1").decode(encoding)
    except UnicodeError:
        return None


def _votes(text: str) -> tuple[int, int]:
    """How many letters above ASCII stand in words of their own, and how many among ASCII ones."""
    whole = mixed = 0
    if _reread(text, "utf-8") is None and _reread(text, "latin-1") is not None:
        for word in _WORD.findall(text):
            high = sum(not letter.isascii() for letter in word)
            # Ukrainian is often typed with a Latin i.
            if high < len(word.replace("i", "").replace("I", "")) or 2 * high <= len(word):
                mixed += high
            elif high > 1:
                whole += high
    return whole, mixed
