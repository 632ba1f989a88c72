"""`estimate`, `annotate` and `check`."""

import json
import os
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypeAlias

from . import _java, _models, _options
from ._models import File, Model
from ._results import (
    BadInputError,
    Check,
    DoesNotFitWarning,
    Estimate,
    JouleGraphError,
    PartialEstimateWarning,
)

Amount: TypeAlias = str | float

_BAD_INPUT = 2
# Done, budget not met, and some nodes unpriced: each comes with a result.
_WITH_RESULT = (0, 1, 3)


def estimate(
    model: Model,
    *,
    gpu: File,
    dim: Mapping[str, int] | None = None,
    shapes: Mapping[str, Sequence[int]] | None = None,
    dtype: str | None = None,
    runtime: str | None = None,
    **options: Any,
) -> Estimate:
    """Estimates one pass. Any other option of the command is a keyword: `power_limit=300`."""
    options.update(gpu=gpu, dim=dim, shapes=shapes, dtype=dtype, runtime=runtime)
    return _estimate(_run("estimate", model, options), options)


def annotate(
    model: Model,
    output: File | None = None,
    *,
    gpu: File,
    dim: Mapping[str, int] | None = None,
    shapes: Mapping[str, Sequence[int]] | None = None,
    dtype: str | None = None,
    runtime: str | None = None,
    **options: Any,
) -> Estimate:
    """Stores the estimate in the model's metadata.

    A file is written to `output`, or else replaced. A model in memory is annotated where it is,
    and saved too if there is an `output`.
    """
    if isinstance(model, bytes) and output is None:
        raise TypeError("bytes cannot be changed. Give an output, or pass a BytesIO.")
    options.update(gpu=gpu, dim=dim, shapes=shapes, dtype=dtype, runtime=runtime, output=output)
    return _estimate(_run("estimate", model, options, annotating=True), options)


def check(
    model: Model,
    *,
    gpu: File | None = None,
    max_energy: Amount | None = None,
    max_time: Amount | None = None,
    max_power: Amount | None = None,
    max_memory: Amount | None = None,
    baseline: "Model | None" = None,
    max_increase: str | None = None,
    gate: Literal["interval", "expected"] | None = None,
    allow_undecided: bool = False,
    **options: Any,
) -> Check:
    """Holds the model to a budget: the one given, or the one that it stores.

    Amounts are text with a unit, or numbers in joules, seconds, watts and bytes; `max_memory` may
    also be "gpu". The gate says what is held against them: the interval, or the estimate itself.
    With `output`, a model that passes is annotated, as by `annotate`, and stores the budget.
    """
    options.update(gpu=gpu, max_energy=max_energy, max_time=max_time, max_power=max_power)
    options.update(baseline=baseline, max_increase=max_increase, allow_undecided=allow_undecided)
    options.update(max_memory=max_memory, gate=gate)
    result = _run("check", model, options)
    if not result["fits"] and result["passed"]:
        warnings.warn(result["memory_warning"], DoesNotFitWarning, stacklevel=2)
    return Check(result["passed"], result["verdict"], Estimate._of(result), result["summary"])


def _estimate(result: Mapping[str, Any], options: Mapping[str, Any]) -> Estimate:
    if not result["fits"]:
        warnings.warn(result["memory_warning"], DoesNotFitWarning, stacklevel=3)
    if result["partial"] and not options.get("allow_partial"):
        operators = ", ".join(sorted({node["op"] for node in result["unpriced"]}))
        message = f"Some nodes are unpriced ({operators!r}), so the estimate is a lower bound."
        warnings.warn(message, PartialEstimateWarning, stacklevel=3)
    return Estimate._of(result)


def _run(
    command: str, model: Model, options: Mapping[str, Any], *, annotating: bool = False
) -> Mapping[str, Any]:
    output = options.get("output")
    _options.refuse_to_overwrite(output, options)
    with tempfile.TemporaryDirectory(prefix="joulegraph-") as scratch:
        baseline = options.get("baseline")
        if baseline is not None and not isinstance(baseline, str | os.PathLike):
            options = {**options, "baseline": Path(scratch, "baseline.onnx")}
            _models.in_memory(baseline).write_graph(options["baseline"])
        if isinstance(model, str | os.PathLike):
            if annotating and output is None:
                options = {**options, "output": model}
            return _invoke(command, model, options, scratch)

        held = _models.in_memory(model)
        file = Path(scratch, "model.onnx")
        held.write_graph(file)
        annotating = annotating or output is not None
        result = _invoke(
            command, file, {**options, "output": file if annotating else None}, scratch
        )
        if annotating and result.get("passed", True):
            held.take_annotations(file)
            if output is not None:
                with _models.staged(output) as draft:
                    held.save(draft)
        return result


def _invoke(
    command: str, file: File, options: Mapping[str, Any], scratch: str
) -> Mapping[str, Any]:
    done = _java.run(
        [command, "--format=json", *_options.arguments(options), "--", os.fspath(file)]
    )
    # Java writes its own troubles to standard output, and exits with 1.
    if done.returncode in _WITH_RESULT and (start := done.stdout.find('{\n  "')) >= 0:
        result: dict[str, Any] = json.loads(done.stdout[start:])
        return result
    said = (done.stderr or done.stdout).replace(scratch + os.sep, "").strip()
    if done.returncode == _BAD_INPUT:
        raise BadInputError(said.removeprefix("joulegraph: "))
    raise JouleGraphError(f"Java ended with status {done.returncode}: {said}")
