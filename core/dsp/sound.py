"""A file after its one decoding. Every analysis starts from here."""

from dataclasses import dataclass

from gigprint.core.arrays import Floats
from gigprint.core.dsp.envelopes import Envelopes
from gigprint.core.dsp.spectrogram import Spectrogram


@dataclass(frozen=True, eq=False)
class Sound:
    """What `Library.listen` returns. Of its attributes only `seconds` is public."""

    spectrogram: Spectrogram
    envelopes: Envelopes | None  # Libraries of format 1 did not store them.
    patches: Floats | None = None  # A few seconds of samples, which are never stored.
    opening: Floats | None = None  # The first samples, in which a hum is looked for. Nor are these.

    @property
    def seconds(self) -> float:
        return self.spectrogram.seconds
