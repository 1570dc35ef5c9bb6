"""Name a song from a few seconds of sound, even when it is played live.

This package is the whole public interface; `bot`, `index` and `core` may change at any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from core.chords.harmony import Harmony, TimedChord
from core.errors import AudioError, Fault, GigprintError
from core.limits import Limits
from core.quality import Quality
from core.similarity.aspects import Aspect, Trait
from index.duplicates.results import Copy, DuplicateGroup, Merit, Relation
from index.errors import (
    EmptyLibraryError,
    GenreError,
    LibraryBusyError,
    LibraryError,
    NewerLibraryError,
    NotFoundError,
    OutputError,
    StorageError,
    UnreachableError,
)
from index.genres.results import ClassifierScore, Contest, Genre, GenreGuess, Training
from index.results import (
    Comparison,
    Failure,
    Identification,
    Info,
    Match,
    Neighbour,
    Projection,
    Report,
    Skipped,
    Track,
    Verdict,
)
from index.setlists.results import SetList, Song

if TYPE_CHECKING:
    from core.sound import Sound
    from gigprint.settings import default_data_folder, default_database_url
    from index.chords.exporting import write_chords
    from index.comparing import compare
    from index.genres.service import Genres
    from index.library import Library
    from index.plotting import plot
    from index.readings import Listener

__version__ = "0.1.0"

__all__ = [
    "Aspect",
    "AudioError",
    "ClassifierScore",
    "Comparison",
    "Contest",
    "Copy",
    "DuplicateGroup",
    "EmptyLibraryError",
    "Failure",
    "Fault",
    "Genre",
    "GenreError",
    "GenreGuess",
    "Genres",
    "GigprintError",
    "Harmony",
    "Identification",
    "Info",
    "Library",
    "LibraryBusyError",
    "LibraryError",
    "Limits",
    "Listener",
    "Match",
    "Merit",
    "Neighbour",
    "NewerLibraryError",
    "NotFoundError",
    "OutputError",
    "Projection",
    "Quality",
    "Relation",
    "Report",
    "SetList",
    "Skipped",
    "Song",
    "Sound",
    "StorageError",
    "TimedChord",
    "Track",
    "Training",
    "Trait",
    "UnreachableError",
    "Verdict",
    "compare",
    "default_data_folder",
    "default_database_url",
    "plot",
    "write_chords",
]

# Loaded on first use, so that `gigprint --help` does not wait for NumPy.
_SLOW_TO_IMPORT = {
    "Genres": "index.genres.service",
    "Library": "index.library",
    "Listener": "index.readings",
    "Sound": "core.sound",
    "compare": "index.comparing",
    "plot": "index.plotting",
    "write_chords": "index.chords.exporting",
    "default_data_folder": "gigprint.settings",
    "default_database_url": "gigprint.settings",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _SLOW_TO_IMPORT:
            raise AttributeError(f"module 'gigprint' has no attribute {name!r}")
        return getattr(import_module(_SLOW_TO_IMPORT[name]), name)
