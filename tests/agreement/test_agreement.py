import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ranklib as rl
from ranklib import agreement
from tests.helpers import assert_within


def scored(scores, **options):
    return rl.Rankings.from_ranks(pd.DataFrame(scores).add_prefix("i"), recode=True, **options)


@pytest.mark.parametrize(
    "name, statistic, concordance, distance",
    [
        ("game", 101.556, 0.2232, 421),
        ("sports", 127.404, 0.0281, 7940),
        ("potato", 210.357, 0.9226, 164),
    ],
)
def test_reference_values(fetched, name, statistic, concordance, distance):
    test, best = agreement.uniformity(fetched(name)), agreement.consensus(fetched(name))
    assert test.statistic == pytest.approx(statistic, abs=5e-4)
    assert test.concordance == pytest.approx(concordance, abs=5e-5)
    assert best.exact and best.distance == distance == fetched(name).distances(best.ordering).sum()


def test_friedman_with_ties_is_scipys():
    scores = np.random.default_rng(0).integers(4, size=(15, 5)) + np.arange(5) // 3
    test, expected = agreement.uniformity(scored(scores)), stats.friedmanchisquare(*scores.T)
    assert (test.statistic, test.pvalue) == pytest.approx(tuple(expected))


def test_a_balanced_incomplete_design_gives_durbins_statistic():
    rng, scores = np.random.default_rng(0), np.full((7, 7), np.nan)
    for rater in range(7):
        scores[rater, (rater + np.array([0, 1, 3])) % 7] = rng.permutation(3) + 1
    durbin = 12 * 6 / (3 * 7 * (9 - 1)) * ((np.nansum(scores, axis=0) - 6) ** 2).sum()
    assert agreement.uniformity(scored(scores, unranked="unknown")).statistic == pytest.approx(
        durbin
    )


@pytest.mark.parametrize("unranked", ["last", "unknown"])
def test_both_tests_hold_their_level_with_ties_and_gaps(unranked):
    rng, found = np.random.default_rng(1), []
    for _ in range(300):
        scores = rng.integers(6, size=(80, 5)).astype(float)
        seen = np.full(5, 0.7) if unranked == "last" else np.linspace(0.3, 1, 5)
        scores[rng.random((80, 5)) > seen] = np.nan
        data = scored(scores, covariates={"g": rng.integers(3, size=80)}, unranked=unranked)
        found.append(
            [
                agreement.uniformity(data).pvalue,
                agreement.between(data, "g", permutations=99, seed=rng).pvalue,
            ]
        )
    for level in (0.05, 0.5):
        assert_within(
            (np.array(found) <= level).mean(axis=0), level, np.sqrt(level * (1 - level) / 300)
        )


def test_permutation_p_values_match_enumeration():
    ranks = np.array([[1, 2, 3], [1, 3, 2], [1, 2, 3], [2, 1, 3], [3, 2, 1], [2, 3, 1]])
    data = scored(ranks, covariates={"g": list("xxxyyy")})
    gaps = [
        ((ranks[list(c)].mean(axis=0) - ranks.mean(axis=0)) ** 2).sum()
        for c in itertools.combinations(range(6), 3)
    ]
    test = agreement.between(data, "g", seed=1)
    assert test.statistic == pytest.approx(6 * gaps[0])
    assert_within(test.pvalue, np.mean(np.array(gaps) > gaps[0] - 1e-9), 0.005)
    every = np.array(list(itertools.product(itertools.permutations([1, 2, 3]), repeat=4)))
    squares = ((every.sum(axis=1) - 8) ** 2).sum(axis=1)
    exact = np.mean(squares >= ((ranks[:4].sum(axis=0) - 8) ** 2).sum())
    assert_within(
        agreement.uniformity(scored(ranks[:4]), permutations=9999, seed=1).pvalue, exact, 0.004
    )


def test_the_normal_limit_agrees_with_permutation(monkeypatch):
    rng = np.random.default_rng(2)
    data = scored(
        rng.normal(size=(400, 4)) + np.arange(4), covariates={"g": rng.integers(3, size=400)}
    )
    permuted = agreement.between(data, "g", seed=1)
    monkeypatch.setattr("ranklib.agreement._tests._MOST_SHUFFLED", 0)
    limit = agreement.between(data, "g", seed=1)
    assert permuted.permuted and not limit.permuted and "normal limit" in repr(limit)
    assert_within(limit.pvalue, permuted.pvalue, 0.007)


def test_order_and_counts_do_not_matter():
    data = rl.datasets.load("minneapolis").subset({"precinct": [1, 2]})
    frame = data.to_frame().sample(frac=1, random_state=0).iloc[:, ::-1]
    other = rl.Rankings.from_ranks(frame, ["precinct"], unranked="last")
    for question in [
        agreement.uniformity,
        agreement.condorcet,
        lambda d: agreement.between(d, "precinct", permutations=200, seed=1),
        *(lambda d, m=m: agreement.consensus(d, m) for m in ["kemeny", "borda", "copeland"]),
    ]:
        assert repr(question(data)) == repr(question(other))


@pytest.mark.parametrize("seed", range(12))
def test_kemeny_and_condorcet_match_enumeration(seed):
    data = scored(np.random.default_rng(seed).integers(6, size=(5, 6)))
    wins = data.pairwise(share=False)
    least = min(
        np.tril(wins.to_numpy()[np.ix_(o, o)]).sum() for o in itertools.permutations(range(6))
    )
    assert agreement.consensus(data).distance == least
    found, beats = agreement.condorcet(data), wins > wins.T.to_numpy()
    assert [found.winner] == (list(beats.index[beats.sum(axis=1) == 5]) or [None])
    assert (found.cycle is None) == (not np.linalg.matrix_power(beats.to_numpy(), 6).any())
    assert all(
        beats.loc[a, b]
        for a, b in zip(found.cycle or [], np.roll(found.cycle or [], -1), strict=True)
    )


def test_kemeny_is_exact_for_twenty_tangled_items_and_says_when_it_is_not():
    data = scored(np.random.default_rng(0).random((7, 20)))
    wins, best = data.pairwise(share=False).to_numpy(), agreement.consensus(data, seconds=1e-9)
    least, sets = np.zeros(2**20, int), np.arange(2**20)  # by recursion over subsets
    against = [np.zeros(1, int) for _ in range(20)]
    for i, j in itertools.product(range(20), repeat=2):
        against[i] = np.append(against[i], against[i] + wins[i, j])
    sizes = np.bitwise_count(sets)
    for layer in (sets[sizes == size] for size in range(1, 21)):
        costs = [
            np.where(layer >> i & 1, least[layer ^ 1 << i] + against[i][layer], 10**6)
            for i in range(20)
        ]
        least[layer] = np.min(costs, axis=0)
    assert best.exact and best.distance == least[-1]
    rough = agreement.consensus(scored(np.random.default_rng(0).random((7, 45))), seconds=1e-9)
    assert not rough.exact and "NOT proved" in repr(rough) and len(set(rough.ordering)) == 45


def test_borda_and_copeland_by_hand():
    data = rl.Rankings.from_orderings(["a > b > c", "b > c > a"], counts=[3, 2])
    borda, copeland = (agreement.consensus(data, method) for method in ("borda", "copeland"))
    assert borda.scores.to_dict() == pytest.approx({"b": 1.6, "a": 1.8, "c": 2.6})
    assert (borda.ordering, borda.distance) == (["b", "a", "c"], 3 + 2)
    assert (copeland.ordering, copeland.scores.tolist()) == (["a", "b", "c"], [2, 0, -2])


def test_bad_input_names_its_cause():
    with pytest.raises(rl.DataError, match='unranked="last"'):
        agreement.uniformity(rl.Rankings.from_orderings(["a > b", "c"]))
    with pytest.raises(rl.DataError, match="nothing to test"):
        agreement.uniformity(rl.Rankings.from_orderings(["a = b"]))
    with pytest.raises(rl.DataError, match="one group"):
        agreement.between(rl.Rankings.from_orderings(["a > b"], {"g": [1]}), "g")
