"""Match a clip against every one of some tracks, with no shortlist."""

from collections.abc import Mapping

from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.hashprint.encoder import Encoder, Hashprints
from gigprint.core.hashprint.query import performance_query, recording_query
from gigprint.core.matching.performance import PerformanceSearch
from gigprint.core.matching.recording import RecordingSearch
from gigprint.core.matching.significance import Fits


def exact_fits(clip: Spectrogram, encoder: Encoder, tracks: Mapping[int, Hashprints]) -> Fits:
    performances = PerformanceSearch(performance_query(clip, encoder), tracks)
    recordings = RecordingSearch(recording_query(clip, encoder), tracks)
    performances.scan(tracks)
    recordings.scan(tracks)
    return Fits(performances.fits(), recordings.fits())
