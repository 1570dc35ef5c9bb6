"""Some tracks' codes and their index. A segment is never changed, so any number of programs can map it."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.hashprint.packed import PackedCodes
from gigprint.index.cache import mapped_file
from gigprint.index.npz import Arrays
from gigprint.index.shortlists.inverted import ShingleIndex, build_index
from gigprint.index.storage.records import Content

# Raise it whenever the same encoder would give other codes, shingles or arrays.
_LAYOUT = 5
SUFFIX = ".segment"


def name_prefix(generation: str) -> str:
    return f"{_LAYOUT}-{generation}-"


class Segment:
    def __init__(self, about: dict[str, Any], arrays: Arrays) -> None:
        self._about = about
        self._arrays = arrays
        self.generation: str = about["generation"]
        self.version = int(about["version"])  # Of the catalogue that it was made from.
        self.has_index = "index" in arrays
        self.packed = PackedCodes(*(arrays[field.name] for field in fields(PackedCodes)))
        # With their hashes, since a restored database may have given the same ids to other files.
        self.contents = dict(
            zip(self.packed.ids.tolist(), map(Content._make, about["contents"]), strict=True)
        )

    @classmethod
    def of(
        cls,
        tracks: Mapping[int, Hashprints],
        contents: Mapping[int, Content],
        *,
        generation: str,
        version: int,
        with_index: bool,
    ) -> "Segment":
        packed = PackedCodes.of(dict(sorted(tracks.items())))
        held = [contents[track_id] for track_id in packed.ids.tolist()]
        about = {"generation": generation, "version": version, "contents": held}
        return cls(about, packed.arrays() | ({"index": build_index(packed)} if with_index else {}))

    @classmethod
    def open(cls, path: Path) -> "Segment":
        file = mapped_file.MappedFile(path)
        file.check_unless_sealed()
        return cls(file.fields, file.arrays)

    @cached_property
    def index(self) -> ShingleIndex:
        return ShingleIndex(self.packed, self._arrays["index"])

    @property
    def name(self) -> str:
        """Two programs that encode the same tracks write the same file."""
        held = json.dumps([self.has_index, [(key, held.sha256) for key, held in self.contents.items()]])
        return f"{name_prefix(self.generation)}{hashlib.sha256(held.encode()).hexdigest()[:16]}{SUFFIX}"

    def write(self, path: Path) -> None:
        mapped_file.write_sealed(path, self._about, self._arrays)


@dataclass(frozen=True, eq=False)
class Part:
    """A segment, and those of its tracks that the library takes from it."""

    segment: Segment
    ids: frozenset[int]
