"""The command line of the measuring harness."""

import argparse
import math
import signal
from collections.abc import Callable, Sequence
from pathlib import Path

from .._results import BadInputError
from . import MeasureError, _runner
from ._board import Board
from ._cuda import Device, find_device
from ._kernels import read_kernels
from ._protocol import VARIANTS, Campaign, Protocol, say
from ._sheet import Sheet

_BAD_INPUT, _PARTIAL, _INTERRUPTED = 2, 3, 130


def main(arguments: Sequence[str], find: Callable[[int], Device] = find_device) -> int:
    options = _parser().parse_args(arguments)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        campaign = _prepare(options, find)
        campaign.run()
    except (MeasureError, BadInputError) as error:
        say(f"joulegraph.measure: {error}")
        return _BAD_INPUT
    except KeyboardInterrupt:
        say("joulegraph.measure: stopped. The same command goes on from here.")
        return _INTERRUPTED
    say(f"Next: joulegraph calibrate {options.output} --output signatures.json")
    if campaign.skipped:
        say(f"joulegraph.measure: {campaign.skipped} measurements were skipped, as listed above.")
    return _PARTIAL if campaign.skipped else 0


def _prepare(options: argparse.Namespace, find: Callable[[int], Device]) -> Campaign:
    protocol = Protocol(**{name: getattr(options, name) for name in Protocol.__dataclass_fields__})
    kernels = read_kernels(options.folder)[: options.top]
    device = find(options.device)
    board = Board(device.bus_id)
    board.joules()
    if not options.allow_shared and board.is_shared():
        raise MeasureError(
            f"{board.name} runs other processes or is split by MIG, and its meter counts the whole "
            "board. Free it, or add --allow-shared if the others are idle."
        )
    if protocol.clocks_mhz:
        board.require_clocks(protocol.clocks_mhz)
    _runner.require_provider(device)
    common = {
        "gpu": options.gpu or board.name,
        "power_limit_w": f"{board.power_limit_watts():g}",
        "implementation": _runner.implementation(),
        "method": f"nvml energy counter {protocol.window:g} s",
        "hardware": f"{board.uuid} driver {board.driver}",
    }
    return Campaign(protocol, kernels, device, board, Sheet(options.output, common))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m joulegraph.measure",
        description="Measure kernels under NVML, and write the CSV that 'calibrate' reads.",
        epilog="Example: python -m joulegraph.measure kernels --output runs.csv --top 10",
    )
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR", help="what 'joulegraph kernels --output' wrote")
    add("--output", type=Path, required=True, metavar="FILE", help="resumed if it exists")
    add("--top", type=_count, metavar="N", help="only the N most uncertain kernels")
    add("--device", type=int, default=0, metavar="N", help="the CUDA device; default 0")
    add("--gpu", metavar="ID", help="the GPU's name in the rows; default NVML's")
    add("--allow-shared", action="store_true", help="measure although others use the GPU")
    add(
        "--clocks",
        dest="clocks_mhz",
        type=lambda text: [_count(word) for word in text.split(",")],
        metavar="MHZ,...",
        help="lock each of these clocks in turn; needs root",
    )
    add("--variants", type=_variants, metavar="NAME,...", help=f"of {', '.join(VARIANTS)}")
    add("--repeats", type=_count, metavar="N", help="windows of each; default %(default)s")
    for name, meaning in (
        ("--window", "of one reading"),
        ("--warm-up", "of running before it"),
        ("--cool-down", "of rest before that"),
        ("--heat", "of load before a hot reading"),
    ):
        add(name, type=_seconds, metavar="S", help=f"seconds {meaning}; default %(default)s")
    parser.set_defaults(**vars(Protocol()))
    return parser


def _count(text: str) -> int:
    if not text.strip().isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)


def _seconds(text: str) -> float:
    try:
        seconds = float(text.removesuffix("s"))
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds <= 3600:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds from 0 to 3600")
    return seconds


def _variants(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    if not set(names) <= set(VARIANTS):
        raise argparse.ArgumentTypeError(f"choose from {', '.join(VARIANTS)}, not {text!r}")
    return names
