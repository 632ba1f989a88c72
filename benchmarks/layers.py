"""Times the whole `estimate` process under a plan, for a decoder of 8 layers and for one of 80.

Both are the Llama fixture with its second layer repeated, so they have the exporter's operators,
shape arithmetic and scope names. The time for starting and reading is that of the same command with
a dimension that the model lacks, which is refused as soon as the graph has been read.
"""

import argparse
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import onnx

from processes import LAUNCHER, ROOT, Command, run, side_by_side

FIXTURE = ROOT / "fixtures" / "models" / "llama-3.2-3b.onnx"
FEW, MANY = 8, 80
SETTINGS = "--gpu h100 --dtype bf16 --tensor-parallel-size 4 --pipeline-parallel-size 4"
PLANS = {
    "inference": "--micro-batches 4 --dim batch=16 --dim sequence=1 --dim past=2047",
    "training": "--mode training --micro-batches 16 --dim batch=1 --dim sequence=2048 --dim past=0",
}
BAD_INPUT = 2
MOST_GROWTH = 1.5


def layer_of(node: onnx.NodeProto) -> int | None:
    found = re.search(r"layers\.(\d+)", "".join(entry.value for entry in node.metadata_props))
    return int(found[1]) if found else None


def decoder(count: int) -> onnx.ModelProto:
    """The first layer stays as it is, because it computes shapes that all the others use."""
    model = onnx.load(FIXTURE, load_external_data=False)
    source = onnx.GraphProto()
    source.CopyFrom(model.graph)
    layers = [layer_of(node) for node in source.node]
    inside = [at for at, layer in enumerate(layers) if layer is not None]
    start, end = layers.index(1), layers.index(2)
    before, template, after = (
        source.node[:start],
        source.node[start:end],
        source.node[inside[-1] + 1 :],
    )
    own = {name for node in template for name in (node.name, *node.output)}
    graph = model.graph
    del graph.node[start:]
    origins = {name: name for node in (*before, *after) for name in (*node.input, *node.output)}
    hidden = before[-1].output[0]
    for layer in range(1, count):

        def renamed(name: str, layer: int = layer, hidden: str = hidden) -> str:
            numbered = re.sub(r"(?<=\.)1\b", str(layer), name)
            if ".1" not in name and name in own:
                return f"{name}.{layer}"
            return hidden if name == before[-1].output[0] else numbered

        for node in template:
            origins |= {renamed(name): name for name in (*node.input, *node.output)}
            append(graph, node, renamed)
        hidden = graph.node[-1].output[0]
    last = source.node[inside[-1]].output[0]
    for node in after:
        append(graph, node, lambda name: hidden if name == last else name)
    origins.pop(last)
    for field in ("input", "output", "initializer", "value_info"):
        declared = {tensor.name: tensor for tensor in getattr(source, field)}
        tensors = getattr(graph, field)
        del tensors[:]
        for name, origin in origins.items():
            if origin in declared:
                tensors.append(declared[origin])
                tensors[-1].name = name
    return model


def append(graph: onnx.GraphProto, node: onnx.NodeProto, renamed: Callable[[str], str]) -> None:
    graph.node.append(node)
    copy = graph.node[-1]
    copy.name = renamed(node.name)
    copy.input[:] = map(renamed, node.input)
    copy.output[:] = map(renamed, node.output)
    for entry in copy.metadata_props:
        entry.value = renamed(entry.value)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    run([LAUNCHER, "--version"])  # The launcher may have to build first.
    met = True
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{count}.onnx") for count in (FEW, MANY)]
        for count, file in zip((FEW, MANY), files, strict=True):
            file.write_bytes(decoder(count).SerializeToString())
        print("plan       layers  whole s  start and read s  the rest s")
        for name, plan in PLANS.items():
            whole: list[Command] = [
                [LAUNCHER, "estimate", file, *f"{SETTINGS} {plan}".split()] for file in files
            ]
            reading: list[Command] = [[*command, "--dim", "absent=1"] for command in whole]
            runs = side_by_side(whole + reading, options.rounds, [0, 0, BAD_INPUT, BAD_INPUT])
            rests = []
            for count, done, read in zip((FEW, MANY), runs[:2], runs[2:], strict=True):
                rests.append(done.seconds - read.seconds)
                print(
                    f"{name:10} {count:6} {done.seconds:8.2f} {read.seconds:17.2f}"
                    f" {rests[-1]:11.2f}"
                )
            print(f"The rest grows {rests[1] / rests[0]:.2f} times.")
            met &= rests[1] <= MOST_GROWTH * rests[0]
    print(f"At most {MOST_GROWTH} times:", "yes" if met else "no")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
