import re
import shutil
import subprocess
from io import BytesIO, StringIO
from itertools import combinations

import mir_eval
import pytest
import symusic
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from gigprint.core.notation import exports, ukulele
from gigprint.core.notation.chart import chart, progression
from gigprint.core.notation.fretboard import DIAGRAM_FRETS
from gigprint.core.notation.guitar import fingerings
from gigprint.core.notation.harmony import Harmony
from gigprint.core.notation.layout import lines_of
from gigprint.core.notation.spelling import Key, engraved, harte, notes, parse_harte, pitch_class
from gigprint.core.notation.vocabulary import CHORDS, Chord, Quality
from gigprint.core.plots.chord_sheet import WIDTH, Sheet, draw_sheet, pages
from gigprint.core.plots.diagrams import GUITAR, PIANO
from tests.chords import IN_F, written

KEYS = [None, *(Key(tonic, minor) for tonic in range(12) for minor in (False, True))]
EVERY_CHORD = [Chord(root, q, bass) for root in range(12) for q in Quality for bass in q.intervals]
EVERY_LABEL = [harte(chord, None) for chord in CHORDS]


@pytest.mark.parametrize("quality", Quality)
def test_every_fingering_is_playable_and_sounds_its_chord(quality):
    for chord in (chord for chord in EVERY_CHORD if chord.quality is quality):
        assert {min(shape.pitches) % 12 for shape in fingerings(chord)} == {chord.bass_note}
        for shape in (*fingerings(chord), ukulele.fingering(chord)):
            sounding, wanted = {pitch % 12 for pitch in shape.pitches}, set(chord.pitch_classes)
            may_lack = {(chord.root + 7) % 12} if len(wanted) == 4 else set()
            assert wanted - may_lack <= sounding <= wanted, shape
            assert max(shape.pressed, default=0) - shape.top_fret < DIAGRAM_FRETS
            assert max(shape.pressed, default=0) <= 15
            assert [bool(fret) for fret in shape.frets] == [
                finger in (1, 2, 3, 4) for finger in shape.fingers
            ]
            held = sorted(
                (finger, fret) for finger, fret in zip(shape.fingers, shape.frets, strict=True) if fret
            )
            for (finger, fret), (next_finger, next_fret) in combinations(held, 2):
                # Fingers do not cross, reach two frets apart at most, and only the first lies flat.
                assert 0 <= next_fret - fret <= 2 * (next_finger - finger), shape
                assert finger != next_finger or finger == 1
            assert all(shape.frets[string] for string in shape.barre)


def test_the_shapes_are_those_that_guitarists_know():
    known = {"C:maj": "x32010", "G:maj": "320003", "F:maj": "133211", "B:min": "x24432", "B:7": "x21202"}
    known |= {"Eb:maj7": "x68786", "Bb:maj7": "x13231", "B:maj7": "x24342", "D:dim": "xx0131"}
    known |= {"G:maj/3": "x20003", "C:maj/5": "332010", "D:maj/5": "x00232", "G:5": "355xxx"}
    assert {label: str(fingerings(parse_harte(label))[0]) for label in known} == known


def test_the_shapes_are_those_that_ukulele_players_know():
    known = {"C:maj": "0003", "G:maj": "0232", "F:maj": "2010", "A:min": "2000", "Bb:maj": "3211"}
    known |= {"D:maj": "2220", "D:min7": "2213", "E:7": "1202", "B:min": "4222", "C:maj6": "0000"}
    assert {label: str(ukulele.fingering(parse_harte(label))) for label in known} == known


@pytest.mark.parametrize(
    ("labels", "capo"),
    [
        ("G:maj C:maj D:maj E:min", 0),
        ("A:7", 0),
        ("Ab:maj Db:maj Eb:maj F:min", 1),
        ("Bb:maj Eb:maj F:maj G:min", 3),
        ("B:maj E:maj F#:maj G#:min", 4),
    ],
)
def test_the_capo_goes_where_the_shapes_are_open(labels, capo):
    assert written(*labels.split()).easiest_capo == capo


@pytest.mark.parametrize(
    ("key", "labels"),
    [
        ("F# minor", "Bb:maj C#:7 F:maj E#:dim"),
        ("C minor", "C#:min F#:min Db:maj"),
        ("D major", "Bb:min Bb:maj"),
        ("F major", "Bb:maj Eb:maj Db:maj Bb:min F#:dim7 A:7"),
        ("B major", "F#:7 G#:min D#:min A#:dim"),
        ("C major", "Ab:maj Bb:maj Eb:maj C#:dim F#:hdim7"),
        ("A minor", "G#:dim Bb:maj E:7"),
        ("Db major", "Gb:maj Ab:7 Bb:min Eb:min"),
        ("Eb minor", "Cb:maj Gb:maj Ab:min Bb:7"),
        ("C# minor", "G#:maj F#:min D#:dim"),
    ],
)
def test_chords_are_spelled_for_the_key(key, labels):
    assert str(Key.parse(key)) == key
    assert [harte(parse_harte(label), Key.parse(key)) for label in labels.split()] == labels.split()


def test_notes_are_stacked_in_thirds():
    assert [" ".join(notes(label)) for label in ("Bb:7", "F#:maj", "C:aug", "C:dim7", "N")] == [
        "Bb D F Ab",
        "F# A# C#",
        "C E G#",
        "C Eb Gb A",
        "",
    ]
    assert engraved("Bbm7b5 F#sus2 Ab major") == "B♭m7♭5 F♯sus2 A♭ major"


@given(st.sampled_from(EVERY_CHORD), st.sampled_from(KEYS))
def test_another_parser_reads_each_label_as_the_same_notes(chord, key):
    root, intervals, bass = mir_eval.chord.encode(label := harte(chord, key))
    assert {(root + step) % 12 for step in intervals.nonzero()[0]} == set(chord.pitch_classes)
    assert (bass, parse_harte(label)) == (chord.bass, chord)
    assert tuple(map(pitch_class, notes(label))) == chord.pitch_classes
    assert all(len(note) <= 2 for note in notes(label))


@given(st.integers(-30, 30))
def test_transposing_there_and_back_changes_nothing(semitones):
    assert written(*IN_F).transposed(semitones).transposed(-semitones) == written(*IN_F)


def test_simplifying_joins_what_becomes_one_chord():
    simple = written("C:maj", "C:7", "D:min7", "E:hdim7", "G:sus4").simplified()
    assert [(c.name, c.seconds) for c in simple.chords] == [("C", 4), ("Dm", 2), ("Edim", 2), ("Gsus4", 2)]
    rich = written("F:maj6", "C:maj/3", "D:5", "Bb:5", "G:min7/b7")
    assert [c.name for c in rich.chords] == ["F6", "C/E", "D5", "Bb5", "Gm7/F"]
    assert [c.name for c in rich.simplified().chords] == ["F", "C", "Dm", "Bb", "Gm"]


def test_a_chart_has_no_empty_ends_and_a_loop_is_named_once():
    harmony = written("N", "N", "F:maj", "C:7", "F:maj", "C:7", "F:maj", "F:maj", "N", "N", beats=2)
    assert [bar.changes for bar in chart(harmony)] == [[(0, "F:maj"), (2, "C:7")]] * 2 + [[(0, "F:maj")]]
    assert progression(harmony, 0, 99, most=6) == ["F:maj", "C:7"]


@pytest.mark.parametrize("diagram", [GUITAR, PIANO])
def test_the_fullest_page_is_not_shrunk_by_telegram(diagram):
    lines = lines_of(written(*EVERY_LABEL * 3, beats=1), fold=False)
    longest = max(len(pages(lines[:count])[0]) for count in range(100))
    sheet = Sheet(lines=lines, title="Title", artist="Band", facts="F major", tuning="Flat", diagram=diagram)
    image = Image.open(BytesIO(draw_sheet(sheet, lines[:longest])))
    assert image.width == WIDTH < image.height <= 2560


def test_mir_eval_reads_the_lab_file():
    spans, labels = mir_eval.io.load_labeled_intervals(
        StringIO(exports.lab(written(*IN_F, lead_in=0.3)).decode())
    )
    assert (labels, spans[1].tolist()) == (["N", *IN_F], [0.3, 2.3])


@pytest.mark.parametrize("lead_in", [0, 0.001, 1.37, 40])
@pytest.mark.parametrize("has_tempo", [True, False])
def test_symusic_reads_the_midi_file_in_time_with_the_recording(lead_in, has_tempo):
    harmony = written(*IN_F, lead_in=lead_in)
    harmony = harmony if has_tempo else Harmony(chords=harmony.chords, key=harmony.key)
    score = symusic.Score.from_midi(exports.midi(harmony), ttype="second")
    assert [(key.key, key.tonality) for key in score.key_signatures] == [(-1, 0)]
    for chord in harmony.played:
        struck = [note for note in score.tracks[0].notes if abs(note.start - chord.start_seconds) < 0.01]
        assert {note.pitch % 12 for note in struck} == set(parse_harte(chord.label).pitch_classes)
        assert [note.end for note in struck] == pytest.approx([chord.end_seconds] * len(struck), abs=0.01)


@pytest.mark.skipif(not shutil.which("chordii"), reason="needs Chordii, the ChordPro typesetter")
def test_chordii_typesets_the_chordpro_file(tmp_path):
    harmony = written(*EVERY_LABEL[:40], key="F major")
    (file := tmp_path / "song.cho").write_bytes(exports.chordpro(harmony, title="A}\n{np} [B]", capo=3))
    done = subprocess.run(["chordii", file], capture_output=True, text=True, check=True, errors="replace")
    # It is older than these four directives, which ChordPro 5 brought.
    warnings = re.findall("WARNING: (.*)", done.stderr)
    assert warnings == [f"Invalid Directive : [{name}]" for name in ("key", "capo", "tempo", "time")]
    assert all(f"({chord.name})" in done.stdout for chord in harmony.transposed(-3).played)
    assert file.read_text().startswith(
        "{title: A) (np) (B)}\n{key: D}\n{capo: 3}\n{tempo: 120}\n{time: 4/4}\n"
    )
