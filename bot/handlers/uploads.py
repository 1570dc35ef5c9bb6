"""Tracks that admins send are kept in the data folder, which has the only copy that gigprint knows."""

import hashlib
import re
import shutil
from io import BytesIO
from pathlib import Path
from uuid import uuid4

from gigprint.bot.api.updates import Recording
from gigprint.index.errors import StorageError
from gigprint.index.library import Library

FOLDER_NAME = "uploads"

_UNSAFE = re.compile('[\x00-\x1f\x7f\ud800-\udfff/\\\\:*?"<>|]')
_LONGEST_STEM_BYTES = 200


def keep(data: Path, content: bytes | Path, name: str) -> Path:
    """Each content has a folder of its own, so names cannot clash and the same bytes are kept once."""
    draft = data / FOLDER_NAME / f"{uuid4().hex}.part"
    try:
        draft.parent.mkdir(exist_ok=True)
        with BytesIO(content) if isinstance(content, bytes) else content.open("rb") as source:
            folder = draft.parent.resolve() / hashlib.file_digest(source, "sha256").hexdigest()[:16]
            if kept := next(folder.glob("*"), None):
                return kept
            source.seek(0)
            with draft.open("wb") as copy:
                shutil.copyfileobj(source, copy)
        folder.mkdir(exist_ok=True)
        return draft.replace(folder / safe_name(name))
    except OSError as error:
        if draft.exists():
            draft.unlink()
        raise StorageError(f"{draft.parent}: {error.strerror}.") from error


def holds(data: Path, path: Path) -> bool:
    return path.parent.parent == (data / FOLDER_NAME).resolve()


async def discard_unless_used(library: Library, path: Path) -> None:
    """Delete a file that `keep` made, once no track is in it. The admin's own music is never touched."""
    if holds(library.data, path) and not any(track.path == path for track in await library.tracks()):
        shutil.rmtree(path.parent, ignore_errors=True)


def name_for(recording: Recording) -> str:
    """Where a file has no tags its name gives the title, so the name says what Telegram shows."""
    name = recording.file_name or "Untitled"
    if recording.title:
        suffix = name.rpartition(".")[2] if "." in name else "audio"
        return f"{' - '.join(filter(None, (recording.performer, recording.title)))}.{suffix}"
    return name


def safe_name(name: str) -> str:
    safe = Path(_UNSAFE.sub(" ", name).strip(" .") or "Untitled")
    return safe.stem.encode()[:_LONGEST_STEM_BYTES].decode(errors="ignore") + safe.suffix[:10]
