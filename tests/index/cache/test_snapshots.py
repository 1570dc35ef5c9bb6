"""What a search sees: the caches on disk, and the changes of other programs."""

import asyncio
import os
import shutil
from pathlib import Path

import pytest

import gigprint
from gigprint.index.cache import encoding, progress, snapshots
from gigprint.index.cache.encoding import TrackEncoder
from gigprint.index.cache.folder import Cache
from gigprint.index.shortlists import shingle_store_in
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.storage.databases import database_for
from gigprint.index.storage.schema import LIBRARY
from gigprint.index.threads import Threads
from tests.index.stores import DATABASE, best_title, library_in, sql
from tests.music import SONGS, hall_note, write_track
from tests.postgres import current_url, on_both


@pytest.fixture(autouse=True)
def _searches_wait_for_the_newest_tracks(monkeypatch):
    monkeypatch.setattr(snapshots, "_PATIENCE_SECONDS", 600)


async def load(data, use=snapshots.Snapshots.current):
    database, threads = database_for(data, LIBRARY, current_url()), Threads()
    catalogue = Catalogue(database)
    track_encoder = TrackEncoder(catalogue, Cache(data / "cache"), threads, shingle_store_in(database))
    view = snapshots.Snapshots(catalogue, track_encoder, threads, progress.BuildStatusFile(data / "cache"))
    try:
        return await use(view)
    finally:
        await view.close()
        await database.aclose()
        threads.close()


def codes(snapshot):
    hashprints = snapshot.encoded.hashprints
    return {key: h.performance.tobytes() + h.recording.tobytes() for key, h in hashprints.items()}


def flip_a_bit(file):
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    file.write_bytes(content)


DAMAGE = {
    "missing": lambda file: shutil.rmtree(file.parent),
    "empty": lambda file: file.write_bytes(b""),
    "cut off": lambda file: file.write_bytes(file.read_bytes()[:-2000]),
    "one bit": flip_a_bit,
}


@pytest.mark.parametrize("damage", DAMAGE)
@on_both
async def test_a_damaged_cache_is_rebuilt_once(data, encoded, damage):
    expected = codes(await load(data))
    assert not encoded
    DAMAGE[damage](*data.glob("cache/*.segment"))
    assert codes(await load(data)) == expected
    assert codes(await load(data)) == expected
    assert len(encoded) == len(SONGS)


async def test_searching_works_when_no_cache_can_be_saved(data, caplog):
    shutil.rmtree(data / "cache")
    (data / "cache").touch()
    assert len(codes(await load(data))) == len(SONGS)
    assert "was not saved" in caplog.text


async def test_the_cache_of_another_history_is_not_trusted(data, tmp_path):
    """A restored database gives the ids of lost tracks to new ones."""
    backup = (data / DATABASE).read_bytes()
    for seed in (50, 51):
        (data / DATABASE).write_bytes(backup)
        async with gigprint.Library(data) as library:
            await library.add(write_track(tmp_path / f"{seed}.flac", seed, seconds=4))
    cached = codes(await load(data))
    shutil.rmtree(data / "cache")
    assert cached == codes(await load(data))


@on_both
async def test_an_open_library_sees_the_changes_of_another(library, data, music, tmp_path, encoded):
    async def titles(seed):
        return [match.track.title for match in (await library.identify(hall_note(seed))).matches]

    assert await best_title(library, hall_note(0)) == SONGS[0][0]
    async with library_in(data) as other:
        await other.add(write_track(tmp_path / "new.flac", 50, title="New"))
        assert (await titles(50))[0] == "New"
        assert len(encoded) == 1

        await other.remove(music / "0.flac")
        assert SONGS[0][0] not in await titles(0)

        await other.refit()
        assert (await titles(1))[0] == SONGS[1][0]
        assert len(encoded) == 1 + len(SONGS)

        await other.remove(music, tmp_path / "new.flac")
        with pytest.raises(gigprint.EmptyLibraryError):
            await titles(1)


async def test_a_search_does_not_settle_for_a_refresh_that_began_before_a_change(data, monkeypatch):
    read, asked_again = asyncio.Event(), asyncio.Event()
    contents, state = Catalogue.contents, Catalogue.state

    async def slow_contents(catalogue):
        result = await contents(catalogue)
        read.set()
        await asked_again.wait()
        return result

    async def telling_state(catalogue):
        result = await state(catalogue)
        if read.is_set():
            asked_again.set()
        return result

    async def two_searches(view):
        first = asyncio.create_task(view.current())
        await read.wait()
        sql(data, "UPDATE tracks SET title = 'Renamed'")
        sql(data, "UPDATE state SET version = version + 1")
        return (await asyncio.gather(first, view.current()))[1]

    monkeypatch.setattr(Catalogue, "contents", slow_contents)
    monkeypatch.setattr(Catalogue, "state", telling_state)
    assert {track.title for track in (await load(data, two_searches)).tracks.values()} == {"Renamed"}


@on_both
async def test_encoding_shows_its_progress_and_goes_on_where_it_was_stopped(
    data, encoded, monkeypatch, caplog
):
    expected = codes(await load(data))
    shutil.rmtree(data / "cache")
    monkeypatch.setattr(encoding, "CHECKPOINT_TRACKS", 2)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    spectrogram = Catalogue.spectrogram

    async def failing_halfway(catalogue, track_id):
        if track_id > 2:
            raise InterruptedError
        return await spectrogram(catalogue, track_id)

    monkeypatch.setattr(Catalogue, "spectrogram", failing_halfway)
    with pytest.raises(InterruptedError):
        await load(data)
    monkeypatch.setattr(Catalogue, "spectrogram", spectrogram)

    assert f"1 of {len(SONGS)} tracks, about " in caplog.text
    assert codes(await load(data)) == expected
    assert len(encoded) == len(SONGS)


async def test_beside_a_build_a_search_takes_what_is_encoded_and_says_so(data, encoded, monkeypatch):
    shutil.rmtree(data / "cache")
    monkeypatch.setattr(encoding, "MOST_ENCODED_BESIDE_A_BUILD", 2)
    first, *_, last = (
        int(Path(os.fsdecode(path)).stem) for (path,) in sql(data, "SELECT path FROM tracks ORDER BY id")
    )
    status = progress.BuildStatusFile(data / "cache")
    status.write(building := gigprint.BuildStatus(done=5, total=900, seconds_left=60))
    for _ in range(2):
        async with library_in(data) as library:
            result = await library.identify(hall_note(first))
            assert (result.matches[0].track.path.stem, result.complete, len(encoded)) == (
                str(first),
                False,
                2,
            )
            assert (await library.info()).building == building

    async with library_in(data) as library:
        assert not (await library.identify(hall_note(last))).confident
        os.utime(data / "cache" / "building.json", (0, 0))  # The build was killed long ago.
        result = await library.identify(hall_note(last))
        assert (result.matches[0].track.path.stem, result.complete) == (str(last), True)
        assert (await library.info()).building is None
