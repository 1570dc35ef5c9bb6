"""A first build against decoding and Chromaprint on the same cores, and a second against the first."""

import asyncio
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from statistics import median

import av

from benchmarks.figure import Figure
from gigprint.index.files.walk import find_music
from gigprint.index.library import Library
from gigprint.index.threads import usable_cores


def measure(music: Path, data: Path) -> list[Figure]:
    files = [found for found in find_music(music) if isinstance(found, Path)]
    decoders = {"FFmpeg's codecs alone": _with_codecs}
    if shutil.which("ffmpeg"):
        decoders = {"ffmpeg to no output": _with_command} | decoders
    if shutil.which("fpcalc"):
        decoders["Chromaprint, whole tracks"] = _with_chromaprint
    # Before and after, because a machine's speed drifts.
    before = {name: _decoding(decode, files) for name, decode in decoders.items()}
    building = build(music, data)
    baselines = {name: (before[name] + _decoding(decode, files)) / 2 for name, decode in decoders.items()}
    rebuilding = median(build(music, data) for _ in range(5))
    return [
        *(
            Figure("Build", building, name, seconds, "s", most=None if number else 1.5)
            for number, (name, seconds) in enumerate(baselines.items())
        ),
        Figure("Rebuild with nothing changed", rebuilding, "build", building, "s", most=0.01),
        Figure(
            "The same in a running program",
            asyncio.run(_rebuilding(music, data)),
            "build",
            building,
            "s",
            most=0.01,
        ),
    ]


def build(music: Path, data: Path) -> float:
    """Seconds for the whole command, with its start."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "gigprint", "--data", str(data), "index", "build", str(music)]
    if subprocess.run(command, stdout=subprocess.DEVNULL).returncode > 1:
        sys.exit("The build failed.")
    return time.perf_counter() - started


async def _rebuilding(music: Path, data: Path) -> float:
    started = time.perf_counter()
    async with Library(data) as library:
        await library.build(music)
    return time.perf_counter() - started


def _decoding(decode: Callable[[Path], None], files: list[Path]) -> float:
    started = time.perf_counter()
    with ProcessPoolExecutor(usable_cores()) as pool:
        list(pool.map(decode, files))
    return time.perf_counter() - started


def _with_command(path: Path) -> None:
    subprocess.run(["ffmpeg", "-nostdin", "-v", "quiet", "-i", f"file:{path}", "-vn", "-f", "null", "-"])


def _with_chromaprint(path: Path) -> None:
    subprocess.run(["fpcalc", "-length", "0", str(path)], capture_output=True)


def _with_codecs(path: Path) -> None:
    """No process is started for a file. One that they refuse costs the baseline nothing."""
    with suppress(av.FFmpegError), av.open(path, metadata_errors="ignore") as container:
        for _frame in container.decode(audio=0):
            pass
