"""Score the network and the template baseline on annotated songs, clean and through a hall."""

import argparse
from collections import defaultdict
from io import StringIO
from pathlib import Path

import mir_eval
import numpy as np
from scipy.special import log_softmax

from gigprint.core.arrays import Floats
from gigprint.core.chords.network import Network
from gigprint.core.chords.recognition import estimate_harmony
from gigprint.core.notation import exports
from gigprint.core.pitch.blocks import Scorer
from training.chords.templates import template_scores
from training.material import WEIGHTS_FOLDER, Venue, samples_of
from training.takes import heard

_TEMPLATE_SHARE = 0.3
_SNR_DB = 10


def evaluate(songs: Path, crowds: Path, rooms: Path, weights: Path) -> None:
    network, venue, rng = Network(dict(np.load(weights))), Venue.of(rooms, crowds), np.random.default_rng(0)

    def both(table: Floats) -> Floats:
        return np.asarray(log_softmax(network(table) + _TEMPLATE_SHARE * template_scores(table), axis=1))

    scorers: dict[str, Scorer] = {"templates": template_scores, "network": network, "both": both}
    marks = defaultdict(list)
    for annotation in sorted(songs.glob("*.lab")):
        truth = mir_eval.io.load_labeled_intervals(str(annotation))
        [audio] = (file for file in songs.iterdir() if file.stem == annotation.stem and file != annotation)
        samples = samples_of(audio)
        in_hall = heard(venue.hear(samples, rng, snr_db=_SNR_DB), opus=True)
        for place, sound in (("clean", heard(samples, opus=False)), ("hall", in_hall)):
            for name, scorer in scorers.items():
                lab = StringIO(exports.lab(estimate_harmony(sound, scorer)).decode())
                scores = mir_eval.chord.evaluate(*truth, *mir_eval.io.load_labeled_intervals(lab))
                marks[place, name].append((scores["majmin"], scores["sevenths"], scores["majmin_inv"]))
    for (place, name), pairs in marks.items():
        line = "{}, {}: major and minor {:.3f}, sevenths {:.3f}, with inversions {:.3f}"
        print(line.format(place, name, *np.mean(pairs, axis=0)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.chords.evaluate", description=__doc__)
    parser.add_argument("songs", type=Path, help="audio files, each with a .lab file of the same name")
    parser.add_argument("crowds", type=Path, help="recordings of crowds and applause")
    parser.add_argument("rooms", type=Path, help="impulse responses")
    parser.add_argument("--weights", type=Path, default=WEIGHTS_FOLDER / "chords.npz")
    evaluate(**vars(parser.parse_args()))
