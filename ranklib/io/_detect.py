"""Finding the ranking questions in a sheet, from its header and a sample of its rows."""

import itertools
import os
import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from ranklib.io import _words
from ranklib.io._sheet import Sheet

COUNT = re.compile(
    r"n|counts?|freq(uency)?"
    r"|(n(um(ber)?|o)?\.?[ _]?(of )?)?(voters|votes|raters|ballots|judges|respondents|responses)"
)
BOOKKEEPING = re.compile(
    r"(|.*[ _]|response|respondent|rater|voter|user)id|#|no\.?|index|row|column 1|unnamed: 0"
    r"|rater|respondent|voter|judge|participant|(first |last )?name|e-?mail( address)?|recipient.*"
    r"|timestamp|(start|end|recorded|completion|last modified) ?(date|time)|duration \(in seconds\)"
    r"|date (submitted|started|last action)|status|response type|progress|finished|ip ?address"
    r"|external ?(data )?reference|location ?l(at|ong)itude|distribution ?channel|user ?language"
    r"|start language|last page|seed|custom data.*"
)
_SPLITS = [r"(.*?\S) ?\[(.+)\]", r"(.+?) [-–] (.+)", r"(.+?): (.+)"]
_NUMBERED = re.compile(r"(.*?)[ _.#-]*(\d+)\]?")
_VAGUE = re.compile(
    r"|.*(rank(ing)?|choice|pref(erence)?|pos(ition)?|place|pick|priority)|[qvxrcp]\d*|col(umn)?|var"
)
_SEPARATORS = [";", "|", "→", ">", ","]


class Question(NamedTuple):
    layout: str  # or "unclear", for numbers that could be ranks or item codes
    title: str
    columns: list[int]  # for the long layout: rater, item, rank
    labels: list[str]


def sample_of(sheet: Sheet) -> Sheet:
    """The first rows, and some from all over, since a file may be sorted."""
    n = len(sheet.lines)
    return sheet.rows(
        np.unique(np.append(np.arange(min(n, 300)), np.linspace(0, n - 1, 300).astype(int)))
    )


def is_text_box(sheet: Sheet, i: int) -> bool:
    """Qualtrics puts the words typed beside an 'Other' item among the question's columns."""
    return sheet.codes[i].upper().endswith("_TEXT") or sheet.names[i].lower().endswith(" - text")


def split_names(sheet: Sheet, columns: list[int]) -> dict[str, tuple[list[int], list[str]]]:
    """Columns that share a question's title, with what is left of each name."""
    parts: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for i in columns:
        found = next(filter(None, (re.fullmatch(s, sheet.names[i]) for s in _SPLITS)), None)
        if found and not is_text_box(sheet, i):
            parts[_words.key(found[1])].append((i, found[2]))
    blocks = {}
    for members in (members for members in parts.values() if len(members) > 1):
        indices, labels = map(list, zip(*members, strict=True))
        shared = re.match(r"(.* [-–] )?", os.path.commonprefix(labels))[0]  # type: ignore[index]
        labels = [label.removeprefix(shared) for label in labels]
        title = sheet.names[indices[0]].rpartition(labels[0])[0].rstrip(" [-–:")
        blocks[title] = indices, labels
    return blocks


def places_named(labels: list[str]) -> tuple[list[int], bool] | None:
    """The place that each label numbers, and whether the wording leaves no doubt that it is one."""
    ordinals = [_words.ordinal(label) or 0 for label in labels]
    if sorted(ordinals) == list(range(1, len(labels) + 1)):
        return ordinals, True
    found = [_NUMBERED.fullmatch(_words.key(label)) for label in labels]
    if all(found) and len({match[1] for match in found if match}) == 1:
        numbers = [int(match[2]) for match in found if match]
        if (
            sorted(numbers) == list(range(min(numbers), min(numbers) + len(numbers)))
            and min(numbers) < 2
        ):
            return numbers, False
    return None


def _valid_share(values: np.ndarray, strict: bool = False) -> float:
    """The share of answered rows that are rankings, from 1 up or from the top down, ties allowed.

    With ``strict``, only mid-ranks from 1 up count.
    """
    answered = values[~np.isnan(values).all(axis=1)]
    frame, gaps = pd.DataFrame(answered), np.isnan(answered)
    ranks = [frame.rank(axis=1, method=method).to_numpy() for method in ("average", "min")]
    forms = [*ranks, ranks[0] + gaps.sum(axis=1, keepdims=True)][: 1 if strict else 3]
    shares = [
        ((form == answered) | gaps).all(axis=1).mean() if len(answered) else 0 for form in forms
    ]
    return max(shares) * bool((~gaps).sum(axis=1).max(initial=0) > 1 or values.shape[1] > 2)


def _best_runs(values: np.ndarray) -> list[list[int]]:
    """Stretches of columns that hold rankings, each better than any that overlaps it."""
    n = values.shape[1]
    spans = [(a, b) for a, b in itertools.combinations(range(n + 1), 2) if b - a > 1]
    if n > 40:
        spans = [(a, b) for a, b in spans if a < 8 and b > n - 8]
    options = [list(range(a, b)) for a, b in spans] + [
        [*range(k), *range(k + 1, n)] for k in range(1, min(n, 40) - 1)
    ]
    # A ranking's numbers have a known sum, which rules out most stretches at little cost.
    known, filled = ~np.isnan(values), np.nan_to_num(values)

    def plausible(run: list[int]) -> bool:
        ranked = known[:, run].sum(axis=1)
        return (
            np.mean(
                (filled[:, run].max(axis=1) <= len(run)) & (filled[:, run].sum(axis=1) >= ranked)
            )
            > 0.5
        )

    def merit(run: list[int]) -> tuple[int, float, int]:
        # A mistyped rank spoils its row, but must not get its column taken for a covariate.
        mostly = _valid_share(values[:, run], strict=True) > 0.5 and known[:, run].any(axis=0).all()
        return len(run) * mostly, round(_valid_share(values[:, run]), 9), len(run)

    chosen: list[list[int]] = []
    for (_, share, _), run in sorted(
        ((merit(run), run) for run in options if plausible(run)), reverse=True
    ):
        if share >= (0.9 if chosen else 0.5) and not any(set(run) & set(other) for other in chosen):
            chosen.append(run)
    return sorted(chosen)


class _Finder:
    def __init__(self, sheet: Sheet, spare: set[int]) -> None:
        self.sheet = sample_of(sheet)
        self.free = [i for i in range(len(sheet.names)) if i not in spare]
        self.ranks = {i: self.sheet.columns[i].map(_words.rank) for i in self.free}  # junk is NaN
        self.numeric, self.empty = set[int](), set[int]()
        for i in self.free:
            junk = self.sheet.columns[i].map(lambda text: _words.rank(text) is None, bool).sum()
            if (readable := (~np.isnan(self.ranks[i])).sum()) >= junk:
                (self.numeric if readable else self.empty).add(i)

    def matrix(self, columns: list[int]) -> np.ndarray:
        return np.column_stack([self.ranks[i] for i in columns])

    def of_block(self, title: str, columns: list[int], labels: list[str]) -> Question | None:
        places, numeric = places_named(labels), set(columns) <= self.numeric | self.empty
        if len(set(columns) - self.empty) < (1 if places else 2):
            return None
        if places and not numeric:
            cells = np.column_stack(
                [self.sheet.columns[i].map(_words.key, object) for i in columns]
            )
            named = [[c for c in row if c not in _words.SKIPPED | _words.NULLS] for row in cells]
            return (
                Question("positions", title, columns, labels)
                if np.mean([len(set(r)) == len(r) for r in named]) >= 0.5
                else None
            )
        if places and places[1]:
            return Question("positions", title, columns, labels)
        vague = places and _VAGUE.fullmatch(_NUMBERED.fullmatch(_words.key(labels[0]))[1])  # type: ignore[index]
        return (
            Question("unclear" if vague else "ranks", title, columns, labels) if numeric else None
        )

    def blocks(self) -> tuple[list[Question], list[Question]]:
        """Questions that span columns: those that look like rankings, and those that only might."""
        sheet, sure, doubtful = self.sheet, list[Question](), list[Question]()
        blocks = split_names(sheet, self.free)
        titled = {i for columns, _ in blocks.values() for i in columns}
        stems = defaultdict(list)
        for i in (i for i in self.free if i not in titled):
            name = _words.key(sheet.names[i])
            numbered = _NUMBERED.fullmatch(name)
            if _words.ordinal(name):
                stems[
                    "choices" + re.sub(r"[\W_]+", " ", _words.without_ordinal(name)).rstrip()
                ].append(i)
            elif numbered:
                stems[numbered[1]].append(i)
        for stem, columns in stems.items():
            if len(columns) > 1 and places_named(labels := [sheet.names[i] for i in columns]):
                blocks.setdefault(stem, (columns, labels))
        for title, (columns, labels) in blocks.items():
            if question := self.of_block(title, columns, labels):
                likely = question.layout == "positions" or _valid_share(self.matrix(columns)) >= 0.5
                (sure if likely else doubtful).append(question)

        taken = titled | {i for question in sure for i in question.columns}
        loose = [i for i in self.free if i in self.numeric | self.empty and i not in taken]
        loose = [i for i in loose if np.mean(self.ranks[i] > len(loose)) <= 0.5]
        plain = [
            i
            for i in loose
            if not any(p.fullmatch(_words.key(sheet.names[i])) for p in (COUNT, BOOKKEEPING))
        ]
        for columns in (plain, loose):  # an item may be called Count, but that is the last resort
            runs = _best_runs(self.matrix(columns)) if len(columns) > 1 else []
            if runs or columns is loose:
                break
        for found, chosen in [
            (sure, [[columns[k] for k in run] for run in runs]),
            (doubtful, [] if runs else [plain]),
        ]:
            for run in chosen:
                # An empty column beside the items is more likely a comment box than an item.
                while (
                    run
                    and run[-1] in self.empty
                    and np.nanmax(self.matrix(run), initial=0) < len(run)
                ):
                    run = run[:-1]
                labels = [sheet.names[i] for i in run]
                if len(run) > 1 and (
                    question := self.of_block(f"{labels[0]} to {labels[-1]}", run, labels)
                ):
                    found.append(question)
        return sure, doubtful

    def cells(self, taken: set[int]) -> tuple[list[Question], list[Question]]:
        """Columns with a whole ordering in each cell. A tick-box question keeps one order throughout."""
        sure, doubtful = list[Question](), list[Question]()
        for i in (i for i in self.free if i not in taken):
            column = self.sheet.columns[i]
            texts = [t for t in map(column.at, range(len(column.codes))) if _words.rank(t) is None]
            if i in self.numeric or (separator := separator_of(texts)) is None:
                continue
            lists = [
                [_words.key(part) for part in text.split(separator) if part.strip()]
                for text in texts
            ]
            names = {name for parts in lists for name in parts}
            if (
                max(map(len, lists)) < 2
                or len(lists) > 2
                and len(names) > 0.6 * sum(map(len, lists))
            ):
                continue  # free text
            pairs = {pair for parts in lists for pair in itertools.combinations(parts[:20], 2)}
            ordered = separator == ">" or any(pair[::-1] in pairs for pair in pairs)
            layout = "unclear" if all(_words.number(name) is not None for name in names) else "cell"
            question = Question(layout, self.sheet.names[i], [i], [])
            if ordered or separator != ",":
                (sure if ordered else doubtful).append(question)
        return sure, doubtful


def separator_of(texts: list[str]) -> str | None:
    shares = {s: np.mean([s in text for text in texts] or [False]) for s in _SEPARATORS}
    # Names may hold commas or '>', so a rarer sign wins if it is at all common.
    return next(
        (s for s in _SEPARATORS if shares[s] > 0.25 and shares[s] >= 0.6 * max(shares.values())),
        None,
    )


def long_questions(sheet: Sheet, spare: set[int]) -> list[Question]:
    """Triples of columns in which one rater's rows rank distinct items."""
    free = [i for i in range(len(sheet.names)) if i not in spare][:40]
    ranked = [
        i
        for i in free
        if len(sheet.columns[i].texts) < 3000
        and np.isfinite(sheet.columns[i].map(_words.rank)).mean() > 0.2
    ]
    found = []
    for rater in (i for i in free if 2 < 2 * len(sheet.columns[i].texts) <= len(sheet.lines) + 2):
        part = sheet.rows(np.flatnonzero(sheet.columns[rater].codes < 200)[:20_000])
        who = part.columns[rater].codes
        sizes = pd.Series(who).value_counts()
        distinct = [
            i
            for i in free
            if i != rater
            and pd.Series(part.columns[i].codes).groupby(who).nunique().eq(sizes).mean() >= 0.5
        ]
        for rank in (i for i in ranked if i != rater):
            values = pd.Series(part.columns[rank].map(_words.rank))
            forms = [
                (values.groupby(who).rank(method=m) == values) | values.isna()
                for m in ("average", "min")
            ]
            # Without a telling name, more is asked of the numbers, and the items must be words.
            named = bool(re.search("rank|pos|place|pref|order", _words.key(sheet.names[rank])))
            if max(form.groupby(who).all().mean() for form in forms) >= (0.5 if named else 0.9):
                most = max(0.7 * len(who), sizes.max())
                items = [i for i in distinct if i != rank and len(part.columns[i].texts) <= most]
                words = [i for i in items if i not in ranked]
                found += [(named, [rater, item, rank]) for item in words or items * named]
    best = [triple for named, triple in found if named] or [triple for _, triple in found]
    return [Question("long", ", ".join(sheet.names[i] for i in t), t, []) for t in best]


def questions(sheet: Sheet, spare: set[int]) -> list[Question]:
    """The likeliest readings of the sheet. ``spare`` columns are known to be something else."""
    finder = _Finder(sheet, spare)
    blocks, weak_blocks = finder.blocks()
    cells, weak_cells = finder.cells({i for question in blocks for i in question.columns})
    keys = [_words.key(name) for name in sheet.names]
    worth_trying = not (blocks or cells) or {"rank", "ranking", "position", "place"} & set(keys)
    if worth_trying and (long := long_questions(sheet, spare)):
        return long + cells
    return blocks + cells or weak_blocks + weak_cells
