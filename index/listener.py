"""Readings of a file that need no library."""

from pathlib import Path
from typing import Self

from gigprint.core.chords.recognition import estimate_harmony
from gigprint.core.genre.model import shipped
from gigprint.core.limits import DEFAULT_LIMITS, Limits
from gigprint.core.notation.harmony import Harmony
from gigprint.index.decoders.pool import Decoders
from gigprint.index.files.paths import AnyPath, path_or_bytes
from gigprint.index.files.walk import location
from gigprint.index.genres.predict import guess_of
from gigprint.index.genres.results import GenreGuess
from gigprint.index.ingest.naming import Namer
from gigprint.index.threads import Threads, usable_cores


class Listener:
    """Use it with `async with`, and keep it for many files: it holds the decoder processes."""

    def __init__(self, *, limits: Limits = DEFAULT_LIMITS) -> None:
        self._limits = limits
        self._decoders = Decoders(usable_cores())
        self._threads = Threads()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_exception: object) -> None:
        await self._decoders.aclose()
        self._threads.close()

    async def genre(self, source: AnyPath | bytes) -> GenreGuess:
        """By the shipped model."""
        sound = await self._decoders.clip(path_or_bytes(source), self._limits)
        return await self._threads.run(guess_of, sound, shipped())

    async def chords(self, source: AnyPath | bytes) -> Harmony:
        """With key, tempo and tuning. Silence is no error here, and nor is a strum under a second."""
        sound = await self._decoders.any_sound(path_or_bytes(source), self._limits)
        return await self._threads.run(estimate_harmony, sound)

    async def name(self, path: AnyPath) -> tuple[str, str]:
        """The artist and the title, from the tags or the file's name."""
        tags = (await Namer(self._decoders).layout(location(Path(path)))).whole
        return tags.artist, tags.title

    async def features(self, source: AnyPath | bytes) -> dict[str, float]:
        """Means and spreads of the textbook features, and the tempo."""
        return await self._decoders.features(path_or_bytes(source), self._limits)
