"""Real exports, with both of PyTorch's exporters."""

import onnx
import onnxruntime
import pytest
import torch

import joulegraph

MACS = 32 * (128 * 256 + 256 * 10)

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")


@pytest.fixture
def module():
    torch.manual_seed(1)
    layers = torch.nn.Linear(128, 256), torch.nn.ReLU(), torch.nn.Linear(256, 10)
    return torch.nn.Sequential(*layers).eval()


@pytest.mark.parametrize(
    "exporter",
    [
        {"dynamo": False, "dynamic_axes": {"x": {0: "batch"}}},
        {"dynamo": True, "dynamic_shapes": ({0: "batch"},)},
    ],
    ids=["torchscript", "dynamo"],
)
def test_an_export_runs_and_is_priced_at_its_example(module, exporter, tmp_path):
    x, path = torch.randn(32, 128), tmp_path / "mlp.onnx"

    estimate = joulegraph.export(
        module, (x,), path, gpu="l4", max_energy="1 J", input_names=["x"], **exporter
    )

    assert estimate.macs == MACS
    onnx.checker.check_model(path, full_check=True)
    (result,) = onnxruntime.InferenceSession(path).run(None, {"x": x.numpy()})
    torch.testing.assert_close(torch.from_numpy(result), module(x))
    stored = joulegraph.check(path)
    assert stored and stored.estimate.macs == MACS
    assert stored.estimate.json["checks"][0]["limit"] == 1


@pytest.mark.parametrize("dynamo", [False, True])
def test_a_failed_budget_writes_nothing(module, dynamo, tmp_path):
    path = tmp_path / "mlp.onnx"
    path.write_text("the last release")

    with pytest.raises(joulegraph.BudgetError, match="not met") as raised:
        joulegraph.export(
            module, torch.randn(32, 128), path, gpu="l4", max_energy="1uJ", dynamo=dynamo
        )

    assert raised.value.check.verdict == "fail"
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "the last release"


class Decoder(torch.nn.Module):
    """A table tied to the head, a norm's small weights, and a buffer."""

    def __init__(self, vocabulary, width):
        super().__init__()
        self.table = torch.nn.Embedding(vocabulary, width)
        self.norm = torch.nn.LayerNorm(width)
        self.head = torch.nn.Linear(width, vocabulary, bias=False)
        self.head.weight = self.table.weight
        self.register_buffer("scale", torch.ones(width), persistent=False)

    def forward(self, ids):
        return self.head(self.norm(self.table(ids)) * self.scale)


@pytest.mark.parametrize(
    "exporter",
    [
        {"dynamo": True},
        {},
        {"dynamo": True, "optimize": False},
        {"dynamo": True, "opset_version": 20},
        {"dynamo": True, "keep_initializers_as_inputs": True},
    ],
)
def test_a_module_on_the_meta_device_is_written_without_its_weights(exporter, tmp_path):
    with torch.device("meta"):
        module, ids = Decoder(1 << 20, 8192).eval(), torch.zeros(4, 16, dtype=torch.long)
    path = tmp_path / "large.onnx"

    estimate = joulegraph.export(
        module, ids, path, gpu="h200", max_energy="1 kJ", dynamic_shapes=({0: "batch"},), **exporter
    )

    assert estimate.macs == 4 * 16 * 8192 * (1 << 20)
    # The table once, two vectors of the norm and the buffer, in fp32.
    assert estimate.json["total"]["weight_bytes"] == 4 * 8192 * ((1 << 20) + 3)
    assert list(tmp_path.iterdir()) == [path]
    assert joulegraph.check(path)


def test_a_weightless_export_runs_once_its_weights_are_supplied(module, tmp_path):
    x, path = torch.randn(32, 128), tmp_path / "mlp.onnx"
    expected, weights = module(x), module.state_dict()
    joulegraph.export(module.to("meta"), x, path, gpu="l4", dynamo=True, input_names=["x"])

    with open(tmp_path / "mlp.onnx.weights", "wb") as file:
        for tensor in onnx.load(path, load_external_data=False).graph.initializer:
            file.seek(onnx.external_data_helper.ExternalDataInfo(tensor).offset)
            file.write(weights[tensor.name].numpy().tobytes())

    onnx.checker.check_model(path, full_check=True)
    (result,) = onnxruntime.InferenceSession(path).run(None, {"x": x.numpy()})
    torch.testing.assert_close(torch.from_numpy(result), expected)


def test_a_program_of_the_meta_device_is_annotated(module, tmp_path):
    x = torch.empty(32, 128, device="meta")
    program = torch.onnx.export(module.to("meta"), (x,), dynamo=True, optimize=False)

    assert joulegraph.annotate(program, tmp_path / "mlp.onnx", gpu="l4").macs == MACS
    assert joulegraph.estimate(tmp_path / "mlp.onnx", gpu="l4").macs == MACS


@pytest.mark.parametrize("exporter", [{"dynamo": False}, {"verify": True}])
def test_what_needs_values_is_refused_on_the_meta_device(module, exporter, tmp_path):
    with pytest.raises(joulegraph.BadInputError, match="meta device"):
        joulegraph.export(
            module.to("meta"), torch.empty(32, 128), tmp_path / "mlp.onnx", gpu="l4", **exporter
        )


def test_a_program_is_estimated_without_its_weights_and_keeps_them(module, tmp_path, monkeypatch):
    x = torch.randn(32, 128)
    program = torch.onnx.export(module, (x,), dynamo=True)
    weight = program.model.graph.initializers["0.weight"].const_value
    fetched = []
    tobytes = type(weight).tobytes
    monkeypatch.setattr(type(weight), "tobytes", lambda t: fetched.append(t.size) or tobytes(t))

    estimate = joulegraph.annotate(program, gpu="l4")

    assert estimate.macs == MACS
    assert 128 * 256 not in fetched
    energies = [float(node.metadata_props["joulegraph.energy_j"]) for node in program.model.graph]
    assert sum(energies) == pytest.approx(estimate.energy_j)
    torch.testing.assert_close(program(x)[0], module(x))


def test_the_manuals_examples_run(examples, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}

    for example in examples("python.md", "python"):
        exec(example, names)

    assert "The budget is not met" in capsys.readouterr().out
    assert joulegraph.check("mlp.onnx")
