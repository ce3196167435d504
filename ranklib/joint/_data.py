"""The user's long table, checked, with a row for each subject and assessment."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core.arguments import one_of
from ranklib._core.columns import column, numbers, refuse_rows, unshadowed, whole_numbers
from ranklib._core.errors import DataError, count, listing
from ranklib._core.groups import as_list
from ranklib._core.midranks import tie_sizes
from ranklib.rankings import Rankings

ROLES = ["subject", "assessment", "rank", "successes", "trials"]
_MOST_TRIALS = 10_000_000  # each has a latent score, drawn at every sweep


def _from_rankings(data: Rankings) -> pd.DataFrame:
    if clash := [name for name in data.covariates if name in ROLES]:
        raise DataError(f"The covariate {clash[0]!r} has a name that the model needs. Rename it.")
    row = np.repeat(np.arange(len(data.counts)), data.counts)
    ranks = data.filled()[row]
    rater, item = np.nonzero(np.isfinite(ranks) & ~data.is_blank[row, None])
    table = data.covariates.iloc[row[rater]].assign(
        subject=np.array(data.items)[item], assessment=rater + 1, rank=ranks[rater, item]
    )
    notes = ["Each item is a subject, and each rater an assessment."]
    if data.unranked == "last" and np.isnan(data.ranks[~data.is_blank]).any():
        notes.append("Unranked items tie for last; with ties=False, their order is just not known.")
    if silent := data.n_raters - len(np.unique(rater)):
        notes.append(f"{count(silent, 'rater')} ranked nothing, and added no rows.")
    table.attrs["reading"] = notes
    return table.reset_index(drop=True)


def refuse_ties(given: Any, cells: pd.DataFrame, schema: "Schema") -> None:
    """The items that a rater left unranked are not tied."""
    if isinstance(given, Rankings):
        tied = np.flatnonzero((tie_sizes(given.ranks) > 1).any(axis=1) & (given.counts > 0))
    else:
        ranked = cells.dropna(subset="rank")
        repeated = ranked.duplicated([schema.assessment, "rank"])
        tied = ranked.loc[repeated, schema.assessment].unique()
    if len(tied):
        where = "row" if isinstance(given, Rankings) else "assessment"
        raise DataError(f"ties is False, but there is a tie in {where} {listing(tied, 5)}.")


def checked_table(table: Any) -> pd.DataFrame:
    if isinstance(table, Rankings):
        return _from_rankings(table)
    if not isinstance(table, pd.DataFrame | Mapping):
        raise DataError(
            f"Expected a table with a row a subject and assessment, not {type(table).__name__}."
        )
    return unshadowed(pd.DataFrame(table))


class Schema:
    """Which of the user's columns play which role, and which make up each effect."""

    def __init__(
        self,
        table: pd.DataFrame,
        effects: str | Sequence[str] | None,
        columns: Mapping[str, str | None] | None,
    ) -> None:
        for role, name in (columns or {}).items():
            one_of("A key of columns", role, ROLES)
            if name is not None or role in ROLES[:2]:
                column(table, name)
        spelt = {str(name).casefold(): name for name in table.columns}
        self.columns = {role: role if role in table else spelt.get(role, role) for role in ROLES}
        for role, name in (columns or {}).items():
            self.columns[role] = f"(no {role})" if name is None else name
        self.subject, self.assessment = self.columns["subject"], self.columns["assessment"]
        names = [self.subject] if effects is None else as_list(effects)
        if not names or "error" in names or len(set(names)) < len(names):
            raise DataError(
                f"effects must be distinct, not empty, and not 'error': {listing(names)}."
            )
        self.effects = {name: self._parts(table, name) for name in names}
        grouping = sum(self.effects.values(), [])
        self.keys = list(dict.fromkeys([self.subject, self.assessment, *grouping]))
        responses = ROLES[2:] + [self.columns[role] for role in ROLES[2:]]
        if clash := [key for key in self.keys if key in responses]:
            raise DataError(
                f"{listing(clash)} is a response, so it cannot group the rows. Rename it."
            )

    def _parts(self, table: pd.DataFrame, name: str) -> list[str]:
        parts = [name] if name in table.columns else [part.strip() for part in str(name).split(":")]
        return list(dict.fromkeys(p if p in table else self.columns.get(p, p) for p in parts))

    def labels(self, table: pd.DataFrame) -> pd.DataFrame:
        """The columns that say whose row it is."""
        for name in self.keys:
            refuse_rows(
                column(table, name).isna().to_numpy(),
                table.index,
                lambda _, name=name: f": {name!r} is missing",  # type: ignore[misc]
                "Every row needs its subject, assessment and groups.",
            )
        return table[self.keys].copy()


def _responses(table: pd.DataFrame, schema: Schema) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each row's rank (NaN if none), successes and trials (0 if none)."""
    rank, successes, trials = (
        column(table, name) if name in table.columns else pd.Series(np.nan, table.index, name=name)
        for name in (schema.columns[role] for role in ROLES[2:])
    )
    if rank.name not in table.columns and successes.name not in table.columns:
        raise DataError(
            f"The table needs a column {rank.name!r} or {successes.name!r}; it has "
            f"{listing(table.columns)}. Name yours with columns={{'rank': ...}}."
        )
    ranks, tried = numbers(rank, "Leave a missing rank empty."), successes.notna().to_numpy()
    refuse_rows(
        ranks < 1, table.index, lambda i: f": rank {ranks[i]:g} is below 1", "Rank 1 is best."
    )
    won, attempts = np.zeros(len(table), np.int64), tried.astype(np.int64)
    won[tried] = whole_numbers(successes[tried], "Successes")
    cure = f"With no column {trials.name!r}, each row is one trial."
    if trials.name in table.columns:
        attempts[tried] = whole_numbers(trials[tried], "Trials")
        cure = "Successes cannot exceed trials."
    refuse_rows(
        won > attempts,
        table.index,
        lambda i: f": {won[i]} successes in {count(attempts[i], 'trial')}",
        cure,
    )
    if attempts.sum() > _MOST_TRIALS:
        raise DataError(f"There are {attempts.sum():,} trials, and the most is {_MOST_TRIALS:,}.")
    return ranks, won, attempts


def cells_of(table: pd.DataFrame, schema: Schema) -> tuple[pd.DataFrame, list[str]]:
    """The keys, rank, successes and trials of each cell, sorted, and notes on what was done."""
    cells = schema.labels(table)
    cells["rank"], cells["successes"], cells["trials"] = _responses(table, schema)
    ranked, tried, notes = cells["rank"].notna(), cells["trials"] > 0, []
    used = ["rank"] * int(ranked.any()) + ["successes", "trials"] * int(tried.any())
    used = [f"{role} from {name!r}" for role in used if (name := schema.columns[role]) in table]
    notes.append(f"Responses by column: {', '.join(used)}.")
    if not (ranked | tried).any():
        raise DataError("No row has a rank or a trial.")
    assessment = cells[schema.assessment]
    refuse_rows(
        (tried & assessment.isin(assessment[ranked])).to_numpy(),
        table.index,
        lambda i: f": assessment {listing([assessment.iloc[i]])} has both ranks and trials",
        "Give each kind of response an assessment of its own.",
    )
    pair = [schema.subject, schema.assessment]
    repeated = cells[pair].assign(_=ranked | tried).duplicated(keep=False) & (ranked | tried)
    refuse_rows(
        (repeated & (cells["trials"] != 1)).to_numpy(),
        table.index,
        lambda i: f": the subject and assessment {listing(cells[pair].iloc[i])} have another row",
        "Remove the duplicate, or add the counts together. Only rows of one trial each may repeat.",
    )
    if repeated.any():
        notes.append(
            f"{count(int(repeated.sum()), 'row')} of one trial each were added up by cell."
        )
    if empty := int((~ranked & ~tried).sum()):
        notes.append(f"{count(empty, 'row')} with no response count as missing cells.")
    if (cells["rank"].groupby(assessment, observed=True).rank() != cells["rank"])[ranked].any():
        notes.append("Some ranks are not mid-ranks. Only their order and their ties are used.")
    totals = {"rank": "max", "successes": "sum", "trials": "sum"}
    return cells.groupby(schema.keys, observed=True).agg(totals).reset_index(), notes
