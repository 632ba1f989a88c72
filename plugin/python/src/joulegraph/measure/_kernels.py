"""Reads the list that `joulegraph kernels --output` writes."""

import json
from dataclasses import dataclass
from pathlib import Path

from . import MeasureError

_FORMAT_VERSION = 1


@dataclass(frozen=True)
class Kernel:
    """`watts` is the estimate's, which only serves to choose a heater."""

    element: str
    file: Path
    watts: float


def read_kernels(folder: Path) -> list[Kernel]:
    """Those that have a model, the most uncertain first."""
    file = folder / "kernels.json"
    remedy = f"Write it with: joulegraph kernels MODEL --gpu GPU --output {folder}"
    try:
        listed = json.loads(file.read_bytes())
        if listed.get("format_version", 1) > _FORMAT_VERSION:
            raise MeasureError(f"{file} is of a newer format than this reads. Upgrade joulegraph.")
        kernels = [
            Kernel(
                str(entry["element"]),
                folder / Path(entry["file"]).name,
                entry["energy_j"] / entry["time_s"],
            )
            for entry in listed["kernels"]
            if "file" in entry
        ]
    except OSError as error:
        raise MeasureError(f"cannot read {file}: {error.strerror}. {remedy}") from None
    except (ValueError, KeyError, TypeError, AttributeError, ArithmeticError, RecursionError):
        raise MeasureError(f"{file} is not a list of kernels. {remedy}") from None
    if not kernels:
        raise MeasureError(f"{file} lists no kernel that has a model. Its entries say why.")
    return kernels
