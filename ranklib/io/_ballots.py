"""Files of counted ballots: BLT, and PrefLib's strict or tied, complete or incomplete orders."""

import re

import numpy as np
import pandas as pd

from ranklib._core.columns import item_names
from ranklib._core.errors import DataError, count, listing
from ranklib._core.midranks import mid_ranks
from ranklib.io import _blt, _limits
from ranklib.io._encoding import decode
from ranklib.io._options import Fault, Options, valid_raters
from ranklib.io._words import numbered_apart, tidy
from ranklib.rankings import Rankings

KINDS = ("soc", "soi", "toc", "toi")
_PLACE = r"(?:\d{1,9}|\{(?:\d{1,9}(?:,\d{1,9})*)?\})"
_ORDER = re.compile(rf"(\d{{1,40}}):({_PLACE}(?:,{_PLACE})*)?,?")


def _places(order: str, position: dict[int, int], kind: str) -> tuple[list[float], str]:
    """Each alternative's place at its first mention, and what is wrong, if anything."""
    places, fault = [np.nan] * len(position), ""
    for place, tier in enumerate(re.findall(_PLACE, order)):
        members = [int(code) for code in re.findall(r"\d+", tier)]
        if len(members) > 1 and kind.startswith("s"):
            return places, f"a {kind} file cannot have ties"
        for code in members:
            if code not in position:
                return places, f"alternative {code} has no name"
            if np.isnan(places[position[code]]):
                places[position[code]] = place
            else:
                fault = f"alternative {code} appears twice"
    if kind.endswith("c") and not fault and np.isnan(places).any():
        fault = f"a {kind} file must rank every alternative"
    return places, fault


def ballot_format(content: bytes, suffix: str) -> str | None:
    """Which kind of ballot file this is, if any."""
    if suffix == "blt" or suffix in ("txt", "") and _blt.SHAPE.match(content):
        return "blt"
    is_preflib = suffix in KINDS or b"ALTERNATIVE NAME" in content[:5000].replace(b"\0", b"")
    return suffix if is_preflib else None


def read_ballots(content: bytes, suffix: str, options: Options) -> tuple[Rankings, pd.Index]:
    usable = ["path", "items", "unranked", "recode", "invalid", "encoding"]
    agreeing = [("best", "low"), ("counts", True), ("transpose", False), ("missing", set())]
    family = "BLT" if suffix == "blt" else "PrefLib"
    for name, value in vars(options).items():
        if not (value is None or name in usable or (name, value) in agreeing):
            raise DataError(f"A {family} file says how it is to be read: leave out {name}=.")
    text, notes = decode(content, options.encoding)
    numbered = [(n, tidy(line)) for n, line in enumerate(re.split(r"\r\n|\r|\n", text), 1)]
    pairs = [line[1:].partition(":") for _, line in numbered if line.startswith("#")]
    header = {name.strip().upper(): value.strip() for name, _, value in pairs}
    if family == "BLT":
        names, body = _blt.parse(numbered, notes)
        kind, unranked = "toi", options.unranked or "last"
        expected = "a whole count, choices, then 0"
        notes.append("Read as a BLT file of ballots.")
    else:
        named = [re.fullmatch(r"ALTERNATIVE NAME (\d{1,9})", field) for field in header]
        names = {int(found[1]): header[found[0]] for found in named if found}
        if (kind := header.get("DATA TYPE", suffix).lower()) not in KINDS:
            raise DataError(f"PrefLib's type {kind!r} holds no orders, unlike {listing(KINDS)}.")
        if not names:
            raise DataError(
                "No line reads '# ALTERNATIVE NAME 1: ...'. The older format is not read."
            )
        body = [(n, line.replace(" ", "")) for n, line in numbered if line and line[0] != "#"]
        unranked, expected = options.unranked, "'count: 1,2,{3,4}'"
        notes.append(f"Read as a PrefLib {kind} file.")
    if not body:
        raise DataError("There are no orders. Is the file cut short?")
    _limits.check_shape(len(body), len(names))

    position, total = {code: i for i, code in enumerate(names)}, 0
    scores = np.full((len(body), len(names)), np.nan)
    counts = np.zeros(len(body), np.int64)
    wrong = np.full(len(body), f"expected {expected}", object)
    for row, (line, order) in enumerate(body):
        if found := _ORDER.fullmatch(order):
            _limits.within(total := total + int(found[1]), _limits.RATERS, f"voters by line {line}")
            counts[row] = int(found[1])
            scores[row], wrong[row] = _places(found[2] or "", position, kind)
    twice = np.array([fault.endswith("twice") for fault in wrong], bool)
    faults = [Fault((wrong != "") & ~twice, lambda row: f": {wrong[row]}", "Correct it.")]
    if not options.recode:
        cure = "To keep only its first mention, pass recode=True."
        faults.append(Fault(twice, faults[0].cause, cure, [{"recode": True}]))
    elif twice.any():
        many = count(int(twice.sum()), "row")
        notes.append(f"In {many} an item came again, and its first mention counts.")
    lines = pd.Index([n for n, _ in body], name="line")
    keep = valid_raters(faults, lines, np.arange(len(body)), options, notes)
    for name, size in [("NUMBER VOTERS", total), ("NUMBER ALTERNATIVES", len(names))]:
        if header.get(name, "") not in ("", str(size)) and keep.all():
            why = f"The header says {name}: {header[name]}, but there are {size:,}."
            raise DataError(f"{why} Is the file cut short?")
    items = item_names(numbered_apart(list(names.values()), notes))
    ranks, covariates = mid_ranks(scores[keep]), pd.DataFrame(index=range(int(keep.sum())))
    data = Rankings(items, ranks, counts[keep], covariates, unranked, tuple(notes))
    return data, lines[keep]
