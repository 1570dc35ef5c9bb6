"""Score the network on annotated songs, clean and through a hall."""

import argparse
from collections import defaultdict
from io import StringIO
from pathlib import Path

import mir_eval
import numpy as np

from gigprint.core.chords.network import Network
from gigprint.core.chords.recognition import estimate_harmony
from gigprint.core.notation import exports
from training.material import WEIGHTS_FOLDER, Venue, samples_of
from training.takes import heard

_SNR_DB = 10


def evaluate(songs: Path, crowds: Path, rooms: Path, weights: Path) -> None:
    network, venue, rng = Network(dict(np.load(weights))), Venue.of(rooms, crowds), np.random.default_rng(0)
    marks = defaultdict(list)
    for annotation in sorted(songs.glob("*.lab")):
        truth = mir_eval.io.load_labeled_intervals(str(annotation))
        [audio] = (file for file in songs.iterdir() if file.stem == annotation.stem and file != annotation)
        samples = samples_of(audio)
        in_hall = heard(venue.hear(samples, rng, snr_db=_SNR_DB), opus=True)
        for place, sound in (("clean", heard(samples, opus=False)), ("hall", in_hall)):
            lab = StringIO(exports.lab(estimate_harmony(sound, network)).decode())
            scores = mir_eval.chord.evaluate(*truth, *mir_eval.io.load_labeled_intervals(lab))
            marks[place].append((scores["majmin"], scores["sevenths"], scores["majmin_inv"]))
    for place, rows in marks.items():
        line = "{}: major and minor {:.3f}, sevenths {:.3f}, with inversions {:.3f}"
        print(line.format(place, *np.mean(rows, axis=0)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.chords.evaluate", description=__doc__)
    parser.add_argument("songs", type=Path, help="audio files, each with a .lab file of the same name")
    parser.add_argument("crowds", type=Path, help="recordings of crowds and applause")
    parser.add_argument("rooms", type=Path, help="impulse responses")
    parser.add_argument("--weights", type=Path, default=WEIGHTS_FOLDER / "chords.npz")
    evaluate(**vars(parser.parse_args()))
