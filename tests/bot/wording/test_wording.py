import csv
import re
from dataclasses import replace
from importlib.resources import files
from io import StringIO
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gigprint import Fault, Match, Merit, Relation, Track, Trait
from gigprint.bot.store.answers import Answer
from gigprint.bot.wording.cards import card, how_it_differs
from gigprint.bot.wording.chords import Passage
from gigprint.bot.wording.language import LANGUAGES, translator_for
from gigprint.bot.wording.markup import Html, as_text, in_messages, lines
from gigprint.bot.wording.spreadsheet import history_csv
from tests.chords import IN_F, written

ODD_TEXT = st.text(st.sampled_from("<>&\"'/@.;,=+-\t\n a1я🎵\u202e\ud800"), max_size=400)


def match(title="Song", artist="Band", semitones=0.0, tempo=1.0):
    track = Track(id=1, path=Path("a.flac"), title=title, artist=artist, seconds=200)
    return Match(track=track, score=0.9, offset_seconds=83, semitones=semitones, tempo=tempo)


def answer(guesses, **fields):
    usual = {"artist": None, "confident": True, "combined": False, "clip_seconds": 9}
    return Answer(id=2**62, user_id=1, chat_id=1, at=0, file_id="f", guesses=guesses, **usual | fields)


def variables_by_message(language):
    text = (files("gigprint.bot.wording") / "locales" / f"{language}.ftl").read_text(encoding="utf-8")
    entries = re.findall(r"^([a-z][\w-]*) =(.*(?:\n .*)*)", text, re.MULTILINE)
    return {key: set(re.findall(r"\$(\w+)", body)) for key, body in entries}


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_catalogue_has_every_message_as_valid_html(language):
    messages = variables_by_message(language)
    assert messages == variables_by_message("en")
    for prefix, kinds in {"fault": Fault, "merit": Merit, "relation": Relation, "trait": Trait}.items():
        assert {f"{prefix}-{kind.name.lower()}" for kind in kinds} <= messages.keys()
    for key, variables in messages.items():
        for line in translator_for(language)(key, **dict.fromkeys(variables, 3)).splitlines():
            ElementTree.fromstring(f"<line>{line}</line>")


@pytest.mark.parametrize(
    ("language", "forms"),
    [
        ("en", ["1 song", "2 songs", "5 songs", "11 songs", "21 songs"]),
        ("ru", ["1 песня", "2 песни", "5 песен", "11 песен", "21 песня"]),
        ("uk", ["1 пісня", "2 пісні", "5 пісень", "11 пісень", "21 пісня"]),
    ],
)
def test_plurals(language, forms):
    for form in forms:
        assert translator_for(language)("tonight", count=int(form.split()[0])).endswith(f": {form}</b>")


@pytest.mark.parametrize(
    ("language", "semitones", "tempo", "expected"),
    [
        ("en", 0.5, 1.02, ""),
        ("en", 1.0, 0.93, "a semitone higher, a little slower"),
        ("en", -2.5, 1.2, "2.5 semitones lower, faster"),
        ("ru", -5.0, 1.0, "на пять полутонов ниже"),
        ("ru", 1.5, 0.8, "на 1,5 полутона выше, медленнее"),
        ("uk", 0.0, 1.05, "трохи швидше"),
    ],
)
def test_key_and_tempo_are_told_only_when_they_differ(language, semitones, tempo, expected):
    assert how_it_differs(match(semitones=semitones, tempo=tempo), translator_for(language)) == expected


@given(ODD_TEXT, ODD_TEXT, st.booleans(), st.sampled_from([None, -1, 0, 4]), st.booleans())
def test_any_title_fits_one_valid_message(title, artist, confident, choice, expanded):
    guesses = tuple(match(title, artist) for _ in range(5))
    reply = card(
        answer(guesses, artist=artist, confident=confident, choice=choice),
        translator_for("uk"),
        expanded=expanded,
    )

    shown = ElementTree.fromstring(f"<text>{reply.text}</text>")
    assert {element.tag for element in shown.iter()} <= {"text", "b", "i"}
    assert len("".join(shown.itertext()).encode("utf-16-le")) <= 2 * 4096
    assert all(len((button.callback_data or "").encode()) <= 64 for row in reply.buttons for button in row)


def scored(*scores):
    return tuple(replace(match(f"Song {n}"), score=score) for n, score in enumerate(scores))


def test_only_real_rivals_stand_in_the_text_of_a_confident_answer():
    english = translator_for("en")
    assert "Less likely" not in card(answer(scored(0.99, 0.1, 0.02)), english).text
    assert card(answer(scored(0.6, 0.45, 0.02)), english).text.endswith("Less likely: Band – Song 1</i>")
    assert "Song 2" in card(answer(scored(0.99, 0.1, 0.02)), english, expanded=True).text


@pytest.mark.parametrize(
    ("best", "labels", "seconds", "is_absent"),
    [
        (0.03, IN_F, 16, True),
        (0.3, IN_F, 16, False),
        (0.03, ("N", "N", "N", "F:maj"), 8, False),
        (0.03, IN_F[:2], 4, False),
    ],
)
def test_only_a_long_clear_recording_with_nothing_near_is_called_absent(best, labels, seconds, is_absent):
    unsure = answer(scored(best, 0.01), confident=False, harmony=written(*labels), clip_seconds=seconds)
    text = card(unsure, translator_for("en")).text
    assert ("probably not in my library" in text, "Song 0" in text) == (is_absent, not is_absent)
    assert "Song 0" in card(unsure, translator_for("en"), expanded=True).text


def test_a_record_far_from_standard_pitch_says_how_to_retune():
    passage = Passage(replace(written(*IN_F), tuning_cents=-45.0), 0, 9)
    assert (
        "tune 45 cents down, to A = 429 Hz" in card(answer(scored(0.9)), translator_for("en"), passage).text
    )


def test_ordinary_titles_are_left_as_they_are():
    for title in ("AC/DC", "Mr. Jones", "R.E.M.", "Kärlek nr 1.5"):
        assert as_text(title) == title


def test_a_long_list_is_cut_between_its_lines():
    text = lines(*(Html(f"{number}. " + "🎵" * 70) for number in range(100)))
    parts = list(in_messages(text))

    assert "\n".join(parts) == text
    assert len(parts) == 4
    assert all(len(part.encode("utf-16-le")) <= 2 * 4096 for part in parts)


@given(ODD_TEXT, st.sampled_from(["en", "ru"]), st.sampled_from(",;\t"))
def test_no_cell_is_a_formula_whichever_separator_the_spreadsheet_expects(title, language, separator):
    text = history_csv([answer((match(title, title),))], translator_for(language)).decode("utf-8-sig")

    for row in csv.reader(StringIO(text, newline=""), delimiter=separator):
        assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in row)
