"""What `joulegraph kernels` writes, judged by ONNX's checker and by ONNX Runtime."""

import onnx
import pytest

from joulegraph import _java
from joulegraph.measure import _runner
from joulegraph.measure._cuda import Device
from joulegraph.measure._kernels import read_kernels

CPU = Device(0, "", 1 << 20, "cpu")


def kernels_of(model, folder, *options):
    done = _java.run(["kernels", str(model), "--gpu=h100", f"--output={folder}", *options])
    assert done.returncode == 0, done.stderr
    return read_kernels(folder)


@pytest.mark.parametrize(
    ("fixture", "options"),
    [
        ("bert-large", "--dim=sequence=16 --dtype=fp32"),
        ("bert-large", "--dim=sequence=16 --dtype=fp16 --runtime=eager"),
        ("gpt2", "--dim=sequence=16 --dtype=bf16"),
        ("resnet-101", "--dtype=fp32 --runtime=eager"),
        ("resnet-101", "--dtype=bf16"),
    ],
)
def test_every_model_is_valid_and_runs(root, fixture, options, tmp_path, monkeypatch):
    monkeypatch.setattr(_runner, "CALL_SECONDS", 0)
    kernels = kernels_of(root / f"fixtures/models/{fixture}.onnx", tmp_path, *options.split())

    assert len(kernels) > 10
    for kernel in kernels:
        onnx.checker.check_model(kernel.file, full_check=True)
        # The CPU provider has no bf16 arithmetic.
        if "bf16" not in options:
            _runner.Runner(kernel, CPU)


@pytest.mark.parametrize(
    ("dtype", "bound"), [("fp16", -0.7071), ("fp16", 3e-6), ("fp16", 2047.9), ("bf16", -0.7071)]
)
def test_a_constant_keeps_its_value_in_each_type(dense, dtype, bound, tmp_path):
    model = dense()
    model.graph.node[1].op_type = "Clip"
    model.graph.node[1].input.append("low")
    model.graph.initializer.append(onnx.helper.make_tensor("low", 1, [], [bound]))
    onnx.save(model, tmp_path / "clip.onnx")

    kernels = kernels_of(tmp_path / "clip.onnx", tmp_path, f"--dtype={dtype}")

    (low,) = [each for kernel in kernels for each in onnx.load(kernel.file).graph.initializer]
    value = onnx.numpy_helper.to_array(low)
    assert value == value.dtype.type(bound)


def test_a_short_kernel_shares_a_call_and_a_cold_one_overflows_the_cache(dense, tmp_path):
    onnx.save(dense(), tmp_path / "dense.onnx")
    kernels = kernels_of(tmp_path / "dense.onnx", tmp_path, "--dim=batch=8")
    (relu,) = [kernel for kernel in kernels if kernel.element.startswith("streaming")]

    warm, cold = _runner.Runner(relu, CPU), _runner.Runner(relu, CPU, cold=True)

    assert warm.copies >= 50
    assert len({tensor.data_ptr() for tensor in warm._binding.get_outputs()}) == 1
    # A set is 16 KiB: 192 sets are three cachefuls, and one more is the kernel's own.
    outputs = cold._binding.get_outputs()
    assert len({tensor.data_ptr() for tensor in outputs}) == 193
    # Half of a normal sample is positive.
    assert 0.4 < (outputs[-1].numpy() > 0).mean() < 0.6
