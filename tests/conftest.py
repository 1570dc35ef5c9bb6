import asyncio
import os
import shutil
from concurrent.futures import ThreadPoolExecutor

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As the command line does, before NumPy loads.

import pytest
from hypothesis import settings

import gigprint
from gigprint.moving.to_postgres import move
from tests.music import SONGS, write_track
from tests.postgres import Server, current_url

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


@pytest.fixture(scope="session")
def postgres():
    if not (programs := os.environ.get("TEST_POSTGRES_BIN")):
        pytest.skip("TEST_POSTGRES_BIN names no folder with PostgreSQL's programs")
    server = Server(programs)
    yield server
    server.end()


@pytest.fixture(scope="session")
def indexed_in_postgres(postgres, indexed, tmp_path_factory):
    url, folder = postgres.new_database(), shutil.copytree(indexed, tmp_path_factory.mktemp("moved") / "data")
    with ThreadPoolExecutor() as apart:  # This thread may have a test's event loop already.
        apart.submit(asyncio.run, move(folder, url, lambda *_: None)).result()
    return url


@pytest.fixture
def backend():
    """`on_both` and `on_postgres` change it."""
    return "sqlite"


@pytest.fixture
def data(indexed, tmp_path, backend, request, monkeypatch):
    if backend == "sqlite":
        return shutil.copytree(indexed, tmp_path / "data")
    url = request.getfixturevalue("postgres").new_database(request.getfixturevalue("indexed_in_postgres"))
    monkeypatch.setenv("GIGPRINT_DATABASE_URL", url)
    return shutil.copytree(indexed, tmp_path / "data", ignore=shutil.ignore_patterns("*.sqlite3*"))


@pytest.fixture
async def library(data):
    async with gigprint.Library(data, database_url=current_url()) as opened:
        yield opened
