"""Name a song from a few seconds of sound, even when it is played live.

This package is the whole public interface; `bot`, `index` and `core` may change at any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from core.errors import AudioError, Fault, GigprintError
from core.limits import Limits
from index.errors import (
    EmptyLibraryError,
    LibraryBusyError,
    LibraryError,
    NewerLibraryError,
    NotFoundError,
    StorageError,
)
from index.results import Failure, Identification, Info, Match, Report, Track

if TYPE_CHECKING:
    from gigprint.settings import default_data_folder
    from index.library import Library

__version__ = "0.1.0"

__all__ = [
    "AudioError",
    "EmptyLibraryError",
    "Failure",
    "Fault",
    "GigprintError",
    "Identification",
    "Info",
    "Library",
    "LibraryBusyError",
    "LibraryError",
    "Limits",
    "Match",
    "NewerLibraryError",
    "NotFoundError",
    "Report",
    "StorageError",
    "Track",
    "default_data_folder",
]

# Loaded on first use, so that `gigprint --help` does not wait for NumPy.
_SLOW_TO_IMPORT = {"Library": "index.library", "default_data_folder": "gigprint.settings"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _SLOW_TO_IMPORT:
            raise AttributeError(f"module 'gigprint' has no attribute {name!r}")
        return getattr(import_module(_SLOW_TO_IMPORT[name]), name)
