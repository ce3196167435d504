"""Checks of the arguments that every model shares."""

import math
import numbers
import os
from collections.abc import Iterable
from typing import Any

import numpy as np

from ranklib._core.errors import listing


def one_of(name: str, value: Any, choices: Iterable[Any]) -> None:
    choices = list(choices)
    if value not in choices:
        raise ValueError(f"{name} must be one of {listing(choices)}, not {value!r}.")


def whole(name: str, value: Any, least: int) -> int:
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (real and math.isfinite(value) and value == int(value) and value >= least):
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def positive(name: str, value: Any) -> float:
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (real and 0 < value < math.inf):
        raise ValueError(f"{name} must be a positive number, not {value!r}.")
    return float(value)


def tails(level: float) -> tuple[float, float]:
    """The two quantiles that bound a central interval."""
    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, as 0.95 does, not {level!r}.")
    return (1 - level) / 2, (1 + level) / 2


def fixed_seed(seed: Any) -> int:
    """A number that repeats the run. None draws a fresh one; a Generator supplies one."""
    if seed is None or isinstance(seed, np.random.Generator):
        return int(np.random.default_rng(seed).integers(2**32))
    return whole("seed", seed, 0)


def threads() -> int:
    """``RANKLIB_THREADS`` if that is set, else the cores that this process may use."""
    if chosen := os.environ.get("RANKLIB_THREADS"):
        return whole("RANKLIB_THREADS", int(chosen) if chosen.isdigit() else chosen, 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
