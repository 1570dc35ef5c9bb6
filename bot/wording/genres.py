"""A genre's name: translated where it is one of the shipped ten, and otherwise someone's text."""

from gigprint.bot.wording.language import Translator
from gigprint.bot.wording.markup import Html, as_text

SHIPPED = ("blues", "classical", "country", "electronic", "hiphop", "jazz", "metal", "pop", "reggae", "rock")


def genre_name(name: str, translator: Translator) -> Html:
    return translator(f"genre-{name}") if name in SHIPPED else as_text(name, 40)


def genre_line(names: tuple[str, ...], translator: Translator) -> Html | None:
    match [genre_name(name, translator) for name in names]:
        case [only]:
            return translator("genre", name=only)
        case [first, second]:
            return translator("genre-torn", first=first, second=second)
    return None
