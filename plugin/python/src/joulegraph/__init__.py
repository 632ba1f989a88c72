"""Estimates the GPU energy of ML models. Every figure comes from the bundled Java program."""

from ._api import annotate, check, estimate
from ._export import export
from ._results import (
    BadInputError,
    BudgetError,
    Check,
    DoesNotFitWarning,
    Estimate,
    JouleGraphError,
    Node,
    PartialEstimateWarning,
)

__all__ = [
    "BadInputError",
    "BudgetError",
    "Check",
    "DoesNotFitWarning",
    "Estimate",
    "JouleGraphError",
    "Node",
    "PartialEstimateWarning",
    "annotate",
    "check",
    "estimate",
    "export",
]
