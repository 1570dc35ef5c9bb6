"""The Fluent catalogues in `locales/`."""

from datetime import datetime
from functools import cache
from importlib.resources import files

from babel.dates import format_skeleton
from fluent.runtime import FluentBundle, FluentResource

from gigprint.bot.wording.markup import Html, as_text, shorten

LANGUAGES = {"en": "English", "ru": "Русский", "uk": "Українська"}


class Translator:
    def __init__(self, language: str) -> None:
        self.language = language
        self._bundle = FluentBundle([language], use_isolating=False)
        catalogue = files(__package__) / "locales" / f"{language}.ftl"
        self._bundle.add_resource(FluentResource(catalogue.read_text(encoding="utf-8")))

    def __call__(self, key: str, **values: str | float) -> Html:
        """A message as HTML. Values that are text are shortened and escaped."""
        return Html(self._format(key, {k: as_text(v) if type(v) is str else v for k, v in values.items()}))

    def label(self, key: str, **values: str | float) -> str:
        """A message for a button, a toast or a menu, where Telegram reads no markup."""
        return self._format(key, {k: shorten(v, 40) if isinstance(v, str) else v for k, v in values.items()})

    def day(self, at: float) -> str:
        return format_skeleton("yMMMd", datetime.fromtimestamp(at).date(), locale=self.language)

    def _format(self, key: str, values: dict[str, str | float]) -> str:
        pattern = self._bundle.get_message(key).value
        assert pattern is not None
        text, errors = self._bundle.format_pattern(pattern, values)
        if errors:
            raise errors[0]
        return str(text)


def translator_for(code: str | None) -> Translator:
    """By a Telegram language code such as `uk` or `en-GB`. English stands in for the rest."""
    language = (code or "").lower().partition("-")[0]
    return _translator(language if language in LANGUAGES else "en")


_translator = cache(Translator)
