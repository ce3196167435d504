"""The overview's findings, on surveys simulated from a known truth."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ranklib as rl
from ranklib.reports import Overview


def one_crowd(rng, kind, n, p):
    """Ranks from a law with one mode, of which only "luce" is the model that finds the camps."""
    if kind == "mallows":  # by inserting each item behind those before it
        orders = np.zeros((n, 0), int)
        for item in range(p):
            weights = np.exp(-0.5 * np.arange(item, -1, -1))
            place = rng.choice(item + 1, (n, 1), p=weights / weights.sum())
            orders = np.hstack([orders + (orders >= place), place])
        return orders + 1
    noise = rng.gumbel(size=(n, p)) if kind == "luce" else rng.normal(size=(n, p))
    return (-noise - np.linspace(1.5, 0, p) * (kind != "uniform")).argsort().argsort() + 1


def survey(rng, ranks, **known):
    n = len(ranks)
    idle = {
        "sex": rng.choice(["f", "m"], n),
        "age": np.where(rng.random(n) < 0.1, np.nan, rng.integers(18, 90, n)),
        "town": rng.zipf(1.5, n).astype(str),
        "remark": [f"remark {i}" for i in range(n)],
    }
    return rl.Rankings.from_ranks(pd.DataFrame(ranks).add_prefix("item "), idle | known)


def claims(kind, seed, sizes=(5, 30, 150, 1000)):
    rng = np.random.default_rng([seed, len(kind)])
    found = Overview(survey(rng, one_crowd(rng, kind, rng.choice(sizes), rng.choice([2, 4, 7]))))
    text = " ".join(found.findings)
    return ["Overall," in text and kind == "uniform", "differ by" in text, "divide into" in text]


@pytest.mark.slow
def test_with_nothing_to_find_it_seldom_claims_anything():
    found = [
        claims(kind, seed)
        for kind in ["uniform", "luce", "mallows", "thurstone"]
        for seed in range(20)
    ]
    assert np.any(found, axis=1).sum() <= stats.binom.isf(0.01, len(found), 0.05)


def test_it_finds_a_real_order_a_real_covariate_and_real_camps():
    rng = np.random.default_rng(0)
    ranks, young = one_crowd(rng, "thurstone", 400, 5), np.arange(400) < 120
    ranks[young] = ranks[young, ::-1]
    found = Overview(survey(rng, ranks, year=rng.normal(size=400) - 2 * young))
    assert found.order.index[0] == "item 0" and "differ by year." in repr(found)
    assert found.covariates.loc["remark", "verdict"].startswith("not tested")
    np.testing.assert_allclose(found.segments.shares, [0.7, 0.3], atol=0.12)  # five errors


def test_its_intervals_cover():
    rng = np.random.default_rng(1)
    truth, covered = one_crowd(rng, "luce", 200_000, 4).mean(axis=0), []
    for _ in range(150):
        order = Overview(rl.Rankings.from_ranks(one_crowd(rng, "luce", 40, 4))).order.sort_index()
        covered += list((order["lower"] < truth) & (truth < order["upper"]))
    assert abs(np.mean(covered) - 0.95) < 5 * np.sqrt(0.95 * 0.05 / len(covered))


def test_an_item_that_met_only_weak_rivals_does_not_lead():
    games = {
        "i": list("aabbcc"),
        "j": list("bbccdd"),
        "won": [6, 6, 8, 8, 200, 200],
        "lost": [1, 1, 2, 2, 20, 20],
    }
    data = rl.Rankings.from_pairs(games, "i", "j", "won", "lost")
    assert data.mean_ranks().idxmin() == "c" and list(Overview(data).order.index) == list("abcd")


def test_it_asks_what_unranked_items_mean():
    with pytest.raises(rl.DataError, match='unranked="last"'):
        Overview(rl.Rankings.from_orderings(["a > b", "c"]))
