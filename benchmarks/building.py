"""A first build, against only decoding the same files on the same cores."""

import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path

import av

from benchmarks.figure import Figure
from index.cores import usable_cores
from index.walking import find_music


def measure(music: Path, data: Path) -> list[Figure]:
    files = [found for found in find_music(music) if isinstance(found, Path)]
    # Before and after, because a machine's speed drifts.
    before, building, after = _decoding(files), build(music, data), _decoding(files)
    return [Figure("Build", building, "only decoding", (before + after) / 2, "s", most=2.5)]


def _decoding(files: list[Path]) -> float:
    started = time.perf_counter()
    with ProcessPoolExecutor(usable_cores()) as pool:
        list(pool.map(_only_decode, files))
    return time.perf_counter() - started


def build(music: Path, data: Path) -> float:
    """Seconds for the whole command, with its start."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "gigprint", "--data", str(data), "index", "build", str(music)]
    if subprocess.run(command, stdout=subprocess.DEVNULL).returncode > 1:
        sys.exit("The build failed.")
    return time.perf_counter() - started


def _only_decode(path: Path) -> None:
    """FFmpeg's codecs, with the samples thrown away. A file that they refuse costs the baseline nothing."""
    with suppress(av.FFmpegError), av.open(path, metadata_errors="ignore") as container:
        for _frame in container.decode(audio=0):
            pass
