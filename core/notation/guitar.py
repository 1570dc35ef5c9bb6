"""Where the fingers go on a guitar in standard tuning, and where a capo makes that easiest."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache

from gigprint.core.notation.vocabulary import Chord, Quality

STRINGS = (40, 45, 50, 55, 59, 64)  # MIDI numbers, from the low E.
DIAGRAM_FRETS = 4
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
}

# Effort is counted in fingers.
_BARRE_EFFORT = 4
_FRET_EFFORT = 0.2
_INNER_MUTE_EFFORT = 3.5
_CAPO_EFFORT = 0.9
_CAPO_FRET_EFFORT = 0.06


@dataclass(frozen=True)
class Fingering:
    frets: tuple[int | None, ...]  # 0 is an open string, and None one that stays silent.
    fingers: tuple[int, ...]  # 1 is the index finger, and 0 none.

    @property
    def pitches(self) -> list[int]:
        return [string + fret for string, fret in zip(STRINGS, self.frets, strict=True) if fret is not None]

    @property
    def pressed(self) -> list[int]:
        return [fret for fret in self.frets if fret]

    @property
    def top_fret(self) -> int:
        """The first that a diagram shows."""
        return 1 if max(self.pressed) <= DIAGRAM_FRETS else min(self.pressed)

    @property
    def barre(self) -> range:
        """The strings under the index finger, where it lies across several."""
        strings = [string for string, finger in enumerate(self.fingers) if finger == 1]
        return range(strings[0], strings[-1] + 1) if len(strings) > 1 else range(0)

    @property
    def effort(self) -> float:
        barre = _BARRE_EFFORT * len(self.barre) / len(STRINGS) + bool(self.barre)
        has_gap = self.frets[0] is not None and None in self.frets
        return max(self.fingers) + barre + _INNER_MUTE_EFFORT * has_gap + _FRET_EFFORT * min(self.pressed)

    def moved(self, frets: int) -> "Fingering":
        return Fingering(tuple(None if fret is None else fret + frets for fret in self.frets), self.fingers)

    def __str__(self) -> str:
        marks = ["x" if fret is None else str(fret) for fret in self.frets]
        return ("-" if max(self.pressed) > 9 else "").join(marks)


@cache
def fingerings(chord: Chord) -> tuple[Fingering, ...]:
    """Those with open strings first, and then the easiest."""
    found = [shape for shape in _shapes(_OPEN_SHAPES[chord.quality]) if shape.pitches[0] % 12 == chord.root]
    for shape in _shapes(_MOVABLE_SHAPES[chord.quality]):
        found.append(shape.moved((chord.root - shape.pitches[0]) % 12))
    return tuple(sorted(dict.fromkeys(found), key=lambda shape: (0 not in shape.frets, shape.effort)))


def easiest_capo(seconds: Mapping[Chord, float]) -> int:
    """The fret at which chords that sound for so many seconds take the least effort. 0 is no capo."""
    total = sum(seconds.values()) or 1

    def effort(capo: int) -> float:
        shapes = sum(fingerings(chord.transposed(-capo))[0].effort * time for chord, time in seconds.items())
        return shapes / total + _CAPO_EFFORT * bool(capo) + _CAPO_FRET_EFFORT * capo

    if not any(fingerings(chord)[0].barre for chord in seconds):
        return 0
    return min(range(_HIGHEST_SUGGESTED_CAPO + 1), key=effort)


def _shapes(text: str) -> Iterator[Fingering]:
    for shape in text.split():
        frets, fingers = shape.split(":")
        yield Fingering(tuple(None if fret == "x" else int(fret) for fret in frets), tuple(map(int, fingers)))
