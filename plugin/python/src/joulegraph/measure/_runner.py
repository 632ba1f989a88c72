"""Runs a one-kernel model so that the kernel is what takes the time.

A call into ONNX Runtime costs tens of microseconds, more than many kernels. So one call runs many
copies of the node, replayed as a CUDA graph, on tensors that stay on the device.
"""

import contextlib
import io
import math
import re
from collections.abc import Iterator
from typing import Any

import onnx
import onnxruntime
from google.protobuf.message import DecodeError

from . import CannotRunError, MeasureError, _failures, _one_launch, _operands
from ._cuda import Device
from ._kernels import Kernel
from ._window import repeat

_CUDA, _CPU = "CUDAExecutionProvider", "CPUExecutionProvider"
CALL_SECONDS = 0.005
MOST_COPIES = 2048
# Without a CUDA graph the host launches each copy, and only this long a kernel hides that.
_SHORTEST_UNGRAPHED_SECONDS = 100e-6
# A cold kernel's operands come round again only after this many cachefuls of other data.
_CACHEFULS = 3
_FATAL = 4
_PROBE = '<ir_version: 8, opset_import: ["": 17]> g (float[1] x) => (float[1] y) { y = Neg(x) }'


def require_provider(device: Device) -> None:
    """Opens one session, so that a fault of the installation is not blamed on every kernel."""
    onnxruntime.set_default_logger_severity(_FATAL)
    if device.memory != "cuda":
        return
    if _CUDA not in onnxruntime.get_available_providers():
        raise MeasureError(
            "this ONNX Runtime has no CUDA provider. "
            f"Run: pip uninstall onnxruntime onnxruntime-gpu; {_failures.INSTALL}"
        )
    with contextlib.redirect_stdout(io.StringIO()) as said:
        onnxruntime.preload_dlls()
    unloaded = re.findall(r"^Failed to load (\S+):", said.getvalue(), re.MULTILINE)
    try:
        providers = _session(onnx.parser.parse_model(_PROBE), device).get_providers()
    except Exception as error:  # ONNX Runtime's errors have no narrower base.
        raise MeasureError(_failures.of_provider(error, unloaded)) from None
    if _CUDA not in providers:
        raise MeasureError(_failures.of_provider(None, unloaded))


def implementation() -> str:
    return f"onnxruntime {onnxruntime.__version__}"


class Runner:
    """`run` executes the kernel `copies` times, and returns when the device has finished."""

    def __init__(self, kernel: Kernel, device: Device, *, cold: bool = False) -> None:
        self._device = device
        self._tf32 = "tf32" in kernel.element.split()
        self._model = _read(kernel)
        with self._refusals():
            self.respelling = _one_launch.respell(self._model) if device.memory == "cuda" else ""
            self._sets = self._sets_to_overflow_cache() if cold else 1
            self._tensors = self._allocate()
        try:
            self._size(graphed=device.memory == "cuda")
        except CannotRunError:
            if device.memory != "cuda":
                raise
            if self._size(graphed=False) < _SHORTEST_UNGRAPHED_SECONDS:
                raise CannotRunError(
                    "it cannot be captured in a CUDA graph, and without one the host's launches "
                    "would be measured"
                ) from None

    def run(self) -> None:
        with self._refusals():
            self._session.run_with_iobinding(self._binding)

    def _size(self, *, graphed: bool) -> float:
        """Adds copies until a call is long enough, and returns the time of one copy."""
        rounds, most = 1, MOST_COPIES // self._sets
        while True:
            with self._refusals():
                self._load(rounds * self._sets, graphed)
            # The first calls choose algorithms, allocate, and capture the graph.
            for _ in range(3):
                self.run()
            call = min(repeat(self.run, 0) for _ in range(3))
            if call >= CALL_SECONDS or rounds == most:
                return call / self.copies
            rounds = min(most, math.ceil(1.5 * rounds * CALL_SECONDS / call))

    def _sets_to_overflow_cache(self) -> int:
        graph = self._model.graph
        touched = {
            value.name: math.prod(_operands.shape(value)) * _operands.dtype(value).itemsize
            for value in (*graph.input, *graph.output)
        }
        if graph.node[0].op_type.startswith(("Gather", "Slice")):
            # These read what they take, not their whole input.
            touched[graph.input[0].name] = touched[graph.output[0].name]
        sets = 1 + math.ceil(_CACHEFULS * self._device.l2_bytes / max(1, sum(touched.values())))
        if sets > MOST_COPIES:
            raise CannotRunError("its operands are too small to be kept out of the L2 cache")
        return sets

    def _allocate(self) -> dict[str, Any]:
        graph = self._model.graph
        tensors = {}
        for value in (*graph.input, *graph.output):
            kind = value.type.tensor_type.elem_type
            data = _operands.values(graph, value) if value in graph.input else None
            for index in range(self._sets):
                tensor = onnxruntime.OrtValue.ortvalue_from_shape_and_type(
                    _operands.shape(value), kind, self._device.memory, self._device.ordinal
                )
                if data is not None and data.size:
                    # As plain words, since ONNX Runtime knows no NumPy type for bf16.
                    tensor.update_inplace(data.view(f"u{data.itemsize}"))
                tensors[f"{value.name}.{index}"] = tensor
        return tensors

    def _load(self, copies: int, graphed: bool) -> None:
        model = _unrolled(self._model, copies, self._sets)
        self._session = _session(model, self._device, graphed=graphed, tf32=self._tf32)
        self._binding = self._session.io_binding()
        for value in model.graph.input:
            self._binding.bind_ortvalue_input(value.name, self._tensors[value.name])
        for value in model.graph.output:
            name, copy = value.name.rsplit(".", 1)
            tensor = self._tensors[f"{name}.{int(copy) % self._sets}"]
            self._binding.bind_ortvalue_output(value.name, tensor)
        self.copies = copies

    @contextlib.contextmanager
    def _refusals(self) -> Iterator[None]:
        try:
            yield
        except CannotRunError:
            raise
        except Exception as error:  # ONNX Runtime's errors have no narrower base.
            raise CannotRunError(_failures.of_kernel(error, self._model)) from None


def _session(
    model: onnx.ModelProto, device: Device, *, graphed: bool = False, tf32: bool = False
) -> Any:
    options = onnxruntime.SessionOptions()
    # The optimiser would merge the copies.
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    options.log_severity_level = _FATAL
    options.intra_op_num_threads = 1
    provider: Any = _CPU
    if device.memory == "cuda":
        options.add_session_config_entry("session.disable_cpu_ep_fallback", "1")
        settings = {
            "device_id": device.ordinal,
            "enable_cuda_graph": int(graphed),
            "use_tf32": int(tf32),
        }
        provider = (_CUDA, settings)
    return onnxruntime.InferenceSession(
        model.SerializeToString(), options, [provider], enable_fallback=False
    )


def _read(kernel: Kernel) -> onnx.ModelProto:
    try:
        model = onnx.load_model_from_string(kernel.file.read_bytes())
    except (OSError, DecodeError):
        raise CannotRunError("the file is missing or damaged. Run 'kernels' again") from None
    stands_for = {each.key: each.value for each in model.metadata_props}.get("joulegraph.element")
    if len(model.graph.node) != 1 or stands_for != kernel.element:
        raise CannotRunError("the file is not the one that was listed. Run 'kernels' again")
    return model


def _unrolled(model: onnx.ModelProto, copies: int, sets: int) -> onnx.ModelProto:
    """The node that many times, each with outputs of its own and the inputs of one set."""
    graph = model.graph
    fed = {value.name for value in graph.input}
    unrolled = onnx.ModelProto(ir_version=model.ir_version, opset_import=model.opset_import)
    into = unrolled.graph
    into.name = graph.name
    into.initializer.extend(graph.initializer)
    for copy in range(copies):
        into.node.append(graph.node[0])
        node = into.node[-1]
        node.name = f"kernel.{copy}"
        node.input[:] = [f"{name}.{copy % sets}" if name in fed else name for name in node.input]
        node.output[:] = [name and f"{name}.{copy}" for name in node.output]
        for value in graph.input if copy < sets else ():
            into.input.add(name=f"{value.name}.{copy}", type=value.type)
        for value in graph.output:
            into.output.add(name=f"{value.name}.{copy}", type=value.type)
    return unrolled
