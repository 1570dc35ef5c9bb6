from pathlib import Path

import pytest

from gigprint import GenreError
from gigprint.index.genres.labels import read_labels
from gigprint.index.genres.results import Label, is_of_genre

TEXT = 'file,genre,artist\nsongs/Кино.mp3,Русский рок,Цой\n"songs/a, b.mp3",Forró,\n'
FORMS = {
    "plain": TEXT.encode(),
    "Excel's UTF-8": TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
    "Unicode text": TEXT.replace(", ", "\0").replace(",", "\t").replace("\0", ", ").encode("utf-16"),
    "semicolons": ("sep=;\n" + TEXT.replace(", ", "\0").replace(",", ";").replace("\0", ", ")).encode(),
    "a title, empty rows and old line ends": ("My genres,,\n\n" + TEXT + ",,\n").replace("\n", "\r").encode(),
    "Windows paths": TEXT.replace("/", "\\").encode(),
    "no header": TEXT.partition("\n")[2].encode(),
    "other headings": 'Band , Path,Label\nЦой, songs/Кино.mp3 ,Русский рок\n,"songs/a, b.mp3",Forró'.encode(),
    "rows that are not labelled yet": (TEXT + "songs/new.mp3,,\nsongs/odd.mp3,Other,\n").encode(),
    "placeholders and second genres": TEXT.replace("Forró,", "Forró/Pop,Unknown Artist").encode(),
}


@pytest.fixture
def table(tmp_path):
    (songs := tmp_path / "here" / "songs").mkdir(parents=True)
    for name in ("Кино.mp3", "a, b.mp3"):
        (songs / name).touch()
    return tmp_path / "here" / "labels.csv"


@pytest.mark.parametrize("form", FORMS)
def test_a_table_reads_the_same_however_it_was_saved(table, form):
    table.write_bytes(FORMS[form])
    songs = table.with_name("songs")
    assert read_labels(table) == [
        Label(songs / "Кино.mp3", "Русский рок", "Цой"),
        Label(songs / "a, b.mp3", "Forró"),
    ]


@pytest.mark.parametrize(("genre", "encoding"), [("Шансон", "cp1251"), ("Forró", "cp1252")])
def test_legacy_code_pages(table, genre, encoding):
    table.write_bytes(f"file;genre\nsongs/a, b.mp3;{genre}\n".encode(encoding))
    assert [label.genre for label in read_labels(table)] == [genre]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", 'needs the columns "file" and "genre"'),
        (b"file,artist\nlabels.csv,Bach\n", 'needs the columns "file" and "genre"'),
        (b"file,genre\nsongs,rock\n", "songs is a folder"),
        (b"PK\3\4", "Save it as CSV"),
        (b"file,genre\na,rock\na,Rock\na,pop\n", 'line 4: a is both "rock" and "pop"'),
    ],
)
def test_a_bad_table_names_its_fault(table, content, cause):
    table.write_bytes(content)
    with pytest.raises(GenreError, match=cause):
        read_labels(table)
    with pytest.raises(GenreError, match="cannot be read"):
        read_labels(Path("absent.csv"))


def test_folders_give_genre_and_artist_also_through_a_link(tmp_path):
    for name in ("set/Rock/Alice/a.mp3", "elsewhere/Alice/b.mp3", "set/ /c.mp3", "set/loose.mp3"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(b"ID3")
    (tmp_path / "set/Jazz").symlink_to(tmp_path / "elsewhere")
    assert set(read_labels(tmp_path / "set")) == {
        Label(tmp_path / "set/Rock/Alice/a.mp3", "Rock", "Alice"),
        Label(tmp_path / "elsewhere/Alice/b.mp3", "Jazz", "Alice"),
    }


def test_a_genre_is_matched_by_whole_words_in_any_spelling():
    tags = ("Hip-Hop", "hiphop", "Rap; Hip Hop", "Trip-Hop", "Hiphopera")
    assert [is_of_genre(tag, "hip hop") for tag in tags] == [True, True, True, False, False]
    assert not is_of_genre("रॉक", "रोक")
