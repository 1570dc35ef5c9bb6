import os
import random
import shutil

import pytest

import gigprint
from tests.gigprint.command import run_apart
from tests.index.stores import DATABASE, assert_consistent, best_title, outcomes, sql, stored_names
from tests.music import SONGS, hall_note, write_track
from tests.postgres import on_both

NAMES = [f"{seed}.flac" for seed in range(len(SONGS))]


async def ids(library):
    return {track.path.name: track.id for track in await library.tracks()}


async def generation(library):
    return (await library.info()).generation


@on_both
async def test_a_build_stores_each_track_with_its_tags(library, music, data):
    tracks = await library.tracks()
    assert {(t.path, t.title, t.artist) for t in tracks} == {
        (music / name, *song) for name, song in zip(NAMES, SONGS, strict=True)
    }
    assert all(30 <= track.seconds < 34 for track in tracks)
    info = await library.info()
    assert (info.tracks, info.artists, info.folders) == (6, 4, (music,))
    assert_consistent(data)


async def test_a_library_of_one_untagged_track_works(tmp_path):
    write_track(tmp_path / "one" / "03 - The Band - The Song.flac", 0)
    steps = []
    async with gigprint.Library(tmp_path / "new") as library:
        await library.build("one", progress=lambda *step: steps.append(step))
        result = await library.identify(hall_note(0))
    assert [match.track.name for match in result.matches] == ["The Band – The Song"]
    assert result.confident
    assert steps == [(0, 1), (1, 1)]


@on_both
async def test_an_emptied_library_says_what_to_do_and_can_be_filled_again(library, music, data):
    await library.remove(music)
    for attempt in (library.refit, lambda: library.identify(hall_note(0))):
        with pytest.raises(gigprint.EmptyLibraryError, match="gigprint index build FOLDER"):
            await attempt()
    assert_consistent(data)
    assert (await library.info()).folders == ()
    assert not list(data.glob("cache/*"))

    await library.add(music / "2.flac")
    assert await best_title(library, hall_note(2)) == SONGS[2][0]


async def test_a_file_of_the_same_size_and_date_is_not_read(folder, library, encoded):
    status = (folder / "0.flac").stat()
    (folder / "0.flac").write_bytes(bytes(status.st_size))
    os.utime(folder / "0.flac", ns=(status.st_atime_ns, status.st_mtime_ns))
    assert outcomes(await library.build(folder)) == {"unchanged": NAMES}
    assert not encoded


@pytest.mark.parametrize("year", [1601, 1999, 2300])
@on_both
async def test_a_file_with_only_a_new_date_keeps_its_track(folder, library, year):
    before, steps = await ids(library), []
    os.utime(folder / "0.flac", (0, (year - 1970) * 31_556_952))
    assert outcomes(await library.build(folder)) == {"unchanged": NAMES}
    await library.build(folder, progress=lambda *step: steps.append(step))
    assert await ids(library) == before
    assert steps == [(0, 0)]


@on_both
async def test_a_moved_folder_is_followed_without_decoding(folder, library, encoded):
    before = await ids(library)
    moved = folder.rename(folder.with_name("elsewhere"))
    assert outcomes(await library.build(moved)) == {"moved": NAMES}
    assert await ids(library) == before
    assert {track.path.parent for track in await library.tracks()} == {moved}
    assert (await library.info()).folders == (moved,)
    assert not encoded


@on_both
async def test_a_file_moved_over_another_replaces_its_track(folder, library, data):
    before = await ids(library)
    (folder / "0.flac").replace(folder / "1.flac")
    assert outcomes(await library.build(folder)) == {"moved": ["1.flac"], "unchanged": NAMES[2:]}
    assert (await ids(library))["1.flac"] == before["0.flac"]
    assert stored_names(data) == NAMES[1:]
    assert_consistent(data)


async def test_changed_copied_and_spoilt_files(folder, library, data):
    write_track(folder / "0.flac", 50, title="New")
    shutil.copy(folder / "1.flac", folder / "copy.flac")
    (folder / "2.flac").write_text("no longer music")
    assert outcomes(await library.build(folder)) == {
        "updated": ["0.flac"],
        "added": ["copy.flac"],
        "failed": ["2.flac"],
        "unchanged": ["1.flac", *NAMES[3:]],
    }
    assert await best_title(library, hall_note(50)) == "New"
    assert await best_title(library, hall_note(2)) == SONGS[2][0]
    assert SONGS[0][0] not in [track.title for track in await library.tracks()]
    assert_consistent(data)


async def test_bad_files_are_listed_with_their_causes_and_the_rest_is_indexed(folder, library, sabotage):
    (folder / "empty.mp3").touch()
    (folder / "text.mp3").write_text("not music\n" * 100)
    (folder / "link.mp3").symlink_to("nowhere")
    os.mkfifo(folder / "pipe.mp3")
    write_track(folder / "z-crash.flac", 51, seconds=4)
    write_track(folder / "zz-good", 52, seconds=4)
    (folder / "cover.jpg").write_bytes(b"\xff\xd8\xff\xe0" + bytes(500))
    (folder / "album.m3u").write_text("0.flac\n")
    (folder / "notes.txt").write_text("ID3 tags are a mess")

    report = await library.build(folder)
    assert {failure.path.name: failure.error.fault for failure in report.failed} == {
        "empty.mp3": "empty",
        "text.mp3": "not_audio",
        "link.mp3": "unreadable",
        "pipe.mp3": "unreadable",
        "z-crash.flac": "decoder_failed",
    }
    assert report.added == [folder / "zz-good"]


@pytest.mark.parametrize("state", ["empty", "absent", "only a cover"])
async def test_an_unmounted_folder_removes_nothing_even_when_pruning(folder, library, data, state):
    shutil.rmtree(folder)
    if state != "absent":
        folder.mkdir()
    if state == "only a cover":
        (folder / "cover.jpg").write_bytes(b"\xff\xd8\xff\xe0")
    with pytest.raises(gigprint.NotFoundError, match="Nothing was changed"):
        await library.build(folder, prune=True)
    assert stored_names(data) == NAMES


@on_both
async def test_only_pruning_removes_missing_tracks_and_only_in_its_folder(folder, library, data):
    outside = (folder / "5.flac").rename(folder.with_name("music-5.flac"))
    await library.add(outside)
    outside.unlink()
    (folder / "0.flac").unlink()
    assert outcomes(await library.build(folder)) == {"unchanged": NAMES[1:5], "missing": ["0.flac"]}
    assert "0.flac" in stored_names(data)
    assert outcomes(await library.build(folder, prune=True))["pruned"] == ["0.flac"]
    assert stored_names(data) == [*NAMES[1:5], "music-5.flac"]
    assert_consistent(data)


async def test_a_folder_that_left_a_link_behind_is_not_indexed_twice(folder, library, data):
    moved = folder.rename(folder.with_name("big disk"))
    folder.symlink_to(moved)
    assert outcomes(await library.build(folder)) == {"unchanged": NAMES}
    (moved / "0.flac").unlink()
    assert outcomes(await library.build(moved, prune=True))["pruned"] == ["0.flac"]
    assert stored_names(data) == NAMES[1:]


@on_both
async def test_a_linked_drive_is_known_by_both_names_and_survives_being_unmounted(folder, library, data):
    drive = folder.with_name("drive")
    drive.mkdir()
    file = (folder / "0.flac").rename(drive / "0.flac")
    (folder / "linked").symlink_to(drive)
    assert (await library.build(folder)).moved == [folder / "linked" / "0.flac"]
    assert (await library.add(file)).unchanged == [file]

    drive.rename(drive.with_name("unplugged"))
    assert not (await library.build(folder, prune=True)).pruned
    assert stored_names(data) == NAMES
    assert [track.title for track in await library.remove(file)] == [SONGS[0][0]]


@on_both
async def test_a_name_that_is_not_utf8_is_kept_byte_for_byte(folder, library):
    path = (folder / "0.flac").rename(folder / os.fsdecode(b"caf\xe9.flac"))
    assert (await library.build(folder)).moved == [path]
    assert path in (await library.build(folder)).unchanged
    assert [track.path for track in await library.remove(path)] == [path]


async def test_a_data_folder_among_the_music_keeps_its_log(folder, data):
    """Closing a file drops the process's locks on it, and SQLite then takes the log for abandoned."""
    inside = data.rename(folder / "data")
    async with gigprint.Library(inside) as library:
        assert outcomes(await library.build(folder)) == {"unchanged": NAMES}
        assert outcomes(await library.add(inside / DATABASE)) == {"failed": [DATABASE]}
        assert run_apart(inside, "index", "info").returncode == 0
        assert (inside / f"{DATABASE}-wal").exists()


@on_both
async def test_adding_one_track_codes_only_that_one(library, tmp_path, encoded):
    before = await generation(library)
    await library.add(write_track(tmp_path / "new.flac", 50, title="New"))
    assert len(encoded) == 1
    assert await generation(library) == before
    assert await best_title(library, hall_note(50)) == "New"


@on_both
async def test_the_filters_change_only_on_request_and_go_with_the_last_track(library, music, data):
    shipped = await generation(library)
    await library.remove(*(music / f"{seed}.flac" for seed in range(4)))
    assert await generation(library) == shipped
    await library.refit()
    own = await generation(library)
    assert own != shipped
    assert [own in file.name for file in data.glob("cache/*.segment")] == [True]
    await library.remove(music)
    await library.add(music / "0.flac")
    assert await generation(library) == shipped


@on_both
async def test_adding_removing_and_refitting_need_none_of_the_old_audio(folder, library, data, tmp_path):
    shutil.rmtree(folder)
    before = await generation(library)
    await library.add(write_track(tmp_path / "new.flac", 50, title="New"))
    (tmp_path / "new.flac").unlink()
    await library.remove(folder / "0.flac")
    await library.refit()
    assert await generation(library) != before
    assert await best_title(library, hall_note(50)) == "New"
    assert await best_title(library, hall_note(1)) == SONGS[1][0]
    assert_consistent(data)


@pytest.mark.parametrize("unknown", [99, 2**70, "", "nowhere", "mus"])
@on_both
async def test_one_unknown_target_removes_nothing(folder, library, data, unknown):
    with pytest.raises(gigprint.NotFoundError, match="index list"):
        await library.remove(1, unknown)
    assert stored_names(data) == NAMES


@pytest.mark.parametrize("seed", [1, 2])
async def test_any_sequence_of_changes_leaves_the_catalogue_true_to_the_folder(folder, library, data, seed):
    chance = random.Random(seed)
    titles = {name: title for name, (title, _) in zip(NAMES, SONGS, strict=True)}
    for step in range(3):
        for change in range(3):
            old = chance.choice(sorted(titles))
            new = chance.choice([f"{step}-{change}.flac", *titles])
            action = chance.choice(["write", "copy", "move", "delete", "remove"])
            if action == "write" or len(titles) < 4:
                titles[new] = f"Take {step}-{change}"
                write_track(folder / new, 60 + 3 * step + change, seconds=4, title=titles[new])
            elif action == "copy" and old != new:
                shutil.copyfile(folder / old, folder / new)
                titles[new] = titles[old]
            elif action == "move":
                (folder / old).replace(folder / new)
                titles[new] = titles.pop(old)
            elif action == "delete":
                (folder / old).unlink()
                del titles[old]
            elif action == "remove":
                await library.remove(chance.choice(sql(data, "SELECT id FROM tracks ORDER BY path"))[0])
        await library.build(folder, prune=True)
        assert {track.path.name: track.title for track in await library.tracks()} == titles
        assert_consistent(data)
