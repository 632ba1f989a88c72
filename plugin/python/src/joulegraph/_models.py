"""The forms that a model may take, each of which becomes a file for the command to read."""

import contextlib
import io
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from ._results import BadInputError

if TYPE_CHECKING:
    import onnx


class Program(Protocol):
    """`torch.onnx.ONNXProgram`, as far as it is used here."""

    model: Any

    def save(self, destination: Any) -> None: ...


File: TypeAlias = str | os.PathLike[str]
Model: TypeAlias = "File | onnx.ModelProto | Program | io.BytesIO | bytes"


class InMemory(Protocol):
    def write_graph(self, file: Path) -> None:
        """Writes what an estimate needs, without the weights where they can be left out."""

    def take_annotations(self, annotated: Path) -> None:
        """Takes over the annotations of what `write_graph` wrote."""

    def save(self, file: Path) -> None:
        """Writes the whole model, with any external data beside it."""


def in_memory(model: Any) -> InMemory:
    if isinstance(model, bytes):
        return _Buffer(io.BytesIO(model))
    if isinstance(model, io.BytesIO):
        return _Buffer(model)
    if _is(model, "onnx", "ModelProto"):
        return _Proto(model)
    if _is(model, "torch.onnx", "ONNXProgram"):
        return _Program(model)
    if model is None:
        raise TypeError(
            "the model is None. PyTorch's TorchScript exporter returns nothing: pass the path or "
            "the buffer that it wrote to, or export with dynamo=True."
        )
    raise TypeError(
        f"a {type(model).__name__} is not a model. Pass a path, a ModelProto, an ONNXProgram, "
        "a BytesIO or bytes; for a PyTorch module, call joulegraph.export."
    )


def _is(model: Any, module: str, name: str) -> bool:
    # Whoever has one of these has imported its library; nobody else should pay for that.
    return isinstance(model, getattr(sys.modules.get(module), name, ()))


@contextlib.contextmanager
def staged(output: File) -> Iterator[Path]:
    """A path to write to in the output's stead. All that is written there is moved on success."""
    target = Path(output).resolve()
    if target.exists() and not target.is_file():
        raise BadInputError(f"Cannot write {output}: it is a folder or a device. Name a file.")
    if not target.parent.is_dir():
        raise BadInputError(
            f"Cannot write {output}: there is no folder {target.parent}. Create it first."
        )
    with tempfile.TemporaryDirectory(prefix=".joulegraph-", dir=target.parent) as folder:
        model = Path(folder, target.name)
        yield model
        # The model goes last, so that it never names data that has not arrived.
        for file in sorted(Path(folder).iterdir(), key=lambda file: file == model):
            final = target.with_name(file.name)
            if final.exists():
                shutil.copymode(final, file)
            file.replace(final)


@dataclass
class _Buffer:
    buffer: io.BytesIO

    def write_graph(self, file: Path) -> None:
        with self.buffer.getbuffer() as view:
            file.write_bytes(view)

    def take_annotations(self, annotated: Path) -> None:
        with annotated.open("rb") as source:
            self.buffer.seek(0)
            shutil.copyfileobj(source, self.buffer)
        self.buffer.truncate()
        self.buffer.seek(0)

    save = write_graph


@dataclass
class _Proto:
    model: "onnx.ModelProto"

    def write_graph(self, file: Path) -> None:
        from . import _protos

        file.write_bytes(_protos.without_weights(self.model).SerializeToString())

    def take_annotations(self, annotated: Path) -> None:
        from . import _protos

        _protos.take_annotations(self.model, _protos.read(annotated))

    def save(self, file: Path) -> None:
        from . import _protos

        _protos.save(self.model, file)


@dataclass
class _Program:
    program: Program

    def write_graph(self, file: Path) -> None:
        from onnxscript import ir

        from . import _protos, _weightless

        model = self.program.model
        large = [
            value
            for value in model.graph.initializers.values()
            if value.const_value is not None and value.const_value.size > _protos.MOST_VALUES
        ]
        # Serialising a real weight would fetch it, perhaps from a GPU, and copy it twice.
        with _weightless.external(large + _weightless.valueless(model), "absent"):
            proto = ir.serde.serialize_model(model)
        _Proto(proto).write_graph(file)

    def take_annotations(self, annotated: Path) -> None:
        from onnxscript import ir

        from . import _protos

        model = self.program.model
        holders = [model, *ir.traversal.RecursiveGraphIterator(model.graph)]
        for holder, source in zip(holders, _protos.holders(_protos.read(annotated)), strict=True):
            for key in [key for key in holder.metadata_props if key.startswith(_protos.PREFIX)]:
                del holder.metadata_props[key]
            holder.metadata_props.update(_protos.annotations(source))

    def save(self, file: Path) -> None:
        from . import _weightless

        if _weightless.valueless(self.program.model):
            _weightless.save(self.program.model, file)
        else:
            self.program.save(file)
