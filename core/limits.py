"""How large and how long a file may be."""

from dataclasses import dataclass

from gigprint.core.errors import AudioError, Fault

SHORTEST_SECONDS = 1.0


@dataclass(frozen=True)
class Limits:
    """Bounds on one file. Length is counted while decoding, because headers lie."""

    max_bytes: int = 16 * 1000**3
    max_seconds: float = 6 * 3600
    max_decoding_seconds: float = 15 * 60

    def check_size(self, size_bytes: int) -> None:
        if size_bytes == 0:
            raise AudioError(Fault.EMPTY, "the file is empty")
        if size_bytes > self.max_bytes:
            raise AudioError(Fault.TOO_LARGE, f"larger than the limit of {self.max_bytes / 1e6:,g} MB")

    def check_length(self, seconds: float) -> None:
        if seconds > self.max_seconds:
            limit = (
                f"{self.max_seconds / 60:g} minutes" if self.max_seconds >= 120 else f"{self.max_seconds:g} s"
            )
            raise AudioError(Fault.TOO_LONG, f"longer than the limit of {limit}")


DEFAULT_LIMITS = Limits()
