"""Keyword arguments as command-line options."""

import os
from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from typing import Any

from ._results import BadInputError

# A plain number is in SI units, as every figure in a result is.
_UNITS = {
    "max_energy": "J",
    "max_layer_energy": "J",
    "max_time": "s",
    "max_power": "W",
    "max_memory": "B",
}


def arguments(options: Mapping[str, Any]) -> Iterator[str]:
    """Each value is attached to its option, so none can be taken for another option."""
    for name, value in options.items():
        if name in ("format", "help", "version"):
            raise BadInputError(f"{name} belongs to the command line only. Leave it out.")
        for text in _texts(name, value):
            yield f"--{name.replace('_', '-')}={text}"


def refuse_to_overwrite(output: str | os.PathLike[str] | None, options: Mapping[str, Any]) -> None:
    """Java makes the same check, but never sees the name of a model that Python saves."""
    if output is None or not os.path.exists(output):
        return
    for name in ("plan", "gpu", "signatures"):
        for file in _texts(name, options.get(name)):
            if os.path.exists(file) and os.path.samefile(file, output):
                raise BadInputError(f"Cannot write {output}: it is an input. Name another file.")


def _texts(name: str, value: Any) -> list[str]:
    unit = _UNITS.get(name, "")
    if value is None:
        return []
    if isinstance(value, Mapping):
        between, within = (":", "x") if name == "shapes" else ("=", ",")
        return [
            f"{key}{between}{within.join(_text(each, unit) for each in _items(entry))}"
            for key, entry in value.items()
        ]
    return [_text(each, unit) for each in _items(value)]


def _items(value: Any) -> Iterable[Any]:
    return value if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]


def _text(value: Any, unit: str) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, bytes | os.PathLike):
        return os.fsdecode(value)
    return f"{value}{unit}" if isinstance(value, Real) else str(value)
