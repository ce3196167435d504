"""PrefLib's four formats for orders: strict or tied, complete or incomplete."""

import re

import numpy as np
import pandas as pd

from ranklib._core.columns import item_names, refuse_rows
from ranklib._core.errors import DataError, count, listing
from ranklib._core.midranks import mid_ranks
from ranklib.io import _limits
from ranklib.io._encoding import decode
from ranklib.io._options import Options
from ranklib.io._words import numbered_apart, tidy
from ranklib.rankings import Rankings

KINDS = ("soc", "soi", "toc", "toi")
_PLACE = r"(?:\d{1,9}|\{(?:\d{1,9}(?:,\d{1,9})*)?\})"
_ORDER = re.compile(rf"(\d{{1,40}}):({_PLACE}(?:,{_PLACE})*)?,?")


def _places(order: str, position: dict[int, int], kind: str) -> list[float] | str:
    """Each alternative's place, or what is wrong."""
    places, named = [np.nan] * len(position), 0
    for place, tier in enumerate(re.findall(_PLACE, order)):
        members = [int(code) for code in re.findall(r"\d+", tier)]
        if len(members) > 1 and kind.startswith("s"):
            return f"a {kind} file cannot have ties"
        for code in members:
            if code not in position or not np.isnan(places[position[code]]):
                return f"alternative {code} " + (
                    "appears twice" if code in position else "has no name"
                )
            places[position[code]], named = place, named + 1
    return (
        f"a {kind} file must rank every alternative"
        if kind.endswith("c") and named < len(places)
        else places
    )


def read_preflib(content: bytes, suffix: str, options: Options) -> tuple[Rankings, pd.Index]:
    idle = ["layout", "question", "columns", "covariates", "missing", "transpose", "footer"]
    idle = [name for name in idle if vars(options)[name]] + ["best"] * (options.best == "high")
    if idle or options.counts not in (None, True):
        raise DataError(
            f"A PrefLib file says how it is to be read: leave out {(idle or ['counts'])[0]}=."
        )
    (text, notes), drop = decode(content, options.encoding), options.invalid == "drop"
    numbered = [(n, tidy(line)) for n, line in enumerate(re.split(r"\r\n|\r|\n", text), 1)]
    pairs = [line[1:].partition(":") for _, line in numbered if line.startswith("#")]
    header = {name.strip().upper(): value.strip() for name, _, value in pairs}
    names = {
        int(k[17:]): v for k, v in header.items() if re.fullmatch(r"ALTERNATIVE NAME \d{1,9}", k)
    }
    kind = header.get("DATA TYPE", suffix).lower()
    if kind not in KINDS:
        raise DataError(
            f"PrefLib's type {kind!r} holds no orders. The types read are {listing(KINDS)}."
        )
    if not names:
        raise DataError(
            "There are no lines '# ALTERNATIVE NAME 1: ...'. PrefLib's older format is not read."
        )
    body = [(n, line.replace(" ", "")) for n, line in numbered if line and not line.startswith("#")]
    _limits.check_shape(len(body), len(names))

    position, total = {code: i for i, code in enumerate(names)}, 0
    scores = np.full((len(body), len(names)), np.nan)
    counts = np.zeros(len(body), np.int64)
    faults = {}
    for row, (line, order) in enumerate(body):
        found = _ORDER.fullmatch(order)
        if found:
            total += int(found[1])
            _limits.within(total, _limits.RATERS, f"voters by line {line}")
            counts[row] = int(found[1])
        places = _places(found[2] or "", position, kind) if found else "expected 'count: 1,2,{3,4}'"
        if isinstance(places, str):
            faults[row] = f": {places}"
        else:
            scores[row] = places
    bad = np.isin(np.arange(len(body)), list(faults))
    lines = pd.Index([n for n, _ in body], name="line")
    refuse_rows(bad & (not drop), lines, faults.__getitem__, 'Correct it, or pass invalid="drop".')
    for name, found_total in [("NUMBER VOTERS", total), ("NUMBER ALTERNATIVES", len(names))]:
        if header.get(name, "") not in ("", str(found_total)) and not faults:
            raise DataError(
                f"The header says {name}: {header[name]}, but there are {found_total:,}. "
                "Is the file cut short?"
            )
    notes = [*notes, f"Read as a PrefLib {kind} file."]
    if faults:
        notes.append(
            f"Dropped {count(len(faults), 'invalid row')}, on these lines: {listing(lines[bad], 5)}."
        )
    covariates = pd.DataFrame(index=range(int((~bad).sum())))
    items = item_names(numbered_apart(list(names.values()), notes))
    return Rankings(
        items, mid_ranks(scores[~bad]), counts[~bad], covariates, options.unranked, tuple(notes)
    ), lines[~bad]
