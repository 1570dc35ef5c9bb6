"""Name a song from a few seconds of sound, even when it is played live.

The names in `__all__` are the whole public interface. The sub-packages may change at any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gigprint.core.audio.quality import Quality
from gigprint.core.errors import AudioError, Fault, GigprintError
from gigprint.core.limits import Limits
from gigprint.core.notation.harmony import Harmony, KeyChange, TimedChord
from gigprint.core.similarity.aspects import Aspect, Trait
from gigprint.index.duplicates.results import Copy, DuplicateGroup, Merit, Relation
from gigprint.index.errors import (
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
from gigprint.index.genres.results import ClassifierScore, Contest, Genre, GenreGuess, Training
from gigprint.index.results import (
    BuildStatus,
    Comparison,
    Failure,
    Identification,
    Info,
    Match,
    Microphone,
    Neighbour,
    Notice,
    Projection,
    Report,
    SearchBy,
    Skipped,
    Track,
    Verdict,
)
from gigprint.index.setlists.results import Recognition, SetList, Song

if TYPE_CHECKING:
    from gigprint.core.dsp.sound import Sound
    from gigprint.index.chords.exporting import write_chart, write_chords
    from gigprint.index.comparison import compare
    from gigprint.index.genres.service import Genres
    from gigprint.index.library import Library
    from gigprint.index.listener import Listener
    from gigprint.index.plots.figures import plot
    from gigprint.settings import default_data_folder, default_database_url

__version__ = "0.1.0"

__all__ = [
    "Aspect",
    "AudioError",
    "BuildStatus",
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
    "KeyChange",
    "Library",
    "LibraryBusyError",
    "LibraryError",
    "Limits",
    "Listener",
    "Match",
    "Merit",
    "Microphone",
    "Neighbour",
    "NewerLibraryError",
    "NotFoundError",
    "Notice",
    "OutputError",
    "Projection",
    "Quality",
    "Recognition",
    "Relation",
    "Report",
    "SearchBy",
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
    "write_chart",
    "write_chords",
]

# Loaded on first use, so that `gigprint --help` does not wait for NumPy.
_SLOW_TO_IMPORT = {
    "Genres": "gigprint.index.genres.service",
    "Library": "gigprint.index.library",
    "Listener": "gigprint.index.listener",
    "Sound": "gigprint.core.dsp.sound",
    "compare": "gigprint.index.comparison",
    "plot": "gigprint.index.plots.figures",
    "write_chart": "gigprint.index.chords.exporting",
    "write_chords": "gigprint.index.chords.exporting",
    "default_data_folder": "gigprint.settings",
    "default_database_url": "gigprint.settings",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _SLOW_TO_IMPORT:
            raise AttributeError(f"module 'gigprint' has no attribute {name!r}")
        return getattr(import_module(_SLOW_TO_IMPORT[name]), name)
