"""Measure what chance looks like, for the constants in `core.matching.decision`.

Every note must be of music that the folder lacks, so each confident answer is a false positive.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gigprint.core.audio.load import load_sound
from gigprint.core.audio.sources import open_source
from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.errors import AudioError
from gigprint.core.hashprint.covariance import covariances_of, total
from gigprint.core.hashprint.pca import PcaEncoder
from gigprint.core.hashprint.query import excerpts, prepare_query
from gigprint.core.matching.decision import CONFIDENT, background, rank
from gigprint.core.matching.significance import align, hamming_scan
from training.material import files_in

_SMALLER_LIBRARIES = (1, 5, 20, 50)
# Live takes are the harder job, so their view gets most of the allowance.
_FALSE_ALARMS = {"performance": 0.007, "recording": 0.002}


def _spectrograms(folder: Path) -> Iterator[Spectrogram]:
    for path in files_in(folder):
        try:
            with open_source(path) as file:
                yield load_sound(file).spectrogram
        except AudioError as error:
            print(f"Left out {path.name!r}: {error}")


def calibrate(music: Path, notes: Path) -> None:
    tracks = list(_spectrograms(music))
    encoder = PcaEncoder.fit(total([covariances_of(track) for track in tracks]))
    hashprints = [encoder.encode(track) for track in tracks]
    rng = np.random.default_rng(0)
    chance, alarms = defaultdict(list), defaultdict(list)
    for note in _spectrograms(notes):
        clip = prepare_query(excerpts(note)[0][1], encoder)
        scans = [(int(key), hamming_scan(clip, hashprints[key])) for key in rng.permutation(len(tracks))]
        for view, fits in zip(_FALSE_ALARMS, align(clip, dict(scans)), strict=True):
            best = max(fit.significance for fit in fits.values())
            chance[view].append((best, background(fits.values(), least=0)))
        for size in (*_SMALLER_LIBRARIES, len(tracks)):
            ranked = rank(align(clip, dict(scans[:size])), dict(enumerate(hashprints)))
            alarms[f"{size:4} tracks"].append(ranked[0].evidence >= CONFIDENT)
        alarms[f"{round(note.seconds):4} seconds"].append(alarms[f"{len(tracks):4} tracks"][-1])

    for view, pairs in chance.items():
        bests, backgrounds = np.transpose(pairs)
        least = np.median(backgrounds)
        lead = np.quantile(bests / np.maximum(backgrounds, least) - 1, 1 - _FALSE_ALARMS[view])
        print(f"{view}: least_background={least:.2f}, confident_lead={lead:.2f}")
    print("False alarms with the constants in use:")
    for group, answers in sorted(alarms.items(), key=lambda item: item[0].split()[1]):
        print(f"{group}: {sum(answers)} of {len(answers)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.calibrate", description=__doc__)
    parser.add_argument("music", type=Path, help="a few hundred tracks")
    parser.add_argument("notes", type=Path, help="a few hundred voice notes of other music")
    calibrate(**vars(parser.parse_args()))
