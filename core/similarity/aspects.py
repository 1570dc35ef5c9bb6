"""The ways in which two pieces of music can be alike."""

from enum import StrEnum


class Aspect(StrEnum):
    TIMBRE = "timbre"
    RHYTHM = "rhythm"
    HARMONY = "harmony"
    DYNAMICS = "dynamics"


class Trait(StrEnum):
    """What two pieces share, in a few words."""

    TIMBRE = "a similar timbre"
    DARK = "a dark sound"
    BRIGHT = "a bright sound"
    RHYTHM = "a similar rhythm"
    FLOWING = "a loose, flowing rhythm"
    STEADY_BEAT = "a steady beat"
    HARMONY = "similar harmony"
    BLURRED_CHORDS = "dense harmony"
    PLAIN_CHORDS = "plain, clear chords"
    DYNAMICS = "similar dynamics"
    EVEN_LOUDNESS = "even loudness"
    WIDE_DYNAMICS = "wide dynamics"
