"""Files that a user asks for. Their suffix is checked, so that a slip of the hand cannot overwrite music."""

from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from gigprint.index.errors import OutputError
from gigprint.index.files.paths import AnyPath


def checked_output(target: AnyPath, suffixes: tuple[str, ...]) -> Path:
    """Refuse before the work, and not after it."""
    path = Path(target)
    if path.suffix.lower() not in suffixes:
        raise OutputError(f'Cannot write "{path}": its name must end in {" or ".join(suffixes)}.')
    with suppress(OSError, ValueError):  # Writing will name those.
        if not path.parent.is_dir():
            raise OutputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
        if path.is_dir():
            raise OutputError(f"Cannot write {path}: it is a folder.")
    return path


def write_output(target: Path, content: bytes) -> None:
    """An earlier file of that name stays whole until the new one is."""
    draft = target.with_name(f".{uuid4().hex}.part")
    try:
        draft.write_bytes(content)
        draft.replace(target)
    except (OSError, ValueError) as error:
        with suppress(OSError, ValueError):
            draft.unlink()
        raise OutputError(f"Cannot write {target}: {getattr(error, 'strerror', error)}.") from error
