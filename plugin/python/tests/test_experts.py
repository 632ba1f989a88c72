"""Mixtures of experts as PyTorch exports them, against the work that ONNX Runtime does."""

import onnx
import onnxruntime
import pytest
import torch
from torch.nn.functional import one_hot

import joulegraph

# A trace fixes the size of an expert that gets a single token, so there are enough for all.
WIDTH, EXPERTS, TOKENS = 16, 4, 45

pytestmark = pytest.mark.filterwarnings("ignore")


def mixtral(experts, x, scores):
    weights, choices = scores.topk(2)
    mask, y = one_hot(choices, EXPERTS).permute(2, 1, 0), torch.zeros_like(x)
    for index, expert in enumerate(experts):
        slot, token = torch.where(mask[index])
        y = y.index_put((token,), y[token] + expert(x[token]) * weights[token, slot, None])
    return y


def repeated(experts, x, scores):
    choices, x = scores.topk(2).indices.view(-1), x.repeat_interleave(2, 0)
    y = torch.zeros_like(x)
    for index, expert in enumerate(experts):
        y[choices == index] = expert(x[choices == index])
    return y


def deepseek(experts, x, scores):
    choices = scores.topk(2).indices
    counts = choices.new_zeros(scores.shape).scatter(1, choices, 1).sum(0)
    sizes = list(counts.unbind()) if torch.jit.is_tracing() else counts.tolist()
    parts = x[choices.view(-1).argsort() // 2].split(sizes)
    return torch.cat([expert(part) for expert, part in zip(experts, parts, strict=True)])


def switch(experts, x, scores):
    mask, y = one_hot(scores.argmax(-1), EXPERTS).bool(), x.clone()
    for index, expert in enumerate(experts):
        y[mask[:, index]] = expert(x[mask[:, index]])
    return y


def threshold(experts, x, scores):
    return experts[0](x[scores[:, 0] > 0.25])


class Mixture(torch.nn.Module):
    def __init__(self, dispatch):
        super().__init__()
        self.dispatch = dispatch
        self.router = torch.nn.Linear(WIDTH, EXPERTS, bias=False)
        layers = (torch.nn.Linear(WIDTH, WIDTH, bias=False) for _ in range(EXPERTS))
        self.experts = torch.nn.ModuleList(layers)

    def forward(self, x):
        return self.dispatch(self.experts, x, self.router(x).softmax(-1))


def macs_run(path, x):
    """Every product here contracts WIDTH values for each value of its result."""
    model = onnx.load(path)
    products = [node.output[0] for node in model.graph.node if node.op_type in ("MatMul", "Gemm")]
    model.graph.output.extend(onnx.ValueInfoProto(name=name) for name in products)
    session = onnxruntime.InferenceSession(model.SerializeToString())
    return WIDTH * sum(result.size for result in session.run(products, {"x": x.numpy()}))


@pytest.mark.parametrize("dynamo", [False, True], ids=["torchscript", "dynamo"])
@pytest.mark.parametrize("dispatch", [mixtral, repeated, deepseek, switch])
def test_even_routing_gives_the_macs_of_a_real_run(dispatch, dynamo, tmp_path):
    torch.manual_seed(1)
    x, path = torch.randn(TOKENS, WIDTH), tmp_path / "experts.onnx"
    exporter = {"dynamo": dynamo, "dynamic_axes": None if dynamo else {"x": {0: "tokens"}}}

    estimate = joulegraph.export(
        Mixture(dispatch).eval(), x, path, gpu="l4", input_names=["x"], **exporter
    )

    assert estimate.macs == macs_run(path, x)
    assert any("evenly over the 4 experts" in line for line in estimate.json["assumptions"])


def test_sizing_a_result_keeps_the_shape_of_the_example(tmp_path):
    x, path = torch.randn(TOKENS, WIDTH), tmp_path / "selected.onnx"
    exporter = {"dynamo": False, "input_names": ["x"], "dynamic_axes": {"x": {0: "batch"}}}

    estimate = joulegraph.export(
        Mixture(threshold), x, path, gpu="l4", dim={"/NonZero_output_0[1]": 3}, **exporter
    )

    assert estimate.macs == WIDTH * (TOKENS * EXPERTS + 3 * WIDTH)
