"""Files that hold several songs."""

import pytest

import gigprint
from gigprint.commands.similar import _playlist_entry
from gigprint.core.synthesis.encoding import encode
from tests.index.albums import SEEDS, image, sheet, with_binary_sheet, with_chapters, write
from tests.index.stores import assert_consistent, outcomes
from tests.music import excerpt, hall_note, studio
from tests.postgres import on_both

pytestmark = pytest.mark.usefixtures("one_decoder")

BOTH = [(0, "Band A", "First", "The Album"), (20, "Band B", "Second", "The Album")]


@pytest.fixture
def album(tmp_path):
    write(tmp_path / "album" / "CDImage.cue", sheet("CDImage.wav"))
    return write(tmp_path / "album" / "CDImage.flac", image())


async def tracks_in(library, file):
    return sorted((t for t in await library.tracks() if t.path == file), key=lambda t: t.start_seconds or 0)


async def songs_in(library, file):
    return [(t.start_seconds, t.artist, t.title, t.album) for t in await tracks_in(library, file)]


@on_both
async def test_each_song_is_a_track_through_every_change(library, album, data):
    assert outcomes(await library.build(album.parent)) == {"added": [album.name]}
    assert await songs_in(library, album) == BOTH
    first, second = await tracks_in(library, album)
    match = (await library.identify(hall_note(SEEDS[1], start=5))).matches[0]
    assert (match.track, match.offset_seconds) == (second, pytest.approx(5, abs=0.3))
    options = f"#EXTVLCOPT:start-time=20.000\n#EXTVLCOPT:stop-time={20 + second.seconds:.3f}\n"
    assert _playlist_entry(second).decode() == f"#EXTINF:20,Band B – Second\n{options}{album}\n"

    write(album.with_suffix(".cue"), sheet(second="Renamed"))
    assert outcomes(await library.build(album.parent)) == {"updated": [album.name]}
    album = album.parent.rename(album.parent.with_name("moved")) / album.name
    assert outcomes(await library.build(album.parent)) == {"moved": [album.name]}
    assert [(t.id, t.title) for t in await tracks_in(library, album)] == [
        (first.id, "First"),
        (second.id, "Renamed"),
    ]

    assert len(await library.remove(first.id)) == 1
    await library.add(album)
    assert_consistent(data)
    assert len(await library.remove(album)) == 2


async def test_sheets_and_chapters_inside_files(library, tmp_path):
    names = {"album": "The Album", "artist": "Band A"}
    comments = {
        "CUE_TRACK01_TITLE": "First",
        "CUE_TRACK02_TITLE": "Second",
        "CUE_TRACK02_PERFORMER": "Band B",
    }
    files = [
        write(tmp_path / "comment.flac", image(CUESHEET=sheet())),
        write(tmp_path / "block.flac", with_binary_sheet(image(**names, **comments))),
        write(
            tmp_path / "mix.mka",
            with_chapters(["1. Band A - First", "2. Band B - Second"], title="The Album"),
        ),
    ]
    await library.add(*files)
    assert [await songs_in(library, file) for file in files] == [BOTH] * 3


async def test_a_broken_sheet_is_named_and_its_audio_indexed(library, album):
    for start, cause in [("later", "line 11"), ("09:00:00", "ends before its track 2")]:
        broken = write(album.with_suffix(".cue"), sheet(start=start))
        [warning] = (await library.build(album.parent)).warnings
        assert (warning.path, cause in warning.reason) == (broken, True)
        assert await songs_in(library, album) == [(None, "", "CDImage", "")]


async def test_an_image_is_never_the_spare_copy_of_one_song(library, album, tmp_path):
    single = write(tmp_path / "single.wav", encode(excerpt(studio(SEEDS[1]), 0, 24), "wav", "pcm_s24le"))
    twin = write(tmp_path / "twin.flac", image(CUESHEET=sheet()))
    await library.add(album, single, twin)
    groups = await library.duplicates()
    assert sorted(len(group.copies) for group in groups) == [1, 2]
    for group in groups:
        assert (group.keep.path in (album, twin), group.wasted_bytes) == (True, 0)
        assert all(copy.has_more for copy in group.copies)
    assert gigprint.Relation.ITSELF in {copy.relation for copy in await library.copies_of(album)}
