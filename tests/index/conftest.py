import asyncio
import os
import shutil

import pytest

from gigprint.core.hashprint.library_encoder import LibraryEncoder
from gigprint.index.decoders.pool import Decoders
from tests.index.stores import Sabotage, sql


@pytest.fixture
def folder(music, data, tmp_path):
    """A copy of `music` that a test may change, and that `data` knows as the place of its tracks."""
    copy = shutil.copytree(music, tmp_path / "music")
    for file in music.iterdir():
        sql(data, "UPDATE tracks SET path = ? WHERE path = ?", bytes(copy / file.name), bytes(file))
    sql(data, "UPDATE folders SET path = ?", os.fsencode(copy))
    return copy


@pytest.fixture
def sabotage(tmp_path, monkeypatch):
    arranged = Sabotage(tmp_path / "sabotage", monkeypatch)
    yield arranged
    arranged.end()


@pytest.fixture
def encoded(monkeypatch):
    """The lengths of the spectrograms that this process has turned into codes."""
    lengths, encode = [], LibraryEncoder.encode

    def counting(encoder, spectrogram):
        lengths.append(spectrogram.seconds)
        return encode(encoder, spectrogram)

    monkeypatch.setattr(LibraryEncoder, "encode", counting)
    return lengths


@pytest.fixture
async def one_decoder(monkeypatch):
    """All of a test's builds share one decoder process, since starting one costs more than the rest."""
    shared = Decoders(1)
    close, shared.aclose = shared.aclose, lambda: asyncio.sleep(0)
    for module in ("ingest.service", "library"):
        monkeypatch.setattr(f"gigprint.index.{module}.Decoders", lambda _size: shared)
    yield
    await close()
