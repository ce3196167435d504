"""A template's parameters, and the type of each. Commands and papermill give them as text."""

import ast
import re
from collections.abc import Callable
from typing import Any

from ranklib._core.errors import DataError

_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}


def _yes_or_no(value: Any) -> bool:
    return _TRUTH[str(value).lower()]


def _number(value: Any) -> float:
    return int(value) if re.fullmatch(r"[+-]?\d+", str(value)) else float(value)


def _whole(value: Any) -> int:
    if isinstance(value, bool) or (number := _number(value)) != int(number):
        raise ValueError
    return int(number)


def _list(value: Any) -> Any:
    """From text such as "age, gender" or '["Cocoa, hot", "Tea"]'."""
    import yaml

    if isinstance(value, list | tuple | dict):
        return value
    if str(value).lstrip()[:1] in ("[", "{"):
        try:
            return yaml.load(value, yaml.BaseLoader)
        except yaml.YAMLError:
            pass  # a name may start with a bracket
    return [part.strip() for part in str(value).split(",") if part.strip()]


def _numbers(value: Any) -> Any:
    if isinstance(given := _list(value), dict):
        return {name: _number(number) for name, number in given.items()}
    return _number(given[0]) if len(given) == 1 else [_number(number) for number in given]


def _label(value: Any) -> Any:
    return int(value) if re.fullmatch(r"-?(0|[1-9]\d*)", str(value)) else value


def _scale(value: Any) -> list[Any]:
    if ends := re.fullmatch(r"(-?\d{1,4}) ?(?:-|–|\.\.|:|to) ?(\d{1,4})", str(value)):
        return list(range(int(ends[1]), int(ends[2]) + 1))
    labels = [_label(label) for label in _list(value)]
    return labels if all(isinstance(label, int) for label in labels) else _list(value)


def _column(value: Any) -> Any:
    return {"true": True, "false": False}.get(str(value).lower(), str(value))


# Any other parameter has the type of its default, and is text if that is None.
_KINDS: list[tuple[Callable[[Any], Any], str, str]] = [
    (_yes_or_no, "yes or no", "bool recode transpose"),
    (_whole, "a whole number", "int header footer m dims thin draws"),
    (_number, "a number", "float precision prior_variance scale"),
    (lambda v: v if v == "estimate" else _number(v), "a number or estimate", "mass"),
    (_numbers, "numbers", "kappa_prior cutpoint_prior variance_prior"),
    (_list, "a list", "list by items columns covariates missing effects"),
    (_scale, "a list", "levels"),
    (_label, "a category", "shelter"),
    (_column, "a column or False", "counts rank successes trials"),
]


def defaults(source: str) -> dict[str, Any]:
    """What a cell of plain assignments sets. Anything but a constant counts as an ellipsis."""
    statements = [s for s in ast.parse(source).body if isinstance(s, ast.Assign)]
    names = [(t.id, s.value) for s in statements for t in s.targets if isinstance(t, ast.Name)]
    return {name: value.value if isinstance(value, ast.Constant) else ... for name, value in names}


def typed(name: str, value: Any, default: Any) -> Any:
    """The value as its parameter's type."""
    if value is None or isinstance(value, str) and value == "None":
        return None
    for key in (name, type(default).__name__):
        for convert, words, names in _KINDS:
            if key in names.split():
                try:
                    return convert(value)
                except (ValueError, TypeError, LookupError, OverflowError):
                    raise DataError(f"{name} must be {words}, not {value!r}.") from None
    return str(value) if isinstance(value, int) and default is not ... else value
