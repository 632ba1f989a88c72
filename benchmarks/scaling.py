"""Times whole processes at one size and at ten times that size."""

import argparse
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import onnx
from onnx import TensorProto, helper

from processes import LAUNCHER, ROOT, Command, run, side_by_side

MOST_GROWTH = 12
WIDTH, STAGES = 256, 8


def square(name: str) -> onnx.ValueInfoProto:
    return helper.make_tensor_value_info(name, TensorProto.FLOAT, [WIDTH, WIDTH])


def saved(graph: onnx.GraphProto, folder: Path) -> Path:
    file = folder / f"{graph.name}-{len(graph.node)}.onnx"
    onnx.save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 18)]), file)
    return file


def nodes(folder: Path, count: int) -> Command:
    """Residual blocks of four nodes."""
    made = []
    for at in range(0, count, 4):
        for offset, (operator, inputs) in enumerate(
            [
                ("MatMul", [f"t{at}", "weight"]),
                ("Relu", [f"t{at + 1}"]),
                ("Softmax", [f"t{at + 2}"]),
                ("Add", [f"t{at + 3}", f"t{at}"]),
            ],
            start=at,
        ):
            made.append(helper.make_node(operator, inputs, [f"t{offset + 1}"], f"n{offset}"))

    graph = helper.make_graph(
        made, "blocks", [square("t0"), square("weight")], [square(f"t{count}")]
    )
    return [LAUNCHER, "estimate", saved(graph, folder), "--gpu", "h100"]


def siblings(folder: Path, count: int) -> Command:
    """Products of one input, each with a Relu, under one Sum."""
    made, weights = [], []
    for at in range(count):
        made.append(helper.make_node("MatMul", ["x", f"w{at}"], [f"m{at}"], f"m{at}"))
        made.append(helper.make_node("Relu", [f"m{at}"], [f"r{at}"], f"r{at}"))
        weight = TensorProto(name=f"w{at}", data_type=TensorProto.FLOAT, dims=[WIDTH, WIDTH])
        weight.data_location = TensorProto.EXTERNAL
        weight.external_data.add(key="location", value="absent.bin")
        weights.append(weight)
    made.append(helper.make_node("Sum", [f"r{at}" for at in range(count)], ["y"], "y"))
    graph = helper.make_graph(made, "siblings", [square("x")], [square("y")], weights)
    return [LAUNCHER, "fuse", saved(graph, folder), "--gpu", "h100"]


def micro_batches(_: Path, count: int) -> Command:
    options = f"--gpu h100 --dim sequence=512 --mode training --pipeline-parallel-size {STAGES}"
    model = ROOT / "fixtures" / "models" / "bert-large.onnx"
    return [LAUNCHER, "estimate", model, *options.split(), "--micro-batches", str(count)]


def tasks(folder: Path, count: int) -> Command:
    """A pipeline with jitter: each task waits for its like on the device before."""
    lines = ["devices:", *(f"  - {{name: gpu{each}, static_w: 60}}" for each in range(STAGES))]
    lines.append("tasks:")
    for at in range(count):
        after = f", after: [t{at - 1}]" if at % STAGES else ""
        lines.append(
            f"  - {{name: t{at}, device: gpu{at % STAGES}, time_s: {0.01 + at % 7 * 1e-4:.4f},"
            f" dynamic_j: 2, time_sd_s: 0.0002{after}}}"
        )
    file = folder / f"tasks-{count}.yaml"
    file.write_text("\n".join(lines), encoding="utf-8")
    return [LAUNCHER, "compose", file]


CASES: dict[str, tuple[Callable[[Path, int], Command], int]] = {
    "nodes": (nodes, 100_000),
    "micro-batches": (micro_batches, 400),
    "tasks": (tasks, 10_000),
    "siblings": (siblings, 5_000),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", choices=CASES)
    parser.add_argument("--write", nargs=3, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.write:
        name, folder, count = options.write
        print(*CASES[name][0](Path(folder), int(count)), sep="\n")
        return 0
    run([LAUNCHER, "--version"])  # The launcher may have to build first.
    met = True
    for name, (_, size) in CASES.items():
        if options.only not in (None, name):
            continue
        with tempfile.TemporaryDirectory() as folder:
            # A child's peak of memory starts from its parent's, so another process makes the files.
            commands = [
                run([sys.executable, __file__, "--write", name, folder, str(count)])
                .output.decode()
                .splitlines()
                for count in (size, 10 * size)
            ]
            small, large = side_by_side(commands, options.rounds)
        time, memory = large.seconds / small.seconds, large.resident_bytes / small.resident_bytes
        print(
            f"{size:,} to {10 * size:,} {name}:"
            f" {small.seconds:.2f} to {large.seconds:.2f} s ({time:.1f}x),"
            f" {small.resident_bytes / 1e6:.0f} to {large.resident_bytes / 1e6:.0f} MB"
            f" ({memory:.1f}x)"
        )
        met &= max(time, memory) <= MOST_GROWTH
    print(f"At most {MOST_GROWTH} times:", "yes" if met else "no")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
