"""One reading of a sheet: which question, with which counts and covariates."""

import re

import numpy as np
import pandas as pd

from ranklib._core.columns import WEIGHTS_CURE, item_names
from ranklib._core.errors import DataError, listing
from ranklib.io import _limits, _titles, _words
from ranklib.io._binary import Labels
from ranklib.io._detect import Finder
from ranklib.io._layouts import LAYOUTS, Reading
from ranklib.io._options import Choice, Doubt, NotFound, Options, valid_raters
from ranklib.io._sheet import COUNT, GROUPED, Sheet
from ranklib.io._titles import Question
from ranklib.rankings import Rankings

_LONG = ["long", "best-worst-long"]
_ROLES = {  # what `columns` names, and the fewest that it may name
    "long": ("the rater's columns, the item's and the rank's", 3),
    "best-worst": ("the columns of the items shown, the best's and the worst's", 2),
    "best-worst-long": ("the task's columns, the item's, the best's and the worst's", 4),
    "pairs": ("the two sides, and then the winner, or two scores, or no more", 2),
}


def _named_roles(sheet: Sheet, columns: list[int], layout: str) -> Question:
    roles, least = _ROLES[layout]
    if len(columns) < least or layout == "pairs" and len(columns) > 4:
        raise DataError(f'With layout="{layout}", columns= names {roles}, in that order.')
    return Question(layout, ", ".join(sheet.names[i] for i in columns), columns, [])


def _questions(finder: Finder, options: Options) -> list[Question]:
    """Every reading that the options allow."""
    sheet, layout, found = finder.whole, options.layout, []
    if layout in _ROLES and finder.exact:
        return [_named_roles(sheet, finder.free, layout)]
    if options.transpose is None and layout not in _ROLES and finder.looks_transposed():
        why = "Each rater may have a column, and not a row."
        raise Doubt(why, {"transpose": True}, {"transpose": False}, settles=False)
    matches = finder.pairs() if layout in (None, "pairs") else []
    if matches and (matches[0].grade or layout):
        return matches
    tasks = finder.best_worst() if layout in (None, "best-worst") else []
    if layout in (None, "marks"):
        found += finder.marks()
    named = any(re.fullmatch(_words.PLACE, _words.key(name)) for name in sheet.names)
    if layout in _LONG or layout is None and named:
        found += [q for q in finder.long if q.layout == layout or layout is None and q.grade]
    if layout in (None, "ranks", "positions") and not any(q.grade == 2 for q in found):
        found += finder.positions() * (layout != "ranks") + finder.ranks_or_codes()
    shown = {i for task in tasks if task.grade for i in task.columns}
    # Headings such as 'Choice 1' may yet be places, beside a further question on the worst.
    placed = [q for q in found if (q.layout, q.grade) == ("positions", 2)]
    found = tasks + [q for q in found if q in placed or not shown & set(q.columns)]
    # Two columns of names beside what may be results are no first and second choice.
    doubtful = {i for q in matches if len(q.columns) > 2 for i in q.columns}
    found = [q for q in found if q.grade == 2 or not doubtful >= set(q.columns)]
    found = matches + found if doubtful else found + matches * (not tasks)
    taken = {i for question in found if question.grade for i in question.columns}
    found += [q for q in finder.cells() if layout in (None, "cell") and q.columns[0] not in taken]
    if layout is None and not any(q.grade for q in found):
        titled = {i for q in _titles.titled(sheet, finder.every) for i in q.columns}
        long = [q for q in finder.long if not titled >= set(q.columns)]
        # The likelier go first.
        found = sorted(found + long, key=lambda q: len(q.columns) < 3 and q.layout == "ranks")
    return found


def _matching(sheet: Sheet, found: list[Question], question: str) -> list[Question]:
    """The questions with this title or code; or else with this phrase; or else with its words."""
    wanted, likeness = _words.key(question), []
    words = re.findall(r"[^\W_]+", wanted.replace("choices", "", 1) if " " in wanted else wanted)
    for q in found:
        own = q.title, sheet.codes[q.columns[0]].split("_")[0], sheet.names[q.columns[0]]
        text = _words.key(" ".join(own))
        loosely = set() < set(words) <= set(re.findall(r"[^\W_]+", text))
        loosely |= wanted == "choices" and q.layout == "positions"
        likeness.append((wanted in map(_words.key, own), wanted in text, loosely))
    if not any(best := max(likeness)):
        titles = listing(q.title for q in found)
        raise NotFound(f"No ranking question matches {question!r}. The questions are: {titles}.")
    return [q for q, own in zip(found, likeness, strict=True) if own == best]


def _choose(finder: Finder, found: list[Question], options: Options) -> Question:
    sheet = finder.whole
    if not found:
        raise NotFound(
            f"Found no rankings among the columns {listing(sheet.names, 8)}. If each rater has a "
            "column, pass transpose=True. Otherwise name the question's columns, and their layout "
            f'as one of {listing(LAYOUTS)}. For "long", the columns are rater, item and rank.'
        )
    if options.question is not None:
        found = _matching(sheet, found, str(options.question))
    grade = max(q.grade for q in found)
    found = [q for q in found if q.grade == grade]
    titles = [q.title for q in found]
    doubted = [[] if q.layout in _ROLES else q.columns for q in found]
    doubts = [next(filter(None, map(finder.doubts.get, columns)), None) for columns in doubted]
    if len(found) == 1 and doubts[0]:
        raise doubts[0]
    told = options.columns or options.question or options.layout
    # Numbers need no telling here: if they are not ranks, their reading will ask.
    if len(found) > 1 or not (grade or told or found[0].layout in ("ranks", "unclear")):
        why = f"There are several ranking questions: {listing(titles)}."
        if all(q.layout in _LONG for q in found):
            why = "There may be a row for each rater and item, but the columns' roles are unclear."
        elif found[0].layout == "pairs":
            why = "There may be a row for each match, but it is unclear what says who won."
        elif not grade:
            why = f"It is unclear whether {listing(titles)} holds rankings."
        choices: list[Choice] = []
        for q, doubt in zip(found, doubts, strict=True):
            plain = len(set(titles)) == len(found) > 1 and len(q.title) <= 80
            named = {"layout": q.layout, "columns": sheet.called(q.columns)}
            if q.layout == "pairs":  # low scores may win, and a column may name the loser
                choices += [named] + [named | {"best": "low"}] * (len(q.columns) > 2 and not grade)
            elif plain and q.layout not in _LONG:
                choices.append({"question": q.title})
            elif q.layout == "unclear":
                choices.append({"columns": named["columns"]})
            else:
                choices += doubt.choices if doubt else [named]
        raise Doubt(why, *choices, settles=grade > 0)
    if found[0].layout == "unclear":
        why = f"The numbers under {titles[0]!r} could be ranks, or the codes of items in places."
        raise Doubt(why, {"layout": "ranks"}, {"layout": "positions"})
    return found[0]


def _counts(reading: Reading, i: int) -> np.ndarray:
    sheet, column = reading.sheet, reading.sheet.columns[i]

    def value(text: str) -> float:
        # A count is whole, so 1,234 and 1.234 can only be thousands. But 1.000 may be one.
        grouped = GROUPED.fullmatch(text)
        if grouped and sheet.decimal is None and re.fullmatch(r"\d+[.,]000", text):
            why = f"The count {text} could be {text[:-4]} or {text[:-4]}000."
            raise Doubt(why, {"decimal": "."}, {"decimal": ","})
        thousands = grouped and grouped[1] != (sheet.decimal or ".")
        number = _words.number(text.replace(grouped[1], "") if grouped and thousands else text)
        return number if number is not None and number >= 0 else np.nan

    values, name = column.map(value), sheet.names[i]
    if (fractions := values % 1 > 0).sum() > 1:  # one may be a slip
        why = f"Column {name!r} holds fractions, such as {column.at(fractions.argmax())}"
        choices = [{"counts": False, "weights": sheet.headings[i]}]
        if all(map(GROUPED.fullmatch, column.rows(fractions).texts)) and not sheet.decimal:
            choices.append({"decimal": ","})
        raise Doubt(f"{why}, so it holds no counts. {WEIGHTS_CURE}", *choices, settles=False)
    values[fractions] = np.nan
    cure = 'If these are no counts, pass counts=False. If 1.234 means thousands, pass decimal=",".'
    cure += f" {WEIGHTS_CURE}" * bool(fractions.any())

    def cause(row: int) -> str:
        return f", column {name!r}: {column.at(row)!r} is not a count"

    reading.fault(np.isnan(values), cause, cure, {"counts": False})
    _limits.within(np.nansum(values), _limits.RATERS, "raters")
    sheet.notes.append(f"Column {name!r} says how many raters each row stands for.")
    return np.nan_to_num(values).astype(np.int64)


def _count_column(sheet: Sheet, others: list[int], options: Options) -> list[int]:
    if options.counts is not None and options.counts is not True:
        return [sheet.find(options.counts)] if options.counts else []
    found = [i for i in others if COUNT.fullmatch(_words.key(sheet.names[i]))]
    if options.counts and not found:
        raise DataError("counts is True, but no column is called count. Name one with counts=.")
    unnamed = [i for i in others if _may_count(sheet, i) and not found]
    sized = options.recode and options.best  # beside scores, n may be the size of a data set
    is_n = found and _words.key(sheet.names[found[0]]) == "n"
    vague = found and _numbers_rows(sheet, found[0]) or sized and is_n
    if len(found) > 1 or vague and not options.counts or unnamed:
        names = [sheet.names[i] for i in found + unnamed]
        choices = [{"counts": name} for name in (False, *names)]
        raise Doubt(f"{listing(names)} may or may not hold counts.", *choices)
    return found


def _may_count(sheet: Sheet, i: int) -> bool:
    """Whether a column has no heading, and holds whole numbers that are more than codes or ids."""
    texts = sheet.columns[i].texts
    if sheet.names[i] != f"column {sheet.places[i] + 1}" or sheet.is_bookkeeping(i):
        return False
    whole = all(re.fullmatch(r"0|[1-9]\d{0,8}", text) or GROUPED.fullmatch(text) for text in texts)
    return whole and not set(texts) <= {"0", "1"} and not _numbers_rows(sheet, i)


def _numbers_rows(sheet: Sheet, i: int) -> bool:
    """Whether a column counts up. One called N may also do so with gaps, or out of order."""
    values = sheet.columns[i].map(_words.number)
    if len(set(values)) < max(len(values), 3):
        return False
    rises, by_one = (np.diff(values) > 0).all(), np.median(np.diff(np.sort(values))) == 1
    vague = _words.key(sheet.names[i]) == "n" and len(values) > 6
    return bool(rises or by_one if vague else rises and by_one)


def _covariates(reading: Reading, others: list[int], named: bool) -> pd.DataFrame:
    sheet, who = reading.sheet, reading.who
    # Who judged a match is kept, for cluster=.
    judged = reading.question.layout == "pairs"
    filled = [i for i in others if any(sheet.columns[i].texts)]
    useful = [i for i in filled if judged or not sheet.is_bookkeeping(i)]
    table = sheet.frame(others if named else useful, set())
    if len(reading.ranks) < len(who):  # a covariate is the same on all of a rater's rows
        varying = [name for name in table if table[name].groupby(who).nunique().max() > 1]
        if varying and named:
            raise DataError(f"Covariate {varying[0]!r} changes between one rater's rows.")
        table = table.drop(columns=varying).groupby(who).first()
    if unused := [sheet.headings[i] for i in others if sheet.headings[i] not in table]:
        sheet.notes.append(f"Not kept as covariates: {listing(unused, 8)}.")
    return table.rename(columns=lambda n: f"{n} (covariate)" if n in reading.items else n)


def _names_things(labels: Labels) -> bool:
    """Whether value labels are names. Those from 'Most liked' to 'Least liked' only explain ranks."""
    ends = r"(?i)(most|least|best|worst|highest|lowest|top|bottom)\b"
    return bool(labels) and sum(bool(re.match(ends, label)) for _, label in labels) < 2


def assemble(sheet: Sheet, options: Options) -> tuple[Rankings, pd.Index]:
    """The rankings, and the line on which each row of them starts."""
    sheet.columns = [c.labelled() if _names_things(c.labels) else c for c in sheet.columns]
    named = sheet.find_all(options.covariates or [])
    spare = named + ([sheet.find(options.counts)] if isinstance(options.counts, str) else [])
    listed = {_words.key(str(item)) for item in options.items or ["\0"]}
    if options.columns is None and listed <= set(map(_words.key, sheet.names)):
        options = Options(**vars(options) | {"columns": options.items, "items": None})
    free = [i for i in range(len(sheet.names)) if i not in spare]
    if options.columns is not None:
        free = sheet.find_all(options.columns)
    sheet.refuse_formulas(free)
    finder = Finder(sheet, free, options)
    found = _questions(finder, options)
    chosen = _choose(finder, found, options)
    sheet.notes.append(f"Read {chosen.title!r} as {LAYOUTS[chosen.layout]}.")

    reading = Reading(sheet, chosen, options)
    first = np.flatnonzero(~pd.Series(reading.who).duplicated())
    sure = [q for q in found if q is chosen or q.grade == 2 and q.layout not in _LONG]
    # Where year and jury name a rater together, each is also something that is known of her.
    used = [i for question in sure for i in question.columns if i not in reading.parts]
    others = [i for i in range(len(sheet.names)) if i not in used + spare]
    if chosen.layout == "pairs" and options.counts is None:  # its votes or N are no count of it
        counts = next((name for name in sheet.names if _words.key(name) == "count"), False)
        options = Options(**vars(options) | {"counts": counts})
    tally = _count_column(sheet, others, options)
    weights = _counts(reading, tally[0])[first] if tally else np.ones(len(first), np.int64)
    keep = valid_raters(reading.faults, sheet.lines, reading.who, options, sheet.notes)
    others = [i for i in others if i not in tally] if options.covariates is None else named
    known = _covariates(reading, others, options.covariates is not None)
    known = known[keep].reset_index(drop=True)
    parts = reading.ranks[keep], weights[keep], known, reading.unranked, tuple(sheet.notes)
    return Rankings(item_names(reading.items), *parts), sheet.lines[first[keep]]
