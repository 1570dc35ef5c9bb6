import pytest
from hypothesis import given
from hypothesis import strategies as st

from gigprint.core.audio.mojibake import code_page_named, repair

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
        ["Ágætis byrjun", "Sigur Rós"],
        ["Désenchantée", "Mylène & Björk"],
        ["¿Qué será?", "Tiësto feat. MØ"],
        ["E=MC² (½ time) – N°1", "Queensrÿche®"],
    ],
)
def test_real_latin1_stays(fields):
    assert repair(*fields) == fields
    assert repair(*fields, names="Кино - 周杰伦") == fields


@pytest.mark.parametrize("expected", ["cp1251", "gb18030", "cp932", "cp1250"])
def test_western_text_stays_whatever_is_expected(expected):
    assert repair("Désenchantée", "Mylène", expected=expected) == ["Désenchantée", "Mylène"]


@pytest.mark.parametrize(
    ("encoding", "fields"),
    [
        ("gbk", ["晴天", "周杰伦"]),
        ("big5", ["吻別", "張學友"]),
        ("shift_jis", ["初恋", "宇多田ヒカル"]),
        ("euc_kr", ["좋은 날", "아이유"]),
        ("koi8-r", ["Группа крови", "Кино"]),
        ("cp866", ["Группа крови", "Кино"]),
        ("cp1253", ["Δώδεκα", "Άννα Βίσση"]),
        ("cp1255", ["אם ננעלו", "עפרה חזה"]),
        ("cp1256", ["تملي معاك", "عمرو دياب"]),
        ("cp874", ["เมดอินไทยแลนด์", "คาราบาว"]),
        ("cp1250", ["Dziwny jest ten świat", "Czesław Niemen"]),
        ("cp1257", ["Mēness", "Prāta Vētra"]),
        ("cp1254", ["Dağlar Dağlar", "Barış Manço"]),
    ],
)
def test_the_common_code_pages_are_detected(encoding, fields):
    assert repair(*misread(fields, encoding)) == fields


@pytest.mark.parametrize(("encoding", "text"), [("cp1251", "афар"), ("gbk", "希腊"), ("cp1251", "Да")])
def test_a_name_or_a_setting_decides_a_short_text(encoding, text):
    assert repair(*misread([text], encoding), names=f"01 - {text}.mp3") == [text]
    assert repair(*misread([text], encoding), expected=code_page_named(encoding)) == [text]


def test_code_pages_are_named_in_many_ways():
    assert {*map(code_page_named, ("1251", "Windows-1251", "CP1251", "win1251"))} == {"cp1251"}
    for name in ("klingon", "utf-16", "hex", "\0"):
        with pytest.raises(ValueError, match="no code page"):
            code_page_named(name)


def test_a_latin1_field_stays_beside_a_cp1251_one():
    assert repair(*misread(["Кукушка"], "cp1251"), "Björk") == ["Кукушка", "Björk"]


@given(st.lists(TEXT, max_size=2))
def test_misread_utf8_comes_back(texts):
    assert repair(*misread(texts, "utf-8")) == texts


@given(TEXT, st.sampled_from("яλ東🎸"))
def test_text_beyond_the_western_code_pages_is_untouched(text, letter):
    assert repair(text + letter, *misread(["Кино"], "cp1251")) == [text + letter, "Кино"]
