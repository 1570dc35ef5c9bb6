import pytest

from tests.release.releases import RELEASES

assert RELEASES, "Without a record, every test here would be skipped."


@pytest.fixture(params=RELEASES, ids=lambda release: release.folder.name)
def release(request):
    return request.param


@pytest.fixture
def stored(release, tmp_path):
    """A data folder as the release left it, with its search cache. The music is gone."""
    return release.unpack(tmp_path / "stored")
