"""Turns ONNX Runtime's errors, which are C++ diagnostics, into a reason and a remedy."""

import re

import onnx
import onnxruntime

INSTALL = "pip install 'onnxruntime-gpu[cuda,cudnn]'"
# The wheel of this release holds code for Volta, and PTX that newer GPUs compile.
_OLDER_BUILD = "pip install 'onnxruntime-gpu[cuda,cudnn]==1.22.0'"
# Which of these it says depends on whether the CPU has a kernel, and whether ONNX allows the type.
_NO_KERNEL = re.compile(
    "assigned to the default CPU|Provider type for .* is not set|Could not find an implementation"
    "|is not a registered function|No Op registered|Type Error: Type '"
)


def of_provider(error: Exception | None, unloaded: list[str]) -> str:
    """Why no CUDA session opens. `unloaded` names the libraries that could not be preloaded."""
    if "driver version is insufficient" in str(error):
        return (
            f"the NVIDIA driver is too old for the CUDA of ONNX Runtime {onnxruntime.__version__}. "
            f"Upgrade the driver, or use a build for CUDA 12: {_OLDER_BUILD}"
        )
    if error is None or unloaded or "Provider not available" in str(error):
        libraries = ", ".join(unloaded) or "the CUDA libraries"
        return f"ONNX Runtime cannot load {libraries}. Run: {INSTALL}"
    return f"ONNX Runtime cannot use the GPU: {_gist(error)}. Check that nvidia-smi works."


def of_kernel(error: Exception, model: onnx.ModelProto) -> str:
    """Why the model's one node does not run."""
    text = str(error)
    runtime = f"ONNX Runtime {onnxruntime.__version__}"
    if "no kernel image" in text:
        return f"this build of {runtime} holds no code for this GPU. Try: {_OLDER_BUILD}"
    if "cuDNN is unavailable" in text:
        return f"{_operator(model)} needs cuDNN, which is missing. Run: {INSTALL}"
    if _NO_KERNEL.search(text):
        return f"{runtime} has no CUDA kernel for {_operator(model)}"
    return f"{runtime} cannot run {_operator(model)}: {_gist(error)}"


def _operator(model: onnx.ModelProto) -> str:
    graph = model.graph
    node = graph.node[0]
    types = [value.type.tensor_type.elem_type for value in graph.input or graph.output]
    names = dict.fromkeys(onnx.TensorProto.DataType.Name(each).lower() for each in types)
    opset = max(
        (each.version for each in model.opset_import if each.domain == node.domain), default=0
    )
    return f"{node.op_type} (opset {opset}) on {' and '.join(names)}"


def _gist(error: Exception) -> str:
    """The message, less the C++ file and signature before it and the dumps after it."""
    text = " ".join(str(error).split())
    text = re.sub(r"^.*(Status Message: |\[ONNXRuntimeError\] : \d+ : \w+ : )", "", text)
    text = re.sub(r"^.*\.(cc|cu|h):\d+ [^(]*\(.*?\)( const)?( \[with .*?\])? ", "", text)
    text = re.sub(r"In Node, .* , Error ", "", text)
    return re.split(r" ; GPU=| with the cudnn frontend json", text)[0][:200].rstrip(".")
