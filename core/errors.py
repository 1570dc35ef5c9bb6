"""What can be wrong with one file. Each message is a cause that a user can read."""

from enum import StrEnum


class GigprintError(Exception):
    """The base of every error that gigprint raises on purpose."""


class Fault(StrEnum):
    UNREADABLE = "unreadable"
    EMPTY = "empty"
    NOT_AUDIO = "not_audio"
    NO_SOUND = "no_sound"
    SILENT = "silent"
    TOO_SHORT = "too_short"
    TOO_LONG = "too_long"
    TOO_LARGE = "too_large"
    DECODER_FAILED = "decoder_failed"


class AudioError(GigprintError):
    """One file cannot be used, for the reason in `fault`. Other files are not affected."""

    def __init__(self, fault: Fault, message: str) -> None:
        super().__init__(message)
        self.fault = fault

    def __reduce__(self) -> tuple[type["AudioError"], tuple[Fault, str]]:
        """Let the error cross a caller's process pool."""
        return type(self), (self.fault, str(self))

    @classmethod
    def unreadable(cls, error: OSError) -> "AudioError":
        return cls(Fault.UNREADABLE, f"cannot be read: {(error.strerror or str(error)).lower()}")
