import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import onnx
import pytest
from onnx import helper, numpy_helper

SIMULATED = Path(__file__).parent / "simulated"
CUDA_BUILD = Path(sys.prefix, "cuda")
COMPUTES = re.compile(
    r"cublas.*(gemm|geam|copy|scal|Matmul$)|cudaMem(set|cpy2D)"
    r"|cudnn.*(Forward(Inference|Training)?|AddTensor|ReduceTensor|Execute)$"
    r"|cudaLaunch.*Kernel",
    re.IGNORECASE,
)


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


@pytest.fixture(scope="session")
def stand_in_library(tmp_path_factory):
    """`cuda.c`, with an empty body for every other function that the CUDA provider may call."""
    provider = CUDA_BUILD / "onnxruntime/capi/libonnxruntime_providers_cuda.so"
    if not provider.exists():
        (pytest.fail if "CI" in os.environ else pytest.skip)(f".ci/run installs {CUDA_BUILD}")
    imports = subprocess.check_output(["nm", "-Du", provider], text=True)
    names = re.findall(r" (_*cu\w+)", imports)
    # It looks up those of cuDNN by name.
    names += map(bytes.decode, re.findall(rb"\0(cudnn[A-Z]\w+)(?=\0)", provider.read_bytes()))
    folder = tmp_path_factory.mktemp("stand-ins")
    (folder / "rest.c").write_text(
        "int launched(const char *);\n"
        + "".join(
            f"__attribute__((weak)) int {name}(void) "
            f"{{ return {'launched(__func__)' if COMPUTES.match(name) else 0}; }}\n"
            for name in set(names)
        )
    )
    versions = set(re.findall(r"@(libcu\S+)", imports))
    (folder / "versions").write_text("".join(f"{version} {{}};" for version in versions))
    build = ["cc", "-shared", "-fPIC", "-Wl,--version-script=versions", "-o", "cuda.so", "rest.c"]
    headers = CUDA_BUILD / "nvidia/cu13/include"
    subprocess.run([*build, f"-I{headers}", SIMULATED / "cuda.c"], cwd=folder, check=True)
    return folder / "cuda.so"


@pytest.fixture
def cuda(root, stand_in_library, tmp_path_factory):
    """The environment in which ONNX Runtime's real CUDA provider runs on that library."""
    folder = tmp_path_factory.mktemp("cuda")
    for name in (
        "cuda.so.1",
        "cudart.so.13",
        "cublas.so.13",
        "cublasLt.so.13",
        "curand.so.10",
        "cudnn.so.9",
    ):
        (folder / f"lib{name}").symlink_to(stand_in_library)
    # The package alone, so that it does not find NVIDIA's own runtime beside it.
    shutil.copytree(CUDA_BUILD / "onnxruntime", folder / "onnxruntime", copy_function=os.symlink)
    return {
        "LD_LIBRARY_PATH": str(folder),
        "PYTHONPATH": os.pathsep.join(map(str, (SIMULATED, root / "plugin/python/src", folder))),
        "SIMULATED_LAUNCHES": str(folder / "launches.log"),
    }
