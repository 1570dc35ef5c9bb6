"""What can be wrong with the library as a whole, or with a file to be written."""

from gigprint.core.errors import GigprintError


class OutputError(GigprintError):
    """A picture, a playlist or a cue sheet cannot be written as asked."""


class GenreError(GigprintError):
    """The examples of genres cannot be read, or are too few."""


class LibraryError(GigprintError):
    """The library cannot do what was asked. The message says why, and what to do."""


class EmptyLibraryError(LibraryError):
    """It may also hold only tunes, when recordings are needed."""

    def __init__(self, *, has_tunes: bool = False) -> None:
        cause = "holds only written tunes, which have no sound" if has_tunes else "is empty"
        super().__init__(f"The library {cause}. Add your music with: gigprint index build FOLDER")


class LibraryBusyError(LibraryError):
    """Another program is changing the library."""


class NewerLibraryError(LibraryError):
    """A later release wrote this library."""


class NotFoundError(LibraryError):
    """The library has no such track or artist, or the folder holds no music."""


class StorageError(LibraryError):
    """The disk or the database failed. What was stored before is intact."""


class UnreachableError(StorageError):
    """The database server does not answer. The same call may succeed later."""
