"""Finding every way in which a sheet could hold rankings, from its names and a sample of its rows."""

import itertools
import re

import numpy as np
import pandas as pd

from ranklib._core.errors import listing
from ranklib.io import _lists, _titles, _words
from ranklib.io._numbers import likely_runs, share_valid
from ranklib.io._options import Doubt, Options
from ranklib.io._sheet import COUNT, Sheet
from ranklib.io._titles import Question

MARKS = {"1", "1.0", "x", "true", "yes", "y", "✓"}
NO_MARKS = {"0", "0.0", "false", "no", "n", ""}
_BACKGROUND = re.compile(
    r"(?i)(.*[ _])?(age|sex|gender|year|group|wave|region|class|weight|income|comments?|notes?)"
)
_VAGUE = re.compile(r"([qvxrcp]\d*#?|col(umn)?|var)?\W*#(\. .*|\W*)")


class Finder:
    """``free`` are the columns to search. With the option ``columns``, they are the question."""

    def __init__(self, sheet: Sheet, free: list[int], options: Options) -> None:
        n = len(sheet.lines)  # the first rows, and some from all over, since a file may be sorted
        some = np.unique(np.append(np.arange(min(n, 300)), np.linspace(0, n - 1, 300).astype(int)))
        self.whole, self.sheet, self.every, self.options = sheet, sheet.rows(some), free, options
        self.exact = options.columns is not None
        self.free = [i for i in free if self.exact or not sheet.is_bookkeeping(i)]
        self.ranks, self.words, self.numeric = {}, {}, list[int]()
        for i in free:
            column = self.sheet.columns[i].without(options.missing)
            self.ranks[i] = column.map(_words.rank)  # junk is NaN
            self.words[i] = column.map(lambda t: "" if _is_blank(t) else _words.key(t), object)
            if 2 * np.isfinite(self.ranks[i]).sum() >= (self.words[i] != "").sum():
                self.numeric.append(i)

    def _names(self, columns: list[int]) -> list[str]:
        return [self.sheet.names[i] for i in columns]

    def _matrix(self, columns: list[int]) -> np.ndarray:
        """Numbers that may well mean no answer are set aside here. The reading will ask."""
        values = np.column_stack([self.ranks[i] for i in columns])
        outside = np.unique(values[(values < 1) | (values > len(columns))])
        return np.where(np.isin(values, list(filter(_words.is_code, outside))), np.nan, values)

    def _doubt(self, why: str, *choices: list[int]) -> Doubt:
        return Doubt(why, *({"columns": self._names(columns)} for columns in choices))

    def _distinct(self, columns: list[int]) -> float:
        """Of the rows with several of these cells filled, the share that repeat none."""
        rows = [[w for w in row if w] for row in zip(*map(self.words.get, columns), strict=True)]
        return float(np.mean([len(set(r)) == len(r) for r in rows if len(r) > 1] or [True]))

    def _joins(self, i: int, columns: list[int]) -> bool:
        """Whether a column names the same things as these, and in each row another one."""
        others, own = np.column_stack([self.words[j] for j in columns]), self.words[i]
        known, rows = set(others.ravel()), own != ""
        shared = np.mean([word in known for word in own[rows]] or [False])
        return bool(shared >= 0.5 and (others[rows] == own[rows, None]).any(axis=1).mean() < 0.3)

    def _places(self, columns: list[int]) -> list[tuple[str, list[int]]]:
        by_name, by_code = (
            _titles.numbered({i: names[i] for i in columns})
            for names in (self.sheet.names, self.sheet.codes)
        )
        return by_name + [f for f in by_code if _titles.names_places(f[0]) and not by_name]

    def _question(self, layout: str, columns: list[int], grade: int = 2) -> Question:
        found, names = _titles.titled(self.sheet, columns), self._names(columns)
        if found and found[0].columns == columns:
            return found[0]._replace(layout=layout, grade=grade)
        return Question(
            layout, " to ".join(dict.fromkeys([names[0], names[-1]])), columns, names, grade
        )

    def positions(self) -> list[Question]:
        """A column for each place, holding a name."""
        text, found = [i for i in self.free if i not in self.numeric], []
        for shape, columns in self._places(self.free):
            if set(columns) & set(text) and _titles.names_places(shape):
                found.append((columns, 2 if self._distinct(columns) >= 0.5 else 0))
        taken = {i for columns, _ in found for i in columns}
        if self.exact:
            whole = found[0][0] if found and len(found[0][0]) == len(self.free) else self.free
            return [self._question("positions", whole)] * (1 < len(whole) <= 2 * len(text))
        for i in (i for i in text if i not in taken):
            home = next((c for c, _ in found[::-1] if self._joins(i, c)), None)
            if home is None:
                found.append(([i], 0))
            elif home[0] not in taken or f"{len(home) + 1}^" in _words.with_digits(
                self.sheet.names[i]
            ):
                home.append(i)
            else:
                raise self._doubt(
                    f"{self.sheet.names[i]!r} may be a further place.", home + [i], home
                )
        questions = []
        for columns, grade in ((c, grade) for c, grade in found if len(c) > 1):
            if columns[0] not in taken:
                self._widen(columns, [i for i in text if i not in taken])
                names = [re.sub(r"\d+", "#", name) for name in self._names(columns)]
                grade = int(
                    len(set(names)) == 1 or _words.key(names[0]) in ("gold", "best", "winner")
                )
            questions.append(self._question("positions", columns, grade))
        return questions

    def _widen(self, columns: list[int], text: list[int]) -> None:
        """A first or last place on which raters nearly agree shares few names with the rest."""
        for i in {columns[0] - 1, columns[-1] + 1} & set(text):
            own, known = set(self.words[i]) - {""}, set(np.ravel([self.words[j] for j in columns]))
            if self._joins(i, columns):
                columns[:] = sorted([*columns, i])
            elif (len(own) == 1 or own & known) and self._distinct([*columns, i]) > 0.9:
                why = f"{self.sheet.names[i]!r} may be a place too."
                raise self._doubt(why, sorted([*columns, i]), columns)

    def _is_background(self, i: int) -> bool:
        name = _words.key(self.sheet.names[i])
        return bool(i not in self.free or _BACKGROUND.fullmatch(name) or COUNT.fullmatch(name))

    def _runs(self, pool: list[int], dense: bool) -> list[list[int]]:
        """The widest stretch that mostly holds rankings, then the widest of the rest, and so on.

        A mistyped rank spoils its row, but must not get its column taken for a covariate.
        """
        chosen, runs = list[list[int]](), likely_runs(self._matrix(pool)) if len(pool) > 1 else []
        for _, alike in itertools.groupby(([pool[k] for k in run] for run in runs), len):
            apart = [run for run in alike if not any(set(run) & set(other) for other in chosen)]
            shares = [share_valid(self._matrix(run), dense, each=True) for run in apart]
            plain = [not any(map(self._is_background, run)) for run in apart]
            for share, is_plain, run in sorted(
                zip(shares, plain, apart, strict=True), reverse=True
            ):
                if (
                    share < 0.9 and not is_plain
                ):  # an item may be called Age, but more is then asked
                    continue
                if share > (0.89 if chosen or dense else 0.5) and not set(run) & set(
                    sum(chosen, [])
                ):
                    chosen.append(run)
        return [run for run in map(self._trimmed, sorted(chosen)) if len(run) > 1 + dense]

    def _untitled(self, pool: list[int]) -> list[tuple[list[int], int]]:
        """Columns of ranks that no title sets apart, each set with its grade."""
        found, others = self._runs(pool, False), [i for i in pool if not self._is_background(i)]
        if not found:
            return [(run, 1) for run in self._runs(others, True)] or self._scores(others)
        run = found[0]
        if len(self.sheet.lines) > 5 and len(run) > 2 and share_valid(self._matrix(run)) < 0.85:
            for i, rest in [(run[0], run[1:]), (run[-1], run[:-1])]:
                if (
                    share_valid(self._matrix(rest)) == 1
                    and np.nanmax([*self.ranks[i], 0]) < len(run) + 3
                ):
                    raise self._doubt(f"{self.sheet.names[i]!r} may be no item.", rest, run)
        for i in (i for i in others if i not in run and run[0] - 2 < i < run[-1] + 2):
            if len(found) == 1 and self._may_belong(i, run):
                if (
                    share_valid(self._matrix(run), True)
                    < 0.9
                    <= share_valid(self._matrix(others), True)
                ):
                    return [(others, 1)]
                raise self._doubt(
                    f"{self.sheet.names[i]!r} may be an item too.", sorted([*run, i]), run
                )
        return [(run, 2) for run in found]

    def _may_belong(self, i: int, run: list[int]) -> bool:
        own, values = self.ranks[i], self._matrix(run)
        if np.isnan(own).all() or not 1 <= np.nanmin(own) <= np.nanmax(own) <= len(run) + 1:
            return False
        if np.isnan(own).mean() > 0.5 and np.isnan(values[np.isfinite(own)]).any():
            return True  # an item that few ranked, and those few wrongly
        wider = share_valid(self._matrix([*run, i]), dense=True)
        return share_valid(values) < 0.9 and wider >= share_valid(values, dense=True)

    def _trimmed(self, run: list[int]) -> list[int]:
        """An empty column at the edge is an item only if raters leave others out too."""
        filled = [i for i in run if np.isfinite(self._matrix([i, *run])[:, 0]).any()]
        ranked = np.isfinite(self._matrix(filled)).sum(axis=1)
        partial = ((ranked > 0) & (ranked < len(filled))).mean() > 0.2
        partial |= np.nanmax(self._matrix(run)) > len(filled) + 1e-9 and ranked.max() < len(run)
        return [
            i
            for i in run
            if i in filled or partial and not _BACKGROUND.fullmatch(self.sheet.names[i])
        ]

    def _scores(self, pool: list[int]) -> list[tuple[list[int], int]]:
        pool = [i for i in pool if np.isfinite(self.ranks[i]).any()]
        if len(pool) < 2:
            return []
        low, high = np.nanquantile(
            np.column_stack([self.ranks[i] for i in pool]), [0.1, 0.9], axis=0
        )
        alike = (high >= np.median(low)) & (low <= np.median(high))
        usual = list(itertools.compress(pool, alike))
        if self.options.recode and 1 < len(usual) < len(pool):
            odd = listing(self._names([i for i in pool if i not in usual]))
            raise self._doubt(f"The numbers in {odd} are unlike the other scores.", usual, pool)
        return [(pool, 0)]

    def ranks_or_codes(self) -> list[Question]:
        """Columns of numbers: a column an item, or a column a place."""
        if self.exact:
            enough = 2 * len(self.numeric) > len(self.free) or self.options.layout == "ranks"
            return [self._as_numbers(self.free, 2)] if enough and len(self.free) > 1 else []
        families = [q.columns for q in _titles.titled(self.sheet, self.free)]
        firm = [
            c
            for c in families
            if self.sheet.names[c[0]][-1] == "]" or self.sheet.codes[c[0]] != self.sheet.names[c[0]]
        ]
        families += [
            sorted(c) for _, c in self._places(self.free) if not any(c[0] in f for f in families)
        ]
        found = []
        for columns in (c for c in families if len(set(c) & set(self.numeric)) > len(c) / 2):
            values = self._matrix(columns)
            sure = share_valid(values) > 0.5 or (
                share_valid(values, True) >= 0.9 and np.nanmax(values) > 2
            )
            found += [(columns, 2 if sure else 0)] * bool(np.isfinite(values).any())
        pool = [i for i in self.numeric if not any(i in columns for columns in firm)]
        tallies = [i for i in pool if COUNT.fullmatch(_words.key(self.sheet.names[i]))]
        pool = [i for i in pool if i not in tallies or (self.ranks[i] >= 1).all()]
        for run, grade in self._untitled(pool):
            # Some items' names may look like a titled question within the real one.
            met = [(columns, sure) for columns, sure in found if set(columns) & set(run)]
            share = share_valid(self._matrix(run))
            wider = [set(c) < set(run) and share >= share_valid(self._matrix(c)) for c, _ in met]
            if all(grade and (w or not sure) for w, (_, sure) in zip(wider, met, strict=True)):
                found = [pair for pair in found if not set(pair[0]) & set(run)] + [(run, grade)]
        return [self._as_numbers(columns, grade) for columns, grade in found]

    def _as_numbers(self, columns: list[int], grade: int) -> Question:
        question = self._question("ranks", columns, grade)
        family = _titles.numbered(dict(zip(columns, question.labels, strict=True)))
        shape, places = family[0] if family and len(family[0][1]) == len(columns) else ("", columns)
        as_places = question._replace(layout="positions", columns=places)
        if self.options.layout in ("ranks", "positions"):
            return (
                question
                if self.options.layout == "ranks"
                else as_places._replace(grade=max(grade, bool(shape)))
            )
        # Under a title, 'Sija 2' is as likely a place in some language as 'Wine 2' is an item.
        stem = shape.strip("#^ .")
        foreign = (
            "^" not in shape
            and question.labels != self._names(columns)
            and stem[:4] not in question.title.lower()
        )
        if not (_titles.names_places(shape) or shape and (_VAGUE.fullmatch(shape) or foreign)):
            return question
        values = self._matrix(places)
        fills_from_top = (np.diff(np.isnan(values).astype(int)) >= 0).all(axis=1).mean() > 0.8
        codes, ranks = fills_from_top and self._distinct(columns) > 0.8, share_valid(values) > 0.5
        if codes and _titles.names_places(shape) and ("^" in shape or not ranks):
            return as_places._replace(grade=2)
        return question._replace(layout="unclear", grade=max(grade, 1)) if codes else question

    def cells(self) -> list[Question]:
        """Columns with a whole ordering in each cell."""
        found = []
        for i in self.free:
            texts = [t for t in self.sheet.columns[i].map(str, object) if _words.rank(t) is None]
            grade = _lists.grade(texts, self.sheet.names[i], self.options.items)
            if grade is not None and i not in self.numeric or self.exact and len(self.free) == 1:
                found.append(Question("cell", self.sheet.names[i], [i], [], grade or 0))
        return found

    def marks(self) -> list[Question]:
        """A column for each item and place, as a cast vote record has."""
        wanted = _words.key(str(self.options.question or ""))
        columns = [i for i in self.free if set(self.words[i]) <= MARKS | NO_MARKS]
        columns = [i for i in columns if wanted in _words.key(self.sheet.names[i])]
        names = [re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", name) for name in self._names(columns)]
        found = _titles.grid_of(names)
        if found is None:
            return []
        title = f"{self.sheet.names[columns[0]]} and the like"
        return [Question("marks", title, [columns[k] for k in found[0]], found[1], 2, found[2])]

    def long(self) -> list[Question]:
        """Triples of columns in which one rater's rows rank distinct items."""
        sheet, free, found = self.whole, self.every[:40], []
        if self.exact and self.options.layout == "long":
            return [Question("long", ", ".join(self._names(free)), free, [])] * (len(free) == 3)
        ranked = [i for i in free if i in self.numeric and np.isfinite(self.ranks[i]).mean() > 0.2]
        free = free if len(free) > 2 and ranked else []
        for rater in (
            i for i in free if 2 < 2 * len(sheet.columns[i].texts) <= len(sheet.lines) + 2
        ):
            part = sheet.rows(np.flatnonzero(sheet.columns[rater].codes < 200)[:20_000])
            who, others = part.columns[rater].codes, [i for i in free if i != rater]
            sizes = np.bincount(who)
            kinds = pd.DataFrame({i: part.columns[i].codes for i in others}).groupby(who).nunique()
            few = [
                i for i in others if len(part.columns[i].texts) <= max(0.7 * len(who), sizes.max())
            ]
            items = [i for i in few if (kinds[i] == sizes).mean() >= 0.5]
            for rank in (i for i in ranked if i != rater and items and sizes.max() <= 1000):
                values = np.full((len(sizes), sizes.max()), np.nan)
                given = part.columns[rank].without(self.options.missing).map(_words.rank)
                values[who, pd.Series(who).groupby(who).cumcount()] = given
                # Without a telling name, more is asked of the numbers, and the items must be words.
                named = bool(
                    re.search(f"{_words.PLACE}|order|score|points", _words.key(sheet.names[rank]))
                )
                scores = named and self.options.recode and share_valid(values) < 0.5
                if scores or share_valid(values) >= (0.5 if named else 0.9):
                    words = [i for i in items if i not in ranked]
                    merit = named, not scores, sheet.is_bookkeeping(rater)
                    found += [
                        (merit, [rater, i, rank]) for i in words or items * named if i != rank
                    ]
        best = [triple for merit, triple in found if merit == max(found)[0]]
        return [
            Question("long", ", ".join(self._names(t)), t, [], 1 + max(found)[0][0]) for t in best
        ]

    def looks_transposed(self) -> bool:
        """Whether the columns, more than the rows, are rankings of things that one column names."""
        columns = [i for i in self.numeric if i in self.free and np.isfinite(self.ranks[i]).any()]
        texts = [self.sheet.columns[i].texts for i in self.every if i not in self.numeric]
        named = any(
            len(own) == len(self.whole.lines) and _words.rank(own[0]) is None for own in texts
        )
        if len(columns) < 2 or not named or self.exact:
            return False
        values = np.column_stack([self.ranks[i] for i in columns])
        return share_valid(values.T) >= max(share_valid(values), 0.7)


def _is_blank(text: str) -> bool:
    return _words.is_skipped(text) or _words.key(text) in _words.NULLS
