"""What a song is called, and how text from tags is cleaned up to become that."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

LONGEST_TAG = 300
SEPARATOR = "; "  # Between several artists, or several genres.

# Control characters could steer a terminal, and overrides of direction turn the rest of a line round.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\u2028\u2029]")
_INVISIBLE = re.compile("[\ufeff\u202a-\u202e\u2066-\u2069]")

# What rippers and players write where they know nothing, in the languages that they come in.
_UNKNOWN = """
    unknown|unbekannte[rs]?|inconnue?|desconocid[oa]|desconhecid[oa]|sconosciut[oa]|onbekende?|okänd|okänt
    |ukjent|ukendt|tuntematon|nieznan[ya]|neznám[ýéá]|ismeretlen|bilinmeyen|неизвест(?:ен|н\\w+)|невідом\\w+
    |άγνωστ\\w+|necunoscut|nepoznati?|לא\\ ידוע|غير\\ معروف
"""
_FIELD = """
    artist[ae]?|artiest|interpret|interprète|intérprete|künstler|wykonawca|esittäjä|kunstner|előadó|sanatçı
    |исполнитель|артист|виконавець|καλλιτέχνης|title|titel|titre|t[ií]tulo|titolo|название|[aá]lbum|albüm
    |альбом|אמן|فنان|izvođač|genre|g[ée]nero|жанр
"""
_TRACK = """
    (?:audio\\ ?|cd\\ ?)?track|chapter|kapitel|chapitre|titel(?:nummer)?|piste|pista|faixa|traccia|nummer|spår
    |spor|raita|ścieżka|utwór|stopa|skladba|parça|(?:аудио)?(?:дорожка|трек)|доріжка|запис|глава|トラック
    |zeneszám|κομμάτι|曲目|音轨|音軌|트랙
"""
_PLACEHOLDER = re.compile(
    rf"""[<\[(]?(?:
        (?:\d+[ .-]+)?(?:{_TRACK})[ _#.-]*(?:no\.?\ ?)?\d+ | audio\ ?track | n/a
        | (?:(?:{_UNKNOWN})(?:\ (?:{_FIELD}))? | (?:{_FIELD})\ (?:{_UNKNOWN}))(?:\ \([\d ./:APM-]+\))?
        | (?:no|new)\ (?:artist|title) | нет\ (?:исполнителя|названия) | \?[? ]+
        | 未知(?:的)?(?:艺术家|藝術家|演出者|歌手|标题|专辑|專輯|唱片集|流派)
        | 不明な(?:アーティスト|アルバム|タイトル) | (?:アーティスト|アルバム)(?:情報なし|不明)
        | 알\ 수\ 없는\ (?:아티스트|음악가|앨범)
    )[>\])]?""",
    re.IGNORECASE | re.VERBOSE,
)
_VARIOUS = re.compile(
    r"""[<\[(]?(?:
        various(?:\ artists?)? | v[./]?\ ?a\.? | verschiedene(?:\ (?:interpreten|künstler))?
        | diverse(?:\ (?:interpreten|artiesten|artister))? | artistes\ (?:divers|variés) | multi-interprètes
        | v[aá]rios(?:\ (?:artistas|intérpretes))? | artisti\ vari | aa\.?\ ?vv\.? | różni\ wykonawcy
        | (?:разные|различные)(?:\ (?:исполнители|артисты))? | сборник | різні\ виконавці | збірка
        | 群星 | オムニバス | ヴァリアス・アーティスト | 여러\ 아티스트
    )[>\])]?""",
    re.IGNORECASE | re.VERBOSE,
)
_UNTITLED = re.compile(
    r"(?:untitled|unbenannt|ohne titel|sans titre|s[ie][nm] t[ií]tulo|senza titolo|bez tytułu|без названия"
    r"|без назви|無題|无标题|未命名|제목 없음)(?: ?\d+)?",
    re.IGNORECASE,
)
_GENRE_NUMBERS = re.compile(r"^(?:\((?:\d+|RX|CR)\)\s*)+")
_NO_GENRE = re.compile(
    r"other|none|misc|genre|music|default|andere|autres?|otros?|другое|інше|其他|その他|\d+", re.IGNORECASE
)


@dataclass(frozen=True)
class Tags:
    """A field is empty when nothing names it."""

    title: str
    artist: str
    genre: str = ""
    album: str = ""

    def or_else(self, other: "Tags") -> "Tags":
        return Tags(**{field: text or getattr(other, field) for field, text in vars(self).items()})


NO_TAGS = Tags("", "")


def cleaned(tags: Tags) -> Tags:
    """As single lines of text, and without placeholders."""
    return Tags(
        title=name_in(tags.title),
        artist=_joined(map(artist_in, re.split(r"\0|;", tags.artist))),
        genre=SEPARATOR.join(genres_in(tags.genre))[:LONGEST_TAG],
        album=name_in(tags.album),
    )


def genres_in(text: str) -> list[str]:
    """A tag may list several, with placeholders among them."""
    parts = (name_in(_GENRE_NUMBERS.sub("", part.strip())) for part in re.split(r"[;,/|\0]", text))
    return list(dict.fromkeys(part for part in parts if part and not _NO_GENRE.fullmatch(part)))


def artist_in(text: str) -> str:
    return "" if _VARIOUS.fullmatch(name := name_in(text)) else name


def name_in(text: str) -> str:
    return "" if _PLACEHOLDER.fullmatch(name := tidy(text)) else name


def is_untitled(title: str) -> bool:
    """Editors write this by default, but some songs are really called so."""
    return bool(_UNTITLED.fullmatch(title))


def tidy(text: str) -> str:
    words = _UNPRINTABLE.sub(" ", _INVISIBLE.sub("", text)).split()
    return unicodedata.normalize("NFC", " ".join(words))[:LONGEST_TAG].rstrip()


def _joined(artists: Iterable[str]) -> str:
    """Taggers write a credit such as "Queen & David Bowie", and then each of its names again."""
    kept: list[str] = []
    for artist in filter(None, artists):
        again = re.compile(rf"(?:^|[&,/+] ?|\b(?:and|with|x|vs|feat|ft)\.? ){re.escape(artist)}(?!\w)", re.I)
        if not any(again.search(credit) for credit in kept):
            kept.append(artist)
    return tidy(SEPARATOR.join(kept))
