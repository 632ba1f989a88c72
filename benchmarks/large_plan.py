"""Times the whole `estimate` process for a Llama of 405B parameters on 16,384 GPUs.

The weightless graph is built here, with norms, rotary embeddings and attention spelt out as
exporters spell them.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import onnx
from onnx import TensorProto, helper

from processes import LAUNCHER, Run, run, typical

LAYERS, WIDTH, HIDDEN, VOCABULARY = 126, 16384, 53248, 128256
HEADS, KEY_HEADS, HEAD, TOKENS = 128, 8, 128, 8192
PLAN = "--mode training --tensor-parallel-size 8 --pipeline-parallel-size 16 --micro-batches 64"
MOST_SECONDS, MOST_BYTES = 3.0, 1e9


class Builder:
    def __init__(self) -> None:
        self.nodes: list[onnx.NodeProto] = []
        self.tensors: list[TensorProto] = []

    def node(self, operator: str, *inputs: str, **attributes: Any) -> str:
        name = f"{operator}_{len(self.nodes)}"
        self.nodes.append(helper.make_node(operator, inputs, [name], name, **attributes))
        return name

    def weight(self, *sizes: int) -> str:
        tensor = TensorProto(
            name=f"t{len(self.tensors)}", data_type=TensorProto.BFLOAT16, dims=sizes
        )
        tensor.data_location = TensorProto.EXTERNAL
        tensor.external_data.add(key="location", value="absent.data")
        self.tensors.append(tensor)
        return tensor.name

    def integers(self, *values: int) -> str:
        self.tensors.append(
            helper.make_tensor(f"t{len(self.tensors)}", TensorProto.INT64, [len(values)], values)
        )
        return self.tensors[-1].name

    def scalar(self, value: float) -> str:
        self.tensors.append(
            helper.make_tensor(f"t{len(self.tensors)}", TensorProto.BFLOAT16, [], [value])
        )
        return self.tensors[-1].name

    def linear(self, x: str, rows: int, columns: int) -> str:
        return self.node("MatMul", x, self.weight(rows, columns))

    def norm(self, x: str) -> str:
        mean = self.node("ReduceMean", self.node("Pow", x, self.scalar(2)), self.integers(-1))
        scale = self.node(
            "Reciprocal", self.node("Sqrt", self.node("Add", mean, self.scalar(1e-5)))
        )
        return self.node("Mul", self.weight(WIDTH), self.node("Mul", x, scale))

    def heads(self, x: str, count: int) -> str:
        parted = self.node(
            "Reshape", self.linear(x, WIDTH, count * HEAD), self.integers(1, TOKENS, count, HEAD)
        )
        return self.node("Transpose", parted, perm=[0, 2, 1, 3])

    def rotated(self, x: str) -> str:
        low, high = (
            self.node(
                "Slice", x, self.integers(start), self.integers(start + HEAD // 2), self.integers(3)
            )
            for start in (0, HEAD // 2)
        )
        turned = self.node("Concat", self.node("Neg", high), low, axis=-1)
        return self.node("Add", self.node("Mul", x, "cos"), self.node("Mul", turned, "sin"))

    def repeated(self, x: str) -> str:
        groups = self.integers(1, KEY_HEADS, HEADS // KEY_HEADS, TOKENS, HEAD)
        spread = self.node("Expand", self.node("Unsqueeze", x, self.integers(2)), groups)
        return self.node("Reshape", spread, self.integers(1, HEADS, TOKENS, HEAD))

    def attention(self, x: str) -> str:
        queries = self.rotated(self.heads(x, HEADS))
        keys = self.node(
            "Transpose", self.repeated(self.rotated(self.heads(x, KEY_HEADS))), perm=[0, 1, 3, 2]
        )
        values = self.repeated(self.heads(x, KEY_HEADS))
        scores = self.node("Mul", self.node("MatMul", queries, keys), self.scalar(HEAD**-0.5))
        mixed = self.node(
            "MatMul", self.node("Softmax", self.node("Add", scores, "mask"), axis=-1), values
        )
        joined = self.node(
            "Reshape",
            self.node("Transpose", mixed, perm=[0, 2, 1, 3]),
            self.integers(1, TOKENS, WIDTH),
        )
        return self.linear(joined, WIDTH, WIDTH)

    def feed_forward(self, x: str) -> str:
        gate = self.linear(x, WIDTH, HIDDEN)
        opened = self.node("Mul", gate, self.node("Sigmoid", gate))
        return self.linear(self.node("Mul", opened, self.linear(x, WIDTH, HIDDEN)), HIDDEN, WIDTH)


def llama() -> onnx.ModelProto:
    graph = Builder()
    x = graph.node("Gather", graph.weight(VOCABULARY, WIDTH), "ids")
    for _ in range(LAYERS):
        x = graph.node("Add", x, graph.attention(graph.norm(x)))
        x = graph.node("Add", x, graph.feed_forward(graph.norm(x)))
    logits = graph.linear(graph.norm(x), WIDTH, VOCABULARY)
    inputs = [helper.make_tensor_value_info("ids", TensorProto.INT64, [1, TOKENS])] + [
        helper.make_tensor_value_info(name, TensorProto.BFLOAT16, [1, 1, TOKENS, size])
        for name, size in (("cos", HEAD), ("sin", HEAD), ("mask", TOKENS))
    ]
    outputs = [helper.make_tensor_value_info(logits, TensorProto.BFLOAT16, [1, TOKENS, VOCABULARY])]
    return helper.make_model(
        helper.make_graph(graph.nodes, "llama", inputs, outputs, graph.tensors),
        opset_imports=[helper.make_opsetid("", 18)],
    )


def estimate(model: Path, replicas: int) -> Run:
    options = f"--gpu h100 --format json {PLAN} --data-parallel-size {replicas}"
    return run([LAUNCHER, "estimate", model, *options.split()])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    met = True
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "llama-405b.onnx")
        model.write_bytes(llama().SerializeToString())
        estimate(model, 1)  # The launcher may have to build first.
        print("replicas     GPUs  median s  CPU s  resident MB  iteration s  jitter J/GPU")
        for replicas in (2, 128, 1024):
            seconds, cpu, resident, _, output = typical(
                [estimate(model, replicas) for _ in range(options.runs)]
            )
            total = json.loads(output)["total"]
            jitter = (total["expected_energy_j"] - total["energy_j"]) / total["devices"]
            print(
                f"{replicas:8} {total['devices']:8} {seconds:9.2f} {cpu:6.2f}"
                f" {resident / 1e6:12.0f} {total['time_s']:12.2f} {jitter:13.1f}"
            )
            met = met and seconds < MOST_SECONDS and resident < MOST_BYTES
    print(f"Under {MOST_SECONDS:.0f} s and {MOST_BYTES / 1e9:.0f} GB:", "yes" if met else "no")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
