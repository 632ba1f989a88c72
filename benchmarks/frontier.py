"""Measures `joulegraph frontier` on the GPT-3 profiles of Perseus: 8 stages, 1F1B.

It prints Markdown tables, and exits with 1 if a target is missed. The linear programme is
solved by HiGHS, from the profiles alone.
"""

import argparse
import csv
import json
import sys
import tempfile
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from statistics import mean, median
from typing import Any

import numpy
from scipy.optimize import linprog
from scipy.sparse import coo_array

from pipeline_profiles import (
    IDLE_WATTS,
    STAGES,
    Profile,
    Task,
    one_forward_one_backward,
    read_profile,
)
from processes import LAUNCHER, Command, run, typical

HERE = Path(__file__).resolve().parent
MOST_ABOVE_BOUND = 0.005
MOST_ABOVE_PERSEUS = 1.02
LEAST_POINTS = 100
MOST_SECONDS = 10
LEAST_SPEED_UP = 50
REPEATS = 5
# Rounds against lowtime, by micro-batches. One of 24 takes two minutes.
RACES = {12: 7, 24: 1}


@dataclass(frozen=True)
class Case:
    folder: Path
    gpu: str
    micro_batches: int
    profile: Profile
    tasks: list[Task]

    def task_file(self) -> str:
        devices = [{"name": f"gpu{s}", "static_w": IDLE_WATTS[self.gpu]} for s in range(STAGES)]
        tasks = [
            {
                "name": task.name,
                "device": f"gpu{task.stage}",
                "after": [task.source] if task.source else [],
                "options": [
                    {"label": f"{o.clock_mhz} MHz", "time_s": o.seconds, "energy_j": o.joules}
                    for o in self.profile[task.stage, task.instruction]
                ],
            }
            for task in self.tasks
        ]
        return json.dumps({"devices": devices, "tasks": tasks})

    def replay(self, choices: dict[str, str]) -> tuple[float, float]:
        """The time and energy of a point, worked out here from its clocks."""
        idle = IDLE_WATTS[self.gpu]
        ends: dict[str | None, float] = {None: 0.0}
        joules = 0.0
        stages = [[t for t in reversed(self.tasks) if t.stage == s] for s in range(STAGES)]
        while any(stages):
            for left in stages:
                while left and left[-1].source in ends:
                    task = left.pop()
                    clock = int(choices[task.name].split()[0])
                    options = self.profile[task.stage, task.instruction]
                    option = next(o for o in options if o.clock_mhz == clock)
                    ends[task.name] = max(ends[task.previous], ends[task.source]) + option.seconds
                    joules += option.joules - idle * option.seconds
        seconds = max(ends.values())
        return seconds, joules + STAGES * idle * seconds

    def perseus(self) -> numpy.ndarray[Any, Any]:
        name = f"perseus-frontier-gpt3-175b-{self.gpu}-mb{self.micro_batches}.csv"
        with (self.folder / name).open(newline="") as file:
            rows = [(float(r["time_s"]), float(r["energy_j"])) for r in csv.DictReader(file)]
        return numpy.array(sorted(rows))


class LinearProgramme:
    """Each task takes its fastest option, and may buy time along the segments of its hull."""

    def __init__(self, case: Case) -> None:
        self.idle_watts = STAGES * IDLE_WATTS[case.gpu]
        self.count = len(case.tasks)
        number = {task.name: i for i, task in enumerate(case.tasks)}
        self.fastest_joules = 0.0
        self.slopes = [0.0] * self.count
        self.lengths: list[float] = []
        self.limits: list[float] = []
        cells: list[tuple[int, int, float]] = []
        for i, task in enumerate(case.tasks):
            options = case.profile[task.stage, task.instruction]
            idle = IDLE_WATTS[case.gpu]
            corners = lower_hull([(o.seconds, o.joules - idle * o.seconds) for o in options])
            self.fastest_joules += corners[0][1]
            first = len(self.slopes)
            for (t0, e0), (t1, e1) in pairwise(corners):
                self.slopes.append((e1 - e0) / (t1 - t0))
                self.lengths.append(t1 - t0)
            for earlier in [name for name in (task.previous, task.source) if name] or [""]:
                row = len(self.limits)
                cells += [(row, i, -1.0)] + [(row, j, 1.0) for j in range(first, len(self.slopes))]
                cells += [(row, number[earlier], 1.0)] if earlier else []
                self.limits.append(-corners[0][0])
        rows, columns, values = zip(*cells, strict=True)
        self.matrix = coo_array((values, (rows, columns))).tocsr()

    def joules(self, seconds: float) -> float:
        bounds = [(0, seconds + 1e-9)] * self.count + [(0, length) for length in self.lengths]
        result = linprog(self.slopes, self.matrix, self.limits, bounds=bounds, method="highs")
        return float(self.fastest_joules + result.fun + self.idle_watts * seconds)


def lower_hull(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """From the fastest point to the cheapest."""
    hull: list[tuple[float, float]] = []
    for t, e in sorted(points):
        if hull and e >= hull[-1][1]:
            continue
        while len(hull) > 1:
            (t0, e0), (t1, e1) = hull[-2:]
            if (e1 - e0) * (t - t1) < (e - e1) * (t1 - t0):
                break
            hull.pop()
        hull.append((t, e))
    return hull


def ours(file: Path) -> tuple[Any, float, float]:
    """The frontier, with the median wall and CPU time of the whole command."""
    command: Command = [LAUNCHER, "frontier", "--tasks", file, "--format", "json"]
    done = typical([run(command) for _ in range(REPEATS)])
    return json.loads(done.output), done.seconds, done.cpu_seconds


def quality(case: Case, points: list[Any], checked: int) -> tuple[float, float]:
    """The widest gap to the programme, and how far our own bound falls short of it."""
    for point in points:
        if not numpy.allclose(case.replay(point["choices"]), (point["time_s"], point["energy_j"])):
            sys.exit(f"The point at {point['time_s']} s is not what its choices give.")
    # Our bound is no higher than the programme's, so the widest gaps to it are the ones to check.
    widest = sorted(points, key=lambda point: -point["gap"])[: checked // 2]
    spread = points[:: max(1, 2 * len(points) // checked)]
    programme = LinearProgramme(case)
    gap = shortfall = 0.0
    for point in points if checked >= len(points) else widest + spread:
        bound = programme.joules(point["time_s"])
        if point["lower_bound_j"] > bound * (1 + 1e-7):
            sys.exit(f"The bound at {point['time_s']} s is above the linear programme's.")
        gap = max(gap, point["energy_j"] / bound - 1)
        shortfall = max(shortfall, 1 - point["lower_bound_j"] / bound)
    return gap, shortfall


def against_perseus(case: Case, points: list[Any]) -> tuple[float, float]:
    """The largest ratio at our points, and at Perseus's own times with our best within each."""
    theirs = case.perseus()
    seconds = numpy.array([point["time_s"] for point in points])
    joules = numpy.array([point["energy_j"] for point in points])
    at_ours = joules / numpy.interp(seconds, theirs[:, 0], theirs[:, 1])
    reachable = theirs[theirs[:, 0] >= seconds[0]]
    at_theirs = joules[numpy.searchsorted(seconds, reachable[:, 0], "right") - 1] / reachable[:, 1]
    return float(at_ours.max()), float(at_theirs.max())


def race(case: Case, file: Path, python: Path) -> tuple[str, float]:
    """A row of the table, and the median speed-up over lowtime's solver.

    We run before and after each run of lowtime, since the machine's speed drifts while it works.
    """
    command = (python, HERE / "run_lowtime.py", case.folder, case.gpu, str(case.micro_batches))
    walls = [ours(file)[1]]
    solvers = []
    for _ in range(RACES[case.micro_batches]):
        # lowtime has one thread, so its CPU time is its wall time on an idle machine.
        solvers.append(json.loads(run(command).output)["cpu_s"])
        walls.append(ours(file)[1])
    gains = [solver / mean(around) for solver, around in zip(solvers, pairwise(walls), strict=True)]
    return (
        f"| {case.gpu} | {case.micro_batches} | {median(solvers):.1f} | {median(walls):.2f} "
        f"| {median(gains):.0f}x | {min(gains):.0f}x to {max(gains):.0f}x |"
    ), median(gains)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("profiles", type=Path, help="the folder of profiles and recorded curves")
    parser.add_argument("--lowtime", type=Path, help="a Python that has lowtime installed")
    parser.add_argument("--checked", type=int, default=12, help="points that HiGHS checks")
    arguments = parser.parse_args()
    run([LAUNCHER, "--version"])  # The launcher may have to build first.
    print(
        "| GPU | micro-batches | points | above the LP: most, mean | points over 0.5% "
        "| our bound below the LP | against Perseus: at our times, at its own | wall s | CPU s |"
    )
    print("|---" * 9 + "|")
    races = []
    met = True
    with tempfile.TemporaryDirectory() as scratch:
        for gpu in IDLE_WATTS:
            profile = read_profile(arguments.profiles, gpu)
            for count in (12, 24, 48, 96):
                case = Case(
                    arguments.profiles, gpu, count, profile, one_forward_one_backward(count)
                )
                file = Path(scratch, "tasks.json")
                file.write_text(case.task_file())
                result, wall, cpu = ours(file)
                points = result["points"]
                gap, shortfall = quality(case, points, arguments.checked)
                gaps = numpy.array([p["energy_j"] / p["lower_bound_j"] - 1 for p in points])
                at_ours, at_theirs = against_perseus(case, points)
                print(
                    f"| {gpu} | {count} | {len(points)} | {gap:.2%}, {gaps.mean():.2%} "
                    f"| {(gaps > MOST_ABOVE_BOUND).sum()} | {shortfall:.4%} "
                    f"| {at_ours:.3f}, {at_theirs:.3f} | {wall:.2f} | {cpu:.2f} |",
                    flush=True,
                )
                met &= gap <= MOST_ABOVE_BOUND and max(at_ours, at_theirs) <= MOST_ABOVE_PERSEUS
                met &= len(points) >= LEAST_POINTS and wall < MOST_SECONDS
                if arguments.lowtime and count in RACES:
                    row, gain = race(case, file, arguments.lowtime)
                    races.append(row)
                    met &= gain >= LEAST_SPEED_UP
    if races:
        print("\n| GPU | micro-batches | lowtime's solver, s | ours, s | speed-up | by round |")
        print("|---" * 6 + "|", *races, sep="\n")
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
