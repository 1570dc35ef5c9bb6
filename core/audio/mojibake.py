"""Repair text that was written in one code page and labelled as Latin-1.

The detector is chardetng, which Firefox uses. A title is little to go by, so it is asked last: after
the names around the file and a code page that is expected, and never about plain Western text.
"""

import codecs
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress

import chardetng_py

_WESTERN = "cp1252"
_LATIN = (_WESTERN, "cp1250", "cp1254", "cp1257", "iso8859-2", "iso8859-4", "iso8859-9", "iso8859-13")
_OTHER_SCRIPTS = (
    *("cp1251", "cp932", "gb18030", "cp949", "cp950", "euc_jp", "koi8-u", "cp866"),
    *("cp1253", "cp1255", "cp1256", "cp874", "iso8859-5", "iso8859-7"),
)
# The detector's names mean the supersets that Windows wrote.
_SUPERSETS = {"shift_jis": "cp932", "gbk": "gb18030", "gb2312": "gb18030", "euc_kr": "cp949", "big5": "cp950"}

# The accented letters of French, German, Spanish, Portuguese, Italian, Catalan, Dutch, the Nordic
# languages and Estonian. A Western word keeps to one of them.
_ALPHABETS = [
    set(letters)
    for letters in (
        *("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúü", "áàâãçéêíóôõúü", "àèéìíòóù", "àçéèíïòóúü", "áéèëïóöü"),
        *("æøåéóòô", "åäöéü", "áæðéíóöúýþø", "äõöüšž"),
    )
]
_WESTERN_WITHOUT_ASCII = re.compile(r"þ[áóúý]|[áæó]ð|çà|æøå|åäö|äöü|(.)\1?")
_LETTER = "a-zß-öø-ÿšžœ"
_WORD = re.compile(f"[{_LETTER}]+")
_NOT_WESTERN = re.compile(
    rf"""
    [\x80-\x9f\xad] | [ªº][{_LETTER}]
    | [^\x00-\x7f\xa0«»“”„‘’…–—¡¿]{{4}}
    | [{_LETTER}][¹³±¶¼¾¿¡¯£¥¸¨¦¬¤§ƒˆ˜†‡‰] | [¹³±¶¼¾¯£¥¸¨¦¬¤ƒˆ˜†‡‰][{_LETTER}] | ¿[{_LETTER}][^?]*$
    | (?<![a-z0-9])[¢-©¬-¹¼-¾×÷ƒ][^\x00-\x7f\xa0] | [ß-öø-ÿ][¢-¨ª¬¯±-³µ¶¸-º¼-¾×÷]
    | è[aeiouáí] | [ìù][a-z] | œ[^uildns\W] | ñ[cks]  # Misread č, ě, ů, ś and ń.
    | [a-zý]þ\b | \bð | ý\w*ý | [ðþrl]ý\b | [ðþý].*ç | ç.*[ðþý]  # Misread ş, ğ and ı.
    | ç[b-df-hj-lnp-tvz]  # Misread ē.
    """,
    re.VERBOSE,
)
_MIXED_WORD = re.compile(r"[A-HJ-Za-hj-z][À-ÿ]|[À-ÿ][A-HJ-Za-hj-z]")  # Ukrainian is often typed with an i.
_NEVER_IN_NAMES = re.compile("[\x80-\x9f\u2500-\u259f\ue000-\uf8ff\ufffd¤¦¬¶†‡‰]")
_ENOUGH_BYTES = 12  # From so many bytes beyond ASCII on, a file's own text outweighs its neighbours'.
_MAJORITY = 2 / 3


def code_page_named(name: str) -> str:
    """Python's name for a code page, which may be given as a Windows number. Raises `ValueError`."""
    with suppress(LookupError, ValueError):
        page = codecs.lookup(re.sub(r"(?i)^(windows|win|ansi)?[-_ ]?(?=\d+$)", "cp", name.strip())).name
        if b"Az 09".decode(page) == "Az 09":
            return _SUPERSETS.get(page, page)
    raise ValueError(f'"{name}" is no code page. Some that are: cp1251, koi8-r, gbk, big5, shift_jis.')


def repair(*texts: str, names: str = "", expected: str | None = None) -> list[str]:
    """Undo the misreading of the fields of one file, which share a code page.

    `names` are those of the file and of what lies around it, and may hold some of the same words.
    """
    page = code_page_of(texts, names=names, expected=expected)
    return [_repaired(text, page) for text in texts]


def decode_text(data: bytes, *, names: str = "", expected: str | None = None) -> str:
    """A text file in UTF-8, UTF-16 or a code page, with or without a byte-order mark."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    elif b"\0" in data[:2]:
        text = data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    else:
        try:
            text = data.decode()
        except UnicodeDecodeError:
            # No code page has these signs as the second byte of a character.
            fields = re.split(r'(["\r\n\t,;/.]+)', data.removeprefix(codecs.BOM_UTF8).decode("latin-1"))
            text = "".join(repair(*fields, names=names, expected=expected))
    return text.replace("\ufeff", "").rstrip("\x1a\0")


def code_page_of(texts: Iterable[str], *, names: str = "", expected: str | None = None) -> str:
    fields = _legacy_fields(texts)
    foreign = [field for field in fields if not _is_western(field)]
    if not fields:
        return _WESTERN
    if named := _confirmed_by(names, fields, is_western=not foreign):
        return named
    is_latin = any(_MIXED_WORD.search(field.decode("latin-1")) for field in foreign)
    detected = _detect(fields if is_latin else foreign or fields)
    if not foreign:  # As "Я" and the Czech "řeka" look. It takes two witnesses to change them.
        has_no_ascii = not any(re.search(b"[A-Za-z]", field) for field in fields)
        is_meant = expected == detected or (has_no_ascii and expected not in _LATIN)
        return expected if expected and is_meant and _reads_well(fields, expected) else _WESTERN
    if expected and _reads_well(foreign, expected):
        return expected
    if _reads_well(foreign, detected) and (is_latin or detected not in _LATIN):
        return detected
    is_words = any(re.search(b"[\x80-\xff]{3}", field) for field in foreign)
    return next((page for page in _OTHER_SCRIPTS if is_words and _reads_well(foreign, page)), detected)


def is_in_doubt(texts: Iterable[str]) -> bool:
    """Whether there is legacy text, but too little to tell its code page by itself."""
    return 0 < _weight(texts) < _ENOUGH_BYTES


def usual_code_page(files: Iterable[Sequence[str]], *, names: str = "") -> str | None:
    """The one in which most of the legacy text of these files' fields is written, if there is one."""
    votes: Counter[str] = Counter()
    for texts in files:
        votes[code_page_of(texts, names=names)] += min(_weight(texts), _ENOUGH_BYTES)
    page = max(votes, key=votes.__getitem__, default=_WESTERN)
    return page if page != _WESTERN and votes[page] >= _MAJORITY * votes.total() else None


def _repaired(text: str, page: str) -> str:
    data = _original_bytes(text)
    if data.isascii():
        return text
    # "Ні" in CP1251, and some Chinese words, happen to be valid UTF-8.
    if (as_utf8 := _as_utf8(data)) and (page == _WESTERN or not _is_utf8_by_chance(as_utf8)):
        return as_utf8
    if page not in _LATIN and _is_western(data) and _MIXED_WORD.search(text):
        page = _WESTERN  # "Björk" beside a Russian title.
    return _read(data, page) or as_utf8 or _read(data, _WESTERN) or text


def _legacy_fields(texts: Iterable[str]) -> list[bytes]:
    fields = dict.fromkeys(map(_original_bytes, texts))
    return [field for field in fields if not field.isascii() and not _as_utf8(field)]


def _weight(texts: Iterable[str]) -> int:
    return sum(byte > 127 for field in _legacy_fields(texts) for byte in field)


def _original_bytes(text: str) -> bytes:
    """Nothing, if no such misreading gives `text`. Windows reads Latin-1 as CP1252."""
    for encoding in ("latin-1", _WESTERN):
        with suppress(UnicodeError):
            return text.encode(encoding)
    return b""


def _read(data: bytes, page: str) -> str | None:
    """A field of fixed length may end in half a character, which is dropped."""
    try:
        return codecs.getincrementaldecoder(page)().decode(data)
    except UnicodeError:
        return None


def _as_utf8(data: bytes) -> str | None:
    decoded = _read(data, "utf-8") or ""
    # A cut is believed only after several whole characters: short words are valid by chance.
    extra_bytes = len(decoded.encode()) - len(decoded)
    return decoded if extra_bytes >= (1 if decoded.encode() == data else 3) else None


def _is_utf8_by_chance(text: str) -> bool:
    scripts = {unicodedata.name(letter, "?").split()[0] for letter in text if letter.isalpha()}
    is_short = len(text) <= 2 and not any(letter.isascii() for letter in text)
    return is_short or (len(scripts) > 1 and not scripts & {"LATIN", "HIRAGANA", "KATAKANA"})


def _is_western(field: bytes) -> bool:
    if re.search(b"[a-z][\xc0-\xd6]", field):  # An accented capital inside a word.
        return False
    text = (_read(field, _WESTERN) or field.decode("latin-1")).lower()
    text = re.sub(r"(\W)\1\1+", " ", text)  # An ornament, such as "***".
    for word in _WORD.findall(text):
        accented = [letter for letter in word if not letter.isascii()]
        if len(accented) == len(word):
            if not _WESTERN_WITHOUT_ASCII.fullmatch(word):
                return False
        elif not any(alphabet.issuperset(accented) for alphabet in _ALPHABETS):
            return False
    return not _NOT_WESTERN.search(text)


def _confirmed_by(names: str, fields: list[bytes], *, is_western: bool) -> str | None:
    """The code page in which most of the fields' words are found among the names."""
    if names.isascii():
        return None
    known = set(re.findall(r"[^\W\d_]+", unicodedata.normalize("NFC", names)))
    known |= {word.capitalize() for word in known} | {word.lower() for word in known}

    def letters_found(page: str) -> int:
        words = (word for field in fields for word in re.findall(r"[^\W\d_]+", _read(field, page) or ""))
        return sum(len(word) for word in words if not word.isascii() and word in known)

    # A name that was made from misread tags confirms nothing.
    best = max((*_LATIN[not is_western :], *_OTHER_SCRIPTS), key=letters_found)
    is_whole = any(_read(field, best) in known for field in fields) and not is_western
    return best if letters_found(best) >= (1 if is_whole else 2) and _reads_well(fields, best) else None


def _detect(fields: list[bytes]) -> str:
    # Twice, since its evidence is pairs of letters, and the field's first and last lack a partner.
    name = chardetng_py.detect(b" ".join(fields * 2) + b" ")
    try:
        return code_page_named(name)
    except ValueError:
        return _WESTERN


def _reads_well(fields: list[bytes], page: str) -> bool:
    """A wrong code page fails, or gives signs that no name has, or capitals inside words."""
    for text in (_read(field, page) for field in fields):
        if not text or _NEVER_IN_NAMES.search(text):
            return False
        for word in re.findall(r"[^\W\d_]{3,}", text):
            if word[0].islower() and word[1:].isupper() and not word[0].isascii():
                return False
    return True
