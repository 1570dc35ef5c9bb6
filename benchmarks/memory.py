"""The memory of a process together with all that it started. Reads Linux's /proc."""

import asyncio
import sys
from contextlib import suppress
from pathlib import Path


async def peak_megabytes(*arguments: str, mapped: bool = True) -> float:
    """Run a gigprint command to its end."""
    command = (sys.executable, "-m", "gigprint", *arguments)
    process, peak = await asyncio.create_subprocess_exec(*command, stdout=asyncio.subprocess.DEVNULL), 0.0
    while process.returncode is None:
        peak = max(peak, tree_megabytes(process.pid, mapped=mapped))
        await asyncio.sleep(0.03)
    if process.returncode:
        sys.exit(f"gigprint failed with status {process.returncode}.")
    return peak


def tree_megabytes(pid: int, *, mapped: bool = True) -> float:
    """Resident memory, with pages that the processes share counted once. `mapped` counts those of files."""
    total = 0.0
    with suppress(OSError):  # It may end while it is being read.
        for line in Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines():
            if line.startswith("Pss:" if mapped else "Pss_Anon:"):
                total += int(line.split()[1]) * 1024 / 1e6
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            total += sum(tree_megabytes(int(child), mapped=mapped) for child in children.read_text().split())
    return total
