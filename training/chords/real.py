"""Cut real music into examples. A teacher labels the chords that it is sure of, for self-training.

It hears each file whole and clean, with its beats and its repeats, and so knows more than the
network that later hears a crop through a backdrop.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from gigprint.core.audio.load import load_sound
from gigprint.core.audio.sources import open_source
from gigprint.core.chords.network import Network
from gigprint.core.chords.recognition import estimate_harmony
from gigprint.core.dsp.sound import Sound
from gigprint.core.dsp.spectrogram import FRAME_RATE
from gigprint.core.notation.spelling import parse_harte
from gigprint.core.notation.vocabulary import CHORDS
from gigprint.core.pitch.tuning import cents_from_standard
from training.chords.shards import FRAMES, UNKNOWN, Shard
from training.material import files_in

_MOST_PER_FILE = 5
_LEAST_CONFIDENCE = 0.55


def examples(sound: Sound, teacher: Network | None) -> Iterator[Shard]:
    spectrogram = sound.spectrogram
    cents, states = cents_from_standard(spectrogram), np.full(len(spectrogram), UNKNOWN)
    for chord in estimate_harmony(sound, teacher).played if teacher else ():
        named = replace(parse_harte(chord.label), bass=0)
        if chord.confidence >= _LEAST_CONFIDENCE and named in CHORDS:
            first, last = (int(at * FRAME_RATE) + 1 for at in (chord.start_seconds, chord.end_seconds))
            states[first:last] = CHORDS.index(named)
    count = min(_MOST_PER_FILE, round(len(spectrogram) / FRAMES)) * (len(spectrogram) >= FRAMES)
    for start in np.linspace(0, len(spectrogram) - FRAMES, count).astype(int):
        yield Shard.of_one(spectrogram.levels[start:], states[start:], cents)


def cut(music: list[Path], out: Path, teacher: Path | None) -> None:
    network, parts = Network(dict(np.load(teacher))) if teacher else None, list[Shard]()
    for file in (file for folder in music for file in files_in(folder)):
        with open_source(file) as opened:
            parts += examples(load_sound(opened), network)
    out.mkdir(parents=True, exist_ok=True)
    (shard := Shard.joined(parts)).save(out / "real.npz")
    print(f"{len(shard)} examples, {np.mean(shard.states != UNKNOWN):.0%} of their frames labelled")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.chords.real", description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("music", type=Path, nargs="+", help="folders of any music")
    parser.add_argument("--teacher", type=Path, help="weights from training.chords.fit")
    cut(**vars(parser.parse_args()))
