"""What the functions return and raise."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self


class JouleGraphError(Exception):
    """The base of this package's errors."""


class BadInputError(JouleGraphError, ValueError):
    """A model or an option was refused. The message names the remedy."""


class PartialEstimateWarning(UserWarning):
    """Some nodes are unpriced, so every figure is a lower bound."""


class DoesNotFitWarning(UserWarning):
    """The model needs more memory than its GPUs have, and is priced as if it fitted."""


@dataclass(frozen=True)
class Node:
    """A node's cost, over all its executions."""

    name: str
    op: str
    energy_j: float
    variance_j2: float
    time_s: float
    source: str


@dataclass(frozen=True)
class Estimate:
    """The cost of one pass. `json` is the command's whole result."""

    energy_j: float
    interval_j: tuple[float, float]
    time_s: float
    partial: bool
    macs: int = field(repr=False)
    peak_power_w: float = field(repr=False)
    peak_memory_bytes: int = field(repr=False)
    nodes: tuple[Node, ...] = field(repr=False)
    assumptions: tuple[str, ...] = field(repr=False)
    json: Mapping[str, Any] = field(repr=False, compare=False)
    fits: bool = True

    @classmethod
    def _of(cls, result: Mapping[str, Any]) -> Self:
        total = result["total"]
        low, high = total["interval_j"]
        return cls(
            energy_j=total["energy_j"],
            interval_j=(low, high),
            time_s=total["time_s"],
            partial=result["partial"],
            macs=total["macs"],
            peak_power_w=total["peak_power_w"],
            peak_memory_bytes=total["peak_memory_bytes"],
            nodes=tuple(
                Node(**{key: node[key] for key in Node.__dataclass_fields__})
                for node in result["nodes"]
            ),
            assumptions=tuple(result["assumptions"]),
            json=result,
            fits=result["fits"],
        )


@dataclass(frozen=True)
class Check:
    """A budget's outcome: true where it passed, and printed as the command's report."""

    passed: bool
    verdict: Literal["pass", "fail", "undecided"]
    estimate: Estimate
    summary: str = field(repr=False)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return self.summary


class BudgetError(JouleGraphError):
    """An export did not pass its budget."""

    def __init__(self, check: Check) -> None:
        super().__init__(check)
        self.check = check
