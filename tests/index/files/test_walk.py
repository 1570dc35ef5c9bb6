import os

import pytest

from gigprint.index.files.ignore import IgnoreRules
from gigprint.index.files.walk import Findings, find_music, walk

BINS = (
    "@Recycle|$Recycle.Bin|RECYCLER|#recycle|.recycle|.Trashes|.Trash-1000|Network Trash Folder|#snapshot"
    "|@Recently-Snapshot|.snapshots|.zfs|~snapshot|.stversions|.sync|.dropbox.cache|.@__thumb|LOST.DIR"
    "|.FileManagerRecycler|daily.0|.SynologyDrive"
)


@pytest.fixture
def root(tmp_path):
    return tmp_path / "home" / "music"


def make(root, *names, content=b""):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content)


def found(root):
    return [str(path.relative_to(root)) for path in find_music(root)]


def test_music_is_known_by_its_name_or_its_first_bytes(root):
    make(root, "A.MP3", "deep/er/b.flac", "cover.jpg", "list.m3u", "album.cue", "Thumbs.db")
    make(root, "nameless", "wrong.dat", content=b"OggS\0\2")
    make(root, "photo.heic", content=b"\0\0\0\x18ftypheic")
    assert found(root) == ["A.MP3", "nameless", "wrong.dat", "deep/er/b.flac"]


def test_bins_sidecars_and_unfinished_downloads_are_passed_over(root):
    make(root, "a.mp3", "._a.mp3", "b.mp3.part", ".Trash-1000/c.mp3", "@eaDir/d.mp3", content=b"ID3")
    assert found(root) == ["a.mp3"]


@pytest.mark.parametrize("target", [".", "..", "../..", "../z", "loop"])
def test_a_link_that_leads_back_finds_nothing_new(root, target):
    make(root, "a/1.mp3", "z/2.mp3", "../private/3.mp3")
    (root / "a" / "loop").symlink_to(target)
    assert found(root) == ["a/1.mp3", "z/2.mp3"]


def test_a_folder_outside_is_followed_once(root):
    make(root, "1.mp3", "../drive/album/2.mp3")
    for name in ("first", "second"):
        (root / name).symlink_to("../drive")
    (root / "../drive/album/round").symlink_to("..")
    assert found(root) == ["1.mp3", "first/album/2.mp3"]


def test_a_pipe_is_not_opened(root):
    make(root, "a.mp3")
    os.mkfifo(root / "pipe")
    assert found(root) == ["a.mp3"]


@pytest.mark.skipif(os.geteuid() == 0, reason="root may read everything")
def test_a_forbidden_folder_is_a_failure(root):
    make(root, "locked/a.mp3")
    (root / "locked").chmod(0)
    (failure,) = find_music(root)
    (root / "locked").chmod(0o700)
    assert (failure.path, str(failure.error)) == (root / "locked", "cannot be read: permission denied")


@pytest.mark.parametrize(
    "name",
    [
        *(f"{folder}/b.mp3" for folder in BINS.split("|")),
        ".trashed-1700000000-b.mp3",
        ".syncthing.b.mp3.tmp",
        "~syncthing~b.mp3.tmp",
        "b.sync-conflict-20240101-120000-ABCDEFG.mp3",
        "b (Ann's conflicted copy 2024-01-01).mp3",
        ".b.mp3.Xa9kQ2",
    ],
)
def test_what_programs_keep_for_themselves_is_reported_and_not_read(root, name):
    make(root, "a.mp3", name, content=b"ID3")
    walk(IgnoreRules(root), findings := Findings())
    assert findings.music == [root / "a.mp3"]
    assert [notice.path for notice in findings.ignored] == [root / name.split("/")[0]]


def test_bands_that_sound_like_bins_are_read(root):
    names = [f"{name}/a.mp3" for name in (".38 Special", "...And Justice", "Recycle", "Snapshot", "Trash")]
    make(root, *names)
    assert found(root) == sorted(names)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_ignore_files_follow_git(root, encoding):
    kept = ["keep.wav", "a/top.mp3", "a/x.wav", "b/.sync/s.mp3"]
    make(root, *kept, "top.mp3", "x.wav", "a/Книги/1.mp3", "a/Demos/1.mp3", "b/c/d/take 1.mp3")
    patterns = "# A comment\r\n*.wav\r\n!keep.wav\r\n/top.mp3\r\nКниги/\r\nb/**/take ?.mp3\r\na\\Demos\\\r\n"
    make(root, ".gigprintignore", content=patterns.encode(encoding))
    make(root, "a/.gigprintignore", "b/.gigprintignore.txt", content=b"!x.wav\n!.sync/")
    assert found(root) == kept


def test_a_folder_that_is_asked_for_is_read_under_the_patterns_above_it(root):
    make(root, "a/1.mp3", "a/2.wav", "b/1.mp3", "#recycle/1.mp3")
    make(root, ".gigprintignore", content=b"*.wav\nb/")
    assert found(root / "a") == found(root / "b") == found(root / "#recycle") == ["1.mp3"]


def test_a_desktops_trash_is_a_bin_and_an_album_called_trash_is_not(root):
    make(root, "Alice Cooper/Trash/1.mp3", ".local/share/Trash/files/2.mp3")
    assert found(root) == ["Alice Cooper/Trash/1.mp3"]
