"""What a build passes over: bins, snapshots and sync folders, and whatever the ignore files name."""

import re
import unicodedata
from pathlib import Path

from pathspec import GitIgnoreSpec

from gigprint.core.audio.mojibake import decode_text
from gigprint.index.results import Notice

# Notepad adds the suffix.
IGNORE_FILES = (".gigprintignore", ".gigprintignore.txt")

_LARGEST_IGNORE_BYTES = 1 << 20
# Never every hidden name: ".38 Special" is a band.
_FOLDERS = {
    "a bin": r"""
        [$@\#.]_?recycle(?:[._\ -]?bin)?(?:\..*)? | recycle[rd] | recycle[._\ ]bin | network\ trash\ folder
        | \.\w*(?:trash|recycle).* | \.deleted | trashbox | files_trashbin | \.recently[-_\ ]?deleted
        | @sharebin
    """,
    "a snapshot or a backup": r"""
        [@\#.~]snapshots?(?:\..*)? | @recently-snapshot | @sharesnap | @gmt-.* | \.zfs | \.snap | \.snapraid
        | \.ckpt.* | system\ volume\ information | backups\.backupdb | \.mobilebackups | \.timemachine
        | com\.apple\.timemachine\..* | \.documentrevisions-v100 | filehistory | files_versions | \.btrfs
        | (?:hourly|daily|weekly|monthly)\.\d+ | \.(?:old)?versions
    """,
    "a sync tool's folder": r"""
        \.st(?:versions|folder).* | \.sync(?:archive|trash)? | \.dropbox\.cache | \.qsync.* | \.debris
        | \.?synologyworkingdirectory | \.tmp\.drive(?:download|upload) | \.seafile-data | \.unison.*
        | \.rsync-partial | \.~tmp~ | _gsdata_ | \.onedrivetemp | onedrivetemp
        | [.@]synologydrive.* | \.rslsync | \.mega | \.pcloud
    """,
    "a system folder": r"""
        @eadir | @__\w+ | \.@\w+ | @transcode | @tmp | \.appledouble | \.appledb | __macosx | \.wdmc
        | \.spotlight-v100 | \.fseventsd | \.?temporary\ ?items | lost\+found | lost\.dir | found\.\d{3}
        | \.git | \.svn | \.hg | \.streams | \.thumbnails | @synoresource
    """,
}
_FILES = {
    "in a bin": r"\.trashed-\d+-.*",
    "a sync tool's file": r"""
        [.~]syncthing[.~].* | .*\.sync-conflict-\d{8}-.* | .*\([^()]*conflicted\ copy[^()]*\).*
        | \..*\.~[0-9a-f]+ | \..*\.icloud | .*\.(?:!sync|rsls[a-z]?|bts|ffs_tmp) | \.unison\..*
        | \..+\.\w{2,4}\.[a-z0-9]{6}
    """,
    "unfinished": r"\.pending-\d+-.* | .*\.(?:part|partial|crdownload|opdownload|download|filepart|!qb|!ut)",
    "a system file": r"\._.* | \.fuse_hidden[0-9a-f]+ | \.nfs[0-9a-f]{8,} | \.smbdelete.*",
}
# Alone, these names could be albums.
_PLACES: dict[tuple[str, ...], str] = {
    ("share", "Trash"): "a bin",
    ("timeshift", "snapshots"): "a snapshot or a backup",
    ("timeshift-btrfs", "snapshots"): "a snapshot or a backup",
}
_FLAGS = re.IGNORECASE | re.VERBOSE | re.DOTALL
_FOLDER_KINDS = {reason: re.compile(names, _FLAGS) for reason, names in _FOLDERS.items()}
_FILE_KINDS = {reason: re.compile(names, _FLAGS) for reason, names in _FILES.items()}


def is_in_bin(path: Path) -> bool:
    """Or in any other place from which a program may delete it."""
    folders = (_built_in_reason(folder, is_folder=True) for folder in path.parents)
    return any(folders) or bool(_built_in_reason(path, is_folder=False))


class IgnoreRules:
    """For what lies under `root`. The root itself was asked for, whatever its name and wherever it is."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.problems: list[Notice] = []
        self._patterns: dict[Path, list[tuple[Path, GitIgnoreSpec]]] = {}
        self._ignored_folders: dict[Path, bool] = {root: False}

    def reason(self, path: Path, *, is_folder: bool) -> str | None:
        """Why to pass over something in a folder that is not passed over itself."""
        for file, patterns in self._in_force(path.parent):
            if (verdict := _verdict(file, patterns, path, is_folder=is_folder)) is not None:
                return f"named in {file}" if verdict else None
        return _built_in_reason(path, is_folder=is_folder)

    def excludes(self, file: Path) -> bool:
        """Whether a walk from the root would pass over this file, which need not exist."""
        return file.is_relative_to(self.root) and (
            self.excludes_folder(file.parent) or bool(self.reason(file, is_folder=False))
        )

    def excludes_folder(self, folder: Path) -> bool:
        if folder not in self._ignored_folders:
            is_ignored = self.excludes_folder(folder.parent) or bool(self.reason(folder, is_folder=True))
            self._ignored_folders[folder] = is_ignored
        return self._ignored_folders[folder]

    def _in_force(self, folder: Path) -> list[tuple[Path, GitIgnoreSpec]]:
        """The nearest file first, as in git. One above the root does not count if it ignores the root."""
        if folder not in self._patterns:
            above = self._in_force(folder.parent) if folder.parent != folder else []
            if folder == self.root:
                above = [one for one in above if not _verdict(*one, folder, is_folder=True)]
            own = [(folder / name, found) for name in IGNORE_FILES if (found := self._read(folder / name))]
            self._patterns[folder] = own + above
        return self._patterns[folder]

    def _read(self, file: Path) -> GitIgnoreSpec | None:
        try:
            if not file.is_file():
                return None
            with file.open("rb") as opened:
                data = opened.read(_LARGEST_IGNORE_BYTES + 1)
            names = "" if data.isascii() else " ".join(path.name for path in file.parent.iterdir())
        except OSError as error:
            if file.is_relative_to(self.root):
                self.problems.append(Notice(path=file, reason=f"cannot be read: {error.strerror}"))
            return None
        if len(data) > _LARGEST_IGNORE_BYTES:
            self.problems.append(Notice(path=file, reason="is over 1 MiB, and was not used"))
            return None
        lines = []
        text = unicodedata.normalize("NFC", decode_text(data, names=names))
        for number, line in enumerate(re.split(r"\r\n|\r|\n", text), start=1):
            # A backslash escapes only signs. Before a letter, or last, it is Windows' separator.
            line = re.sub(r"(?<!\\)\\(?=\w|\s*$(?<! ))", "/", line.lstrip()).removeprefix("./")
            try:
                GitIgnoreSpec.from_lines([line])
                lines.append(line)
            except (ValueError, re.error):
                self.problems.append(Notice(path=file, reason=f"line {number} is no gitignore pattern"))
        return GitIgnoreSpec.from_lines(lines)


def _verdict(file: Path, patterns: GitIgnoreSpec, path: Path, *, is_folder: bool) -> bool | None:
    """True to ignore, False for a pattern with "!", and None where none matches."""
    name = unicodedata.normalize("NFC", path.relative_to(file.parent).as_posix())
    return patterns.check_file(name + "/" * is_folder).include


def _built_in_reason(path: Path, *, is_folder: bool) -> str | None:
    for reason, names in (_FOLDER_KINDS if is_folder else _FILE_KINDS).items():
        if names.fullmatch(path.name):
            return reason
    return _PLACES.get(path.parts[-2:]) if is_folder else None
