"""Codes and graph on disk. All of it can be made again from the catalogue, so any doubt is a miss."""

import logging
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4

import numpy as np

from core.hashprints import Hashprints
from index import arrays_file
from index.graph import Graph

logger = logging.getLogger(__name__)

# Raise it whenever the same filters would give other codes, keys or arrays.
_LAYOUT = 2
_PER_TRACK = ("performance", "recording", "activity")
_ABANDONED_SECONDS = 3600


@dataclass(frozen=True)
class Coded:
    """Tracks as one generation of filters sees them."""

    generation: str
    hashprints: dict[int, Hashprints]
    # A restored database may have given the same ids to other files.
    sha256: dict[int, str]
    graph: Graph


class Cache:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def has(self, generation: str) -> bool:
        return self._path(generation).is_file()

    def load(self, generation: str) -> Coded | None:
        try:
            with self._path(generation).open("rb") as file:
                return _from_arrays(generation, arrays_file.read(file))
        except FileNotFoundError:
            return None
        except Exception as error:  # A damaged archive fails in a dozen ways.
            logger.warning("The search cache is damaged (%s) and is being rebuilt.", error)
            return None

    def save(self, coded: Coded) -> None:
        draft = self._folder / f"{uuid4().hex}.part"
        try:
            self._folder.mkdir(exist_ok=True)
            with draft.open("wb") as file:
                arrays_file.write(file, _to_arrays(coded))
            draft.replace(self._path(coded.generation))
        except OSError as error:
            logger.warning(
                "The search cache was not saved (%s), so the next start is slower.", error.strerror
            )
            with suppress(OSError):
                draft.unlink()

    def keep_only(self, generation: str | None) -> None:
        for path in self._folder.glob("codes-*.npz"):
            if generation is None or path != self._path(generation):
                with suppress(OSError):
                    path.unlink()
        for draft in self._folder.glob("*.part"):
            with suppress(OSError):
                if time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                    draft.unlink()

    def _path(self, generation: str) -> Path:
        return self._folder / f"codes-{_LAYOUT}-{generation}.npz"


def _to_arrays(coded: Coded) -> arrays_file.Arrays:
    arrays = coded.graph.to_arrays() | {
        "ids": np.array(list(coded.hashprints)),
        "sha256": np.array([coded.sha256[track_id] for track_id in coded.hashprints], "S64"),
    }
    for name in _PER_TRACK:
        codes = [getattr(hashprints, name) for hashprints in coded.hashprints.values()]
        arrays[name] = np.concatenate([track.ravel() for track in codes])
        arrays[f"{name}_shapes"] = np.array([track.shape for track in codes])
    return arrays


def _from_arrays(generation: str, arrays: arrays_file.Arrays) -> Coded:
    parts = []
    for name in _PER_TRACK:
        shapes = arrays[f"{name}_shapes"]
        pieces = np.split(arrays[name], shapes.prod(axis=1).cumsum()[:-1])
        parts.append([piece.reshape(shape) for piece, shape in zip(pieces, shapes, strict=True)])
    ids = arrays["ids"].tolist()
    return Coded(
        generation,
        dict(zip(ids, map(Hashprints, *parts), strict=True)),
        dict(zip(ids, arrays["sha256"].astype(str).tolist(), strict=True)),
        Graph.from_arrays(arrays),
    )
