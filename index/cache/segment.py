"""Some tracks' codes and their graph. A segment is never changed, so any number of programs can map it."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, BinaryIO

from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.hashprint.packed import PackedCodes
from gigprint.index.cache import mapped_file
from gigprint.index.npz import Arrays
from gigprint.index.shortlists.graph import Graph
from gigprint.index.storage.records import Content

# Raise it whenever the same encoder would give other codes, shingles or arrays.
_LAYOUT = 4
SUFFIX = ".segment"


def name_prefix(generation: str) -> str:
    return f"{_LAYOUT}-{generation}-"


class Segment:
    def __init__(self, about: dict[str, Any], arrays: Arrays, file: mapped_file.MappedFile | None) -> None:
        self._about = about
        self._arrays = arrays
        self._file = file
        self._is_checked = file is None
        self.generation: str = about["generation"]
        self.version = int(about["version"])  # Of the catalogue that it was made from.
        self.has_graph = about["graph"] is not None
        self.packed = PackedCodes(*(arrays[field.name] for field in fields(PackedCodes)))
        # With their hashes, since a restored database may have given the same ids to other files.
        self.contents = dict(
            zip(self.packed.ids.tolist(), map(Content._make, about["contents"]), strict=True)
        )
        self.tracks: dict[int, Hashprints] = {}
        self.graph: Graph | None = None

    @classmethod
    def of(
        cls,
        tracks: Mapping[int, Hashprints],
        contents: Mapping[int, Content],
        *,
        generation: str,
        version: int,
        graph: Graph | None,
    ) -> "Segment":
        scalars, arrays = graph.dump() if graph else (None, {})
        held = [contents[track_id] for track_id in tracks]
        about = {"generation": generation, "version": version, "contents": held, "graph": scalars}
        return cls(about, vars(PackedCodes.of(tracks)) | arrays, None)

    @classmethod
    def open(cls, path: Path) -> "Segment":
        file = mapped_file.MappedFile(path)
        return cls(file.fields, file.arrays, file)

    @property
    def name(self) -> str:
        """Two programs that encode the same tracks write the same file."""
        held = json.dumps([self.has_graph, [(key, held.sha256) for key, held in self.contents.items()]])
        return f"{name_prefix(self.generation)}{hashlib.sha256(held.encode()).hexdigest()[:16]}{SUFFIX}"

    def write(self, file: BinaryIO) -> None:
        mapped_file.write(file, self._about, self._arrays)

    def load(self, *, graph: bool) -> bool:
        """Fill in `tracks`, and `graph` if asked. False when the file is damaged."""
        self._is_checked = self._is_checked or (self._file is not None and self._file.is_intact())
        if not self._is_checked:
            return False
        self.tracks = self.tracks or self.packed.tracks()
        if graph and self.graph is None:
            self.graph = Graph.load(self._about["graph"], self._arrays)
            if self._file:
                self._file.release_pages()  # hnswlib has taken a copy.
        return True


@dataclass(frozen=True, eq=False)
class Part:
    """A segment, and those of its tracks that the library takes from it."""

    segment: Segment
    ids: frozenset[int]
