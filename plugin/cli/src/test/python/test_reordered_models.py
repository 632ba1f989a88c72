"""Models written by `reorder`, judged by ONNX's own checker and by ONNX Runtime."""

import json
import subprocess

import numpy as np
import onnx
import onnxruntime
from onnx import numpy_helper, parser
from test_annotated_models import ROOT

# The branch reads b1 from outside.
MODEL = """
<ir_version: 10, opset_import: ["": 20]>
chains (float[1800000] a, float[1800000] b, float[1800000] c, bool flag)
    => (float[1800000] a3, float[1800000] b3, float[1800000] c3) {
  a1 = Relu(a)
  b1 = Mul(b, w)
  c1 = Tanh(c)
  b2 = If(flag) <
    then_branch = yes () => (float[1800000] y) { inner = Neg(b1) y = Exp(inner) },
    else_branch = no () => (float[1800000] n) { n = Abs(b1) }>
  a2 = Sigmoid(a1)
  c2 = Identity(c1)
  a3 = Exp(a2)
  b3 = Sqrt(b2)
  c3 = Abs(c2)
}
"""


def run(command, model, *options):
    words = [ROOT / "joulegraph", command, model, "--gpu", "a100-sxm-80gb", "--format", "json"]
    words += ["--context", "steady", *options]
    return json.loads(subprocess.run(words, check=True, stdout=subprocess.PIPE).stdout)


def test_a_name_that_a_branch_reuses_holds_the_order(tmp_path):
    given, written = tmp_path / "given.onnx", tmp_path / "reordered.onnx"
    onnx.save(parser.parse_model(MODEL.replace("inner", "a2").replace("b, w", "b, b")), given)

    assert "reuses a name" in run("reorder", given, "--output", written)["remarks"][0]
    assert written.read_bytes() == given.read_bytes()


def test_only_the_order_changes(tmp_path):
    random = np.random.default_rng(1)
    feed = {name: random.standard_normal(1800000, dtype=np.float32) for name in "abcw"}
    model = parser.parse_model(MODEL)
    model.graph.initializer.append(numpy_helper.from_array(feed.pop("w"), "w"))
    given, written = tmp_path / "given.onnx", tmp_path / "elsewhere" / "reordered.onnx"
    written.parent.mkdir()
    onnx.save(model, given, save_as_external_data=True, location="weights.bin")

    best = run("reorder", given, "--output", written)["alternatives"][0]

    assert best["saving_j"] > 0
    assert run("estimate", written)["total"]["energy_j"] == best["energy_j"]
    onnx.checker.check_model(written, full_check=True)
    before, after = (onnxruntime.InferenceSession(path) for path in (given, written))
    for flag in (True, False):
        feed["flag"] = np.array(flag)
        for old, new in zip(before.run(None, feed), after.run(None, feed), strict=True):
            np.testing.assert_array_equal(new, old)

    expected = onnx.load(given, load_external_data=False)
    nodes = list(onnx.load(given, load_external_data=False).graph.node)
    del expected.graph.node[:]
    expected.graph.node.extend(nodes[place] for place in best["order"])
    assert written.read_bytes().startswith(expected.SerializeToString())
