"""Counts what ONNX Runtime's real CUDA provider launches for the harness, on stand-in libraries."""

import json
import os
import subprocess
import sys
from pathlib import Path

import onnx
import pytest

from joulegraph import _java

H, B = "float16", "bfloat16"
GROUPED = "q_num_heads = 8, kv_num_heads = 2"
PACKED = "com.microsoft.MatMulNBits <K = 512, N = 64, bits = 4, block_size = 32>"
PACKED_WEIGHTS = f"uint8[64,16,16] {H}[1024]"

# The opset, the inputs, the operator and the output; then a word in the name of the one launch.
ONE = {
    (20, f"{H}[64,32] {H}[32,48] {H}[48]", "Gemm", f"{H}[64,48]"): "cublasGemmEx",
    (9, "float[1,32] float[32,48] float[48]", "Gemm", "float[1,48]"): "cublasSgemm",
    (20, f"{H}[2,8,9,9] {H}[4,8,3,3] {H}[4]", "Conv", f"{H}[2,4,7,7]"): "cudnnBackendExecute",
    (20, f"{H}[2,8,7,7] {H}[8,4,3,3] {H}[4]", "ConvTranspose", f"{H}[2,4,9,9]"): "Execute",
    (20, f"{H}[2,8,9,9]" + f" {H}[8]" * 4, "BatchNormalization", f"{H}[2,8,9,9]"): "Binary",
    (9, f"{B}[2,8,9,9]" + f" {B}[8]" * 4, "BatchNormalization", f"{B}[2,8,9,9]"): "Binary",
    (20, "float[2,8,9,9]" + " float[8]" * 4, "BatchNormalization", "float[2,8,9,9]"): "cudnnBatch",
    (24, f"{H}[64,32]", "Swish", f"{H}[64,32]"): "QuickGelu",
    (
        23,
        f"{B}[8,8,512,64] {B}[8,2,512,64] {B}[8,2,512,64]",
        "Attention <is_causal = 1>",
        f"{B}[8,8,512,64]",
    ): "flash_fwd_kernel",
    (23, " ".join(["float[2,8,64,64]"] * 3), "Attention", "float[2,8,64,64]"): "attention_kernel",
    (13, f"{H}[4,16,2047]", "ReduceMean <axes = [2]>", f"{H}[4,16,1]"): "reduce_matrix_columns",
    (12, f"{B}[4,16,32]", "Softmax <axis = 2>", f"{B}[4,16,32]"): "softmax",
    (9, f"{B}[4,16,32] {B}[32,8]", "MatMul", f"{B}[4,16,8]"): "cublasGemm",
    (22, f"{H}[2,8,9,9]", "MaxPool <kernel_shape = [3, 3]>", f"{H}[2,8,7,7]"): "cudnnPooling",
    (20, f"{H}[1,512] {PACKED_WEIGHTS}", PACKED, f"{H}[1,64]"): "MatMulFloat",
    (20, f"{H}[64,32] {H}[32]", "com.microsoft.BiasGelu", f"{H}[64,32]"): "BiasGelu",
    (20, f"{H}[64,32] {H}[32]", "Sum", f"{H}[64,32]"): "Binary",
    (20, f" {H}[4,8]" * 32, "Concat <axis = 1>", f"{H}[4,256]"): "Concat",
    (20, f"{H}[4,8] {H}[4,3]", "Concat <axis = 1>", f"{H}[4,11]"): "Concat",
}
SEVERAL = [
    (20, f"{H}[64,32] {H}[32,48] {H}[64,48]", "Gemm", f"{H}[64,48]"),
    (20, f"{H}[3,1,16,32] {H}[1,2,32,8]", "MatMul", f"{H}[3,2,16,8]"),
    (20, f"{H}[512,512] {PACKED_WEIGHTS}", PACKED, f"{H}[512,64]"),
    (20, f"{H}[4,16,32]", "Softmax <axis = 1>", f"{H}[4,16,32]"),
    (13, f"{H}[4,16,2048]", "ReduceMean <axes = [2]>", f"{H}[4,16,1]"),
    (20, f"{H}[2,8,9,9] {H}[8] {H}[8]", "InstanceNormalization", f"{H}[2,8,9,9]"),
    (22, f"{H}[64,32]", "Mish", f"{H}[64,32]"),
    (
        23,
        "float[2,64,512] float[2,64,128] float[2,64,128]",
        f"Attention <{GROUPED}>",
        "float[2,64,512]",
    ),
]


def launches(folder, cuda):
    script = Path(__file__).parent / "simulated/count_launches.py"
    printed = subprocess.check_output([sys.executable, script, folder], env=os.environ | cuda)
    return list(json.loads(printed).values())


def listed(nodes, folder):
    entries = []
    for at, (opset, inputs, operator, output) in enumerate(nodes):
        typed = {f"x{position}": each for position, each in enumerate(inputs.split())}
        model = onnx.parser.parse_model(
            f'<ir_version: 10, opset_import: ["": {opset}, "com.microsoft": 1]> '
            f"g ({', '.join(f'{each} {name}' for name, each in typed.items())}) => ({output} y) "
            f"{{ y = {operator} ({', '.join(typed)}) }}"
        )
        model.metadata_props.add(key="joulegraph.element", value=operator)
        onnx.save(model, folder / f"{at}.onnx")
        entries.append({"element": operator, "file": f"{at}.onnx", "energy_j": 1, "time_s": 1})
    (folder / "kernels.json").write_text(json.dumps({"kernels": entries}))
    return folder


def test_each_rule_gives_one_launch(cuda, tmp_path):
    for (node, word), found in zip(ONE.items(), launches(listed(ONE, tmp_path), cuda), strict=True):
        assert len(found) == 1 and word in found[0], (node, found)


def test_a_sum_of_kernels_is_not_measured(cuda, tmp_path):
    for node, found in zip(SEVERAL, launches(listed(SEVERAL, tmp_path), cuda), strict=True):
        assert "not known to run this" in found, node


def test_an_operator_that_needs_cudnn_says_what_to_install(cuda, tmp_path):
    Path(cuda["LD_LIBRARY_PATH"], "libcudnn.so.9").unlink()
    convolution = next(node for node in ONE if node[2] == "Conv")

    (reason,) = launches(listed([convolution], tmp_path), cuda)

    assert "needs cuDNN, which is missing. Run: pip install" in reason


@pytest.mark.parametrize(
    ("fixture", "options"),
    [
        ("gpt2", "--dim=sequence=64 --dtype=bf16"),
        ("bert-large", "--dim=sequence=64 --dtype=fp16 --runtime=fused"),
        ("resnet-101", "--dtype=fp16 --runtime=eager"),
    ],
)
def test_every_kernel_of_a_fixture_is_one_launch(root, cuda, fixture, options, tmp_path):
    model = root / f"fixtures/models/{fixture}.onnx"
    command = ["kernels", str(model), "--gpu=h100", f"--output={tmp_path}", *options.split()]
    assert _java.run(command).returncode == 0

    found = launches(tmp_path, cuda)

    assert len(found) >= 5
    assert [each for each in found if len(each) != 1] == []
