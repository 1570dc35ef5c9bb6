"""The encoder in use: a network beside linear filters, which `index refit` can fit to one library.

The performance view has a code from each. The network knows a song under other instruments, and the
filters know a band's own voicing and register. They are seldom fooled by the same wrong track.
"""

import hashlib
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from operator import add

import numpy as np

from gigprint.core.activity.detector import activity
from gigprint.core.arrays import Floats
from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.hashprint.covariance import Covariance
from gigprint.core.hashprint.encoder import Hashprints, frame_times, interpolated, pack, scramble
from gigprint.core.hashprint.learned import HashprintNetwork, rotations, shipped_network
from gigprint.core.hashprint.melody import pack_melody
from gigprint.core.hashprint.pca import Filters
from gigprint.core.hashprint.peaks import track_peaks
from gigprint.core.hashprint.views import PERFORMANCE, VIEWS
from gigprint.core.pitch.tuning import cents_from_standard, in_tune
from gigprint.core.weights import weights

_BINS_PER_SEMITONE = 2  # Of the performance view's features.
_TUNING_FRAMES = 600
_FILTER_PARTS = ("weights", "offsets")


@dataclass(frozen=True, eq=False)
class LibraryEncoder:
    performance: Filters
    recording: Filters
    network: HashprintNetwork = field(default_factory=shipped_network)

    @classmethod
    def fit(cls, music: Iterable[Spectrogram]) -> "LibraryEncoder":
        sums: list[Covariance] = []
        for spectrogram in music:
            own = [Covariance.of(spectrogram, view) for view in VIEWS]
            sums = list(map(add, sums, own)) or own
        performance, recording = map(Filters.fit, sums, VIEWS)
        return cls(performance, recording)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Floats]) -> "LibraryEncoder":
        performance, recording = (
            Filters(view, *(arrays[f"{view.name}.{part}"].astype(np.float32) for part in _FILTER_PARTS))
            for view in VIEWS
        )
        return cls(performance, recording)

    def arrays(self) -> dict[str, Floats]:
        both = (self.performance, self.recording)
        return {f"{one.view.name}.{part}": getattr(one, part) for one in both for part in _FILTER_PARTS}

    @cached_property
    def generation(self) -> str:
        filters = self.performance.weights.tobytes() + self.recording.weights.tobytes()
        return hashlib.sha256(filters + self.network.digest).hexdigest()[:12]

    def encode(self, spectrogram: Spectrogram) -> Hashprints:
        silent, seed = ~spectrogram.audible(), zlib.crc32(spectrogram.to_bytes())
        cents = cents_from_standard(spectrogram[:: 1 + len(spectrogram) // _TUNING_FRAMES])
        [linear] = self.performance.respond_to(in_tune(spectrogram, cents))
        learned, melody = self.network.respond(spectrogram, cents)
        performance = pack(np.stack([linear, learned]))
        return Hashprints(
            scramble(performance, silent[:: PERFORMANCE.hop_frames], seed=seed),
            scramble(pack(self.respond(spectrogram)), silent, seed=seed),
            pack_melody(melody * ~silent[:: PERFORMANCE.hop_frames, np.newaxis]),
            track_peaks(spectrogram),
            activity(spectrogram),
            cents,
        )

    def respond(self, spectrogram: Spectrogram) -> Floats:
        return self.recording.respond_to(spectrogram)

    def respond_transposed(
        self, spectrogram: Spectrogram, cents: float, keys: Sequence[int], tempos: Sequence[float]
    ) -> tuple[list[Floats], Floats]:
        features = PERFORMANCE.features(in_tune(spectrogram, cents))
        bins, reach = features.shape[1], _BINS_PER_SEMITONE * max(map(abs, keys))
        padded = np.pad(features, ((0, 0), (reach, reach)))
        shifted = np.array([padded[:, reach + _BINS_PER_SEMITONE * key :][:, :bins] for key in keys])
        # The network runs once: another key is a rotation of its responses.
        learned, melody = self.network.respond(spectrogram, cents)
        learned = learned[:, rotations()[np.mod(keys, 12)]].swapaxes(0, 1)
        responses = []
        for times in (frame_times(len(spectrogram), tempo) for tempo in tempos):
            linear = self.performance.respond(interpolated(shifted, times))[:, 0]
            responses.append(
                np.stack([linear, interpolated(learned, times / PERFORMANCE.hop_frames)], axis=1)
            )
        return responses, melody


@cache
def shipped_encoder() -> LibraryEncoder:
    return LibraryEncoder.from_arrays(weights("filters"))
