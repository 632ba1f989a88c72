"""Values for a kernel's inputs. Power depends on how many bits flip, so zeros will not do."""

import math
from typing import Any

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import TensorProto

_INDEX_TYPES = (TensorProto.INT32, TensorProto.INT64)
_BYTE_TYPES = (TensorProto.INT8, TensorProto.UINT8, TensorProto.BOOL)
# Larger tensors repeat these. A prime, so that no two rows are alike.
_MOST_DRAWN = 1_000_003
_NEEDS_POSITIVE = ("Sqrt", "Log", "Pow", "Reciprocal", "BatchNormalization")


def shape(value: onnx.ValueInfoProto) -> list[int]:
    return [dimension.dim_value for dimension in value.type.tensor_type.shape.dim]


def dtype(value: onnx.ValueInfoProto) -> np.dtype[Any]:
    return onnx.helper.tensor_dtype_to_np_dtype(value.type.tensor_type.elem_type)


def values(graph: onnx.GraphProto, value: onnx.ValueInfoProto) -> NDArray[Any]:
    """Seeded, and valid for the graph's one node."""
    node = graph.node[0]
    position = list(node.input).index(value.name)
    random = np.random.default_rng(position)
    kind = value.type.tensor_type.elem_type
    drawn: Any
    if kind in _INDEX_TYPES and position == 1 and node.op_type.startswith(("Gather", "Scatter")):
        drawn = random.integers(_index_bound(graph, value), size=shape(value))
    elif kind in _INDEX_TYPES:
        # Sound as a divisor, a length or a label.
        drawn = np.ones(shape(value), dtype(value))
    elif kind in _BYTE_TYPES:
        drawn = random.integers(
            2 if kind == TensorProto.BOOL else 256, size=shape(value), dtype="u1"
        )
    else:
        drawn = random.standard_normal(min(_MOST_DRAWN, math.prod(shape(value))), np.float32)
        if node.op_type in _NEEDS_POSITIVE:
            drawn = np.abs(drawn) + 0.5
        drawn = np.resize(drawn.astype(dtype(value)), shape(value))
    return np.asarray(drawn).astype(dtype(value), copy=False)


def _index_bound(graph: onnx.GraphProto, indices: onnx.ValueInfoProto) -> int | list[int]:
    node = graph.node[0]
    table = shape(graph.input[0])
    attributes: dict[str, int] = {attribute.name: attribute.i for attribute in node.attribute}
    if node.op_type.endswith("ND"):
        return table[attributes.get("batch_dims", 0) :][: shape(indices)[-1]]
    return table[attributes.get("axis", attributes.get("gather_axis", 0))]
