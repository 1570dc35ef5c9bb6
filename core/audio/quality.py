"""What a file is worth keeping for."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Quality:
    codec: str
    """FFmpeg's name, or empty when its header does not say."""
    lossless: bool
    sample_rate: int
    channels: int
    bit_depth: int
    """Of a lossless file, or 0 when that is not known."""
    bit_rate: int
    """In bits a second, or 0 when the header does not say."""
    bandwidth_hz: int
    """Where the spectrum is cut off. A lossless file made from an MP3 gives itself away here."""
