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
