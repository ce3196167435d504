"""Finding the roles in a list of matches: two sides, and a winner or two scores."""

import itertools
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ranklib._core.errors import listing
from ranklib._core.matches import DRAWN, LOSER, SCORELINE, are_turned, says, scores_of, words_of
from ranklib.io import _titles
from ranklib.io._options import NotFound
from ranklib.io._sheet import Sheet
from ranklib.io._titles import Question

_WINNER = "winn(er|ing)|sieger|gagnant|ganador|vincitore"
_RESULT = f"{_WINNER}|{LOSER}|res|results?|outcome|ftr|won|win|choice|chosen|preferred"
_POINTS = "score|goals?|points|pts|runs|sets|tore|goles|buts|winner|won|win"
_TALLY = "wins|losses|ties|draws"
_SIDES = [{"1", "2"}, {"a", "b"}, {"i", "j"}, {"w", "l"}, {"left", "right"}, {"home", "away"}]
_SIDES += [{"first", "second"}, {"white", "black"}]
Words = Mapping[int, np.ndarray]  # some of each column's cells


def _own_words(one: str, other: str) -> list[set[str]]:
    """The words that each of two headings has alone."""
    a, b = set(words_of(one)), set(words_of(other))
    return [a - b, b - a]


def _sides(sheet: Sheet, words: Words, numeric: list[int]) -> Iterator[list[int]]:
    """Two columns that name the same things, and never the same in one row."""
    columns = [i for i in words if not says(sheet.names[i], f"{_TALLY}|score|goals?")][:60]
    names = {i: set(sheet.columns[i].texts[:50_000]) for i in columns}
    for a, b in itertools.combinations(columns, 2):
        headings = sheet.names[a], sheet.names[b]
        ends = [sum(says(heading, end) for heading in headings) for end in (_WINNER, LOSER)]
        akin = list(map(len, _own_words(*headings))) == [1, 1]
        if any(ends):
            possible = akin and ends == [1, 1]
        else:  # numbers are ids only under headings that go together
            paired = set.union(*_own_words(*headings)) in _SIDES and len(names[a] | names[b]) > 2
            ids = paired or not {a, b} & set(numeric)
            possible = ids and len(names[a] & names[b]) >= 0.3 * max(len(names[a]), len(names[b]))
        if possible and ((words[a] != "") & (words[b] != "") & (words[a] != words[b])).mean() > 0.9:
            yield [b, a] if are_turned(*headings) or says(headings[0], LOSER) else [a, b]


def _results(
    sheet: Sheet, words: Words, numeric: list[int], pair: list[int]
) -> list[tuple[int, list[int]]]:
    """The columns that may say who won, each with its grade as for a `Question`."""
    names, others = [sheet.names[i] for i in pair], [i for i in words if i not in pair]
    numbers = [i for i in others if i in numeric and not sheet.is_bookkeeping(i)]
    points = [
        [a, b]
        for a, b in itertools.permutations(numbers, 2)
        if says(sheet.names[a], _POINTS)
        and _own_words(sheet.names[a], sheet.names[b]) == _own_words(*names)
    ]
    if says(names[0], _WINNER):  # a draw may yet be marked, or show in equal scores
        marked = [[i] for i in others if says(sheet.names[i], DRAWN)]
        goals = [[a, b] for a, b in points if says(sheet.names[a], "score|goals?")]
        level = [[a, b] for a, b in goals if (words[a] == words[b]).any()]
        return [(2, [*marked, *level, []][0])]
    codes, items = pd.factorize(np.column_stack([words[i] for i in pair]).ravel())
    headings = [name.casefold() for name in names]
    winners = []
    for i in (i for i in others if i not in sum(points, []) and not says(sheet.names[i], DRAWN)):
        cells = pd.Series(words[i], name=sheet.names[i]).replace("", None)
        scores = np.asarray(scores_of(cells, codes.reshape(-1, 2), list(items), names, "high"))
        spelt = np.mean([word in headings or bool(SCORELINE.fullmatch(word)) for word in words[i]])
        known = scores[np.isfinite(scores)]
        foreign = says(sheet.names[i], f"{_WINNER}|result") and not cells.isin(items).any()
        if len(known) > len(scores) / 2 and (says(sheet.names[i], _RESULT) or spelt > 0.5):
            winners.append((2, [i]))
        elif foreign or len(known) > 0.9 * len(scores) and len(set(known)) > 1:
            winners.append((0, [i]))
    sure = [found for found in winners if found[0]] or [(2, columns) for columns in points]
    alike = [(0, [a, b]) for a, b in itertools.pairwise(numbers) if set(words[a]) & set(words[b])]
    return sure or winners + [(0, c) for _, c in alike if (0, c[1:]) not in winners]


def questions(sheet: Sheet, words: Words, numeric: list[int]) -> list[Question]:
    """If only the sides are plain, the questions have grade 0, and the user is asked."""
    families = _titles.numbered({i: sheet.names[i] for i in words})
    places = [columns for shape, columns in families if _titles.names_places(shape)]
    places += [columns for shape, columns in families if len(columns) > 2 and shape != "column #"]
    words = {i: cells for i, cells in words.items() if i not in sum(places, [])}
    pairs = list(_sides(sheet, words, numeric))
    # Three columns that name the same things are places, or the items of a task.
    rivals = {i: {j for pair in pairs if i in pair for j in pair} - {i} for i in words}
    pairs = [[a, b] for a, b in pairs if not rivals[a] & rivals[b]]
    found = [(g, pair + c) for pair in pairs for g, c in _results(sheet, words, numeric, pair)]
    tallies = [name for name in sheet.names if says(name, _TALLY)]
    if pairs and tallies and not any(grade for grade, _ in found):
        raise NotFound(
            f"{listing(tallies)} may count the results of many matches a row. Read the file with "
            "read_table, and pass it to Rankings.from_pairs."
        )
    # With no result, the winner is in the same column throughout.
    worded = [pair for pair in pairs if pair[0] not in numeric]
    found = found or [(0, sides) for pair in worded for sides in (pair, pair[::-1])]

    def merit(roles: tuple[int, list[int]]) -> tuple:
        first = roles[1][0]
        named = says(sheet.names[first], "name") or len(words_of(sheet.names[first])) == 1
        return roles[0], first not in numeric, named, says(sheet.names[first], "id")

    best = [roles for roles in found if merit(roles) == max(map(merit, found))]
    return [Question("pairs", ", ".join(sheet.names[i] for i in c), c, [], g) for g, c in best]
