"""The GPT-3 profiles of Perseus as 1F1B pipelines, for the frontier benchmarks."""

import csv
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

STAGES = 8
IDLE_WATTS = {"a100-sxm-80gb": 83.64, "a40": 70.38}


@dataclass(frozen=True)
class Option:
    clock_mhz: int
    seconds: float
    joules: float


@dataclass(frozen=True)
class Task:
    name: str
    stage: int
    instruction: str
    previous: str | None
    """The task before it on its GPU."""
    source: str | None
    """The task on a neighbouring stage that it takes its input from."""


Profile = dict[tuple[int, str], list[Option]]


def read_profile(folder: Path, gpu: str) -> Profile:
    """The options of each stage and instruction, highest clock first."""
    profile: Profile = defaultdict(list)
    with (folder / f"gpt3-175b-{gpu}.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            option = Option(int(row["clock_mhz"]), float(row["time_s"]), float(row["energy_j"]))
            profile[int(row["stage"]), row["instruction"]].append(option)
    return {key: sorted(each, key=lambda o: -o.clock_mhz) for key, each in profile.items()}


def one_forward_one_backward(micro_batches: int) -> list[Task]:
    tasks = []
    for stage in range(STAGES):
        ahead = min(STAGES - 1 - stage, micro_batches)
        order = [("forward", batch) for batch in range(ahead)]
        for batch in range(micro_batches):
            if batch + ahead < micro_batches:
                order.append(("forward", batch + ahead))
            order.append(("backward", batch))
        previous = None
        for instruction, batch in order:
            neighbour = stage - 1 if instruction == "forward" else stage + 1
            source = f"{instruction}{batch}.{neighbour}" if 0 <= neighbour < STAGES else None
            tasks.append(
                Task(f"{instruction}{batch}.{stage}", stage, instruction, previous, source)
            )
            previous = tasks[-1].name
    return tasks
