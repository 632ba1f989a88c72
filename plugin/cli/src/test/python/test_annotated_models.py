"""Models annotated through the launcher, judged by ONNX's own checker and by ONNX Runtime."""

import csv
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
import pytest
from onnx import helper, numpy_helper

ROOT = Path(__file__).resolve().parents[5]
CORPUS = Path(os.environ.get("JOULEGRAPH_REFERENCE", ROOT.parent / "shared")) / "onnx"


def corpus():
    manifest = CORPUS / "manifest.csv"
    if not manifest.exists() and "CI" not in os.environ:
        reason = f"{CORPUS} is absent; JOULEGRAPH_REFERENCE names the reference data"
        return [pytest.param(None, marks=pytest.mark.skip(reason))]
    with manifest.open() as rows:
        return [pytest.param(row, id=row["file"]) for row in csv.DictReader(rows)]


def annotate(model, output, *options):
    command = [ROOT / "joulegraph", "estimate", model, "--gpu", "l4", "--format", "json"]
    command += ["--allow-partial", "--output", output, *options]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def passes_checker(path):
    try:
        onnx.checker.check_model(path)
    except onnx.checker.ValidationError:
        return False
    return True


def energy(annotated):
    keys = {entry.key: entry.value for entry in annotated.metadata_props}
    assert "joulegraph.energy_j" in keys or "joulegraph.unpriced" in keys
    return float(keys.get("joulegraph.energy_j", 0))


@pytest.mark.parametrize("row", corpus())
def test_a_real_model_stays_valid_and_its_nodes_add_up(row, tmp_path):
    output = tmp_path / "annotated.onnx"
    dimensions = [f"--dim={pair}" for pair in row["dims"].split()]
    total = annotate(CORPUS / row["file"], output, *dimensions)["total"]["energy_j"]

    assert passes_checker(output) or not passes_checker(CORPUS / row["file"])
    model = onnx.load(output, load_external_data=False)
    assert energy(model) == pytest.approx(total)
    assert sum(energy(node) for node in model.graph.node) == pytest.approx(total)


def test_external_weights_follow_the_model_to_another_folder(tmp_path):
    weight = np.random.default_rng(1).standard_normal((64, 64), dtype=np.float32)
    graph = helper.make_graph(
        [helper.make_node("MatMul", ["x", "w"], ["y"])],
        "linear",
        [helper.make_tensor_value_info("x", onnx.TensorProto.FLOAT, [64, 64])],
        [helper.make_tensor_value_info("y", onnx.TensorProto.FLOAT, [64, 64])],
        [numpy_helper.from_array(weight, "w")],
    )
    model = helper.make_model(graph, ir_version=7, opset_imports=[helper.make_opsetid("", 13)])
    onnx.save(model, tmp_path / "model.onnx", save_as_external_data=True, location="weights.bin")
    output = tmp_path / "elsewhere" / "model.onnx"
    output.parent.mkdir()

    annotate(tmp_path / "model.onnx", output)

    onnx.checker.check_model(output, full_check=True)
    (result,) = onnxruntime.InferenceSession(output).run(None, {"x": np.eye(64, dtype=np.float32)})
    np.testing.assert_array_equal(result, weight)
