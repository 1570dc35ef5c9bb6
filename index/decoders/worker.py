"""The decoder's own process.

Codecs and tag parsers are fed with strangers' bytes. Out here, one that crashes or hangs costs one file.
"""

import gc
import json
import os
import sys
import threading
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from queue import SimpleQueue
from typing import Any, BinaryIO

from gigprint.core.audio.load import load_songs, load_sound
from gigprint.core.audio.load_overview import overview
from gigprint.core.audio.load_tags import load_tags
from gigprint.core.audio.midi import END, load_score
from gigprint.core.audio.probe import inspect
from gigprint.core.audio.sources import open_source
from gigprint.core.dsp.sound import Sound
from gigprint.core.errors import AudioError, Fault
from gigprint.core.features.standard import features
from gigprint.core.features.vector import feature_vector
from gigprint.core.limits import Limits
from gigprint.core.melody.parts import melody_notes
from gigprint.index import npz
from gigprint.index.decoders.protocol import PREFIX, Message, frame, own_standard_output

_PATCHES_OF_A_TRACK = 4  # Fewer than for a clip, to keep a build quick.


def _levels(sound: Sound) -> list[bytes]:
    assert sound.envelopes
    return [sound.spectrogram.to_bytes(), sound.envelopes.to_bytes()]


def _clip(file: BinaryIO, limits: Limits) -> Message:
    sound = load_sound(file, limits=limits)
    assert sound.patches is not None
    assert sound.opening is not None
    return {}, [*_levels(sound), npz.dump_floats(sound.patches), npz.dump_floats(sound.opening)]


def _any_sound(file: BinaryIO, limits: Limits) -> Message:
    return {}, _levels(load_sound(file, limits=limits, allow_silence=True))


def _track(file: BinaryIO, limits: Limits) -> Message:
    sound = load_sound(file, limits=limits)
    return {}, [*_levels(sound), _features_of_track(sound)]


def _songs(file: BinaryIO, limits: Limits, starts: list[float]) -> Message:
    heard, parts = [], []
    for sound in load_songs(file, starts, limits=limits):
        heard.append(sound is not None)
        if sound:
            parts += [*_levels(sound), _features_of_track(sound)]
    return {"heard": heard}, parts


def _tune(file: BinaryIO, limits: Limits) -> Message:
    if (score := load_score(file)) is None:
        return {}, []
    notes = melody_notes(score)
    limits.check_length(notes[-1, END])
    return {}, [npz.dump_floats(notes)]


def _features_of_track(sound: Sound) -> bytes:
    return npz.dump_floats(feature_vector(sound, most_patches=_PATCHES_OF_A_TRACK))


_JOBS: dict[str, Callable[..., Message]] = {
    "songs": _songs,
    "tags": lambda file, _limits: (asdict(load_tags(file)), []),
    "any_sound": _any_sound,
    "clip": _clip,
    "features": lambda file, limits: (features(file, limits=limits), []),
    "track": _track,
    "tune": _tune,
    "quality": lambda file, limits: (vars(inspect(file, limits=limits)), []),
    "overview": lambda file, limits: ({}, [npz.dump_overview(overview(file, limits=limits))]),
}


def _answer(request: dict[str, Any], parts: list[bytes]) -> Message:
    try:
        with open_source(Path(request["path"]) if request["path"] else parts[0]) as file:
            return _JOBS[request["job"]](file, Limits(**request["limits"]), **request["arguments"])
    except AudioError as error:
        return {"fault": error.fault, "message": str(error)}, []
    except Exception as error:
        return {"fault": Fault.DECODER_FAILED, "message": f"the decoder failed: {error!r}"}, []


def _receive(requests: BinaryIO, queue: SimpleQueue[Message]) -> None:
    """On its own thread, so that the parent's death ends this process even in the middle of a file."""
    try:
        while len(prefix := requests.read(PREFIX.size)) == PREFIX.size:
            fields, lengths = json.loads(requests.read(*PREFIX.unpack(prefix)))
            queue.put((fields, [requests.read(length) for length in lengths]))
    finally:
        os._exit(0)


def _serve(requests: BinaryIO, answers: BinaryIO) -> None:
    queue: SimpleQueue[Message] = SimpleQueue()
    threading.Thread(target=_receive, args=(requests, queue), daemon=True).start()
    gc.freeze()
    try:
        while True:
            answers.writelines(frame(*_answer(*queue.get())))
            answers.flush()
            gc.collect()  # PyAV's objects form cycles that hold megabytes, which the collector cannot see.
    finally:
        os._exit(1)  # An orderly exit would abort on the stream that the thread is reading.


if __name__ == "__main__":
    _serve(sys.stdin.buffer, own_standard_output())
