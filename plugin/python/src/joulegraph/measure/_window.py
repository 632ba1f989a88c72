"""Reads the meter over a window of steady work."""

import itertools
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from statistics import fmean

from . import MeasureError
from ._board import Board

_POLL_SECONDS = 0.01


@dataclass(frozen=True)
class Sample:
    seconds: float
    joules: float
    clock_mhz: float
    celsius: float


@dataclass(frozen=True)
class Window:
    """Means over the window. `seconds` is for one call of the work."""

    seconds: float
    watts: float
    clock_mhz: float
    celsius: float


def mean_watts(samples: Sequence[Sample]) -> float:
    """The power between the counter's first step and its last.

    The counter moves about every 100 ms, so a reading at any other moment is stale by an unknown
    part of a step, which would be up to 2% of a 5 s window.
    """
    steps = [now for before, now in itertools.pairwise(samples) if now.joules != before.joules]
    if any(now.joules < before.joules for before, now in itertools.pairwise(samples)):
        raise MeasureError("the energy counter went back, as after a driver reload. Run again.")
    if len(steps) < 2:
        raise MeasureError(
            "the energy counter hardly moved in a whole window. Use a longer --window; "
            "if it never moves, this GPU cannot be measured through NVML."
        )
    return (steps[-1].joules - steps[0].joules) / (steps[-1].seconds - steps[0].seconds)


def repeat(work: Callable[[], None], seconds: float) -> float:
    """Calls the work for that long, at least once, and returns the mean time of a call."""
    start = time.perf_counter()
    calls = 0
    while True:
        work()
        calls += 1
        elapsed = time.perf_counter() - start
        if elapsed >= seconds:
            return elapsed / calls


def measure(board: Board, work: Callable[[], None], seconds: float) -> Window:
    """Another thread reads the meter, so the GPU never waits for NVML."""
    done = threading.Event()

    def watch() -> list[Sample]:
        samples = []
        while not done.is_set():
            joules = board.joules()
            samples.append(Sample(time.perf_counter(), joules, board.clock_mhz(), board.celsius()))
            done.wait(_POLL_SECONDS)
        return samples

    with ThreadPoolExecutor(1) as watcher:
        try:
            watched = watcher.submit(watch)
            each = repeat(work, seconds)
        finally:
            done.set()
    samples = watched.result()
    return Window(
        each,
        mean_watts(samples),
        fmean(sample.clock_mhz for sample in samples),
        fmean(sample.celsius for sample in samples),
    )
