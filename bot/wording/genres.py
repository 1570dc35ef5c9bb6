"""A genre's name: translated where it is one of the shipped ten, and otherwise someone's text."""

from bot.wording.language import Words
from bot.wording.markup import Html, as_text

SHIPPED = ("blues", "classical", "country", "electronic", "hiphop", "jazz", "metal", "pop", "reggae", "rock")


def genre_name(name: str, words: Words) -> Html:
    return words(f"genre-{name}") if name in SHIPPED else as_text(name, 40)


def genre_line(names: tuple[str, ...], words: Words) -> Html | None:
    match [genre_name(name, words) for name in names]:
        case [only]:
            return words("genre", name=only)
        case [first, second]:
            return words("genre-torn", first=first, second=second)
    return None
