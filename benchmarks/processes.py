"""Runs a whole process and says what it took."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
LAUNCHER = ROOT / "joulegraph"

Command = Sequence[str | Path]


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    resident_bytes: int
    status: int
    output: bytes


def attempt(command: Command, errors: int | None = subprocess.DEVNULL) -> Run:
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        resident = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        cpu = usage.ru_utime + usage.ru_stime
        return Run(seconds, cpu, resident, process.returncode, output.read())


def run(command: Command, status: int = 0) -> Run:
    """Ends the benchmark on any other exit status, after running the command again to show why."""
    done = attempt(command)
    if done.status != status:
        attempt(command, errors=None)
        sys.exit(f"{' '.join(map(str, command))} ended with status {done.status}")
    return done


def typical(runs: Sequence[Run]) -> Run:
    """The median times and the highest peak of memory."""
    return runs[0]._replace(
        seconds=statistics.median(each.seconds for each in runs),
        cpu_seconds=statistics.median(each.cpu_seconds for each in runs),
        resident_bytes=max(each.resident_bytes for each in runs),
    )


def side_by_side(
    commands: Sequence[Command], rounds: int, statuses: Sequence[int] = ()
) -> list[Run]:
    """The commands take turns, so that a slow spell of the machine hits them alike."""
    expected = list(zip(commands, statuses or [0] * len(commands), strict=True))
    turns = [[run(command, status) for command, status in expected] for _ in range(rounds)]
    return [typical(runs) for runs in zip(*turns, strict=True)]
