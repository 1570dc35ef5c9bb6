import re
import subprocess
import sys
from pathlib import Path

import gigprint
from tests.music import hall_note, write_track

PAGE = (Path(__file__).parents[2] / "docs" / "python-api.md").read_text(encoding="utf-8")


def test_the_example_in_the_docs_runs(tmp_path):
    for seed, title in enumerate(["First", "Second"]):
        write_track(tmp_path / "music" / f"{seed}.flac", seed, title=title, artist="Band")
    (tmp_path / "music" / "empty.mp3").touch()
    (tmp_path / "clip.ogg").write_bytes(hall_note(1, start=10))
    (example,) = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    (tmp_path / "example.py").write_text(example)

    command = [sys.executable, "-X", "utf8", "-W", "error::ResourceWarning", "example.py"]
    result = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert result.stderr == ""
    assert result.stdout.splitlines() == [
        "Added 2 tracks",
        "Skipped empty.mp3: the file is empty",
        "Band – Second, at 10 s",
    ]


def test_every_public_name_exists_and_is_documented():
    assert all(hasattr(gigprint, name) for name in gigprint.__all__)
    assert [name for name in gigprint.__all__ if not re.search(rf"[`.]{name}\b", PAGE)] == []
