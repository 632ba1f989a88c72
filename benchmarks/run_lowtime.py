"""Times lowtime, the solver of Perseus, on one pipeline, and prints the result as JSON.

Only the solver is timed: not Python's start, the curve fits or building the graph.
"""

import argparse
import json
import time
from pathlib import Path

import networkx
from lowtime.cost_model import ExponentialModel
from lowtime.operation import (
    CandidateExecutionOptions,
    DummyOperation,
    ExecutionOption,
    Operation,
    OperationSpec,
)
from lowtime.solver import PhillipsDessouky

from pipeline_profiles import IDLE_WATTS, one_forward_one_backward, read_profile

# The step of the curves that Perseus recorded.
UNIT_SECONDS = 0.001


def build(folder: Path, gpu: str, micro_batches: int) -> networkx.DiGraph:
    specs = {}
    for key, options in read_profile(folder, gpu).items():
        candidates = CandidateExecutionOptions(
            [
                ExecutionOption(
                    real_time=option.seconds,
                    unit_time=UNIT_SECONDS,
                    cost=option.joules - IDLE_WATTS[gpu] * option.seconds,
                    knob=option.clock_mhz,
                )
                for option in options
            ]
        )
        specs[key] = OperationSpec(candidates, ExponentialModel(candidates))
    tasks = one_forward_one_backward(micro_batches)
    numbers = {task.name: number for number, task in enumerate(tasks, start=2)}
    graph = networkx.DiGraph(source_node=0, sink_node=1)
    graph.add_node(0, op=DummyOperation())
    graph.add_node(1, op=DummyOperation())
    for task in tasks:
        graph.add_node(numbers[task.name], op=Operation(specs[task.stage, task.instruction]))
    for task in tasks:
        for earlier in filter(None, (task.previous, task.source)):
            graph.add_edge(numbers[earlier], numbers[task.name])
    graph.add_edge(0, numbers["forward0.0"])
    graph.add_edge(numbers[f"backward{micro_batches - 1}.0"], 1)
    return graph


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("profiles", type=Path)
    parser.add_argument("gpu", choices=IDLE_WATTS)
    parser.add_argument("micro_batches", type=int)
    arguments = parser.parse_args()
    graph = build(arguments.profiles, arguments.gpu, arguments.micro_batches)
    start = time.process_time()
    # The solver is a generator, and works only as its steps are taken.
    for _ in PhillipsDessouky(graph).run():
        pass
    print(json.dumps({"cpu_s": time.process_time() - start}))


if __name__ == "__main__":
    main()
