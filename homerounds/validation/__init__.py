"""Checks and prices a schedule from the instance alone, in plain Python that shares nothing with the solvers."""

from homerounds.validation.check import check
from homerounds.validation.findings import Validation, Violation

__all__ = ["Validation", "Violation", "check"]
