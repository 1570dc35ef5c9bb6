import shutil

import pytest

import gigprint
from gigprint.core.synthesis.encoding import encode
from tests.index.stores import UNDO_FORMATS_5_AND_6, assert_consistent, best_title, outcomes, sql
from tests.music import SONGS, hall_note, studio, write_track
from tests.postgres import on_both


def titles(neighbours):
    return [neighbour.track.title for neighbour in neighbours]


async def test_neighbours_are_other_songs_each_once_best_first(library, folder, tmp_path):
    for seed in (0, 1):
        copy = tmp_path / f"{SONGS[seed][0]}.mp3"
        copy.write_bytes(encode(studio(seed), "mp3", "libmp3lame", bit_rate=64_000))
        await library.add(copy)
    (folder / "0.flac").unlink()
    for source in (folder / "0.flac", encode(studio(0)), hall_note(0)):
        neighbours = await library.similar(source)
        assert sorted(titles(neighbours)) == sorted(title for title, _ in SONGS[1:])
        scores = [neighbour.score for neighbour in neighbours]
        assert [1, *scores, 0] == sorted([1, *scores, 0], reverse=True)
        assert all(neighbour.traits for neighbour in neighbours)
    assert len(await library.similar(folder / "2.flac", top=2, by="rhythm")) == 2


async def test_a_file_that_changed_is_heard_anew(library, folder):
    shutil.copy(folder / "1.flac", folder / "0.flac")
    assert {SONGS[0][0], SONGS[1][0]} & set(titles(await library.similar(folder / "0.flac"))) == {SONGS[0][0]}


async def test_wrong_arguments_are_named(library):
    with pytest.raises(gigprint.NotFoundError, match="no track 999"):
        await library.similar(999)
    with pytest.raises(ValueError, match="colour"):
        await library.similar(1, by="colour")
    with pytest.raises(gigprint.AudioError, match="not a possible file name"):
        await library.similar("a\0b")


async def test_a_library_of_format_1_gains_profiles_and_loses_nothing(data, folder):
    for statement in (
        "DROP TABLE envelopes",
        "DROP TABLE profiles",
        "DROP TABLE embeddings",
        *(f"ALTER TABLE tracks DROP COLUMN {name}" for name in ("genre", "album", "naming", "link")),
        *UNDO_FORMATS_5_AND_6,
        "UPDATE alembic_version SET version_num = '0001'",
    ):
        sql(data, statement)
    before = sql(data, "SELECT id, title, sha256, levels FROM tracks JOIN spectrograms ON track_id = id")
    (folder / "1.flac").rename(folder / "moved.flac")
    (folder / "5.flac").unlink()

    async with gigprint.Library(data) as library:
        assert await best_title(library, hall_note(5)) == SONGS[5][0]
        assert len(await library.similar(folder / "0.flac")) == 5
        with pytest.raises(gigprint.NotFoundError, match="index build"):
            await library.similar(folder / "0.flac", by="rhythm")

        report = outcomes(await library.build(folder))
        assert {name: len(files) for name, files in report.items()} == {
            "moved": 1,
            "unchanged": 4,
            "missing": 1,
        }
        assert len(await library.similar(folder / "0.flac", by="rhythm")) == 4
        assert len(await library.similar(folder / "5.flac", by="harmony")) == 5
        assert {track.title for track in await library.genres.by_track()} == {title for title, _ in SONGS[:5]}
    assert (
        sql(data, "SELECT id, title, sha256, levels FROM tracks JOIN spectrograms ON track_id = id") == before
    )
    assert_consistent(data)


@on_both
async def test_a_track_added_later_becomes_a_neighbour(library, tmp_path):
    assert "Newcomer" not in titles(await library.similar(1))
    await library.add(write_track(tmp_path / "Newcomer.flac", 50))
    assert "Newcomer" in titles(await library.similar(1))
