"""A backup is a ZIP file of the databases and the uploads, with a manifest that lists them."""

import json
import os
import re
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from zipfile import ZipFile, ZipInfo

from gigprint.bot.handlers.uploads import FOLDER_NAME
from gigprint.core.errors import GigprintError
from gigprint.database_files import TABLES
from gigprint.index.storage.schema import LIBRARY

MANIFEST = "gigprint-backup.json"
FORMAT = 1

_UPLOAD = re.compile(rf"{FOLDER_NAME}(/(?!\.\.?(/|$))[^/\\:\x00-\x1f\ud800-\udfff]+)+")
_MOST_MANIFEST_BYTES = 100_000_000
_CHUNK_BYTES = 1 << 20


class BackupError(GigprintError):
    """A backup cannot be made or restored. Nothing was replaced."""


@dataclass(frozen=True)
class Manifest:
    created: str
    uploads_folder: str  # As the uploaded tracks' paths begin.
    files: list[str]


def write(path: Path, members: Iterable[tuple[str, Path]], *, uploads_folder: Path) -> None:
    """Nothing is compressed: music and spectrograms would hardly shrink."""
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        with ZipFile(file, "w") as archive:
            for name, source in members:
                if not _belongs(name):
                    raise BackupError(f"{source} has a name that not every system can hold. Rename it.")
                try:
                    content = source.open("rb")
                except FileNotFoundError:
                    continue  # An admin has just removed the track.
                with content, archive.open(_entry(name), "w", force_zip64=True) as member:
                    shutil.copyfileobj(content, member, _CHUNK_BYTES)
            created = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())
            manifest = Manifest(created, str(uploads_folder), archive.namelist())
            archive.writestr(_entry(MANIFEST), json.dumps({"format": FORMAT, **asdict(manifest)}, indent=1))
        file.flush()
        os.fsync(file.fileno())


def verify(path: Path) -> Manifest:
    with _opened(path) as (archive, manifest):
        for name in manifest.files:
            for _ in _chunks(archive, name):
                pass
        return manifest


def extract(path: Path, folder: Path) -> Manifest:
    with _opened(path) as (archive, manifest):
        needed = sum(member.file_size for member in archive.infolist())
        if needed > shutil.disk_usage(folder).free:
            raise BackupError(f"The backup needs {needed / 1e6:,.0f} MB in {folder.parent}. Free some space.")
        for name in manifest.files:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with (folder / name).open("xb") as file:
                file.writelines(_chunks(archive, name))
                file.flush()
                os.fsync(file.fileno())
        return manifest


@contextmanager
def _opened(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    if not path.is_file():
        raise BackupError(f"{path} {'is not a file' if path.exists() else 'does not exist'}.")
    with path.open("rb") as file:
        try:
            archive = ZipFile(file)
            with archive.open(MANIFEST) as member:
                fields = json.loads(member.read(_MOST_MANIFEST_BYTES))
            if fields["format"] > FORMAT:
                raise BackupError(f"{path} was made by a newer gigprint. Upgrade gigprint to restore it.")
            names = sorted(map(str, fields["files"]))
            manifest = Manifest(str(fields["created"]), str(fields["uploads_folder"]), names)
        except BackupError:
            raise
        except Exception as error:  # A damaged archive fails in a dozen ways.
            raise BackupError(f"{path} is not a backup of gigprint's, or is damaged or cut off.") from error
        if stray := [name for name in archive.namelist() if name != MANIFEST and not _belongs(name)]:
            raise BackupError(f"{path} holds {stray[0]!r}, which has no place in a backup.")
        if sorted(archive.namelist()) != sorted({MANIFEST, LIBRARY.file_name, *names}) or (
            LIBRARY.file_name not in names
        ):
            raise BackupError(f"{path} is damaged: its files are not those that it lists.")
        yield archive, manifest


def _chunks(archive: ZipFile, name: str) -> Iterator[bytes]:
    """Reading a member to its end checks its CRC."""
    try:
        with archive.open(name) as member:
            while chunk := member.read(_CHUNK_BYTES):
                yield chunk
    except Exception as error:
        raise BackupError(f"{archive.filename} is damaged: {name} cannot be read.") from error


def _belongs(name: str) -> bool:
    return any(name == kind.file_name for kind in TABLES) or bool(_UPLOAD.fullmatch(name))


def _entry(name: str) -> ZipInfo:
    entry = ZipInfo(name, time.localtime()[:6])
    entry.external_attr = 0o100600 << 16  # Private also when `unzip` unpacks it.
    return entry
