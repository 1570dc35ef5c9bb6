import pytest

from gigprint.index.files.sheets import match_sheets
from gigprint.index.files.walk import media_names
from tests.index.albums import sheet, write


def matched(folder, sheets, *audio):
    for name in audio:
        write(folder / name, b"")
    paths = [write(folder / name, content) for name, content in sheets.items()]
    found, problems = match_sheets(paths, media_names, None)
    names = {str(file.relative_to(folder)): one.path.name for file, one in found.items()}
    return names, [problem.reason for problem in problems]


@pytest.mark.parametrize(
    ("written", "file"),
    [
        ("Image.wav", "Image.flac"),
        ("IMAGE.FLAC", "image.flac"),
        ("C:\\Rips\\Old\\Image.ape", "Image.flac"),
        ("../gone/Image.flac", "Image.flac"),
        ("cd1\\Image.wav", "CD1/Image.flac"),
        ("Björk.wav", "Bjo\u0308rk.flac"),
        ("Range.wav", "album.flac"),
    ],
)
def test_a_stale_name_finds_its_file(tmp_path, written, file):
    assert matched(tmp_path, {"album.cue": sheet(written)}, file, "bonus.mp3") == ({file: "album.cue"}, [])


def test_the_only_file_is_meant_whatever_it_is_called(tmp_path):
    assert matched(tmp_path, {"a.cue": sheet()}, "b.flac") == ({"b.flac": "a.cue"}, [])


def test_the_sheet_of_an_album_that_was_split_is_only_named(tmp_path):
    names, [problem] = matched(tmp_path, {"a.cue": sheet()}, "1.flac", "2.flac")
    assert (names, "CDImage.flac" in problem) == ({}, True)


def test_of_several_sheets_the_exact_one_in_unicode_wins(tmp_path):
    sheets = {
        "a.cue": sheet("CDImage.wav"),
        "b.cue": sheet(second="Війна").encode("cp1251"),
        "c.cue": sheet(),
    }
    assert matched(tmp_path, sheets, "CDImage.flac") == ({"CDImage.flac": "c.cue"}, [])
