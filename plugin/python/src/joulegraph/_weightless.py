"""Programs of modules on PyTorch's meta device, whose weights have shapes and no values."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from onnxscript import ir

from . import _protos


def valueless(model: Any) -> list[Any]:
    """The initializers of an IR model that are on the meta device."""
    return [
        value
        for graph in model.graphs()
        for value in graph.initializers.values()
        if getattr(getattr(value.const_value, "raw", None), "is_meta", False)
    ]


def optimize(program: Any) -> None:
    """The optimiser reads initializers, so it is shown those without values as inputs."""
    graph = program.model.graph
    weights = {value: value.const_value for value in valueless(program.model)}
    for value in weights:
        del graph.initializers[value.name]
        value.const_value = None
        graph.inputs.append(value)
    program.optimize()
    for value, weight in weights.items():
        graph.inputs.remove(value)
        if value.uses() or value.is_graph_output():
            value.const_value = weight
            graph.register_initializer(value)


def save(model: Any, file: Path) -> None:
    """Weights without values become external data in FILE.weights, which is not written."""
    with external(valueless(model), file.name + ".weights"):
        _protos.save(ir.serde.serialize_model(model), file)


@contextlib.contextmanager
def external(initializers: list[Any], location: str) -> Iterator[None]:
    """For a while, those initializers are said to lie one after another in that file."""
    weights = {value: value.const_value for value in initializers}
    offset = 0
    try:
        for value, weight in weights.items():
            value.const_value = ir.ExternalTensor(
                location, offset, weight.nbytes, weight.dtype, shape=weight.shape, name=value.name
            )
            offset += weight.nbytes
        yield
    finally:
        for value, weight in weights.items():
            value.const_value = weight
