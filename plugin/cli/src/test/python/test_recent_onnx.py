"""What ONNX added from IR 11 on, written with its own classes."""

import json
import subprocess
from pathlib import Path

import onnx
import pytest
from onnx import TensorProto, helper

ROOT = Path(__file__).resolve().parents[5]


def value(name, *shape):
    return helper.make_tensor_value_info(name, TensorProto.FLOAT, shape)


def weight(name, kind, size):
    return TensorProto(name=name, data_type=kind, dims=[64, 64], raw_data=bytes(size))


def model_of(nodes, weights):
    ends = [value("x", 2, 16, 64)], [value("y", 2, 16, 64)]
    return helper.make_model(helper.make_graph(nodes, "recent", *ends, weights))


def estimate(model, folder):
    onnx.save(model, folder / "model.onnx")
    command = [ROOT / "joulegraph", "estimate", folder / "model.onnx", "--gpu=h100"]
    done = subprocess.run([*command, "--format=json"], check=True, stdout=subprocess.PIPE)
    return json.loads(done.stdout)


@pytest.mark.parametrize(
    ("tensor", "shards_by_axis", "sizes"),
    [
        ("a", {1: 2}, {"tensor": 2, "context": 1, "data": 4}),
        ("a", {0: 2, -1: 2}, {"tensor": 4, "context": 1, "data": 2}),
        ("x", {0: 4, -2: 2}, {"tensor": 1, "context": 2, "data": 4}),
    ],
)
def test_a_device_configuration_is_the_plan(tmp_path, tensor, shards_by_axis, sizes):
    nodes = [
        helper.make_node("MatMul", ["x", "a"], ["h"], "first"),
        helper.make_node("Attention", ["h", "h", "h"], ["m"], q_num_heads=4, kv_num_heads=4),
        helper.make_node("MatMul", ["m", "b"], ["y"], "second"),
    ]
    first = nodes[0].device_configurations.add(configuration_id="mesh", pipeline_stage=0)
    nodes[2].device_configurations.add(configuration_id="mesh", pipeline_stage=1)
    sharding = first.sharding_spec.add(tensor_name=tensor)
    for axis, shards in shards_by_axis.items():
        sharding.sharded_dim.add(axis=axis).simple_sharding.add(num_shards=shards)
    model = model_of(nodes, [weight(name, TensorProto.FLOAT, 64 * 64 * 4) for name in "ab"])
    model.configuration.add(name="mesh", num_devices=16)
    onnx.checker.check_model(model)

    result = estimate(model, tmp_path)

    assert {kind: result["plan"][f"{kind}_parallel_size"] for kind in sizes} == sizes
    assert result["plan"]["stage_starts"] == ["second"]
    assert result["total"]["devices"] == 16


@pytest.mark.parametrize("kind", [TensorProto.FLOAT6E2M3, TensorProto.FLOAT6E3M2])
def test_four_six_bit_weights_take_three_bytes(tmp_path, kind):
    nodes = [
        helper.make_node("DequantizeLinear", ["packed", "scale"], ["w"]),
        helper.make_node("MatMul", ["x", "w"], ["y"]),
    ]
    scale = helper.make_tensor("scale", TensorProto.FLOAT, [], [1])
    model = model_of(nodes, [weight("packed", kind, 64 * 64 * 3 // 4), scale])

    total = estimate(model, tmp_path)["total"]

    assert total["weight_bytes"] == pytest.approx(64 * 64 * 3 // 4, abs=4)
    assert total["macs"] == 2 * 16 * 64 * 64
