import itertools
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ranklib as rl
from ranklib import DataError, Rankings
from tests.helpers import AWKWARD, drawn_text

nan = np.nan


def ranks(*rows, **options):
    return Rankings.from_ranks(pd.DataFrame(rows, columns=list("abcd"[: len(rows[0])])), **options)


def test_ranks_and_orderings_are_not_confused():
    data = Rankings.from_orderings([["b", "c", "a"]], items=["a", "b", "c"])
    assert data.ranks.tolist() == [[3, 1, 2]]
    assert ranks([2, 3, 1]).orderings() == ["c > a > b"]


def test_counts_and_covariates_by_name_or_by_value():
    frame = pd.DataFrame({"a": [1, 2], "n": [2, 1], "b": [2, 1], "g": ["x", "y"]}, index=[7, 9])
    expected = pd.DataFrame({"a": [1.0, 1, 2], "b": [2.0, 2, 1], "g": ["x", "x", "y"]})
    for data in [
        Rankings.from_ranks(frame, ["g"], "n"),
        Rankings.from_ranks(frame[["a", "b"]], frame[["g"]], frame["n"]),
        Rankings.from_orderings(["a > b", "b > a"], {"g": ["x", "y"]}, [2, 1]),
    ]:
        pd.testing.assert_frame_equal(data.to_frame(), expected)
        assert (data.items, len(data)) == (["a", "b"], 3)


@pytest.mark.parametrize(
    "row, message",
    [
        ([1, 1, 3], r"Row 1: \(1, 1, 3\) repeats or skips.*recode=True"),
        ([0, 1, 2], "Row 1, column 'a': rank 0 lies outside 1 to 3"),
        ([1, nan, 3], "Row 1, column 'c': rank 3 lies outside 1 to 2"),
        ([1, "two", 3], "Row 1, column 'b': 'two' is not a finite number"),
        ([1, 2, np.inf], "Row 1, column 'c': inf is not a finite"),
    ],
)
def test_invalid_rows_are_named(row, message):
    with pytest.raises(DataError, match=message):
        ranks([1, 2, 3], row)


@pytest.mark.parametrize(
    "build, message",
    [
        (lambda: ranks([1, 2], counts=[-1]), "-1 is not a count"),
        (lambda: ranks([1, 2], counts=[1.5]), "1.5 is not a count"),
        (lambda: ranks([1, 2], counts=[nan]), "nan is not a count"),
        (lambda: ranks([1, 2], counts=[0]), "no raters"),
        (lambda: ranks([1, 2], counts=[1, 2]), "1 rows of data but 2 of counts"),
        (lambda: ranks([1, 2], [2, 1], counts=pd.Series([1, 2], [1, 0])), "another order"),
        (lambda: ranks([1, 2], covariates=["age"]), "no column 'age'"),
        (lambda: ranks([1, 2], covariates={"a": [1]}), "both an item and a covariate"),
        (lambda: ranks([1]), "at least two items"),
        (lambda: Rankings.from_ranks(pd.DataFrame(columns=["a", "b"])), "no raters"),
        (lambda: Rankings.from_ranks(pd.DataFrame([[1, 2]], columns=["a", "a"])), "Two items"),
        (lambda: Rankings.from_orderings([["a", "b"], ["a", "a"]]), "Row 1: 'a' appears twice"),
        (lambda: Rankings.from_orderings([["a", "z"]], items="ab"), "'z' is not one of the items"),
        (lambda: ranks([1, 2]).select(["a", "bb"]), "no item 'bb'. Did you mean 'b'"),
        (lambda: ranks([1, 2], covariates={"g": [1]}).subset({"g": 2}), "no g 2"),
        (lambda: ranks([1, 2], covariates={"g": [None]}).mean_ranks("g"), "Row 0: covariate 'g'"),
        (lambda: ranks([1, nan, nan]).mean_ranks(), 'unranked="last".*unranked="unknown"'),
        (lambda: ranks([1.5, 1.5]).distances("a > b", "cayley"), "needs complete"),
    ],
)
def test_bad_input_names_its_cause(build, message):
    with pytest.raises(DataError, match=message):
        build()


def test_recoding_is_asked_for_and_reported():
    data = ranks([1, 2, 2], [30, 10, nan], [1, 2, 3], recode=True)
    np.testing.assert_equal(data.ranks, [[1, 2.5, 2.5], [2, 1, nan], [1, 2, 3]])
    assert "Recoded 2 rows" in repr(data)


def test_subsets():
    data = ranks([1, 2, 3], [nan, 1, nan], [2, nan, 1], covariates={"g": list("xyx")})
    np.testing.assert_equal(data.select(["c", "a"]).ranks, [[2, 1], [nan, nan], [1, 2]])
    assert data.subset({"g": "x"}).orderings() == ["a > b > c", "c > a"]
    assert len(data.with_unranked("unknown").complete()) == 1
    complete = data.with_unranked("last").complete()
    assert complete.orderings() == ["a > b > c", "c > a > b"]
    assert "Left out 1 rater " in repr(complete)


@pytest.mark.parametrize("unranked", ["last", "unknown"])
def test_tables_average_over_the_rankings_that_an_answer_allows(unranked):
    rows = [[1, 2, 3, 4], [2.5, 1, 2.5, nan], [nan, nan, 2, 1], [1.5, 1.5, nan, 3]]
    counts = [1, 2, 3, 4]
    data, table = ranks(*rows, counts=counts, unranked=unranked), np.zeros((4, 4))
    for row, count in zip(np.array(rows), counts, strict=True):
        seen = np.nan_to_num(row, nan=9) if unranked == "last" else row
        above = seen[:, None] < seen
        full = np.array(list(itertools.permutations(range(4))))
        allowed = [r for r in full if (r[:, None] < r)[above].all()]
        for r, item in itertools.product(allowed, np.flatnonzero(~np.isnan(seen))):
            table[item, r[item]] += count / len(allowed)
    table /= table.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(data.marginals(), table, atol=1e-12)
    np.testing.assert_allclose(data.mean_ranks(stretch=True), table @ [1, 2, 3, 4])


def test_pairwise_and_distances_by_hand():
    data = ranks([1, 2, 3], [3, 2, 1], [nan, 1, nan], counts=[3, 1, 2], unranked="last")
    assert data.pairwise(share=False).to_numpy().tolist() == [[0, 3, 3], [3, 0, 5], [1, 1, 0]]
    assert data.pairwise().loc["a", "c"] == 0.75
    assert data.distances("a > b > c").tolist() == [0, 3, 1.5]
    assert data.complete().distances(["a", "b", "c"], "cayley").tolist() == [0, 1]


@given(
    st.lists(st.text('ab >="\\$', min_size=1, max_size=4), min_size=3, max_size=3, unique=True),
    st.lists(st.sampled_from([1, 2, 3, nan]), min_size=2, max_size=2),
)
def test_a_name_reads_back_as_its_ranking(items, scores):
    data = Rankings.from_ranks(pd.DataFrame([[2, *scores]], columns=items), recode=True)
    np.testing.assert_equal(
        Rankings.from_orderings(data.orderings(), items=items).ranks, data.ranks
    )


def test_labels_stay_text():
    data = Rankings.from_orderings([AWKWARD, AWKWARD[::-1]], {"$g$": AWKWARD[:2]})
    assert "<script>" not in data._repr_html_()
    for ax in [
        data.plot(),
        rl.plots.pairwise(data),
        rl.plots.mean_ranks(data),
        rl.plots.mean_ranks(data, "$g$"),
    ]:
        assert all(item in drawn_text(ax) for item in AWKWARD)
    assert '"a > b"' in drawn_text(rl.plots.frequencies(data))
    assert [bar.get_height() for bar in rl.plots.distances(data, AWKWARD).patches] == [1, 1]


def test_importing_loads_nothing_heavy():
    code = "import sys, ranklib; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numba", "matplotlib", "IPython", "xarray", "scipy", "papermill"} & set(loaded)


def test_a_column_of_counts_may_have_a_number_for_its_name():
    ranks, games = pd.DataFrame([[1, 2, 5], [2, 1, 3]]), pd.DataFrame([["a", "b", 5]])
    assert rl.Rankings.from_ranks(ranks, counts=2).frequencies().to_dict() == {
        "0 > 1": 5,
        "1 > 0": 3,
    }
    assert rl.Rankings.from_matches(games, 0, 1, counts=2).n_raters == 5
