"""`Library.genres`: guess genres, and learn an admin's own."""

import asyncio
import shutil
import time
from collections import Counter
from collections.abc import Awaitable, Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from gigprint.core.dsp.sound import Sound
from gigprint.core.features.vector import has_embedding
from gigprint.core.genre.model import GenreModel, shipped
from gigprint.core.limits import DEFAULT_LIMITS, Limits
from gigprint.index.cache.features import FeatureCache, TrackFeatures
from gigprint.index.decoders.pool import Source
from gigprint.index.errors import StorageError
from gigprint.index.files.paths import AnyPath, in_order, named
from gigprint.index.genres.dataset import Examples, gather, usual_spellings
from gigprint.index.genres.labels import read_labels
from gigprint.index.genres.predict import guess_from, guess_of
from gigprint.index.genres.results import Contest, GenreGuess, Label, Training, genre_key
from gigprint.index.ingest.build import Progress
from gigprint.index.plots.figures import picture_path
from gigprint.index.results import Report, Track
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.threads import Threads

_SCRATCH_PREFIX = ".gigprint-examples-"
_ABANDONED_SECONDS = 24 * 3600


class Genres:
    def __init__(
        self,
        data: Path,
        catalogue: Catalogue,
        feature_cache: FeatureCache,
        threads: Threads,
        load: Callable[..., Awaitable[Sound]],
        features_of_files: Callable[..., Awaitable[tuple[TrackFeatures | None, Report]]],
    ) -> None:
        self._data = data
        self._load = load
        self._features_of_files = features_of_files
        self._catalogue = catalogue
        self._features = feature_cache
        self._threads = threads
        self._model: tuple[int, GenreModel] | None = None

    async def guess(self, source: Source, *, limits: Limits = DEFAULT_LIMITS) -> GenreGuess:
        """By the library's own model, or else the shipped one. The library may be empty."""
        sound = await self._load(source, limits=limits)
        return await self._threads.run(guess_of, sound, await self._current_model())

    async def of(self, *tracks: Track) -> list[tuple[str, ...]]:
        """For each track its tag, or else the one or two genres that its sound suggests."""
        if all(track.genre or track.is_tune for track in tracks):
            return [(track.genre,) if track.genre else () for track in tracks]
        track_features, model = await self._features.current(), await self._current_model()
        vectors, hashprints = track_features.vectors, track_features.snapshot.encoded.hashprints

        def genres_of(track: Track) -> tuple[str, ...]:
            if track.genre or track.id not in vectors or not has_embedding(vectors[track.id]):
                return (track.genre,) if track.genre else ()
            return guess_from(vectors[track.id], hashprints[track.id].activity, model).likely

        return await asyncio.to_thread(lambda: list(map(genres_of, tracks)))

    async def by_track(self) -> dict[Track, str]:
        """One genre for each track that has any, in the library's usual spelling."""
        tracks = in_order(await self._catalogue.tracks())
        leading = {
            t: names[0].partition(";")[0]
            for t, names in zip(tracks, await self.of(*tracks), strict=True)
            if names
        }
        spellings = usual_spellings(leading.values())
        return {track: spellings[genre_key(name)] for track, name in leading.items()}

    async def counts(self) -> dict[str, int]:
        """The number of tracks in each genre, the commonest first."""
        return dict(Counter((await self.by_track()).values()).most_common())

    async def train(self, source: AnyPath | None = None, *, progress: Progress | None = None) -> Training:
        """Learn from a folder per genre, a CSV file, or without a source from the library's tags."""
        examples = await self._examples(source, progress)

        def fit() -> tuple[GenreModel, float]:
            from gigprint.core.genre.fitting import own_model  # scikit-learn is slow to import.

            return own_model(examples.features, examples.genres, examples.groups)

        model, accuracy = await self._threads.run(fit)
        await self._catalogue.set_genre_model(model)
        return Training(
            examples=examples.counts,
            too_few=examples.too_few,
            failed=examples.failed,
            groups=len(np.unique(examples.groups)),
            accuracy=accuracy,
        )

    async def reset(self) -> bool:
        """Return to the shipped model. False when it was in use already."""
        return await self._catalogue.set_genre_model(None)

    async def compare(
        self,
        source: AnyPath | None = None,
        *,
        picture: AnyPath | None = None,
        progress: Progress | None = None,
    ) -> Contest:
        """Cross-validate eight classifiers on what `train` would learn from. No model is changed."""
        target = None if picture is None else picture_path(picture)
        examples = await self._examples(source, progress)

        def hold() -> Contest:
            from gigprint.index.genres.evaluation import evaluate  # scikit-learn is slow to import.

            return evaluate(examples, target)

        return await self._threads.run(hold)

    async def _current_model(self) -> GenreModel:
        version = (await self._catalogue.state()).version
        if self._model is None or self._model[0] != version:
            self._model = version, await self._catalogue.genre_model() or shipped()
        return self._model[1]

    async def _examples(self, source: AnyPath | None, progress: Progress | None) -> Examples:
        if source is None:
            track_features = await self._features.current()
            tagged = {
                t.id: Label(t.path, t.genre.partition(";")[0])
                for t in track_features.snapshot.tracks.values()
                if t.genre
            }
            return await self._threads.run(gather, track_features, tagged)
        labels = {label.path: label for label in await asyncio.to_thread(read_labels, named(source))}
        with self._scratch_folder() as scratch:
            own, report = await self._features_of_files(scratch, labels, progress)
        tracks = own.snapshot.tracks.values() if own else ()
        found = {track.id: labels[track.path] for track in tracks if track.path in labels}
        return await self._threads.run(gather, own, found, report.failed)

    def _scratch_folder(self) -> TemporaryDirectory[str]:
        try:
            for left in self._data.glob(f"{_SCRATCH_PREFIX}*"):  # By a run that was killed.
                if time.time() - left.stat().st_mtime > _ABANDONED_SECONDS:
                    shutil.rmtree(left, ignore_errors=True)
            return TemporaryDirectory(prefix=_SCRATCH_PREFIX, dir=self._data)
        except OSError as error:
            raise StorageError(f"Cannot write to {self._data}: {error.strerror}.") from error
