"""Work on an `onnx.ModelProto` that never serialises it whole, which protobuf limits to 2 GB."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import onnx
from google.protobuf.message import Message
from onnx import GraphProto, ModelProto, NodeProto, TensorProto

# An estimate reads the values of no tensor that is larger.
MOST_VALUES = 4096
# Protobuf's limit, less some room for the graph.
MOST_WEIGHT_BYTES = 2**31 - 2**27
PREFIX = "joulegraph."


def without_weights(model: ModelProto) -> ModelProto:
    copy = ModelProto()
    _copy(model, copy, lambda weight, into: None)
    return copy


def save(model: ModelProto, file: Path) -> None:
    """Weights that one file cannot hold go to FILE.data, one at a time; the model is unchanged."""
    sizes: list[int] = []
    _copy(model, ModelProto(), lambda weight, _: sizes.append(_size(weight)))
    if sum(sizes) <= MOST_WEIGHT_BYTES:
        file.write_bytes(model.SerializeToString())
        return
    location = file.name + ".data"
    with file.with_name(location).open("wb") as data:

        def store(weight: TensorProto, into: TensorProto) -> None:
            if not weight.HasField("raw_data"):
                into.CopyFrom(weight)
                return
            place = {"location": location, "offset": data.tell()}
            place["length"] = data.write(weight.raw_data)
            into.data_location = TensorProto.EXTERNAL
            into.metadata_props.extend(weight.metadata_props)
            for key, value in place.items():
                into.external_data.add(key=key, value=str(value))

        copy = ModelProto()
        _copy(model, copy, store)
    file.write_bytes(copy.SerializeToString())


def holders(model: ModelProto) -> Iterator[ModelProto | NodeProto]:
    """All that can carry annotations: the model, then its nodes, each before those inside it."""
    yield model
    yield from _nodes(model.graph)


def annotations(holder: ModelProto | NodeProto) -> dict[str, str]:
    return {each.key: each.value for each in holder.metadata_props if each.key.startswith(PREFIX)}


def take_annotations(model: ModelProto, annotated: ModelProto) -> None:
    model.ir_version = annotated.ir_version
    for holder, source in zip(holders(model), holders(annotated), strict=True):
        holder.ClearField("metadata_props")
        holder.metadata_props.extend(source.metadata_props)


def read(file: Path) -> ModelProto:
    return onnx.load_model_from_string(file.read_bytes())


def _nodes(graph: GraphProto) -> Iterator[NodeProto]:
    for node in graph.node:
        yield node
        for attribute in node.attribute:
            for body in (attribute.g, *attribute.graphs):
                yield from _nodes(body)


def _size(weight: TensorProto) -> int:
    if weight.data_location == TensorProto.EXTERNAL:
        return 0
    return math.prod(weight.dims) * onnx.helper.tensor_dtype_to_np_dtype(weight.data_type).itemsize


def _copy(source: Any, into: Any, on_weight: Callable[[TensorProto, TensorProto], None]) -> None:
    """Copies a message, but of each large tensor only what describes it."""
    into.SetInParent()
    if isinstance(source, TensorProto) and math.prod(source.dims) > MOST_VALUES:
        into.name, into.data_type = source.name, source.data_type
        into.dims.extend(source.dims)
        on_weight(source, into)
        return
    if isinstance(source, TensorProto | onnx.ValueInfoProto):
        into.CopyFrom(source)
        return
    for field, value in source.ListFields():
        if isinstance(value, Message):
            _copy(value, getattr(into, field.name), on_weight)
        elif isinstance(value, str | bytes | int | float):
            setattr(into, field.name, value)
        elif field.message_type is None:
            getattr(into, field.name).extend(value)
        else:
            for item in value:
                _copy(item, getattr(into, field.name).add(), on_weight)
