"""One reading of a sheet: which question, with which counts and covariates."""

import re

import numpy as np
import pandas as pd

from ranklib._core.columns import item_names, refuse_rows
from ranklib._core.errors import DataError, count, listing
from ranklib.io import _limits, _words
from ranklib.io._detect import Finder
from ranklib.io._layouts import LAYOUTS, Reading
from ranklib.io._options import Doubt, NotFound, Options
from ranklib.io._sheet import COUNT, Sheet
from ranklib.io._titles import Question
from ranklib.rankings import Rankings


def _questions(sheet: Sheet, free: list[int], options: Options) -> list[Question]:
    """Every reading that the options allow."""
    finder = Finder(sheet, free, options)
    if options.transpose is None and options.layout != "long" and finder.looks_transposed():
        raise Doubt(
            "Each rater may have a column, and not a row.",
            {"transpose": True},
            {"transpose": False},
            settles=False,
        )
    layout, found = options.layout, []
    if layout in (None, "marks"):
        found += finder.marks()
    named = any(re.fullmatch(_words.PLACE, _words.key(name)) for name in sheet.names)
    if layout == "long" or layout is None and named:
        found += finder.long()
    if layout in (None, "ranks", "positions") and not any(q.grade == 2 for q in found):
        found += finder.positions() * (layout != "ranks") + finder.ranks_or_codes()
    if layout is None and not named and not any(q.grade for q in found):
        found += finder.long()
    taken = {i for question in found if question.grade for i in question.columns}
    return found + [
        q for q in finder.cells() if layout in (None, "cell") and q.columns[0] not in taken
    ]


def _choose(sheet: Sheet, found: list[Question], options: Options) -> Question:
    if not found:
        raise NotFound(
            f"Found no rankings among the columns {listing(sheet.names)}. Name the question's "
            f'columns with columns=, and their layout= as one of {listing(LAYOUTS)}. For "long", '
            "columns= is [rater, item, rank]. If each rater has a column, pass transpose=True."
        )
    if options.question is not None:
        wanted = _words.key(str(options.question))
        names = [
            (q.title, sheet.codes[q.columns[0]].split("_")[0], sheet.names[q.columns[0]])
            for q in found
        ]
        exact = [q for q, own in zip(found, names, strict=True) if wanted in map(_words.key, own)]
        near = [
            q for q, own in zip(found, names, strict=True) if wanted in _words.key(" ".join(own))
        ]
        if not near:
            raise NotFound(
                f"No ranking question matches {options.question!r}. "
                f"The questions are: {listing(q.title for q in found)}."
            )
        found = exact or near
    found = [q for q in found if q.grade == max(other.grade for other in found)]
    titles = [q.title for q in found]
    told = (
        options.columns
        or options.question
        or options.layout
        or options.recode
        and found[0].layout == "ranks"
    )
    if len(found) > 1 or not (found[0].grade or told or found[0].layout in ("ranks", "unclear")):
        why = f"There are several ranking questions: {listing(titles)}."
        if not found[0].grade:
            why = f"It is unclear whether {listing(titles)} holds rankings."
        choices = [
            {"question": q.title}
            if len(set(titles)) == len(found) > 1 and q.layout != "long"
            else {"layout": q.layout, "columns": [sheet.names[i] for i in q.columns]}
            for q in found
        ]
        raise Doubt(why, *choices, settles=found[0].grade > 0)
    if found[0].layout == "unclear":
        why = (
            f"The numbers under {titles[0]!r} could be ranks, or item codes with a column a place."
        )
        raise Doubt(why, {"layout": "ranks"}, {"layout": "positions"})
    return found[0]


def _counts(reading: Reading, i: int) -> np.ndarray:
    sheet, column = reading.sheet, reading.sheet.columns[i]

    def value(text: str) -> float:
        # A count is whole, so 1,234 and 1.234 can only be thousands. But 1.000 may be one.
        grouped = re.fullmatch(r"[1-9]\d{0,2}([.,'’ ])\d{3}(\1\d{3})*", text)
        if grouped and sheet.decimal is None and re.fullmatch(r"\d+[.,]000", text):
            raise DataError(
                f"The count {text} could be {text[:-4]} or {text[:-4]}000. "
                'Pass decimal="." or decimal=",".'
            )
        thousands = grouped and grouped[1] != (sheet.decimal or ".")
        number = _words.number(text.replace(grouped[1], "") if grouped and thousands else text)
        return number if number is not None and number >= 0 and number.is_integer() else np.nan

    values = column.map(value)
    reading.fault(
        np.isnan(values),
        lambda row: f", column {sheet.names[i]!r}: {column.at(row)!r} is not a count",
        "If this column does not hold counts, pass counts=False. "
        'If 1.234 means thousands, pass decimal=",".',
    )
    _limits.within(np.nansum(values), _limits.RATERS, "raters")
    sheet.notes.append(f"Column {sheet.names[i]!r} says how many raters each row stands for.")
    return np.nan_to_num(values).astype(np.int64)


def _count_column(sheet: Sheet, others: list[int], options: Options) -> list[int]:
    if options.counts is not None and options.counts is not True:
        return [sheet.find(options.counts)] if options.counts else []
    found = [i for i in others if COUNT.fullmatch(_words.key(sheet.names[i]))]
    if options.counts and not found:
        raise DataError("counts is True, but no column is called count. Name one with counts=.")
    values = sheet.columns[found[0]].map(_words.number) if found else np.zeros(1)
    if (
        len(found) > 1
        or len(values) > 2
        and (np.diff(values) > 0).all()
        and np.median(np.diff(values)) == 1
    ):
        choices = [{"counts": name} for name in (False, *(sheet.names[i] for i in found))]
        raise Doubt(
            f"{listing(sheet.names[i] for i in found)} may or may not hold counts.", *choices
        )
    return found


def _valid_rows(reading: Reading, drop: bool) -> np.ndarray:
    """Which raters to keep. Unless told to drop them, the first faulty line is an error."""
    faults = sorted((f for f in reading.faults if f[0].any()), key=lambda f: f[0].argmax())
    who, keep = reading.who, np.ones(len(reading.ranks), bool)
    for bad, cause, cure in faults:
        cure += ' To leave such rows out, pass invalid="drop".'
        refuse_rows(bad & (not drop), reading.sheet.lines, cause, cure)
        keep[who[bad]] = False
    if not keep.any():
        raise DataError('Every row is invalid. Leave out invalid="drop" to see why.')
    if faults:
        lines = reading.sheet.lines[np.any([fault[0] for fault in faults], axis=0)]
        reading.sheet.notes.append(
            f"Dropped {count(int((~keep).sum()), 'invalid row')}, on these lines: {listing(lines, 5)}."
        )
    return keep


def _covariates(reading: Reading, others: list[int], named: bool) -> pd.DataFrame:
    sheet, who = reading.sheet, reading.who
    wanted = [
        i for i in others if named or any(sheet.columns[i].texts) and not sheet.is_bookkeeping(i)
    ]
    table = sheet.frame(wanted, set())
    if len(reading.ranks) < len(who):  # a covariate is the same on all of a rater's rows
        varying = [name for name in table if table[name].groupby(who).nunique().max() > 1]
        if varying and named:
            raise DataError(f"Covariate {varying[0]!r} changes between one rater's rows.")
        table = table.drop(columns=varying).groupby(who).first()
    if unused := [sheet.headings[i] for i in others if sheet.headings[i] not in table]:
        sheet.notes.append(f"Not kept as covariates: {listing(unused, 8)}.")
    return table.rename(columns=lambda n: f"{n} (covariate)" if n in reading.items else n)


def assemble(sheet: Sheet, options: Options) -> tuple[Rankings, pd.Index]:
    """The rankings, and the line on which each row of them starts."""
    named = [sheet.find(name) for name in options.covariates or []]
    spare = named + ([sheet.find(options.counts)] if isinstance(options.counts, str) else [])
    listed = {_words.key(str(item)) for item in options.items or ["\0"]}
    if options.columns is None and listed <= set(map(_words.key, sheet.names)):
        options = Options(**vars(options) | {"columns": options.items, "items": None})
    free = [i for i in range(len(sheet.names)) if i not in spare]
    if options.columns is not None:
        free = [sheet.find(name) for name in options.columns]
    sheet.refuse_formulas(free)
    found = _questions(sheet, free, options)
    chosen = _choose(sheet, found, options)
    sheet.notes.append(f"Read {chosen.title!r} as {LAYOUTS[chosen.layout]}.")

    reading = Reading(sheet, chosen, options)
    first = np.flatnonzero(~pd.Series(reading.who).duplicated())
    used = [
        i for q in found if q is chosen or q.grade == 2 and q.layout != "long" for i in q.columns
    ]
    others = [i for i in range(len(sheet.names)) if i not in used + spare]
    tally = _count_column(sheet, others, options)
    weights = _counts(reading, tally[0])[first] if tally else np.ones(len(first), np.int64)
    keep = _valid_rows(reading, options.invalid == "drop")
    if silent := int(weights[keep & np.isnan(reading.ranks).all(axis=1)].sum()):
        sheet.notes.append(f"{count(silent, 'rater')} ranked nothing.")
    others = [i for i in others if i not in tally] if options.covariates is None else named
    known = _covariates(reading, others, options.covariates is not None)[keep].reset_index(
        drop=True
    )
    parts = reading.ranks[keep], weights[keep], known, options.unranked, tuple(sheet.notes)
    return Rankings(item_names(reading.items), *parts), sheet.lines[first[keep]]
