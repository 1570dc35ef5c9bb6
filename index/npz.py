"""Named arrays as bytes: NumPy's `.npz`, which has checksums, read with pickles refused."""

from collections.abc import Mapping
from io import BytesIO
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from gigprint.core.arrays import Floats
from gigprint.core.audio.overview import Overview
from gigprint.core.features.musicnn import EMBEDDING_SIZE
from gigprint.core.features.statistics import SIZE
from gigprint.core.genre.model import GenreModel
from gigprint.core.hashprint.library_encoder import LibraryEncoder

Arrays = dict[str, NDArray[Any]]


def write(file: BinaryIO, arrays: Mapping[str, NDArray[Any]]) -> None:
    np.savez(file, allow_pickle=False, **arrays)


def read(file: BinaryIO) -> Arrays:
    with np.load(file, allow_pickle=False) as archive:
        return dict(archive)


def dump_encoder(encoder: LibraryEncoder) -> bytes:
    return _dump(encoder.arrays())


def load_encoder(data: bytes) -> LibraryEncoder:
    return LibraryEncoder.from_arrays(read(BytesIO(data)))


def dump_floats(vector: Floats) -> bytes:
    return vector.astype("<f4").tobytes()


def load_profile(data: bytes) -> Floats:
    return np.frombuffer(data, "<f4").reshape(SIZE)


def load_notes(data: bytes) -> Floats:
    """Each note's start, end and pitch. A tune has at least one."""
    return np.frombuffer(data, "<f4").reshape(max(1, len(data) // 12), 3)


def load_embedding(data: bytes) -> Floats:
    return np.frombuffer(data, "<f4").reshape(EMBEDDING_SIZE)


def dump_genre_model(model: GenreModel) -> bytes:
    return _dump({"names": model.names, "clean": model.clean, "hall": model.hall})


def load_genre_model(data: bytes) -> GenreModel:
    return GenreModel(**read(BytesIO(data)))


def dump_overview(overview: Overview) -> bytes:
    return _dump({name: np.asarray(value) for name, value in vars(overview).items()})


def load_overview(data: bytes) -> Overview:
    fields: dict[str, Any] = {name: a if a.ndim else a.item() for name, a in read(BytesIO(data)).items()}
    return Overview(**fields)


def _dump(arrays: Arrays) -> bytes:
    write(buffer := BytesIO(), arrays)
    return buffer.getvalue()
