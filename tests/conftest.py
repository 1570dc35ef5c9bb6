import asyncio
import os
import shutil

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As the command line does, before NumPy loads.

import pytest
from hypothesis import settings

import gigprint
from tests.music import SONGS, write_track

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _away_from_real_settings(monkeypatch, tmp_path):
    """No test may find a developer's token, `.env` or library, or reach Telegram."""
    for name in [name for name in os.environ if name.upper().startswith("GIGPRINT_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GIGPRINT_DATA", str(tmp_path / "default-data"))
    monkeypatch.setenv("GIGPRINT_API_URL", "http://127.0.0.1:9")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def music(tmp_path_factory):
    """A folder with `SONGS` as tagged FLAC files, named by seed. Not to be changed."""
    folder = tmp_path_factory.mktemp("music")
    for seed, (title, artist) in enumerate(SONGS):
        write_track(folder / f"{seed}.flac", seed, title=title, artist=artist)
    return folder


@pytest.fixture(scope="session")
def indexed(music, tmp_path_factory):
    """A data folder that has indexed `music`. Not to be changed: `data` is a copy."""
    folder = tmp_path_factory.mktemp("indexed")

    async def build():
        async with gigprint.Library(folder) as library:
            await library.build(music)

    asyncio.run(build())
    return folder


@pytest.fixture
def data(indexed, tmp_path):
    return shutil.copytree(indexed, tmp_path / "data")


@pytest.fixture
async def library(data):
    async with gigprint.Library(data) as opened:
        yield opened
