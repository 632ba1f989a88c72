"""`export`: PyTorch's exporter, with a budget."""

import inspect
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from . import _models, _options
from ._api import Amount, annotate, check
from ._models import File
from ._results import BadInputError, BudgetError, Estimate

_LIMITS = (
    "max_energy",
    "max_time",
    "max_power",
    "max_memory",
    "max_layer_energy",
    "max_increase",
    "baseline",
)


def export(
    module: Any,
    args: Any,
    path: File,
    *,
    gpu: File,
    max_energy: Amount | None = None,
    max_time: Amount | None = None,
    max_power: Amount | None = None,
    **options: Any,
) -> Estimate:
    """Exports a PyTorch module to `path`, annotated and with its budget stored.

    Keywords of `torch.onnx.export` go to it, and the others are those of `check`. Where the budget
    does not pass, `BudgetError` is raised and `path` is left as it was. A module on the meta device
    is written without its weights.
    """
    import torch

    if "output" in options:
        raise TypeError("export writes to its path. Leave output out.")
    # Both have a report; here it is ours.
    theirs = inspect.signature(torch.onnx.export).parameters.keys() - {"model", "f", "report"}
    exporter = {name: options.pop(name) for name in theirs & options.keys()}
    options.update(gpu=gpu, max_energy=max_energy, max_time=max_time, max_power=max_power)
    _options.refuse_to_overwrite(path, options)
    args = args if isinstance(args, tuple) else (args,)
    with _models.staged(path) as draft:
        if _is_on_meta(module):
            program = _export_without_values(module, args, draft, exporter)
        else:
            program = torch.onnx.export(module, args, str(draft), **exporter)
        examples = _example_shapes(args, exporter, program)
        if not _sizes_an_input(options, examples):
            options["shapes"] = {**examples, **(options.get("shapes") or {})}
        if all(options.get(limit) is None for limit in _LIMITS):
            options.pop("allow_undecided", None)
            options.pop("gate", None)
            return annotate(draft, **options)
        outcome = check(draft, output=draft, **options)
        if not outcome:
            raise BudgetError(outcome)
        return outcome.estimate


def _is_on_meta(module: Any) -> bool:
    # A scripted function has neither parameters nor buffers.
    return hasattr(module, "buffers") and any(
        tensor.is_meta for tensor in (*module.parameters(), *module.buffers())
    )


def _export_without_values(
    module: Any, args: tuple[Any, ...], file: Path, exporter: Mapping[str, Any]
) -> Any:
    """PyTorch reads the weights when it optimises and when it saves, so both are done here."""
    import torch

    if not exporter.get("dynamo", True) or exporter.get("verify"):
        raise BadInputError(
            "The module is on the meta device, so its weights have no values, and dynamo=False "
            "and verify=True both need them. Pass dynamo=True and leave verify out."
        )
    from . import _weightless

    settings = {**exporter, "dynamo": True, "optimize": False}
    if all(weight.is_meta for weight in module.parameters()):
        # PyTorch refuses examples on another device than the weights.
        args, settings["kwargs"] = torch.utils._pytree.tree_map_only(
            torch.Tensor, lambda example: example.to("meta"), (args, settings.get("kwargs"))
        )
    program = torch.onnx.export(module, args, **settings)
    if exporter.get("optimize", True):
        _weightless.optimize(program)
    graph = program.model.graph
    if exporter.get("keep_initializers_as_inputs"):
        graph.inputs.extend(graph.initializers.values())
    _weightless.save(program.model, file)
    return program


def _example_shapes(
    args: tuple[Any, ...], exporter: Mapping[str, Any], program: Any
) -> dict[str, Sequence[int]]:
    """The shapes of the example's dynamic inputs, so that a batch of 32 is not priced as 1."""
    examples = list(_leaves(args))
    if program is None:
        names = exporter.get("input_names") or ()
        dynamic = exporter.get("dynamic_axes") or ()
    else:
        inputs = program.model.graph.inputs
        names = [value.name for value in inputs]
        dynamic = [value.name for value in inputs if value.shape and not value.shape.is_static()]
        examples = [example for example in examples if hasattr(example, "shape")]
    return {
        name: tuple(example.shape)
        for name, example in zip(names, examples, strict=False)
        if name in dynamic and hasattr(example, "shape")
    }


def _sizes_an_input(options: Mapping[str, Any], inputs: Mapping[str, Any]) -> bool:
    """False if all that `dim` and `shapes` size is results that depend on data."""
    dim, shapes = (options.get(name) or {} for name in ("dim", "shapes"))
    if not isinstance(dim, Mapping) or not isinstance(shapes, Mapping):
        return True
    # A name with no axis is a symbol, which any input may have.
    tensors = [*shapes, *(name.rpartition("[")[0] for name in dim)]
    return any(not tensor or tensor in inputs for tensor in tensors)


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, tuple | list | Mapping):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _leaves(item)
    elif value is not None:
        yield value
