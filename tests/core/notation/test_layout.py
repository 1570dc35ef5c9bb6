from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

from gigprint import KeyChange
from gigprint.core.notation import exports
from gigprint.core.notation.chart import chart
from gigprint.core.notation.layout import NewKey, Repeat, lines_of, sections_of
from gigprint.core.plots.chord_sheet import Sheet, draw_pdf, pages
from tests.chords import IN_F, written

CHORUS = ("Bb:maj", "Bb:maj", "C:maj", "A:7", "D:min", "G:7", "Bb:min", "Eb:maj")


def test_parts_are_named_and_only_exact_repeats_are_folded():
    varied = (*IN_F[:-1], "C:7")
    harmony = written("E:dim", "Ab:maj", *IN_F, *CHORUS, *varied, *IN_F, *IN_F, "Db:maj", *CHORUS)

    assert [section.name for section in sections_of(harmony)] == ["", "A", "B", "A", "A", "A", "", "B"]
    folded = [line for line in lines_of(harmony) if isinstance(line, Repeat)]
    assert [(line.section, line.times, line.original[0].start_seconds) for line in folded] == [
        ("A", 2, 4),
        ("B", 1, 20),
    ]


def test_a_change_of_key_begins_a_line_and_moves_with_the_chords():
    change = KeyChange(start_seconds=12, key="G major")
    harmony = replace(written(*IN_F[:6], "G:maj", "F#:dim", "D:maj/3"), key_changes=(change,)).transposed(2)

    assert [line.key if isinstance(line, NewKey) else len(line.bars) for line in lines_of(harmony)] == [
        4,
        2,
        "A major",
        3,
    ]
    assert (
        "{key: A}\n| [A]/ / / / | [G#dim]/ / / / | [E/G#]/"
        in exports.chordpro(harmony, title="", capo=0).decode()
    )


@given(st.lists(st.sampled_from([IN_F, CHORUS, IN_F[:4], ("N",), ("A:min", "E:7")]), min_size=1, max_size=14))
def test_playing_the_pages_as_written_gives_every_bar_in_order(parts):
    harmony = written(*(label for part in parts for label in part))
    played = [
        bar.beats
        for page in pages(lines_of(harmony))
        for line in page
        for bar in (line.original * line.times if isinstance(line, Repeat) else line.bars)
    ]
    assert played == [bar.beats for bar in chart(harmony)]


def test_a_long_chart_takes_several_sheets_of_paper_under_any_title():
    lines = lines_of(written("F:maj", "F:maj", beats=2)) * 30
    assert b"/Count 2" in draw_pdf(Sheet(lines=lines, title="$a^$ <b>\x00\ud800 七里香"))
