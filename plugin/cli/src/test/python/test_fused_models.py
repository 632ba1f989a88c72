"""Models rewritten by `fuse`, judged by ONNX's own checker and by ONNX Runtime."""

import json
import subprocess
from collections import Counter

import numpy as np
import onnx
import onnxruntime
import pytest
import torch
import torch_models
from onnx import helper, numpy_helper, parser
from test_annotated_models import CORPUS, ROOT, annotate, corpus, passes_checker

EXPORTERS = pytest.mark.parametrize("dynamo", [False, True], ids=["torchscript", "dynamo"])
RANDOM = np.random.default_rng(1)


def fuse(model, output, *options):
    command = [ROOT / "joulegraph", "fuse", model, "--gpu", "h100", "--format", "json"]
    command += ["--allow-partial", "--output", output, *options]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def operators(path):
    return Counter(node.op_type for node in onnx.load(path, load_external_data=False).graph.node)


def normal(*shape):
    return RANDOM.standard_normal(shape, dtype=np.float32)


def assert_same_outputs(given, fused, *feeds, rounding=1e-5):
    onnx.checker.check_model(fused, full_check=True)
    options = onnxruntime.SessionOptions()
    # The runtime's own fusions would hide ours, or make the same mistake on both sides.
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    before, after = (onnxruntime.InferenceSession(path, options) for path in (given, fused))
    for inputs in feeds:
        for old, new in zip(before.run(None, inputs), after.run(None, inputs), strict=True):
            scale = np.abs(old).max(initial=0)
            np.testing.assert_allclose(
                new, old, atol=rounding * scale, equal_nan=False, strict=True
            )


def tokens(batch, sequence):
    keep = (RANDOM.random((batch, sequence)) > 0.3).astype(np.float32)
    keep[0] = 0  # a sample that is all padding
    return {"x": normal(batch, sequence, torch_models.WIDTH), "keep": keep}


@EXPORTERS
def test_a_transformer_gives_the_same_outputs_at_any_size(dynamo, tmp_path):
    given, fused = tmp_path / "given.onnx", tmp_path / "fused.onnx"
    torch.manual_seed(0)
    axes = {name: {0: "batch", 1: "sequence"} for name in ("x", "keep")}
    torch_models.export(torch_models.Transformer(), tokens(2, 5), axes, given, dynamo)

    result = fuse(given, fused, "--dim=sequence=8")

    assert_same_outputs(given, fused, tokens(1, 8), tokens(3, 13), tokens(2, 1))
    expected = {"Attention": 2, "RotaryEmbedding": 2, "Gelu": 2, "Swish": 1, "Split": 2}
    expected |= {"LayerNormalization": 1, "RMSNormalization": 1, "Gemm": 4, "MatMul": 1}
    expected |= dict.fromkeys(["Softmax", "Erf", "Tanh", "Sigmoid", "ReduceMean", "Neg"], 0)
    assert {name: operators(fused)[name] for name in expected} == expected
    again = annotate(fused, fused, "--dim=sequence=8")["total"]
    assert again["macs"] == result["baseline"]["macs"]
    keys = {entry.key for node in onnx.load(fused).graph.node for entry in node.metadata_props}
    assert {"joulegraph.fusion_group", "joulegraph.energy_j"} <= keys


@EXPORTERS
def test_batch_norms_fold_into_the_weights(dynamo, tmp_path):
    given, fused = tmp_path / "given.onnx", tmp_path / "fused.onnx"
    torch.manual_seed(0)
    axes = {"x": {0: "batch", 2: "height", 3: "width"}}
    torch_models.export(torch_models.Convolutions(), {"x": normal(2, 3, 6, 7)}, axes, given, dynamo)

    fuse(given, fused, "--shapes=x:1x3x8x8")

    assert_same_outputs(given, fused, {"x": normal(1, 3, 8, 8)}, {"x": normal(3, 3, 5, 9)})
    assert (operators(given)["BatchNormalization"], operators(fused)["BatchNormalization"]) == (
        3,
        0,
    )
    graph = onnx.load(fused).graph
    weights = {node.input[1] for node in graph.node if node.op_type.startswith("Conv")}
    assert weights <= {tensor.name for tensor in graph.initializer}


SCALARS = {"half": 0.5, "one": 1, "two": 2, "three": 3, "root": 2**0.5, "tiny": 0.01, "low": -10}
INTEGERS = {"i0": 0, "i1": 1, "i4": 4, "i8": 8, "last": -1, "rows": -2}


def written(path, body, opset=18, dtype=np.float32, inputs=("x",), **saving):
    """A model of x [batch, 8, rows, 8] that returns every value whose name starts with y."""
    model = parser.parse_model(
        f'<ir_version: 8, opset_import: ["": {opset}]> g () => () {{{body}}}'
    )
    graph = model.graph
    kind = helper.np_dtype_to_tensor_dtype(np.dtype(dtype))
    constants = {name: np.array(value, dtype) for name, value in SCALARS.items()}
    constants |= {name: np.array([value]) for name, value in INTEGERS.items()}
    shapes = {"w": (8, 8), "v": (8, 8), "gain": (8,), "column": (8, 1), "filter": (8, 8, 1, 1)}
    constants |= {name: np.abs(normal(*shape)).astype(dtype) for name, shape in shapes.items()}
    graph.initializer.extend(numpy_helper.from_array(v, name) for name, v in constants.items())
    for name in inputs:
        shape = constants[name].shape if name in constants else ["batch", 8, "rows", 8]
        graph.input.append(helper.make_tensor_value_info(name, kind, shape))
    for name in (name for node in graph.node for name in node.output if name.startswith("y")):
        graph.output.append(helper.make_tensor_value_info(name, kind, [None] * 4))
    onnx.save(model, path, **saving)
    return path


GELU = "a = Div(x, root) b = Erf(a) c = Add(b, one) d = Mul(x, c) y = Mul(d, half)"
LAYER_NORM = """m = ReduceMean(x, last) c = Sub(x, m) p = Pow(c, two) s = ReduceMean(p, last)
    e = Add(s, tiny) r = Sqrt(e) y = Div(c, r)"""
RMS_NORM = """p = Pow(x, two) s = ReduceMean(p, last) e = Add(s, tiny) r = Sqrt(e)
    i = Div(one, r) n = Mul(x, i) y = Mul(n, gain)"""
ATTENTION = """k = Transpose<perm=[0,1,3,2]>(x) s = MatMul(x, k) d = Div(s, three)
    p = Softmax<axis=-1>(d) y = MatMul(p, x)"""
ROTARY = """f = Slice(gain, i0, i4, last) g = Slice(gain, i4, i8, last) t = Concat<axis=0>(f, f)
    cos = Cos(t) sin = Sin(t) l = Slice(x, i0, i4, last) u = Slice(x, i4, i8, last) n = Neg(u)
    r = Concat<axis=-1>(n, l) a = Mul(x, cos) b = Mul(r, sin) y = Add(a, b)"""
SWISH = "a = Mul(x, three) s = Sigmoid(a) y = Mul(x, s)"
LINEAR = "p = MatMul(x, w) y = Add(p, gain)"
FOLD = "c = Conv(x, filter) y = BatchNormalization(c, gain, gain, gain, gain)"
COUNT = "length = Shape<start=2, end=3>(x) count = Cast<to=1>(length) "

# Each pattern, the operator that it becomes, and the changes that make it something else.
PATTERNS = [
    (
        GELU,
        "Gelu",
        [
            ("root", "two"),
            ("Div(x, root)", "Div(root, x)"),
            ("half", "tiny"),
            ("y =", "y2 = Abs(c) y ="),
            ("y =", "size = Shape(c) y2 = Expand(x, size) y ="),
        ],
    ),
    (
        LAYER_NORM,
        "LayerNormalization",
        [("Sub(x, m)", "Sub(m, x)"), ("Div(c, r)", "Div(r, c)"), ("(x, last)", "(x, rows)")],
    ),
    (
        RMS_NORM,
        "RMSNormalization",
        [
            ("last", "rows"),
            ("Div(one", "Div(two"),
            ("e = Add(s, tiny)", COUNT + "e = Add(s, count)"),
        ],
    ),
    (
        ATTENTION,
        "Attention",
        [
            ("axis=-1", "axis=-2"),
            ("three", "low"),
            ("d = Div(s, three)", COUNT + "d = Div(s, count)"),
            ("d = Div(s, three)", "d = Tanh(s)"),
            ("y =", "y2 = Identity(p) y ="),
        ],
    ),
    (ROTARY, "RotaryEmbedding", [("(f, f)", "(f, g)"), ("(n, l)", "(l, n)")]),
    (SWISH, "Swish", [("Mul(x, s)", "Mul(a, s) y2 = Abs(s)")]),
    ("s = Softplus(x) t = Tanh(s) y = Mul(x, t)", "Mish", [("Mul(x", "Mul(gain")]),
    ("s = HardSigmoid<alpha=0.16666667>(x) y = Mul(x, s)", "HardSwish", [("0.16666667", "0.2")]),
    (LINEAR, "Gemm", []),
]


def side_by_side(bodies):
    """One text with all the bodies, each with its own names."""
    lines = []
    for number, body in enumerate(bodies):
        nodes = parser.parse_graph(f"g () => () {{{body}}}").node
        own = {name for node in nodes for name in node.output}
        for node in nodes:
            for names in node.input, node.output:
                names[:] = [f"{name}_{number}" if name in own else name for name in names]
            lines.append(onnx.printer.to_text(node))
    return "\n".join(lines)


def images(dtype=np.float32):
    return [{"x": normal(batch, 8, rows, 8).astype(dtype)} for batch, rows in ((1, 8), (3, 5))]


@pytest.mark.parametrize(("dtype", "rounding"), [(np.float32, 1e-5), (np.float16, 1e-2)])
def test_each_pattern_becomes_its_operator(dtype, rounding, tmp_path):
    given = written(tmp_path / "m.onnx", side_by_side(body for body, _, _ in PATTERNS), dtype=dtype)

    fuse(given, tmp_path / "fused.onnx", "--dim=rows=8")

    assert_same_outputs(given, tmp_path / "fused.onnx", *images(dtype), rounding=rounding)
    assert [name for _, name, _ in PATTERNS if operators(tmp_path / "fused.onnx")[name] != 1] == []


def test_look_alikes_are_left_alone(tmp_path):
    bodies = [body.replace(*change) for body, _, changes in PATTERNS for change in changes]
    bodies += ["p = MatMul(x, w) y = Add(p, column)"]
    given = written(tmp_path / "m.onnx", side_by_side(bodies))

    fuse(given, tmp_path / "fused.onnx", "--dim=rows=8")

    # A layer norm that goes wrong before it is centred still ends in a true RMS norm.
    added = operators(tmp_path / "fused.onnx") - operators(given)
    assert {name: added[name] for _, name, _ in PATTERNS if added[name]} == {"RMSNormalization": 2}
    assert_same_outputs(given, tmp_path / "fused.onnx", images()[0])


def test_a_size_that_serves_as_a_constant_is_not_baked_in(tmp_path):
    bodies = [ATTENTION.replace("d = Div(s, three)", COUNT + "d = Div(s, count)"), LINEAR]
    given = written(tmp_path / "m.onnx", side_by_side(bodies))

    fuse(given, tmp_path / "fused.onnx", "--dim=rows=8")

    assert operators(tmp_path / "fused.onnx")["Gemm"] == 1
    assert_same_outputs(given, tmp_path / "fused.onnx", *images())


def test_what_a_caller_may_override_is_not_baked_in(tmp_path):
    given = written(tmp_path / "m.onnx", side_by_side([GELU, FOLD]), inputs=("x", "half", "gain"))

    fuse(given, tmp_path / "fused.onnx", "--dim=rows=8")

    overrides = {"half": np.array(7, np.float32), "gain": np.full(8, 3, np.float32)}
    assert_same_outputs(given, tmp_path / "fused.onnx", images()[1] | overrides)


OLD = """ s1 = ReduceSum<axes=[1]>(x) q = Squeeze<axes=[1]>(s1) y1 = Unsqueeze<axes=[0]>(q)
    y2, y3 = Split<axis=1>(x) y4, y5 = Split<axis=1, split=[3, 5]>(x) y6 = Softmax<axis=3>(x)
    y7 = Dropout<ratio=0.4>(x) go = Greater(one, half)
    y8 = If(go) <then_branch = t () => (float[?,?,?,?] o) { o = ReduceMax<axes=[2]>(x) },
                  else_branch = e () => (float[?,?,?,?] z) { z = ReduceMin<axes=[2]>(x) }>"""


@pytest.mark.parametrize(
    ("rest", "options", "opset"),
    [(OLD, [], 20), (OLD, ["--max-opset=19"], 11), (" y1 = Softmax<axis=1>(x)", [], 11)],
    ids=["converted", "capped", "no equivalent"],
)
def test_the_opset_rises_only_where_the_other_nodes_keep_their_meaning(
    rest, options, opset, tmp_path
):
    given = written(tmp_path / "m.onnx", GELU + rest, opset=11)

    fuse(given, tmp_path / "fused.onnx", "--dim=rows=8", *options)

    assert onnx.load(tmp_path / "fused.onnx").opset_import[0].version == opset
    assert operators(tmp_path / "fused.onnx")["Gelu"] == (opset == 20)
    assert_same_outputs(given, tmp_path / "fused.onnx", *images())


@pytest.mark.parametrize("present", [True, False])
def test_external_weights_are_folded_if_present_and_stay_reachable(present, tmp_path):
    body = FOLD + " y1 = MatMul(x, w) y2 = MatMul(x, v)"
    saving = {"save_as_external_data": True, "location": "data", "size_threshold": 200}
    given = written(tmp_path / "m.onnx", body, **saving)
    fused = tmp_path / "elsewhere" / "m.onnx"
    fused.parent.mkdir()
    data = (tmp_path / "data").read_bytes()
    if not present:
        (tmp_path / "data").unlink()

    fuse(given, fused, "--dim=rows=8")

    if not present:
        (tmp_path / "data").write_bytes(data)
        (fused.parent / "data").write_bytes(data)
    assert [operators(fused)[name] for name in ("BatchNormalization", "Mul")] == [0, 1 - present]
    assert_same_outputs(given, fused, *images())


@pytest.mark.parametrize("row", corpus())
def test_a_real_model_stays_valid(row, tmp_path):
    dimensions = [f"--dim={pair}" for pair in row["dims"].split()]
    result = fuse(CORPUS / row["file"], tmp_path / "fused.onnx", *dimensions)

    assert passes_checker(tmp_path / "fused.onnx") or not passes_checker(CORPUS / row["file"])
    assert result["total"]["macs"] == result["baseline"]["macs"]
