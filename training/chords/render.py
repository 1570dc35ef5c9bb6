"""Render training examples into a folder, in shards. A run that was stopped goes on where it ended."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path

import numpy as np

from gigprint.core.notation.spelling import parse_harte
from training.chords.instruments import Sampler
from training.chords.scenes import Studio, scene
from training.chords.shards import Shard
from training.material import files_in, samples_of
from training.talk import talk
from training.venues import varied_venue

_SCENES_PER_SHARD = 100
_SPEAKERS = 40


@cache
def _studio(fonts: tuple[Path, ...], crowds: Path, strums: Path | None) -> Studio:
    rng = np.random.default_rng(0)
    files = list(files_in(strums)) if strums else []
    return Studio(
        Sampler(fonts),
        varied_venue(crowds, rng),
        [talk(rng) for _ in range(_SPEAKERS)],
        [(parse_harte(file.parent.name.replace("-", ":")), samples_of(file)) for file in files],
    )


def _render(options: argparse.Namespace, seed: int) -> None:
    path = options.out / f"{seed:05}.npz"
    if not path.exists():
        studio = _studio(tuple(options.fonts), options.crowds, options.strums)
        rng = np.random.default_rng(seed)
        Shard.joined([scene(studio, rng) for _ in range(_SCENES_PER_SHARD)]).save(path)
        print(path.name, flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.chords.render", description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("crowds", type=Path, help="recordings of crowds and applause")
    parser.add_argument("--fonts", type=Path, nargs="+", required=True, help="General MIDI sound fonts")
    parser.add_argument("--strums", type=Path, help="recorded chords, in folders with names such as A-min")
    parser.add_argument("--shards", type=int, default=40, help="each holds 27 minutes")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--processes", type=int)
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor(arguments.processes) as pool:
        seeds = range(arguments.first_seed, arguments.first_seed + arguments.shards)
        list(pool.map(partial(_render, arguments), seeds))
