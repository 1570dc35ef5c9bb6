"""The recorded releases, and what each one's folder holds."""

import hashlib
import json
import tarfile
from dataclasses import dataclass
from pathlib import Path

# Where the samples were made, and so how their stored paths begin.
SAMPLE_ROOT = Path("/srv/gigprint-sample")


@dataclass(frozen=True)
class Release:
    folder: Path

    @property
    def surface(self):
        return json.loads((self.folder / "surface.json").read_text("utf-8"))

    @property
    def contents(self):
        """What the release itself read from its sample."""
        return json.loads((self.folder / "contents.json").read_text("utf-8"))

    def unpack(self, target):
        """Write the data folder `data` and its `backup.zip` into `target`, and give the former."""
        with tarfile.open(self.folder / "sample.tar.xz") as archive:
            archive.extractall(target, filter="data")
        return target / "data"


def uploads_in(data):
    files = (path for path in (data / "uploads").rglob("*") if path.is_file())
    return {
        path.relative_to(data).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in files
    }


RELEASES = [Release(path.parent) for path in sorted(Path(__file__).parent.glob("*/surface.json"))]
