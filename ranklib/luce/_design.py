"""From a formula to each item's utility, for each profile: a set of raters whom it treats alike."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core.columns import column
from ranklib._core.errors import DataError, listing, unknown
from ranklib._core.formula import Formula
from ranklib._core.groups import refuse_missing
from ranklib._core.orderings import label
from ranklib.rankings import Rankings

_MOST_CELLS = 1e8


def _stand_ins(used: np.ndarray) -> np.ndarray:
    return np.where(used, np.arange(len(used)), used.argmax())


def _by_item(name: str, values: Any, items: list[str], rows: np.ndarray) -> pd.DataFrame:
    """An attribute as a table with a column an item, and one row or a row for each rater."""
    table = values if isinstance(values, pd.DataFrame) else pd.Series(values).to_frame().T
    table = table.rename(columns=label).infer_objects()
    if absent := [item for item in items if item not in table.columns]:
        raise DataError(
            f"The attribute {name!r} has no value for {listing(absent)}. It has {listing(table.columns)}."
        )
    if isinstance(values, pd.DataFrame) and len(table) != len(rows):
        raise DataError(
            f"The attribute {name!r} has {len(table):,} rows, and the data have {len(rows):,}."
        )
    table = table.iloc[rows] if isinstance(values, pd.DataFrame) else table
    if len(gaps := np.argwhere(table[items].isna().to_numpy())):
        raise DataError(f"The attribute {name!r} is missing for {items[gaps[0, 1]]!r}. Fill it in.")
    return table[items].reset_index(drop=True)


class Design:
    """``item`` is a column of the formula, beside the raters' covariates and the attributes.

    For matches, so is ``first``: 1 for the side named first. Otherwise it is 0 for every item.
    """

    def __init__(
        self, text: str, data: Rankings, reference: str, attributes: Mapping[str, Any]
    ) -> None:
        items, covariates = data.items, data.covariates
        if clash := [name for name in attributes if name == "item" or name in covariates]:
            raise DataError(f"The attribute {clash[0]!r} needs a name that nothing else has.")
        sided = data._matches is not None and "first" not in [*attributes, *covariates]
        attributes = dict(attributes) | ({"first": pd.Series(0.0, items)} if sided else {})
        self.formula = Formula(text, ["item", *attributes, *covariates])
        self.reference, self.levels = reference, [reference, *(i for i in items if i != reference)]
        self.attributes = {n: v for n, v in attributes.items() if n in self.formula.columns}
        self.covariates = [n for n in self.formula.columns if n != "item" and n not in attributes]
        self.names, self._kept = list[str](), list[int]()
        self.sided = sided and "first" in self.attributes
        # Matches need no table of all the items, if every term but item is an advantage.
        terms = [term.strip() for term in self.formula.text.split("+")]
        plain = list(self.attributes) == ["first"] * self.sided and terms.count("item") == 1
        others = [term for term in terms if term != "item"]
        plain &= all(
            re.fullmatch(r"first(:[^:*/-]+)*", t) and not re.search(r"\bitem\b", t) for t in others
        )
        self.is_sparse = plain and data._matches is not None and (self.sided or not others)
        advantage = " + ".join(others) if self.is_sparse else None
        self._advantage = Formula(advantage, ["first", *covariates])

    def attributes_of(
        self, data: Rankings, given: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        """The attributes, with ``first`` as it was in these matches."""
        own = dict(self.attributes)
        if self.sided and data._matches is not None:
            is_first = data._matches.sides[:, :1] == np.arange(len(data.items))
            own["first"] = pd.DataFrame(is_first, columns=data.items)
        elif self.sided and "first" not in (given or {}):
            raise DataError("The formula has `first`, so the data must be matches.")
        return own | dict(given or {})

    def advantage(
        self, covariates: pd.DataFrame, used: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The first side's (profile, term) design, for a sparse fit, and each match's profile."""
        own, profile, first = self._profiles(covariates, used, [])
        values, names = self._advantage.matrix(own.iloc[first].assign(first=1.0))
        self.names = [f"item[{item}]" for item in self.levels[1:]] + names[1:]
        return values[:, 1:], profile

    def _profiles(
        self, covariates: pd.DataFrame, used: np.ndarray, varying: list[pd.Series]
    ) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
        """The formula's covariates, each row's profile, and the first row of each profile."""
        for name in self.covariates:
            column(covariates, name)
            refuse_missing(covariates[used], name)
        own = covariates[self.covariates].iloc[_stand_ins(used)]
        profile = np.zeros(len(used), np.int64)
        for values in [*(own[name] for name in self.covariates), *varying]:
            profile = pd.factorize(profile * len(profile) + pd.factorize(values)[0])[0]
        return own, profile, np.flatnonzero(np.diff(np.maximum.accumulate(profile), prepend=-1))

    def matrix(
        self,
        items: list[str],
        covariates: pd.DataFrame,
        attributes: Mapping[str, Any],
        used: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The (profile, item, coefficient) design, and each rater's profile.

        A row that is not ``used`` may hold anything, and takes the profile of the first that is.
        """
        if self.is_sparse and (new := [item for item in items if item not in self.levels]):
            raise DataError(unknown("item", new[0], self.levels))
        dummies = 1.0 * (np.array(items)[:, None] == self.levels[1:])
        if self.formula.text == "item" and set(items) <= set(self.levels):  # spares formulaic
            self.names = [f"item[{item}]" for item in self.levels[1:]]
            return dummies[None], np.zeros(len(covariates), np.int64)
        if absent := [name for name in self.attributes if name not in attributes]:
            raise DataError(f"The formula needs the attribute {absent[0]!r}.")
        tables = {n: _by_item(n, attributes[n], items, _stand_ins(used)) for n in self.attributes}
        varying = [t[item] for t in tables.values() if len(t) > 1 for item in items]
        own, profile, first = self._profiles(covariates, used, varying)
        if len(first) * len(items) * max(len(items), len(self.formula.columns)) * 2 > _MOST_CELLS:
            raise DataError(
                f"{len(first):,} kinds of rater are too many for {len(items)} items. "
                "Round a covariate, or cut it into bands."
            )
        if self.is_sparse:  # the same columns as `advantage` has
            values, kind = self.advantage(covariates, used)
            is_first = tables["first"].to_numpy(float)[first % len(tables["first"]), :, None]
            everyone = np.broadcast_to(dummies, (len(first), *dummies.shape))
            return np.dstack([everyone, is_first * values[kind[first], None]]), profile
        long = {n: v.iloc[first.repeat(len(items))].array for n, v in own.items()}
        for name, table in tables.items():
            cells = table.iloc[first % len(table)].to_numpy().ravel()
            long[name] = 1.0 * cells if cells.dtype == bool else cells
        long["item"] = pd.Categorical(items * len(first), list(dict.fromkeys(self.levels + items)))
        values, names = self.formula.matrix(pd.DataFrame(long, own.index[first.repeat(len(items))]))
        values = values.reshape(len(first), len(items), -1)
        if not self.names:
            self._choose(values, names, items.index(self.reference))
        return values[..., self._kept], profile

    def _choose(self, values: np.ndarray, names: list[str], reference: int) -> None:
        """Only differences between items matter, so drop what is common, and the reference's terms."""
        factors = "|".join(map(re.escape, ["item", *self.attributes]))
        terms = np.array([re.sub(rf"({factors})\[.*?\](?=:|$)", r"\1", name) for name in names])
        for k, term in enumerate(terms):
            # A term with a column for every level sums to something common, so one must go.
            full = not np.ptp(values[..., terms == term].sum(axis=2), axis=1).any()
            varies = np.ptp(values[..., k], axis=1).any()
            if varies and not (full and values[:, reference, k].any()):
                self._kept.append(k)
        self.names = [names[k].replace("item[T.", "item[") for k in self._kept]
        for name in (n for n in self.formula.columns if not any(n in kept for kept in self.names)):
            raise DataError(
                f"{name!r} is the same for all of a rater's items, so it cannot change her ranking. "
                f"Let its effect differ between items, as in item:{name}."
            )
        if not self.names:
            raise DataError("The formula has no terms. The simplest is 'item'.")


def attributes(data: Rankings) -> dict[str, pd.DataFrame]:
    """The attributes among the covariates: own.Tea, own.Coffee and so on, one for each item, are ``own``.

    An underscore serves as well as the dot.
    """
    first, found = data.items[0], {}
    for name in (name for name in data.covariates if name.endswith((f".{first}", f"_{first}"))):
        names = [name.removesuffix(first) + item for item in data.items]
        stem = name[: -len(first) - 1]
        if set(names) <= set(data.covariates) and stem not in data.covariates:
            found[stem] = data.covariates[names].set_axis(data.items, axis=1)
    return found
