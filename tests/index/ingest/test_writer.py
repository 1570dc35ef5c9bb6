"""Builds that are interrupted, and programs that meet at one library."""

import asyncio
import signal
import sys

import pytest

import gigprint
from gigprint.index.cache.progress import BuildStatusFile
from gigprint.index.ingest import writer
from gigprint.index.threads import usable_cores
from tests.gigprint.command import run_apart, started
from tests.index.stores import (
    PATIENCE_SECONDS,
    assert_consistent,
    best_title,
    has_ended,
    library_in,
    outcomes,
    stored_names,
    until,
)
from tests.music import SONGS, hall_note, write_track
from tests.postgres import on_both

# A shell that starts the tests in the background has them ignore Ctrl-C, and children inherit that.
_HEEDING_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"


def launcher(preparation):
    return sys.executable, "-c", f"{preparation}\nfrom gigprint.cli import main; main()"


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=lambda stop: stop.name)
async def test_a_first_build_can_be_searched_stopped_and_resumed(tmp_path, sabotage, stop):
    data, folder = tmp_path / "new", tmp_path / "songs"
    for seed, name in enumerate(["a", "b", "c", "z-hang"]):
        write_track(folder / f"{name}.flac", seed)
    # With one decoder, the file that hangs may overtake its neighbour.
    expected = 3 if usable_cores() > 1 else 2

    with started(data, "index", "build", folder, launcher=launcher(_HEEDING_CTRL_C)) as build:
        await until(lambda: sabotage.hung() and len(stored_names(data)) >= expected)
        async with gigprint.Library(data, wait_seconds=0) as library:
            assert await best_title(library, hall_note(0)) == "a"
            with pytest.raises(gigprint.LibraryBusyError, match="Another gigprint is changing"):
                await library.refit()
        build.send_signal(stop)
        _, message = build.communicate(timeout=PATIENCE_SECONDS)

    if stop == signal.SIGINT:
        assert build.returncode == 130
        assert message == "Stopped. What was indexed is kept: run the same command to go on.\n"
    if sys.platform == "linux":
        await until(lambda: all(map(has_ended, sabotage.hung())))
    assert_consistent(data)

    sabotage.end()
    kept = stored_names(data)
    async with gigprint.Library(data, wait_seconds=0) as library:
        assert outcomes(await library.build(folder))["unchanged"] == kept
        assert (await library.info()).generation
        assert await best_title(library, hall_note(3)) == "z-hang"
    assert_consistent(data)


@pytest.mark.parametrize("limit_bytes", [1_000, 100_000], ids=["on opening", "on saving"])
async def test_a_build_resumes_after_a_full_disk(folder, data, limit_bytes):
    before = stored_names(data)
    write_track(folder / "new.flac", 50, title="New")
    full = launcher(f"from resource import *; setrlimit(RLIMIT_FSIZE, ({limit_bytes}, {limit_bytes}))")
    result = run_apart(data, "index", "build", folder, launcher=full)
    assert result.returncode == 2
    assert "Free some space" in result.stderr
    assert stored_names(data) == before
    assert_consistent(data)

    async with gigprint.Library(data) as library:
        assert outcomes(await library.build(folder)) == {"added": ["new.flac"], "unchanged": before}
    assert_consistent(data)


@on_both
async def test_a_second_writer_waits_for_the_first(data, music):
    async with library_in(data, wait_seconds=PATIENCE_SECONDS) as library, library_in(data) as first:
        async with first._ingest._writer():
            removing = asyncio.create_task(library.remove(music / "0.flac"))
            assert await best_title(library, hall_note(0)) == SONGS[0][0]
            assert not removing.done()
            assert "0.flac" in stored_names(data)
        assert [track.title for track in await removing] == [SONGS[0][0]]


@on_both
async def test_a_cancelled_build_frees_the_library_for_the_next(folder, data, sabotage):
    write_track(folder / "z-hang.flac", 50, seconds=4)
    async with library_in(data, wait_seconds=0) as library:
        building = asyncio.create_task(library.build(folder))
        await until(sabotage.hung)
        building.cancel()
        with pytest.raises(asyncio.CancelledError):
            await building
        assert all(map(has_ended, sabotage.hung()))
        assert len(await library.remove(folder / "0.flac")) == 1


async def test_a_build_makes_its_tracks_searchable_as_it_goes_and_says_what_is_left(
    tmp_path, sabotage, monkeypatch
):
    monkeypatch.setattr(writer, "PUBLISH_SECONDS", 0.1)
    data, files = (
        tmp_path / "new",
        [write_track(tmp_path / f"{name}.flac", 0, seconds=4) for name in ("a", "z-hang")],
    )
    async with gigprint.Library(data) as library:
        adding = asyncio.create_task(library.add(*files))
        status = BuildStatusFile(data / "cache")
        await until(lambda: any(data.glob("cache/*.segment")) and status.read() and status.read().done)
        building = (await library.info()).building
        assert (building.done, building.total, adding.done()) == (1, 2, False)
        assert building.seconds_left > 0
        adding.cancel()
        await asyncio.wait([adding])
        assert (await library.info()).building is None
