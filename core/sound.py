"""A file after its one decoding. Every reading starts from here."""

from dataclasses import dataclass

from core.arrays import Floats
from core.envelopes import Envelopes
from core.spectrogram import Spectrogram


@dataclass(frozen=True, eq=False)
class Sound:
    """What `Library.listen` returns. Of its attributes only `seconds` is public."""

    spectrogram: Spectrogram
    envelopes: Envelopes | None  # Libraries of format 1 did not store them.
    patches: Floats | None = None  # A few seconds of samples, which are never stored.

    @property
    def seconds(self) -> float:
        return self.spectrogram.seconds
