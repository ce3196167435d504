"""The reader's options, and the two ways in which a reading can stop short."""

import json
from types import SimpleNamespace
from typing import Any

from ranklib._core.errors import DataError

Options = SimpleNamespace  # the arguments of `read_rankings`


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
