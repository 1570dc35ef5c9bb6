"""However a file is damaged, it gives sound or an `AudioError`."""

from io import BytesIO

import numpy as np
import pytest

from gigprint.core.audio.decoding import decode
from gigprint.core.audio.load_tags import load_tags
from gigprint.core.errors import AudioError, Fault
from gigprint.core.limits import Limits
from tests.core.audio.containers import ogg_pages, patched
from tests.core.audio.forms import FURTHER, MAIN
from tests.music import excerpt, studio

pytestmark = pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")

FILES_PER_FORM = 16
FORMS = [
    *("mp3", "wav", "flac", "ogg", "m4a", "aiff", "au", "wma", "mp4 video", "voice note, opus 32k"),
    *("ogg with repeated headers", "vorbis chained to opus", "wav FLOAT", "wav DOUBLE", "caf", "nist"),
    *("aac", "alac", "wavpack", "webm", "avi video", "mpeg-ts video", "flv video"),
]


def damaged(data, rng):
    data = bytearray(data)
    # Headers, at either end, are where one byte changes most.
    low, high = [(0, 64), (0, 600), (len(data) - 1_000, len(data)), (0, len(data))][rng.integers(4)]
    for _ in range(rng.integers(1, 6)):
        at, size = int(rng.integers(low, high)), int(2 ** rng.uniform(0, 12))
        match rng.integers(8):
            case 0:
                del data[at + 1 :]
            case 1:
                del data[at + 1 : at + size]
            case 2:
                data[at:at] = rng.bytes(size)
            case 3:
                data[at : at + size] = rng.bytes(size)
            case 4:
                data[at : at + 4] = [b"\0\0\0\0", b"\xff\xff\xff\xff", b"\x7f\xff\xff\xff"][size % 3]
            case _:
                data[at : at + 1] = rng.bytes(1)
    return bytes(data)


def outcome(data):
    assert load_tags(BytesIO(data)).repaired().best_tags.title.isprintable()
    try:
        for block in decode(BytesIO(data), limits=Limits(max_seconds=60)):
            assert block.dtype == np.float32
            assert np.all(np.abs(block) < 100)
    except AudioError as error:
        return error.fault
    return None


@pytest.mark.parametrize("form", FORMS)
def test_damage_gives_sound_or_an_audio_error(form):
    clean = (MAIN | FURTHER)[form](excerpt(studio(0), 0, 2))
    rng = np.random.default_rng(FORMS.index(form))
    outcomes = {outcome(damaged(clean, rng)) for _ in range(FILES_PER_FORM)}
    assert None in outcomes
    assert outcomes <= {None, Fault.NOT_AUDIO, Fault.NO_SOUND, Fault.TOO_LONG}


def test_libsndfile_goes_on_past_a_bad_page():
    """Its position then lies beyond the length that it reported."""
    pages = ogg_pages(FURTHER["ogg with repeated headers, cut off"](excerpt(studio(0), 0, 2)))
    for bad in range(3, len(pages)):
        broken = patched(pages[bad], b"OggS", 22, bytes(4))
        assert outcome(b"".join([*pages[:bad], broken, *pages[bad + 1 :]])) is None
