"""Where the fingers go on a guitar in standard tuning, and where a capo makes that easiest."""

from collections.abc import Iterator, Mapping
from functools import cache

from gigprint.core.notation.fretboard import Fingering, easiest_shape
from gigprint.core.notation.vocabulary import Chord, Quality

STRINGS = (40, 45, 50, 55, 59, 64)  # MIDI numbers, from the low E.
HIGHEST_CAPO = 12

_HIGHEST_SUGGESTED_CAPO = 7  # Above it a guitar sounds like a mandolin.

# Frets, then fingers, from the low E string. The lowest note is the root.
_OPEN_SHAPES = {
    Quality.MAJOR: "x32010:032010 xx0232:000132 022100:023100 320003:210003 x02220:001230",
    Quality.MINOR: "xx0231:000231 022000:023000 x02210:002310",
    Quality.SEVENTH: "x32310:032410 xx0212:000213 020100:020100 320001:320001 x02020:002030 x21202:021304",
    Quality.MAJOR_SEVENTH: "x32000:032000 xx0222:000123 021100:031200 xx3210:003210 320002:320001"
    " x02120:002130",
    Quality.MINOR_SEVENTH: "xx0211:000211 020000:020000 x02010:002010 x20202:010203",
    Quality.DIMINISHED: "xx0131:000131 x0121x:001320",
    Quality.HALF_DIMINISHED: "xx0111:000111 x0101x:001020 x20201:020301",
    Quality.DIMINISHED_SEVENTH: "xx0101:000102 x01212:001324 x12020:012030",
    Quality.AUGMENTED: "x3211x:043120 xx0332:000231 032110:043120 321003:321004 x03221:004231",
    Quality.SUS2: "x30013:030014 xx0230:000130 xx3013:003014 300033:200034 x02200:001200",
    Quality.SUS4: "x33011:034011 xx0233:000134 022200:023400 330013:230014 x02230:001230",
    Quality.SIXTH: "x32210:042310 xx0202:000102 022120:023140 320000:210000 x02222:001111",
    Quality.MINOR_SIXTH: "xx0201:000201 022020:012030 x02212:002314",
    Quality.POWER: "022xxx:012000 x022xx:001200 xx023x:000120",
}
# At their lowest place. They have no open string, so they slide to any root.
_MOVABLE_SHAPES = {
    Quality.MAJOR: "133211:134211 x13331:012341",
    Quality.MINOR: "133111:134111 x13321:013421",
    Quality.SEVENTH: "131211:131211 x13131:013141",
    Quality.MAJOR_SEVENTH: "1x221x:103420 x13231:013241",
    Quality.MINOR_SEVENTH: "131111:131111 x13121:013121",
    Quality.DIMINISHED: "x1232x:012430 xx1242:001243",
    Quality.HALF_DIMINISHED: "x1212x:013240 xx1222:001234",
    Quality.DIMINISHED_SEVENTH: "x2313x:023140 xx1212:001324",
    Quality.AUGMENTED: "x3211x:043120 xx3221:004231",
    Quality.SUS2: "x13311:013411 xx1341:001341",
    Quality.SUS4: "133311:123411 x13341:012341",
    Quality.SIXTH: "2x132x:201430 xx1313:001314",
    Quality.MINOR_SIXTH: "2x122x:201340 xx1312:001312",
    Quality.POWER: "133xxx:134000 x133xx:013400",
}

# Effort is counted in fingers.
_BARRE_EFFORT = 4
_FRET_EFFORT = 0.2
_INNER_MUTE_EFFORT = 3.5
_CAPO_EFFORT = 0.9
_CAPO_FRET_EFFORT = 0.06


@cache
def fingerings(chord: Chord) -> tuple[Fingering, ...]:
    """Those with open strings first, and then the easiest."""
    if chord.bass:
        return (easiest_shape(chord, STRINGS, with_bass=True),)
    found = [shape for shape in _shapes(_OPEN_SHAPES[chord.quality]) if shape.pitches[0] % 12 == chord.root]
    for shape in _shapes(_MOVABLE_SHAPES[chord.quality]):
        found.append(shape.moved((chord.root - shape.pitches[0]) % 12))
    return tuple(sorted(dict.fromkeys(found), key=lambda shape: (0 not in shape.frets, _effort(shape))))


def easiest_capo(seconds: Mapping[Chord, float]) -> int:
    """The fret at which chords that sound for so many seconds take the least effort. 0 is no capo."""
    total = sum(seconds.values()) or 1

    def shape(chord: Chord, capo: int) -> Fingering:
        """A guitarist may leave an inversion to the bass player."""
        return fingerings(Chord(chord.root, chord.quality).transposed(-capo))[0]

    def effort(capo: int) -> float:
        shapes = sum(_effort(shape(chord, capo)) * time for chord, time in seconds.items())
        return shapes / total + _CAPO_EFFORT * bool(capo) + _CAPO_FRET_EFFORT * capo

    if not any(shape(chord, 0).barre for chord in seconds):
        return 0
    return min(range(_HIGHEST_SUGGESTED_CAPO + 1), key=effort)


def _effort(shape: Fingering) -> float:
    barre = _BARRE_EFFORT * len(shape.barre) / len(STRINGS) + bool(shape.barre)
    has_gap = shape.frets[0] is not None and None in shape.frets and len(shape.pitches) > 3
    return max(shape.fingers) + barre + _INNER_MUTE_EFFORT * has_gap + _FRET_EFFORT * min(shape.pressed)


def _shapes(text: str) -> Iterator[Fingering]:
    for shape in text.split():
        marks, fingers = shape.split(":")
        frets = tuple(None if mark == "x" else int(mark) for mark in marks)
        yield Fingering(STRINGS, frets, tuple(map(int, fingers)))
