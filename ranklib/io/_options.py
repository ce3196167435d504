"""The reader's options, and what can stop a reading: no rankings, a doubt, or faulty rows."""

import json
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core.columns import refuse_rows
from ranklib._core.errors import DataError, count, listing

Options = SimpleNamespace  # the arguments of `read_rankings`
Fault = tuple[np.ndarray, Callable[[int], str], str]  # which rows, what is wrong with one, the cure


class NotFound(DataError):
    """Nothing here looks like rankings."""


class Doubt(DataError):
    """The file may have several readings. Each of ``choices`` is the options that pick one.

    The reader tries them all. If ``settles``, and those that work agree, it need not ask.
    """

    def __init__(self, why: str, *choices: dict[str, Any], settles: bool = True) -> None:
        super().__init__(f"{why} Pass {' or '.join(map(as_code, choices))}.")
        self.why, self.choices, self.settles = why, choices, settles


def as_code(options: dict[str, Any]) -> str:
    def shown(value: Any) -> str:
        return str(value) if isinstance(value, bool) else json.dumps(value, ensure_ascii=False)

    return ", ".join(f"{name}={shown(value)}" for name, value in options.items())


def valid_raters(
    faults: list[Fault], lines: pd.Index, who: np.ndarray, options: Options, notes: list[str]
) -> np.ndarray:
    """Which raters to keep, given each line's. Unless told to drop, the first fault is an error."""
    spoilt = np.zeros(len(lines), bool)
    for bad, cause, cure in sorted(faults, key=lambda fault: fault[0].argmax()):
        cure += ' To leave such rows out, pass invalid="drop".'
        refuse_rows(bad & (options.invalid != "drop"), lines, cause, cure)
        spoilt |= bad
    keep = np.bincount(who, spoilt) == 0
    if not keep.any():
        raise DataError('Every row is invalid. Leave out invalid="drop" to see why.')
    if spoilt.any():
        many = count(int((~keep).sum()), "invalid row")
        notes.append(f"Dropped {many}, on these lines: {listing(lines[spoilt], 5)}.")
    return keep
