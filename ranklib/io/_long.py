"""Finding the roles in a table with a row for each rater and item."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ranklib.io import _best_worst, _words
from ranklib.io._grid import Column
from ranklib.io._numbers import share_valid
from ranklib.io._options import Options
from ranklib.io._sheet import Sheet
from ranklib.io._titles import Question

_RANK = f"{_words.PLACE}|order|score|points"
_ITEM = r"item|method|model|classifier|algorithm|learner|system|solver|candidate|entry|product"


class _Roles(NamedTuple):
    merit: tuple
    grade: int
    columns: list[int]  # the rater's, the item's, then the rank's or the two picks'
    layout: str = "long"


def raters_of(columns: list[Column]) -> np.ndarray:
    """Each row's rater, whom these columns name together."""
    who = np.zeros(len(columns[0].codes), np.int64)
    for column in columns:
        who = pd.factorize(who * len(who) + pd.factorize(column.map(str.casefold, object))[0])[0]
    return who


def _by_rater(who: np.ndarray, given: np.ndarray) -> np.ndarray:
    values = np.full((who.max() + 1, np.bincount(who).max()), np.nan)
    values[who, pd.Series(who).groupby(who).cumcount()] = given
    return values


def _candidates(
    sheet: Sheet, rater: list[int], free: list[int], numeric: list[int], options: Options
) -> Iterator[_Roles]:
    """The ways to complete the roles, if these columns name the rater."""
    part = sheet.rows(np.flatnonzero(sheet.columns[rater[0]].codes < 200)[:20_000])
    who, others = raters_of([part.columns[i] for i in rater]), [i for i in free if i not in rater]
    sizes = np.bincount(who)
    if not 1 < sizes.max() <= 1000 or not others:
        return
    # Items come again from rater to rater, but not within one rater's rows.
    kinds = pd.DataFrame({i: part.columns[i].codes for i in others}).groupby(who).nunique()
    distinct = {i: (kinds[i] == sizes)[sizes > 1].mean() for i in others}
    few = [i for i in others if len(part.columns[i].texts) <= max(0.7 * len(who), sizes.max())]
    items = [i for i in few if distinct[i] >= (0.5 if len(rater) == 1 else 0.9)]
    telling = {i: bool(re.search(_ITEM, _words.key(sheet.names[i]))) for i in items}
    # Where no ranks vouch for the roles, the table itself must: few gaps, and no cell twice.
    sure = [i for i in items if distinct[i] == 1 and sizes.mean() >= 2 < len(sizes) + 1]
    sure = [i for i in sure if telling[i] or i not in numeric]
    for picks in _best_worst.pairs({i: sheet.names[i] for i in others}):
        for i in (i for i in sure if i not in picks):
            best, worst = _best_worst.marked(*(part.columns[j] for j in [i, *picks]))
            if _best_worst.are_signs(_by_rater(who, 1.0 * best - worst)):
                yield _Roles((3, telling[i]), 2, [*rater, i, *picks], "best-worst-long")
    for rank in others if items else []:
        column = part.columns[rank].without(options.missing)
        signs = column.map(lambda text: _words.number(_best_worst.signed(text)))
        if np.isfinite(signs).all() and _best_worst.are_signs(_by_rater(who, signs)):
            yield from (_Roles((3, telling[i]), 2, [*rater, i, rank]) for i in sure if i != rank)
        elif rank in numeric:
            # Without a telling name, more is asked of the numbers, and the items must be words.
            named = bool(re.search(_RANK, _words.key(sheet.names[rank])))
            if share_valid(_by_rater(who, column.map(_words.rank))) >= (0.5 if named else 0.9):
                usable = [i for i in items if i not in numeric] or (items if named else [])
                merit = 1 + named, sheet.is_bookkeeping(rater[0])
                for i in (i for i in usable if i != rank):
                    yield _Roles(merit, 1 + named, [*rater, i, rank])
            elif kinds[rank].max() > 1 and not sheet.is_bookkeeping(rank):
                for i in (i for i in sure if i != rank):
                    merit = 0, telling[i] or sheet.is_bookkeeping(rater[0])
                    grade = int(merit[1] or named and options.recode)
                    yield _Roles(merit, grade, [*rater, i, rank])


def _is_draft(sheet: Sheet, draft: _Roles, other: _Roles) -> bool:
    """Whether a column holds the other's ranks, and besides only numbers that can be no rank."""
    ours, theirs = (sheet.columns[r.columns[-1]].map(_words.rank) for r in (draft, other))
    extra = ours[(ours != theirs) & ~(np.isnan(ours) & np.isnan(theirs))]
    wild = len(extra) and (extra > len(sheet.columns[draft.columns[-2]].texts)).all()
    return bool(draft.grade == 2 and wild and draft.columns[:-1] == other.columns[:-1])


def _is_rival(sheet: Sheet, scores: _Roles, ranks: _Roles) -> bool:
    """Whether these scores may be the answers, and the ranks only the order of serving."""
    heading = re.sub("position|order", "", _words.key(sheet.names[ranks.columns[-1]]))
    if scores.merit[0] or ranks.merit[0] not in (1, 2) or re.search(_RANK, heading):
        return False
    who = raters_of([sheet.columns[i] for i in ranks.columns[:-2]])
    both = pd.DataFrame([sheet.columns[r.columns[-1]].map(_words.rank) for r in (scores, ranks)]).T
    agreement = both.groupby(who).rank(pct=True).corr().to_numpy()[0, 1]
    return scores.columns[:-1] == ranks.columns[:-1] and abs(agreement) < 0.8


def questions(
    sheet: Sheet, free: list[int], numeric: list[int], options: Options
) -> list[Question]:
    """The likeliest roles. It may take two or three columns to name a rater, as year and jury do."""
    repeating = [i for i in free if 1 < len(sheet.columns[i].texts) <= len(sheet.lines) / 2 + 1]
    found: list[_Roles] = []
    for size, most in [(1, 40), (2, 10), (3, 6)]:
        for rater in itertools.combinations(repeating[:most], size):
            found += _candidates(sheet, list(rater), free, numeric, options)
        if any(roles.grade for roles in found):
            break
    best = [roles for roles in found if roles.merit == max(found).merit]
    best += [r._replace(grade=best[0].grade) for r in found if _is_rival(sheet, r, best[0])]
    return [
        Question(r.layout, ", ".join(sheet.names[i] for i in r.columns), r.columns, [], r.grade)
        for r in best
        if not any(_is_draft(sheet, r, other) for other in best if r.grade == 2)
    ]
