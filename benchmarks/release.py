"""A clear recording and an absent song, from file to answer, against an earlier release on the same music."""

import os
import subprocess
import sys
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from statistics import mean

from benchmarks.figure import Figure

RELEASE = "94bef56"
_ITS_OWN_NEEDS = {"hnswlib": "hnswlib==0.8.0"}
_ROOT = Path(__file__).parents[1]

# Answers each path on its input with the milliseconds taken. It uses only the public interface.
_TIMER = """
import asyncio, sys, time, gigprint

async def main():
    async with gigprint.Library(sys.argv[1]) as library:
        await library.warm_up()
        while line := sys.stdin.readline():
            started = time.perf_counter()
            await library.identify(line.rstrip("\\n"))
            print(1000 * (time.perf_counter() - started), flush=True)

asyncio.run(main())
"""


def measure(music: Path, data: Path, clear: list[Path], absent: list[Path], scratch: Path) -> list[Figure]:
    source, its_data = scratch / "release", scratch / "release-data"
    earlier = os.environ | {"PYTHONPATH": str(source)}
    try:
        _unpack(source)
    except (OSError, subprocess.CalledProcessError):
        print(f"Release {RELEASE} is left out: it needs git's history and a C++ compiler.", file=sys.stderr)
        return []
    build = [sys.executable, "-m", "gigprint", "--data", str(its_data), "index", "build", str(music)]
    subprocess.run(build, env=earlier, stdout=subprocess.DEVNULL)

    with ExitStack() as stack:
        timers = [
            stack.enter_context(_timer(*own)) for own in ((data, dict(os.environ)), (its_data, earlier))
        ]

        def figure(name: str, notes: list[Path], most: float) -> Figure:
            # They take turns at each note, because a machine's speed drifts.
            times = [[_milliseconds(timer, note) for timer in timers] for note in [notes[0], *notes]]
            ours, theirs = map(mean, zip(*times[1:], strict=True))
            return Figure(name, ours, f"release {RELEASE}", theirs, "ms", most=most)

        return [figure("A clear recording", clear, 0.4), figure("An absent song", absent, 0.6)]


def _unpack(source: Path) -> None:
    source.mkdir()
    archive = subprocess.check_output(["git", "-C", str(_ROOT), "archive", RELEASE])
    subprocess.run(["tar", "-x", "-C", str(source)], input=archive, check=True)
    if needs := [pin for module, pin in _ITS_OWN_NEEDS.items() if not find_spec(module)]:
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", str(source)]
        subprocess.run([*install, *needs], check=True)


def _timer(data: Path, environment: dict[str, str]) -> subprocess.Popen[str]:
    command = [sys.executable, "-c", _TIMER, str(data)]
    return subprocess.Popen(
        command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )


def _milliseconds(timer: subprocess.Popen[str], note: Path) -> float:
    assert timer.stdin
    assert timer.stdout
    print(note, file=timer.stdin, flush=True)
    return float(timer.stdout.readline())
