"""From each fetched data set's original files to its table."""

import io
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

from ranklib.datasets._catalogue import SPORTS_COVARIATES


def _sushi(order: bytes, people: bytes) -> pd.DataFrame:
    orderings = np.loadtxt(io.BytesIO(order), int, skiprows=1, ndmin=2)[:, 2:]
    person = np.loadtxt(io.BytesIO(people), int, ndmin=2)
    fish = {"anago": 1, "maguro": 2, "toro": 7, "tekka_maki": 8}
    places = np.argsort(orderings, axis=1)[:, list(fish.values())]
    table = pd.DataFrame(places, columns=list(fish)).rank(axis=1).astype(int)
    table["gender"] = np.array(["male", "female"])[person[:, 1]]
    table["age"] = np.array(["15-19", "20-29", "30-39", "40-49", "50-59", "60+"])[person[:, 2]]
    table["region"] = np.array(["east", "west"])[person[:, 9]]
    counts = table.groupby(["gender", "age", "region", *fish]).size().reset_index(name="count")
    return counts[[*table.columns, "count"]]


def _r_object(content: bytes, name: str) -> np.ndarray | pd.DataFrame:
    import rdata

    parsed = rdata.parser.parse_data(content)
    with warnings.catch_warnings(action="ignore"):  # that a tibble is read as a data frame
        return rdata.conversion.convert(parsed, default_encoding="ascii")[name]


def _goldberg(content: bytes) -> pd.DataFrame:
    codes = ["Fac", "Own", "Sci", "OR", "IE", "Mgr", "ME", "Sup", "Tech", "For"]
    ranks = np.argsort(np.asarray(_r_object(content, "d_occup")), axis=1) + 1
    in_the_paper = ["Fac", "ME", "OR", "Tech", "Sup", "Own", "For", "IE", "Mgr", "Sci"]
    return pd.DataFrame(ranks, columns=codes)[in_the_paper]


def _univer(content: bytes) -> pd.DataFrame:
    return pd.DataFrame(_r_object(content, "univer")).astype(int).rename(columns=str.lower)


def _game(content: bytes) -> pd.DataFrame:
    table = pd.DataFrame(_r_object(content, "Game")).rename(columns=lambda n: n.removeprefix("ch."))
    return table.astype({name: int for name in table if name != "hours"})


def _sports(content: bytes) -> pd.DataFrame:
    table = pd.DataFrame(_r_object(content, "ranks_sports"))
    return table[[*table.columns[:8], *SPORTS_COVARIATES]]


def _potato(content: bytes) -> pd.DataFrame:
    ranks = np.asarray(_r_object(content, "potato_visual"))
    return pd.DataFrame(ranks, columns=[f"P{k}" for k in range(1, 21)])


TIDY: dict[str, Callable[..., pd.DataFrame]] = {
    "sushi": _sushi,
    "goldberg": _goldberg,
    "univer": _univer,
    "game": _game,
    "sports": _sports,
    "potato": _potato,
}
