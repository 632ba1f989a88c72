import re
import subprocess
from pathlib import Path

import numpy as np
import onnx
import pytest
from onnx import helper, numpy_helper


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[3]


@pytest.fixture(scope="session", autouse=True)
def jar(root):
    """The launcher builds it if it is stale."""
    subprocess.run([root / "joulegraph", "--version"], check=True, stdout=subprocess.DEVNULL)


@pytest.fixture(scope="session")
def examples(root):
    def blocks(page, language):
        text = (root / "docs" / page).read_text()
        return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)

    return blocks


@pytest.fixture(scope="session")
def dense():
    """Makes relu(x[batch, 128] · w[128, width])."""

    def model(width=256):
        weight = np.random.default_rng(1).standard_normal((128, width), dtype=np.float32)
        graph = helper.make_graph(
            [
                helper.make_node("MatMul", ["x", "w"], ["h"], name="product"),
                helper.make_node("Relu", ["h"], ["y"], name="relu"),
            ],
            "dense",
            [helper.make_tensor_value_info("x", onnx.TensorProto.FLOAT, ["batch", 128])],
            [helper.make_tensor_value_info("y", onnx.TensorProto.FLOAT, ["batch", width])],
            [numpy_helper.from_array(weight, "w")],
        )
        return helper.make_model(graph, ir_version=10, opset_imports=[helper.make_opsetid("", 17)])

    return model
