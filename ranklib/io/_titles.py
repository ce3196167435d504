"""What the columns' names say: which belong together, which are places, and which end is best."""

import itertools
import os
import re
from collections import defaultdict
from typing import NamedTuple

from ranklib.io import _words
from ranklib.io._sheet import Sheet

_SPLITS = [r"(.*?\S) ?\[(.+)\]", r"(.+?) [-–] (.+)", r"(.+?): (.+)", r"(.+? .+? .+?)[-/](\S.*)"]
_GOOD = r"(?:best|most|highest|top|favou?rite|preferred|first|beste|meilleure?|mejor|wichtigst)"
_BAD = r"(?:worst|least|lowest|bottom|last|most (?:dis|un|hated)|schlechtest|pire|peor|unwichtigst)"
_END = rf"(?:(?:the|your|am) )?(?:(?P<bad>{_BAD})|{_GOOD})\w*"
_IS = r"(?:[=:(–-]|is|being|means|for|as|indicat\w+|represent\w*|(?:points?|stars?) (?:to|for))"
_PAIRINGS = [
    rf"(?<![\w.])(?P<number>\d+)['\"]? ?{_IS} ?['\"]?{_END}",
    rf"\b{_END}(?: [a-z]+){{0,2}}? ?(?:[=(]|is|as) ?(?P<number>\d+)\b(?! ?[=(])",
]


class Question(NamedTuple):
    layout: str
    title: str
    columns: list[int]  # places go best first; for the long layout: rater, item, rank
    labels: list[str]
    grade: int = 2  # 2: surely rankings; 1: if nothing else is; 0: only if the user says so
    places: tuple[int, ...] = ()  # of each column, in the layout "marks"


def titled(sheet: Sheet, columns: list[int]) -> list[Question]:
    """Columns that share a question's title, with what is left of each name."""
    parts: dict[str, list[int]] = defaultdict(list)
    for i in columns:
        if found := next(filter(None, (re.fullmatch(s, sheet.names[i]) for s in _SPLITS)), None):
            parts[_words.key(found[1])].append(i)
    questions = []
    for members in (members for members in parts.values() if len(members) > 1):
        names = [sheet.names[i] for i in members]
        shared = os.path.commonprefix([name.lower() for name in names])
        cuts = (re.match(cut, shared) for cut in (r".*\[", r".*( [-–] |: )", r".*[-/]"))
        end = next((cut.end() for cut in cuts if cut), 0)
        labels = [name[end:].removesuffix("]" * ("[" in shared)) for name in names]
        questions.append(Question("ranks", names[0][:end].rstrip(" [-–:/"), members, labels))
    return questions


def numbered(names: dict[int, str]) -> list[tuple[str, list[int]]]:
    """Columns whose names differ only in numbers, one of which counts up: what the names share, with
    # for a number and ^ after an ordinal, and the columns in that number's order."""
    families = defaultdict(list)
    for i, name in names.items():
        text = re.sub(r" ?\([^\d)]*\)|\*", "", _words.with_digits(name))  # such as '(optional)'
        families[re.sub(r"\d+", "#", text)].append((i, [int(n) for n in re.findall(r"\d+", text)]))
    found = []
    for shape, members in families.items():
        around = shape.split("#")
        named = [names_places(f"{a}#{b}") for a, b in itertools.pairwise(around)]
        for slot in sorted(range(len(named)), key=lambda s: (not named[s], -s)):
            runs: list[dict[int, int]] = [{}]
            for i, numbers in members:  # a number that comes again opens another question
                runs += [{}] * (numbers[slot] in runs[-1])
                runs[-1][numbers[slot]] = i
            if all(len(r) > 1 and min(r) < 2 and max(r) - min(r) < len(r) for r in runs):
                found += [(shape, [run[place] for place in sorted(run)]) for run in runs]
                break
    return found


def names_places(shape: str) -> bool:
    """Whether a shape from `numbered` has a word for a place beside its number, or a bare ordinal."""
    place = rf"(?:{_words.PLACE}|most|best)"
    return bool(re.search(rf"{place}\W?#|#\W{{0,2}}{place}|(^|\W)#\^\W*$", shape))


def direction(text: str) -> str | None:
    """Which numbers the text calls best: "low", "high", "unclear", or None if it does not say."""
    text = _words.key(text)
    pairs = [found for pattern in _PAIRINGS for found in re.finditer(pattern, text)]
    pairs = pairs or list(re.finditer(rf"\b(?P<number>1) {_END}", text))
    votes = {"low" if (int(p["number"]) <= 1) != bool(p["bad"]) else "high" for p in pairs}
    more = r"\b(?:(high|large|bigg|more)|low|small)\w* (?:\w+ ){0,3}?\W*(?:better|best|more pref)"
    votes |= {"high" if found[1] else "low" for found in re.finditer(more, text)}
    if votes:
        return votes.pop() if len(votes) == 1 else "unclear"
    upward = (
        rf"\b{_BAD}[^.?]{{0,30}}\b(to|first)\b(?![^.?]*{_BAD})|\b(points?|scores?|stars|borda)\b"
    )
    return "unclear" if re.search(upward, text) else None


def grid_of(names: list[str]) -> tuple[list[int], list[str], tuple[int, ...]] | None:
    """Among names that each hold an item and a place: their positions, items and places."""
    for slot, alone in itertools.product([-1, 0, 1, 2, -2, 3, -3], [False, True]):
        places: dict[str, dict[int, int]] = defaultdict(dict)
        for k, name in enumerate(names):
            numbers = list(re.finditer(r"\d+", name))
            if -len(numbers) <= slot < len(numbers):
                at = numbers[slot]  # other numbers are ids, unless the items cannot do without them
                rest = name[: at.start()] + "\0" + name[at.end() :]
                places[rest if alone else re.sub(r"\d+", "", rest)][k] = int(at[0])
        items = {
            r: p
            for r, p in places.items()
            if len(p) > 1 and sorted(p.values()) == [*range(1, len(p) + 1)]
        }
        if len(items) > 1 and len({len(p) for p in items.values()}) == 1:
            fields = [re.split(r"([:\[\]()_|\0]| - )", rest) for rest in items]
            start = len(os.path.commonprefix(fields))
            end = len(os.path.commonprefix([row[::-1] for row in fields]))
            own = ["".join(row[start : len(row) - end]) for row in fields]
            labels = [re.sub(rf"(?i) {_words.PLACE} *$", "", text).strip() for text in own]
            cells = [
                (k, label, place)
                for label, p in zip(labels, items.values(), strict=True)
                for k, place in p.items()
            ]
            return [c[0] for c in cells], [c[1] for c in cells], tuple(c[2] for c in cells)
    return None
