"""From a formula and a table to a design matrix, through formulaic."""

import ast
import keyword
import re
import warnings
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core.columns import column, numbers, refuse_rows
from ranklib._core.errors import DataError, listing, unknown

_FUNCTIONS = {"C", "I", "center", "scale", "standardize", "poly", "bs", "cr", "cc"}
_FUNCTIONS |= {"log", "log2", "log10", "exp", "exp2", "exp10"}
_METHODS = {
    "np": {"log", "log2", "log10", "log1p", "exp", "sqrt", "abs", "square", "sin", "cos"}
    | {"minimum", "maximum", "clip", "where", "floor", "sign", "tanh"},
    "contr": {"treatment", "sum", "helmert", "diff", "poly"},
}
_SYNTAX = (ast.Expression, ast.BinOp, ast.UnaryOp, ast.Compare, ast.Constant, ast.List, ast.Tuple)
_PARTS = (ast.Call, ast.keyword, ast.operator, ast.unaryop, ast.cmpop, ast.Load)
_MOST_LEVELS = 200


def _variables(node: ast.AST) -> list[str]:
    """The columns in an expression. A saved fit holds its formulas, so they may not be any code."""
    if isinstance(node, ast.Name):
        return [node.id]
    if isinstance(node, ast.Attribute):
        if node.attr in _METHODS.get(getattr(node.value, "id", ""), ()):
            return []
    elif isinstance(node, ast.Call) and not isinstance(node.func, ast.Attribute):
        if getattr(node.func, "id", None) in _FUNCTIONS:
            return [name for part in [*node.args, *node.keywords] for name in _variables(part)]
    elif isinstance(node, _SYNTAX + _PARTS):
        return [name for part in ast.iter_child_nodes(node) for name in _variables(part)]
    raise DataError(
        f"A formula cannot hold {ast.unparse(node)!r}. It may use arithmetic, comparisons, "
        f"{', '.join(sorted(_FUNCTIONS))} and np.sqrt and its like. Compute anything else as a column."
    )


@lru_cache(128)
def _parse(text: str) -> tuple[Any, list[str], list[str] | None]:
    """The formula, its columns, and its terms if each is a bare column or the intercept."""
    import formulaic

    try:
        parsed: Any = formulaic.Formula(text)
        if not isinstance(parsed, formulaic.SimpleFormula):
            raise SyntaxError("give only the right-hand side, as in 'age + gender'")
        names = []
        for factor in (factor for term in parsed for factor in term.factors):
            if factor.eval_method.value == "lookup":
                names.append(factor.expr)
            elif factor.eval_method.value == "python":
                names += _variables(ast.parse(factor.expr, mode="eval"))
    except (formulaic.errors.FormulaicError, SyntaxError) as error:
        raise DataError(f"Cannot read the formula {text!r}: {str(error).splitlines()[0]}") from None
    terms = [str(term) for term in parsed]
    return parsed, list(dict.fromkeys(names)), terms if set(terms) <= {"1", *names} else None


class Formula:
    """Covariates for one parameter: a formula, or a list of columns, or None for a constant.

    Columns whose names are not Python names go to formulaic under aliases, so that any name works.
    """

    def __init__(self, given: str | Sequence[str] | None, columns: Sequence[Any]) -> None:
        if given is not None and not isinstance(given, str):
            given = " + ".join(f"`{name}`" for name in given)
        self.text = re.sub(r"^\s*~", "", given or "").strip() or "1"
        self._aliases: dict[str, str] = {}
        self._spec: Any = None
        self._fixed = False
        self._kinds: dict[str, Any] = {}  # the type under which each column goes to formulaic
        self._levels: dict[str, list[Any]] = {}  # of the columns that are categories
        self.columns: list[str] = []
        if self.text != "1":
            self._plain = self._aliased([c for c in columns if isinstance(c, str)])
            self._parsed, names, self._terms = _parse(self._plain)
            self.columns = [self._aliases.get(name, name) for name in names]
        if absent := [name for name in self.columns if name not in columns]:
            raise DataError(
                f"In the formula {self.text!r}: {unknown('column', absent[0], columns)}"
            )

    def _aliased(self, columns: list[str]) -> str:
        odd = [c for c in columns if keyword.iskeyword(c) or not (c.isidentifier() and c.isascii())]
        bare = [rf"(?<![\w.]){re.escape(c)}(?!\w)" for c in odd if re.search(r"[^\W\d]", c)]
        quoted = [re.escape(f"`{c}`") for c in columns]
        longest_first = sorted(quoted + bare, key=len, reverse=True)
        pattern = "|".join([*longest_first, "`[^`]*`", "'[^']*'", '"[^"]*"'])

        def alias(found: re.Match[str]) -> str:
            name = found[0] if found[0] in odd else found[0][1:-1]
            if name not in odd:
                return name if found[0][0] == "`" and name in columns else found[0]
            self._aliases[key := f"column_{odd.index(name)}_"] = name
            return key

        return re.sub(pattern, alias, self.text)

    def matrix(self, frame: pd.DataFrame) -> tuple[np.ndarray, list[str]]:
        """The design and its columns' names. The first call fixes levels and centres."""
        if self.text == "1":
            return np.ones((len(frame), 1)), ["Intercept"]
        inward = {name: key for key, name in self._aliases.items()}
        data = {inward.get(name, name): self._covariate(frame, name) for name in self.columns}
        self._fixed = True
        if self._terms is not None and all(kind is float for kind in self._kinds.values()):
            # Sums of numeric columns are the common case, and formulaic takes longer than the fit.
            values, names = np.empty((len(frame), len(self._terms)), order="F"), self._terms
            for k, term in enumerate(names):
                values[:, k] = 1 if term == "1" else data[term]
            names = ["Intercept" if term == "1" else term for term in names]
        else:
            values, names = self._by_formulaic(pd.DataFrame(data, index=frame.index, copy=False))
        names = [re.sub(r"column_\d+_", lambda m: self._aliases.get(m[0], m[0]), n) for n in names]
        # A column that is also used as a number goes in as floats, but its levels stay whole.
        names = [re.sub(r"(C\([^[]*\[(?:T\.)?-?\d+)\.0\]", r"\1]", name) for name in names]
        if not names:
            raise DataError(f"The formula {self.text!r} has no terms. Use '1' for a constant.")
        if not (finite := np.isfinite(values)).all():
            refuse_rows(
                np.any(~finite, axis=1),
                frame.index,
                lambda i: f": {names[finite[i].argmin()]} is not a finite number",
                "Correct the value, or change the formula.",
            )
        return values, names

    def _by_formulaic(self, table: pd.DataFrame) -> tuple[np.ndarray, list[str]]:
        import formulaic

        try:
            with warnings.catch_warnings(), np.errstate(all="ignore"):
                warnings.simplefilter("error", formulaic.errors.DataMismatchWarning)
                made = (self._spec or self._parsed).get_model_matrix(
                    table, context={}, na_action="ignore", output="numpy"
                )
        except (formulaic.errors.FormulaicError, formulaic.errors.DataMismatchWarning) as error:
            raise DataError(f"Cannot apply the formula {self.text!r}: {error}") from None
        self._spec = made.model_spec
        return np.asarray(made, float), list(self._spec.column_names)

    def _covariate(self, frame: pd.DataFrame, name: str) -> pd.Series | np.ndarray:
        values = column(frame, name)
        if values.dtype.kind in "mM":
            raise DataError(f"Column {name!r} holds times. Turn them into numbers or categories.")
        refuse_rows(pd.isna(values.array), frame.index, lambda _: f": {name!r} is missing", "")
        if not self._fixed:
            self._kinds[name] = self._kind(values, name)
        elif known := self._levels.get(name):
            new = ~values.map(lambda value: value in known).to_numpy(bool)
            refuse_rows(
                new, frame.index, lambda i: f": {unknown(name, values.iloc[i], known)}"[:-1], ""
            )
        kind = self._kinds[name]
        if kind is bool or kind is float:
            return numbers(values, "The model needs a number here.").astype(kind, copy=False)
        return values.astype(object).astype(kind)

    def _kind(self, values: pd.Series, name: str) -> Any:
        """How a column goes to formulaic, now and for new raters."""
        if values.dtype.kind == "b":
            return bool
        key = {column: key for key, column in self._aliases.items()}.get(name, name)
        labels = len(re.findall(rf"C\(\s*{key}\s*[,)]", self._plain))
        numeric = values.dtype.kind in "iuf"
        if numeric and not labels:
            return float
        kind: Any = values.astype("category").cat.remove_unused_categories().dtype
        if len(kind.categories) > _MOST_LEVELS:
            raise DataError(
                f"Column {name!r} has {len(kind.categories):,} categories, such as "
                f"{listing(values.head(3))}. Is it an id, or numbers with a stray word?"
            )
        self._levels[name] = list(kind.categories)
        # Products of integers can overflow, so they stay integers only as the labels of C(...).
        if numeric and labels < len(re.findall(rf"\b{key}\b", self._plain)):
            return float
        compared = re.search(rf"\b{key}\s*[<>]|[<>]=?\s*{key}\b", self._plain)
        return object if compared and not kind.ordered else kind  # text has an alphabetical order
