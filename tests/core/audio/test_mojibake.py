import pytest
from hypothesis import given
from hypothesis import strategies as st

from gigprint.core.audio.mojibake import repair

TEXT = st.text("ai Z-éàÅßþ¡’ЯхіёРλ東🎸")


def misread(texts, encoding):
    return [text.encode(encoding).decode("latin-1") for text in texts]


@pytest.mark.parametrize(
    "fields",
    [
        ["Группа крови", "Кино"],
        ["Я", "Ария"],
        ["Ні", "Бумбокс"],
        ["Её", "Сплин"],
        ["Осень", "DDT"],
        ["Yesterday", "ДДТ"],
        ["Кукушка (live in Moscow)", ""],
        ["Вiдпусти", "Океан Ельзи"],
        ["Їжак і ґава", "Є"],
        ["Песня №1", "Би-2"],
    ],
)
def test_cp1251_is_recognised(fields):
    assert repair(*misread(fields, "cp1251")) == fields


@pytest.mark.parametrize(
    "fields",
    [
        ["Jóga", "Björk"],
        ["À toi", "Zaz"],
        ["Çà et là", "Édith"],
        ["É", "Ñu"],
        ["Été", "Café"],
        ["Größe", "Die Ärzte"],
        ["Hyvää yötä", "Eläkeläiset"],
        ["Þú og þú", "Á móti sól"],
        ["Öö öö", "Ööbik"],
        ["¡¡¡ Viva !!!", "××× ÷"],
        ["Coração", "João"],
        ["På ø", "Åå"],
    ],
)
def test_real_latin1_stays(fields):
    assert repair(*fields) == fields


def test_a_latin1_field_stays_beside_a_cp1251_one():
    assert repair(*misread(["Кукушка"], "cp1251"), "Björk") == ["Кукушка", "Björk"]


@given(st.lists(TEXT, max_size=2))
def test_misread_utf8_comes_back(texts):
    assert repair(*misread(texts, "utf-8")) == texts


@given(TEXT, st.sampled_from("яλ東🎸"))
def test_text_beyond_the_western_code_pages_is_untouched(text, letter):
    assert repair(text + letter, *misread(["Кино"], "cp1251")) == [text + letter, "Кино"]
