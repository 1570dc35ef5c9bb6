"""Turn the training material into arrays, in one folder. What is there already is not made again."""

import argparse
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from training.hashprints.arrangements import read_arrangements
from training.hashprints.recordings import joined, read_stems, spectrogram_of, synthetic_noises
from training.hashprints.timbres import sample_timbres
from training.material import files_in


def prepare(out: Path, arrangements: Path, music: Path, stems: Path, fonts: list[Path]) -> None:
    steps: dict[str, Callable[[], Mapping[str, np.ndarray]]] = {
        "timbres": lambda: sample_timbres(fonts),
        "stems": lambda: read_stems(stems),
        "noises": lambda: {"levels": synthetic_noises()},
        "music": lambda: joined(map(spectrogram_of, files_in(music))),
        "arrangements": lambda: read_arrangements(arrangements),
    }
    out.mkdir(parents=True, exist_ok=True)
    for name, make in steps.items():
        if not (target := out / f"{name}.npz").exists():
            np.savez(draft := out / "draft.npz", allow_pickle=False, **make())
            draft.replace(target)
            print(name, flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.hashprints.prepare", description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("arrangements", type=Path, help="a folder of MIDI files for each song")
    parser.add_argument("music", type=Path, help="clips of any real music")
    parser.add_argument("stems", type=Path, help="singers' voices, with their mixes or backing")
    parser.add_argument("--fonts", type=Path, nargs="+", required=True, help="General MIDI sound fonts")
    prepare(**vars(parser.parse_args()))
