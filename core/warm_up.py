"""Compile the kernels before anyone waits for them."""

import numpy as np

from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.dsp.spectrogram import BINS, Spectrogram
from gigprint.core.dsp.viterbi import best_path
from gigprint.core.hashprint.library_encoder import shipped_encoder
from gigprint.core.hashprint.packed import PackedCodes, PackedTracks
from gigprint.core.hashprint.query import recording_query
from gigprint.core.matching.exact import exact_fits
from gigprint.core.matching.places import check_recordings, places_by_peaks
from gigprint.core.melody.hum import hums_in
from gigprint.core.melody.reference import melody_of_notes
from gigprint.core.melody.scan import Pack, Packable
from gigprint.core.melody.search import Melodies, search
from gigprint.core.melody.tracker import track_pitch
from gigprint.core.rhythm.beats import beats_of
from gigprint.core.synthesis.encoding import voice_note
from gigprint.core.synthesis.hall import crowd


def compile_kernels() -> None:
    sound, encoder = Spectrogram(np.zeros((16, BINS), np.uint8)), shipped_encoder()
    tracks = PackedTracks([(PackedCodes.of({0: encoder.encode(sound)}), [0])])
    exact_fits(sound, encoder, tracks)
    query = recording_query(sound, encoder)
    check_recordings(places_by_peaks(query.partials, tracks)[0], query.codes, tracks)
    best_path(np.zeros((2, 2), np.float32), 0)
    beats_of(np.zeros((99, 5), np.float32), 120)
    [hum] = hums_in(track_pitch(np.sin(np.arange(2 * SAMPLE_RATE, dtype=np.float32) / 8)))
    pack = Pack.of({0: Packable.of(melody_of_notes(np.array([[0, 1, 60]], np.float32)))})
    for array in vars(pack).values():
        array.flags.writeable = False  # As when it is mapped from a file, which numba compiles apart.
    search(hum, Melodies([pack], pack.track_ids), pack.track_ids)


def sample_clip() -> bytes:
    return voice_note(crowd(2))
