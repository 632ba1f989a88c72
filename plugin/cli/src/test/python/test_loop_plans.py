"""Plans over models with loops, which ONNX's own helpers write most briefly."""

import subprocess
from pathlib import Path

import onnx
from onnx import TensorProto, helper

LAUNCHER = Path(__file__).resolve().parents[5] / "joulegraph"


def test_splitting_a_recurrent_weight_says_what_is_not_counted(tmp_path):
    state, step, first, last = (
        helper.make_tensor_value_info(name, TensorProto.FLOAT, [4, 64]) for name in "hxab"
    )
    steps = helper.make_tensor_value_info("xs", TensorProto.FLOAT, [10, 4, 64])
    cell = [helper.make_node("Gemm", ["h", "r", "x"], ["next"])]
    body = helper.make_graph(cell, "cell", [state, step], [onnx.ValueInfoProto(name="next")])
    scan = helper.make_node("Scan", ["a", "xs"], ["b"], body=body, num_scan_inputs=1)
    weight = helper.make_tensor("r", TensorProto.FLOAT, [64, 64], [0.0] * 64 * 64)
    graph = helper.make_graph([scan], "rnn", [first, steps], [last], [weight])
    onnx.save(helper.make_model(graph), tmp_path / "rnn.onnx")

    options = ["--gpu=h100", "--tensor-parallel-size=2", "--format=json"]
    result = subprocess.check_output([LAUNCHER, "estimate", tmp_path / "rnn.onnx", *options])
    assert b"Weights are split inside a loop" in result
