"""What the columns' names say: which belong together, which are places, and which end is best."""

import itertools
import os
import re
import unicodedata
from collections import defaultdict
from typing import NamedTuple

from ranklib.io import _words
from ranklib.io._sheet import Sheet

_SPLITS = [r"(.*?\S) ?\[(.+)\]", r"(.+?) [-–—] (.+)", r"(.+?): (.+)", r"(.+? .+? .+?)[-/](\S.*)"]
_GOOD = (
    r"(?:best|most|highest|top|favou?rite|preferred|first|very|meilleur|plus|mejor|más|mais|melhor"
    r"|miglior|più|wichtigst|höchst|liebst|sehr|meest|bäst|mest|najlep|лучш|最も|最喜|最好|最重)"
)
_BAD = (
    r"(?:worst|(?<!at )least|lowest|bottom|last(?! (?:year|month|week|time))|not|most (?:dis|un|hated)"
    r"|schlechtest|unwichtig|wenigst|niedrigst|pire|moins|peor|menos?|pior|peggior|slechtst|minst"
    r"|sämst|najgor|худш|最不|最差)"
)
_END = rf"\b(?:(?P<bad>{_BAD})(?!(?<=not)(?:\w| rank| app))|{_GOOD})\w*"
_IS = r"=|is|being|means|indicat\w+|represent\w*|(?:points?|stars?) (?:to|for)"
_LOOSELY = r"[:(–-]|for|as|to(?= your| the one)"  # these also follow a number of items
# 'Best first' and 'best to worst' speak of an order, and not of the number before them.
_SORTED = rf"(?!\w*(?: \w+)? (?:first|at the top|to (?:the )?(?:{_GOOD}|{_BAD})))"
_PAIRINGS = [
    rf"(?<![\w.])(?<!top )(?P<number>\d+)['\"]? ?(?:{_IS}|(?P<loose>{_LOOSELY})) ?['\"]?"
    rf"(?:(?!{_GOOD}|{_BAD})[^\W\d]+ ){{0,4}}?{_END}{_SORTED}",
    rf"{_END}(?: [a-z]+){{0,2}}? ?(?:=|is|as|(?P<loose>\()) ?(?P<number>\d+)\b(?! ?[=(])",
]
# Words that hint at high numbers being best, or explain the numbers in a way that is not known here.
_HINTS = (
    rf"\b{_BAD}(?<!not)[^.?]{{0,30}}\b(to|first)\b(?![^.?]*{_BAD})|(2nd|second) {_BAD}|worst 1\b"
    r"|(increasing|ascending) (order of )?(pref|import)|\b([1-8]|10) ?= ?[^\W\d]|\b(borda|score)\b"
    r"|(^|[\d.] |_|\b(give|award|assign|allocate|of|in|total) )(points?|scores|stars|punkte|puntos)\b"
)
_PORTLAND = r"^Choice_\d+_\d+:(.*):(\d+):Number of Winners \d+:(.*):\w*$"


class Question(NamedTuple):
    layout: str
    title: str
    columns: list[int]  # places go best first; for the long layout: rater, item, rank
    labels: list[str]
    grade: int = 2  # 2: surely rankings; 1: if nothing else is; 0: only if the user says so


def titled(sheet: Sheet, columns: list[int], brackets: bool = True) -> list[Question]:
    """Columns that share a question's title, with what is left of each name."""
    parts: dict[str, list[int]] = defaultdict(list)
    for i in columns:
        splits = _SPLITS[not brackets :]
        if re.fullmatch(r"Q\d+_\d+", sheet.codes[i]):  # older Qualtrics joins with a bare hyphen
            splits = [*splits, "(.+?)-(.+)"]
        if found := next(filter(None, (re.fullmatch(s, sheet.names[i]) for s in splits)), None):
            parts[_words.key(found[1])].append(i)
    questions = []
    for members in (members for members in parts.values() if len(members) > 1):
        names = [sheet.names[i] for i in members]
        shared = os.path.commonprefix([re.sub("[–—]", "-", name.lower()) for name in names])
        cuts = (re.match(cut, shared) for cut in (r".*\[", r".*( - |: )", r".*[-/]"))
        end = next((cut.end() for cut in cuts if cut), 0)
        labels = [name[end:].removesuffix("]" if "[" in shared else " - Rank") for name in names]
        questions.append(Question("ranks", names[0][:end].rstrip(" [-–—:/"), members, labels))
    return questions


def numbered(names: dict[int, str]) -> list[tuple[str, list[int]]]:
    """Columns whose names differ only in numbers, one of which counts up: what the names share, with
    # for a number and ^ after an ordinal, and the columns in that number's order."""
    families = defaultdict(list)
    for i, name in names.items():
        text = re.sub(r" ?\([^\d)]*\)|[*#]", "", _words.with_digits(name))  # such as '(optional)'
        families[re.sub(r"\d+", "#", text)].append((i, [int(n) for n in re.findall(r"\d+", text)]))
    found = []
    for shape, members in families.items():
        around = shape.split("#")
        named = [names_places(f"{a}#{b}") for a, b in itertools.pairwise(around)]
        for slot in sorted(range(len(named)), key=lambda s: (not named[s], -s)):
            runs: list[dict[int, int]] = [{}]
            for i, numbers in members:  # a number that comes again opens another question
                if numbers[slot] in runs[-1]:
                    runs.append({})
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
    text = _words.key(unicodedata.normalize("NFKC", text))
    pairs = [found for pattern in _PAIRINGS for found in re.finditer(pattern, text)]
    pairs = pairs or list(re.finditer(rf"\b(?P<number>1) {_END}", text))
    votes = {"low" if (int(p["number"]) <= 1) != bool(p["bad"]) else "high" for p in pairs}
    if votes == {"high"} and all(p["loose"] and int(p["number"]) > 1 for p in pairs):
        return "unclear"  # as in 'Pick 3 for your top list'
    more = r"\b(?:(high|large|bigg|more)|low|small)\w* (?:\w+ ){0,3}?\W*(?:better|best|more pref)"
    votes |= {"high" if found[1] else "low" for found in re.finditer(more, text)}
    if votes:
        return votes.pop() if len(votes) == 1 else "unclear"
    return "unclear" if re.search(_HINTS, text) else None


def _by_item(names: dict[int, str], slot: int, ids: bool) -> dict[str, list[int]]:
    """Each item's columns, if the number at ``slot`` is a place. With ``ids``, others are ignored."""
    places = defaultdict(list)
    for i, name in names.items():
        numbers = list(re.finditer(r"\d+", name))
        if -len(numbers) <= slot < len(numbers):
            rest = name[: numbers[slot].start()] + "\0" + name[numbers[slot].end() :]
            places[re.sub(r"\d+", "", rest) if ids else rest].append((int(numbers[slot][0]), i))
    return {
        rest: [i for _, i in sorted(own)]
        for rest, own in places.items()
        if len(own) > 1 and sorted(place for place, _ in own) == [*range(1, len(own) + 1)]
    }


def grids(names: dict[int, str]) -> list[Question]:
    """The contests among names that each hold an item and a place. Columns go item by item."""
    contests: dict[str, dict[int, str]] = defaultdict(dict)
    for i, name in names.items():
        name = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", re.sub(_PORTLAND, r"\1 [\3(\2)]", name))
        found = re.fullmatch(r"(.+?) \[(.+\(\d+\))\]", name)
        contests[found[1] if found else ""][i] = found[2] if found else name

    def merit(items: dict[str, list[int]]) -> tuple[int, bool]:
        shape = next(iter(items), "").lower().replace("\0", "#")
        return sum(map(len, items.values())), names_places(shape)

    questions = []
    for title, own in contests.items():
        slots = itertools.product([-1, 0, 1, 2, -2, 3, -3], [True, False])
        items = max((_by_item(own, slot, ids) for slot, ids in slots), key=merit)
        if len(items) > 1 and len(set(map(len, items.values()))) == 1:
            # An item's name is what is left without the fields that all have at either end.
            fields = [re.split(r"(\(\0\)|[:\[\]_|\0]| - )", rest) for rest in items]
            start = len(os.path.commonprefix(fields))
            end = len(os.path.commonprefix([row[::-1] for row in fields]))
            left = ["".join(row[start : len(row) - end]) for row in fields]
            labels = [re.sub(rf"(?i) \(?{_words.PLACE} *$", "", text).strip() for text in left]
            columns = sum(items.values(), [])
            title = title or f"{names[columns[0]]} and the like"
            questions.append(Question("marks", title, columns, labels))
    return questions
