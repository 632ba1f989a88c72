"""What is measured, in what order, and what happens between two windows."""

import contextlib
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from . import CannotRunError, MeasureError, _window
from ._board import Board
from ._cuda import Device
from ._kernels import Kernel
from ._runner import Runner
from ._sheet import Sheet

VARIANTS = ("warm", "cold", "hot", "cool", "co-run")
_LONGEST_COOLING_SECONDS = 300


@dataclass(frozen=True)
class Protocol:
    """Times are in seconds."""

    window: float = 5
    warm_up: float = 1
    cool_down: float = 5
    heat: float = 30
    repeats: int = 3
    variants: Sequence[str] = ("warm",)
    clocks_mhz: Sequence[int] = ()


def say(sentence: str) -> None:
    """Progress, with any control character of a file's text made harmless."""
    printable = (each if each.isprintable() else ascii(each)[1:-1] for each in sentence)
    print("".join(printable), file=sys.stderr, flush=True)


@dataclass
class Campaign:
    """Fills a sheet with the rows that it lacks."""

    protocol: Protocol
    kernels: Sequence[Kernel]
    device: Device
    board: Board
    sheet: Sheet
    skipped: int = 0
    _hungriest: tuple[Kernel, Runner] | None = None

    def run(self) -> None:
        for mhz in self.protocol.clocks_mhz or (None,):
            with self.board.locked(mhz) if mhz else contextlib.nullcontext():
                clock = str(mhz or "")
                self._ready(clock)
                for variant in self.protocol.variants:
                    for kernel in self.kernels:
                        try:
                            self._kernel(kernel, variant, clock)
                        except CannotRunError as reason:
                            self.skipped += 1
                            say(f"skipped {kernel.file.name} ({variant}): {reason}.")

    def _ready(self, clock: str) -> None:
        """The draw of a GPU that holds a context and has just run: awake, with nothing to do."""
        cells = {"element": "ready", "set_clock_mhz": clock}
        for _ in range(self._missing("ready", cells)):
            self._companion()[1].run()
            time.sleep(self.protocol.warm_up)
            window = _window.measure(self.board, lambda: time.sleep(0.05), self.protocol.window)
            self._record(window, cells | {"power_w": f"{window.watts:.6g}", "note": "ready"})

    def _kernel(self, kernel: Kernel, variant: str, clock: str) -> None:
        cells = {"element": kernel.element, "set_clock_mhz": clock}
        missing = self._missing(variant, cells)
        if not missing:
            return
        runner = Runner(kernel, self.device, cold=variant == "cold")
        for _ in range(missing):
            self._reach_temperature(variant)
            with self._company() if variant == "co-run" else contextlib.nullcontext("") as beside:
                _window.repeat(runner.run, self.protocol.warm_up)
                window = _window.measure(self.board, runner.run, self.protocol.window)
            watts = f"{window.watts:.6g}"
            # The meter cannot tell two kernels apart, so a co-run row has a time and no energy.
            reading = {
                "time_s": f"{window.seconds / runner.copies:.6g}",
                "power_w": "" if beside else watts,
                "cache": "cold" if variant == "cold" else "warm",
                "beside": beside,
                "note": f"{variant}: {runner.copies} copies a call"
                + (f" {runner.respelling}" if runner.respelling else "")
                + (f" and {watts} W for both kernels" if beside else ""),
            }
            self._record(window, cells | reading)

    def _missing(self, variant: str, cells: dict[str, str]) -> int:
        return max(0, self.protocol.repeats - self.sheet.count(variant, cells))

    def _reach_temperature(self, variant: str) -> None:
        if variant == "hot":
            _window.repeat(self._companion()[1].run, self.protocol.heat)
            return
        time.sleep(self.protocol.cool_down)
        if variant == "cool":
            # Until one more pause no longer cools it.
            deadline = time.monotonic() + _LONGEST_COOLING_SECONDS
            before = float("inf")
            while (now := self.board.celsius()) < before and time.monotonic() < deadline:
                before = now
                time.sleep(2 * self.protocol.cool_down)

    def _companion(self) -> tuple[Kernel, Runner]:
        """The hungriest kernel that runs: it wakes the GPU, heats it, and runs beside others."""
        if self._hungriest is None:
            reasons = []
            for kernel in sorted(self.kernels, key=lambda kernel: -kernel.watts):
                try:
                    self._hungriest = kernel, Runner(kernel, self.device)
                    break
                except CannotRunError as reason:
                    reasons.append(f"{kernel.file.name}: {reason}.")
            else:
                for line in reasons:
                    say(f"skipped {line}")
                raise MeasureError("none of the kernels runs here, for the reasons above.")
        return self._hungriest

    @contextlib.contextmanager
    def _company(self) -> Iterator[str]:
        """Loops the companion in its own session, and so on its own stream; yields its element."""
        kernel, runner = self._companion()
        started, done = threading.Event(), threading.Event()

        def loop() -> None:
            try:
                # A CUDA graph may be captured anew in a new thread, and nothing else may run then.
                for _ in range(3):
                    runner.run()
            finally:
                started.set()
            while not done.is_set():
                runner.run()

        with ThreadPoolExecutor(1) as thread:
            try:
                looping = thread.submit(loop)
                started.wait()
                yield kernel.element
            finally:
                done.set()
        looping.result()

    def _record(self, window: _window.Window, cells: dict[str, str]) -> None:
        conditions = {
            "mean_clock_mhz": f"{window.clock_mhz:.0f}",
            "temperature_c": f"{window.celsius:.1f}",
        }
        self.sheet.add(cells | conditions)
        each = f"{float(cells['time_s']) * 1e6:.1f} us" if "time_s" in cells else ""
        variant = cells["note"].partition(":")[0]
        say(
            f"{variant:6} {window.clock_mhz:4.0f} MHz {window.celsius:3.0f} C "
            f"{window.watts:6.1f} W {each:>12}  {cells['element']}"
        )
