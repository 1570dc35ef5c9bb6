"""Measure what chance looks like, for the constants in `core.decision`.

Every note must be of music that the folder lacks, so each confident answer is a false alarm.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from core.clip import Clip, excerpts
from core.covariance import covariances_of, total
from core.decision import CONFIDENT, Scanned, background, decide, rescore
from core.errors import AudioError
from core.hashprints import Encoder
from core.listening import listen
from core.sources import open_source
from core.spectrogram import Spectrogram
from training.material import files_in

_SMALLER_LIBRARIES = (1, 5, 20, 50)
# Live takes are the harder job, so their view gets most of the allowance.
_FALSE_ALARMS = {"performance": 0.007, "recording": 0.002}


def _spectrograms(folder: Path) -> Iterator[Spectrogram]:
    for path in files_in(folder):
        try:
            with open_source(path) as file:
                yield listen(file).spectrogram
        except AudioError as error:
            print(f"Left out {path.name!r}: {error}")


def calibrate(music: Path, notes: Path) -> None:
    tracks = list(_spectrograms(music))
    encoder = Encoder.fit(total([covariances_of(track) for track in tracks]))
    hashprints = [encoder.encode(track) for track in tracks]
    rng = np.random.default_rng(0)
    chance, alarms = defaultdict(list), defaultdict(list)
    for note in _spectrograms(notes):
        clip = Clip.prepare(excerpts(note)[0][1], encoder)
        scanned = [Scanned(clip, int(key), hashprints[key]) for key in rng.permutation(len(tracks))]
        for view, fits in zip(_FALSE_ALARMS, rescore(scanned), strict=True):
            best = max(fit.significance for fit in fits.values())
            chance[view].append((best, background(fits.values(), least=0)))
        for size in (*_SMALLER_LIBRARIES, len(tracks)):
            alarms[f"{size:4} tracks"].append(decide(scanned[:size])[0].evidence >= CONFIDENT)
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
