import os

import pytest

from gigprint.index.files.walk import find_music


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
