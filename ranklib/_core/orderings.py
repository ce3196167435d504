"""Orderings as text, such as 'a > b = c', and as lists."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd


def _quoted(item: str) -> str:
    plain = not re.search(r'[>="]', item) and item == item.strip()
    return item if plain else json.dumps(item, ensure_ascii=False)


def ranking_name(ranks: np.ndarray, items: list[str]) -> str:
    """As in 'a > b = c'. An item whose own name holds such a sign is put in quotes."""
    places = np.unique(ranks[~np.isnan(ranks)])
    tiers = [" = ".join(_quoted(items[i]) for i in np.flatnonzero(ranks == r)) for r in places]
    return " > ".join(tiers) or "(none ranked)"


_TOKEN = re.compile(r'\s*("(?:[^"\\]|\\.)*"|[^>=]*?)\s*([>=]|\Z)')


def _parse_name(name: str) -> list[list[str]]:
    tiers: list[list[str]] = [[]]
    for token, sign in _TOKEN.findall(name):
        quoted = len(token) > 1 and token[0] == token[-1] == '"'
        tiers[-1].append(json.loads(token) if quoted else token)
        if sign == ">":
            tiers.append([])
        elif not sign:
            break
    return tiers


def tiers_of(ordering: Any) -> list[list[str]]:
    """An ordering as a list of tied sets, best first. Empty places are passed over."""
    if isinstance(ordering, str):
        ordering = _parse_name(ordering)
    tiers = []
    for place in ordering:
        if isinstance(place, set | frozenset):
            place = sorted(place, key=str)
        members = place if isinstance(place, list | tuple | np.ndarray) else [place]
        names = [label(m) for m in members if not pd.isna(m) and m != ""]
        if names:
            tiers.append(names)
    return tiers


def label(value: Any) -> str:
    """An item's name. Whole numbers drop the '.0' that a column with gaps gives them."""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def letters(n: int) -> list[str]:
    """Names for items that have none: A to Z, then AA, BB and so on."""
    return [chr(65 + i % 26) * (i // 26 + 1) for i in range(n)]
