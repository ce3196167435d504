"""Finding every way in which a sheet could hold rankings, from its names and a sample of its rows."""

import itertools
import re
from functools import cached_property

import numpy as np

from ranklib._core.errors import listing
from ranklib.io import _best_worst, _lists, _long, _pairs, _titles, _words
from ranklib.io._numbers import likely_runs, share_valid
from ranklib.io._options import Doubt, Options
from ranklib.io._sheet import COUNT, Sheet
from ranklib.io._titles import Question

_BACKGROUND = re.compile(
    r"(?i)(.*[ _])?(age|sex|gender|year|group|wave|region|class|weight|income|comments?|notes?"
    r"|consent|completed?|version|attempt|welle|std|sd|se|stderr)"
)
_VAGUE = re.compile(r"([qvxrcp]\d*#?|col(umn)?|var|sort|slot)?\W*#(\. .*|\W*)")


class Finder:
    """``free`` are the columns to search. With the option ``columns``, they are the question.

    A doubt about where a question ends waits in ``doubts``, under each of that question's columns.
    """

    def __init__(self, sheet: Sheet, free: list[int], options: Options) -> None:
        n = len(sheet.lines)  # the first rows, and some from all over, since a file may be sorted
        some = np.unique(np.append(np.arange(min(n, 300)), np.linspace(0, n - 1, 300).astype(int)))
        self.whole, self.sheet, self.options = sheet, sheet.rows(some), options
        self.exact = options.columns is not None
        self.every = [i for i in free if self.exact or not sheet.is_beside(i)]
        self.free = [i for i in free if self.exact or not sheet.is_bookkeeping(i)]
        self.ranks, self.words, self.numeric = {}, {}, list[int]()
        self.doubts: dict[int, Doubt] = {}
        for i in self.every:
            column = self.sheet.columns[i].without(options.missing)
            self.ranks[i] = column.map(_words.rank)  # junk is NaN
            self.words[i] = column.map(_words.word, object)
            if 2 * np.isfinite(self.ranks[i]).sum() >= (self.words[i] != "").sum():
                self.numeric.append(i)

    def _names(self, columns: list[int]) -> list[str]:
        return [self.sheet.names[i] for i in columns]

    def _matrix(self, columns: list[int]) -> np.ndarray:
        """Numbers that may well mean no answer are set aside here. The reading will ask."""
        values = np.column_stack([self.ranks[i] for i in columns])
        outside = np.unique(values[(values < 1) | (values > len(columns))])
        return np.where(np.isin(values, list(filter(_words.is_code, outside))), np.nan, values)

    def _share(self, columns: list[int], dense: bool = False, each: bool = False) -> float:
        return share_valid(self._matrix(columns), dense, each)

    def _doubt(self, why: str, *choices: list[int]) -> None:
        doubt = Doubt(why, *({"columns": self.sheet.called(columns)} for columns in choices))
        for i in min(choices, key=len):
            self.doubts.setdefault(i, doubt)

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
        by_name = _titles.numbered({i: self.sheet.names[i] for i in columns})
        by_code = _titles.numbered({i: self.sheet.codes[i] for i in columns})
        return by_name or [family for family in by_code if _titles.names_places(family[0])]

    def _question(self, layout: str, columns: list[int], grade: int = 2) -> Question:
        for brackets in (True, False):  # they may be part of some items' names
            found = _titles.titled(self.sheet, columns, brackets)
            if found and found[0].columns == columns:
                return found[0]._replace(layout=layout, grade=grade)
        names = self._names(columns)
        title = " to ".join(dict.fromkeys([names[0], names[-1]]))
        return Question(layout, title, columns, names, grade)

    def _names_place(self, i: int, place: int) -> bool:
        name = _words.with_digits(self.sheet.names[i])
        return bool(re.search(rf"\b{place}\^|{_words.PLACE}\W*{place}\b", name))

    def positions(self) -> list[Question]:
        """A column for each place, holding a name."""
        text, found = [i for i in self.free if i not in self.numeric], []
        for shape, columns in self._places(self.free):
            if set(columns) & set(text) and _titles.names_places(shape):
                grade = 2 if self._distinct(columns) >= 0.5 else int(self.options.recode)
                found.append((columns, grade))
        if self.exact:
            whole = found[0][0] if found and len(found[0][0]) == len(self.free) else self.free
            return [self._question("positions", whole)] if 1 < len(whole) <= 2 * len(text) else []
        # The other columns go together if they name the same things.
        taken = {i for columns, _ in found for i in columns}
        loose = [i for i in text if i not in taken]
        for i in loose:
            home = next((c for c, _ in found[::-1] if self._joins(i, c)), None)
            if home is None:
                found.append(([i], 0))
            elif home[0] not in taken or self._names_place(i, len(home) + 1):
                home.append(i)
            else:
                why = f"{self.sheet.names[i]!r} may be a further place."
                self._doubt(why, [*home, i], home)
        questions = []
        for columns, grade in ((c, grade) for c, grade in found if len(c) > 1):
            if columns[0] not in taken:
                self._widen(columns, loose)
                shapes = [re.sub(r"\d+", "#", _words.key(name)) for name in self._names(columns)]
                counted = all(self._names_place(i, k) for k, i in enumerate(columns[1:], 2))
                grade = int(counted or len(set(shapes)) == 1 or shapes[0] in ("gold", "winner"))
            # The worst of five is not the third, unless only three were offered.
            worst = [i for i in columns[1:] if _best_worst.names_worst(self.sheet.names[i])]
            if len(worst) == 1 and not _best_worst.names_worst(self.sheet.names[columns[0]]):
                named = set(np.ravel([self.words[i] for i in columns])) - {""}
                if len(named) > len(columns) and "middle" not in str(self._names(columns)).lower():
                    continue
                columns = [i for i in columns if i not in worst] + worst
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
                self._doubt(why, sorted([*columns, i]), columns)

    def _is_background(self, i: int) -> bool:
        name = _words.key(self.sheet.names[i])
        return bool(i not in self.free or _BACKGROUND.fullmatch(name) or COUNT.fullmatch(name))

    def _is_paperwork(self, run: list[int]) -> bool:
        """Finished = 1 beside Status = 2 is no ranking, though one item may be called Status."""
        kept = [i for i in run if i not in self.free]
        whole = self.whole
        fixed = [i for i in run if len(whole.columns[i].texts) == 1 and len(whole.lines) > 2]
        if 2 * len(kept) > len(run) or set(kept) & set(fixed) and len(run) == 2:
            return True
        return fixed == run and any(map(self._is_background, run))

    def _runs(self, pool: list[int], dense: bool) -> list[list[int]]:
        """The widest stretch that mostly holds rankings, then the widest of the rest, and so on.

        A mistyped rank spoils its row, but must not get its column taken for a covariate.
        """
        chosen, runs = list[list[int]](), likely_runs(self._matrix(pool)) if len(pool) > 1 else []
        for _, alike in itertools.groupby(([pool[k] for k in run] for run in runs), len):
            apart = [run for run in alike if not any(set(run) & set(other) for other in chosen)]
            apart = list(itertools.filterfalse(self._is_paperwork, apart))
            merits = [
                (self._share(run, dense, each=True), not any(map(self._is_background, run)), run)
                for run in apart
            ]
            for share, plain, run in sorted(merits, reverse=True):
                # More is asked of a second question, and of one with an item called Age.
                enough = share > 0.5 if plain and not (chosen or dense) else share >= 0.9
                if enough and not set(run) & set(sum(chosen, [])):
                    chosen.append(run)
        return [run for run in map(self._trimmed, sorted(chosen)) if len(run) > 1 + dense]

    def _untitled(self, pool: list[int]) -> list[tuple[list[int], int]]:
        """Columns of ranks that no title sets apart, each set with its grade."""
        found, others = self._runs(pool, False), [i for i in pool if not self._is_background(i)]
        if not found:
            return [(run, 1) for run in self._runs(others, True)] or self._scores(others)
        run = found[0]
        for i in (run[0], run[-1]):  # a page or a wave may happen to be the next rank
            rest, fixed = [j for j in run if j != i], len(self.whole.columns[i].texts) == 1
            odd = len(self.whole.lines) >= 20 or self._is_background(i)
            varied = any(len(self.whole.columns[j].texts) > 1 for j in rest)
            if fixed and odd and varied and self.ranks[i][0] > np.nanmax(self._matrix(rest)):
                self._doubt(f"{self.sheet.names[i]!r} never varies, so may be no item.", rest, run)
        if len(self.sheet.lines) > 5 and len(run) > 2 and self._share(run) < 0.85:
            for i, rest in [(run[0], run[1:]), (run[-1], run[:-1])]:
                if self._share(rest) == 1 and np.nanmax([*self.ranks[i], 0]) < len(run) + 3:
                    if self._question("ranks", rest).labels != self._names(rest):
                        return [(rest, 2)]  # their title sets them apart after all
                    self._doubt(f"{self.sheet.names[i]!r} may be no item.", rest, run)
        for i in (i for i in others if i not in run and run[0] - 2 < i < run[-1] + 2):
            if len(found) == 1 and self._may_belong(i, run):
                if self._share(run, dense=True) < 0.9 <= self._share(others, dense=True):
                    return [(others, 1)]
                why = f"{self.sheet.names[i]!r} may be an item too."
                self._doubt(why, sorted([*run, i]), run)
        return [(run, 2) for run in found]

    def _may_belong(self, i: int, run: list[int]) -> bool:
        own, values = self.ranks[i], self._matrix(run)
        if np.isnan(own).all() or not 1 <= np.nanmin(own) <= np.nanmax(own) <= len(run) + 1:
            return False
        if np.isnan(own).mean() > 0.5 and np.isnan(values[np.isfinite(own)]).any():
            return True  # an item that few ranked, and those few wrongly
        return self._share(run) < 0.9 and self._share([*run, i], True) >= self._share(run, True)

    def _trimmed(self, run: list[int]) -> list[int]:
        """An empty column at the edge is an item only if raters leave others out too."""
        filled = [i for i in run if np.isfinite(self._matrix([i, *run])[:, 0]).any()]
        ranked = np.isfinite(self._matrix(filled)).sum(axis=1)
        partial = ((ranked > 0) & (ranked < len(filled))).mean() > 0.2
        partial |= np.nanmax(self._matrix(run)) > len(filled) + 1e-9 and ranked.max() < len(run)
        empty = [i for i in run if partial and not _BACKGROUND.fullmatch(self.sheet.names[i])]
        return [i for i in run if i in filled or i in empty]

    def _scores(self, pool: list[int]) -> list[tuple[list[int], int]]:
        pool = [i for i in pool if np.isfinite(self.ranks[i]).any()]
        if len(pool) < 2:
            return []
        low, high = np.nanquantile([self.ranks[i] for i in pool], [0.1, 0.9], axis=1)
        alike = (high >= np.median(low)) & (low <= np.median(high))
        usual = list(itertools.compress(pool, alike))
        if self.options.recode and 1 < len(usual) < len(pool):
            odd = listing(self._names([i for i in pool if i not in usual]))
            self._doubt(f"The numbers in {odd} are unlike the other scores.", usual, pool)
        return [(pool, 0)]

    def ranks_or_codes(self) -> list[Question]:
        """Columns of numbers: a column an item, or a column a place."""
        if self.exact:
            enough = 2 * len(self.numeric) > len(self.free) or self.options.layout == "ranks"
            return [self._as_numbers(self.free, 2)] if enough and len(self.free) > 1 else []
        families = [q.columns for q in _titles.titled(self.sheet, self.free)]
        # A code, or brackets in several names, leave no doubt where a question's columns end.
        names, codes = self.sheet.names, self.sheet.codes
        firm = [c for c in families if names[c[0]] != codes[c[0]]]
        firm += [c for c in families if names[c[0]].endswith("]") and len(c) > 2]
        places = [sorted(columns) for _, columns in self._places(self.free)]
        families += [c for c in places if not set(c) & set(sum(families, []))]
        found = []
        for columns in (c for c in families if len(set(c) & set(self.numeric)) > len(c) / 2):
            if np.isfinite(values := self._matrix(columns)).any():
                tied = share_valid(values, dense=True) >= 0.9 and np.nanmax(values) > 2
                found.append((columns, 2 if tied or share_valid(values) > 0.5 else 0))
        pool = [i for i in self.numeric if not any(i in columns for columns in firm)]
        tallies = [i for i in pool if COUNT.fullmatch(_words.key(self.sheet.names[i]))]
        pool = [i for i in pool if i not in tallies or (self.ranks[i] >= 1).all()]
        for run, grade in self._untitled(pool):
            # Some items' names may look like a titled question within the real one.
            met = [(columns, sure) for columns, sure in found if set(columns) & set(run)]
            within = [c for c, _ in met if set(c) < set(run) and self._share(run) >= self._share(c)]
            if all(grade and (c in within or not sure) for c, sure in met):
                found = [pair for pair in found if not set(pair[0]) & set(run)] + [(run, grade)]
        return [self._as_numbers(columns, grade) for columns, grade in found]

    def _as_numbers(self, columns: list[int], grade: int) -> Question:
        question = self._question("ranks", columns, grade)
        family = _titles.numbered(dict(zip(columns, question.labels, strict=True)))
        shape, places = family[0] if family and len(family[0][1]) == len(columns) else ("", columns)
        as_places = question._replace(layout="positions", columns=places)
        if self.options.layout == "positions":
            return as_places._replace(grade=max(grade, bool(shape)))
        # Under a title, 'Sija 2' is as likely a place in some language as 'Wine 2' is an item.
        titled = question.labels != self._names(columns) and "^" not in shape
        foreign = titled and shape.strip("#^ .")[:4] not in question.title.lower()
        vague = _titles.names_places(shape) or _VAGUE.fullmatch(shape) or foreign
        if self.options.layout or not shape:
            return question
        values = self._matrix(places)
        fills_from_top = (np.diff(np.isnan(values).astype(int)) >= 0).all(axis=1).mean() > 0.8
        codes, ranks = fills_from_top and self._distinct(columns) > 0.8, share_valid(values) > 0.5
        if not vague:  # under any numbered headings, 1 to n with none twice may be codes
            used = np.unique([v for i in columns for v in self.ranks[i] if not np.isnan(v)])
            listed = used.tolist() == [*range(1, len(used) + 1)] and self._distinct(columns) > 0.8
            codes = listed and not (ranks or self.options.recode)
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
        columns = [i for i in self.free if set(self.words[i]) <= _words.MARKS | _words.NO_MARKS]
        names = {i: self.sheet.names[i] for i in columns}
        found = _titles.grids({i: name for i, name in names.items() if wanted in _words.key(name)})
        return [question._replace(grade=self._marks_grade(question)) for question in found]

    def _marks_grade(self, question: Question) -> int:
        """Ballots mostly have one mark in first place and no more in others. Tick boxes do not."""
        words = np.column_stack([self.words[i] for i in question.columns])
        marked = np.isin(words, list(_words.MARKS)).reshape(len(words), len(question.labels), -1)
        tally = marked[marked.any(axis=(1, 2))].sum(axis=1)
        plain = ((tally[:, 0] == 1) & (tally.max(axis=1) == 1)).sum() / max(len(tally), 1)
        named = re.search(_words.PLACE, self.sheet.names[question.columns[0]].lower())
        return 2 if plain > (0.1 if named else 0.5) or self.exact else 0

    @cached_property
    def long(self) -> list[Question]:
        """Columns in which one rater's rows rank distinct items."""
        free = self.every[:40]
        numeric = [i for i in free if i in self.numeric and np.isfinite(self.ranks[i]).mean() > 0.2]
        return _long.questions(self.whole, free, numeric, self.options) if len(free) > 2 else []

    def pairs(self) -> list[Question]:
        """Two columns of sides, and who won."""
        picks = sum(_best_worst.pairs({i: self.sheet.names[i] for i in self.every}), [])
        words = {i: self.words[i] for i in self.every if i not in picks}
        return _pairs.questions(self.whole, words, self.numeric)

    def _picks_from(self, shown: list[int], columns: list[int]) -> float:
        """The share of these columns' cells that name one of the items shown in their row."""
        cells, picks = (np.column_stack([self.words[i] for i in c]) for c in (shown, columns))
        meant = _best_worst.picked(cells, picks, self._names(shown)).any(axis=2)
        return meant.sum() / max((picks != "").sum(), 1)

    def _tasks(self, shown: list[int], pair: list[int], grade: int) -> list[Question]:
        """If the headings do not say which pick is the best, both readings."""
        sure = _best_worst.is_surely_best(self.sheet.names[pair[0]])
        return [
            Question("best-worst", ", ".join(self._names(picks)), shown + picks, [], grade)
            for picks in ([pair] if sure else [pair, pair[::-1]])
        ]

    def best_worst(self) -> list[Question]:
        """Columns of the items shown, and two that say which was best and which worst."""
        pairs, found = _best_worst.pairs({i: self.sheet.names[i] for i in self.free}), []
        others = {i: self.sheet.names[i] for i in self.free if i not in sum(pairs, [])}
        families = [c for c in _best_worst.families(others) if self._distinct(c) > 0.9]
        text = [i for i in others if i not in self.numeric]
        for pair in pairs:
            names = {word for i in pair for word in self.words[i]} - {""}
            alike = [i for i in text if names & set(self.words[i])]
            sets = families + [alike] * (len(alike) > 1 and self._distinct(alike) > 0.9)
            if shown := next((c for c in sets if self._picks_from(c, pair) > 0.5), None):
                ranks = set(shown) <= set(self.numeric) and self._share(shown) > 0.5
                found += self._tasks(shown, pair, 0 if ranks else 2)
            elif len(names - _words.MARKS) > 2 and len(pairs) == 1 and not alike:
                found += self._tasks([], pair, 0)  # perhaps everyone was shown every item
        for shown in (c for c in families if len(c) > 2 and set(c) <= set(text) and not pairs):
            placed = any(_titles.names_places(shape) for shape, _ in self._places(shown))
            picks = [i for i in text if i not in shown and self._picks_from(shown, [i]) > 0.9]
            if len(picks) > 1 and not placed and self._distinct(picks[:2]) > 0.9:
                found += self._tasks(shown, picks[:2], 2)
        if not self.exact:  # best_1, best_2 beside worst_1, worst_2 are tasks, and not places
            picked = sum(pairs, []) if len(pairs) > 1 else []
            self.free = [i for i in self.free if i not in picked]
            self.numeric = [i for i in self.numeric if i not in picked]
        return found

    def looks_transposed(self) -> bool:
        """Whether the columns, more than the rows, are rankings of things that one column names."""
        columns = [i for i in self.numeric if i in self.free and np.isfinite(self.ranks[i]).any()]
        text = [i for i in self.every if i not in self.numeric]
        naming = [i for i in text if len(set(self.words[i])) == len(self.whole.lines)]
        if self.exact or not naming:
            return False
        if len(columns) < 2:  # a row for each place: names come again across, and never down
            raters = [i for i in naming if i in self.free]
            names = np.ravel([self.words[i] for i in raters])
            few = len(self.whole.lines) > 2 and 2.5 * len(set(names)) < len(names)
            return few and self._distinct(raters) < 0.5
        values = np.column_stack([self.ranks[i] for i in columns])
        return share_valid(values.T) >= max(share_valid(values), 0.7)
