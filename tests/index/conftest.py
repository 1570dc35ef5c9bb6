import os
import shutil

import pytest

from gigprint.core.hashprint.pca import PcaEncoder
from tests.index.stores import Sabotage, sql


@pytest.fixture
def folder(music, data, tmp_path):
    """A copy of `music` that a test may change, and that `data` knows as the place of its tracks."""
    copy = shutil.copytree(music, tmp_path / "music")
    for file in music.iterdir():
        sql(data, "UPDATE tracks SET path = ? WHERE path = ?", bytes(copy / file.name), bytes(file))
    sql(data, "UPDATE folders SET path = ?", os.fsencode(copy))
    return copy


@pytest.fixture
def sabotage(tmp_path, monkeypatch):
    arranged = Sabotage(tmp_path / "sabotage", monkeypatch)
    yield arranged
    arranged.end()


@pytest.fixture
def encoded(monkeypatch):
    """The lengths of the spectrograms that this process has turned into codes."""
    lengths, encode = [], PcaEncoder.encode

    def counting(encoder, spectrogram):
        lengths.append(spectrogram.seconds)
        return encode(encoder, spectrogram)

    monkeypatch.setattr(PcaEncoder, "encode", counting)
    return lengths
