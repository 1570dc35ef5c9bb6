import asyncio
import os
import sys
from contextlib import aclosing
from pathlib import Path

import pytest

import gigprint
from gigprint.core.limits import DEFAULT_LIMITS, Limits
from gigprint.index.decoders.pool import Decoders
from tests.index.stores import has_ended, until
from tests.music import hall_note, write_track


@pytest.fixture
async def decoders(sabotage):
    async with aclosing(Decoders(2)) as pool:
        yield pool


async def decodes(decoders):
    return round((await decoders.clip(hall_note(0), DEFAULT_LIMITS)).seconds) == 9


async def test_a_decoder_that_dies_costs_one_file(decoders, tmp_path):
    with pytest.raises(gigprint.AudioError, match="crashed"):
        await decoders.clip(write_track(tmp_path / "z-crash.flac", 0), DEFAULT_LIMITS)
    assert await decodes(decoders)


async def test_a_decoder_that_hangs_costs_one_file(decoders, sabotage, tmp_path):
    assert await decodes(decoders)
    with pytest.raises(gigprint.AudioError, match=r"took longer than 0\.3 s"):
        await decoders.clip(write_track(tmp_path / "z-hang.flac", 0), Limits(max_decoding_seconds=0.3))
    assert all(map(has_ended, sabotage.hung()))
    assert await decodes(decoders)


async def test_a_slow_file_holds_up_no_other(decoders, sabotage, tmp_path):
    slow = asyncio.create_task(decoders.clip(write_track(tmp_path / "z-hang.flac", 0), DEFAULT_LIMITS))
    await until(sabotage.hung)
    assert await decodes(decoders)
    sabotage.end()
    assert (await slow).seconds >= 30


async def test_a_descriptor_means_what_it_means_to_the_caller(decoders, music):
    with (music / "0.flac").open("rb") as file:
        assert (await decoders.clip(Path(f"/dev/fd/{file.fileno()}"), DEFAULT_LIMITS)).seconds >= 30
    reading, writing = os.pipe()
    with pytest.raises(gigprint.AudioError, match="a pipe"):
        await decoders.clip(Path(f"/dev/fd/{reading}"), DEFAULT_LIMITS)
    os.close(reading)
    os.close(writing)


async def test_a_decoder_that_cannot_start_is_not_the_fault_of_the_file(decoders, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "uninstalled"))
    with pytest.raises(gigprint.LibraryError, match="Cannot start a decoder"):
        await decodes(decoders)
