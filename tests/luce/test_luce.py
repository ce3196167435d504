import itertools
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

import ranklib as rl
from ranklib import luce
from ranklib._core.errors import silenced
from tests.helpers import AWKWARD, assert_within, drawn_text


def test_reference_values(fetched):
    game, sports = fetched("game"), fetched("sports")
    options = {"attributes": luce.attributes(game), "reference": "PC"}
    plain, own = luce.fit(game), luce.fit(game, "item + own", **options)
    full = luce.fit(game, "item + own + item:hours + item:age", **options)
    found = [plain, own, full, luce.fit(sports), luce.fit(sports, "item + item:Gender")]
    expected = [-546.822, -532.811, -516.552, -6801.364, -6749.385]
    np.testing.assert_allclose([fit.llf for fit in found], expected, atol=6e-4)
    np.testing.assert_allclose([own.params["own"], own.bse["own"]], [0.96561, 0.18323], atol=1e-5)
    np.testing.assert_allclose([full.params["own"], full.bse["own"]], [0.96337, 0.1904], atol=5e-5)
    assert full.lr_test(own)[:2] == pytest.approx((2 * (532.811 - 516.552), 10), abs=2e-3)


def test_reference_mixtures(fetched):
    game, sports = fetched("game"), fetched("sports")
    two = luce.fit(game, segments=2, seed=1)
    assert (two.llf, two.bic) == pytest.approx((-521.68, 1092.98), abs=0.006)
    two = luce.fit(sports, segments=2, seed=1)
    assert two.llf == pytest.approx(-6614.39, abs=0.006)
    np.testing.assert_allclose(two.shares, [0.595, 0.405], atol=6e-4)
    with pytest.warns(rl.ConvergenceWarning, match="boundary"):
        three = luce.fit(sports, segments=3, seed=1)
    # The likelihood has a lower maximum at -6492.13, so confirm this one from the definition.
    in_order = three.worths().to_numpy()[:, np.argsort(sports.ranks)]
    chances = (in_order / in_order[..., ::-1].cumsum(axis=2)[..., ::-1]).prod(axis=2)
    assert three.llf == pytest.approx(np.log(three.shares @ chances).sum()) and three.llf > -6492.13
    assert three.params.abs().max() < 10


def test_pudding(checks):
    pairs = rl.Rankings.from_pairs(
        pd.read_csv(checks / "pudding.csv"), "i", "j", "w_ij", "w_ji", "t_ij"
    )
    fit = luce.fit(pairs, ties="davidson")
    assert fit.llf == pytest.approx(-809.7095, abs=1e-4) and "27% of their meetings" in repr(fit)
    np.testing.assert_allclose(
        fit.params, [0.2202, 0.1530, 0.1751, 0.1339, 0.3771, -0.2919], atol=6e-5
    )


def test_nascar(checks):
    races = rl.Rankings.from_ranks(pd.read_csv(checks / "nascar.csv"), unranked="unknown")
    with pytest.raises(rl.DataError, match="Hillenburg.*Bradberry.*Hedlesky.*Renfrow.*penalty="):
        luce.fit(races)
    assert luce.fit(races, penalty=0.1).utilities()["utility"].abs().max() < 6
    last = ("Hillenburg", "Bradberry", "Hedlesky", "Renfrow")
    fit = luce.fit(races.select([name for name in races.items if not name.endswith(last)]))
    assert fit.llf == pytest.approx(-4191.097, abs=6e-4)
    row = fit.summary().loc["item[PJ Jones]", ["estimate", "se"]]
    np.testing.assert_allclose(row, [4.1477, 1.5676], atol=6e-5)


def chance(tiers, rest, worth, tie=None):
    """Of choosing these tiers in turn and leaving the rest, written from the definitions."""
    left, total = [*itertools.chain(*tiers), *rest], 1.0
    for tier in tiers:
        if tie is None:
            orders = itertools.permutations(tier)
            whole = worth[left].sum()
            total *= sum(
                np.prod([worth[i] / (whole - worth[list(o[:k])].sum()) for k, i in enumerate(o)])
                for o in orders
            )
        else:
            sets = {
                s: tie[n] * worth[list(s)].prod() ** (1 / n)
                for n in tie
                for s in itertools.combinations(sorted(left), n)
            }
            total *= sets[tuple(tier)] / sum(sets.values())
        left = [i for i in left if i not in tier]
    return total


def awkward_survey(unranked, n=40):
    rng = np.random.default_rng(0)
    scores = (1.5 * rng.normal(size=(n, 5)) + np.linspace(0, 1, 5)).round()
    scores[rng.random((n, 5)) < 0.25] = np.nan
    frame = pd.DataFrame(scores, columns=list("abcde"))
    return rl.Rankings.from_ranks(
        frame, {"x": rng.normal(size=n)}, rng.integers(1, 4, n), unranked, recode=True
    )


@pytest.mark.parametrize("ties", ["unreported", "davidson"])
@pytest.mark.parametrize("unranked", ["last", "unknown"])
def test_ties_gaps_and_a_formula_match_direct_optimisation(unranked, ties):
    data, price = awkward_survey(unranked), pd.Series([3.0, 1, 4, 1, 5], list("abcde"))
    fit = luce.fit(data, "item + price:x", attributes={"price": price}, ties=ties)

    def logs(theta):
        tie = dict(enumerate(np.exp([0, *theta[5:]]), 1)) if ties == "davidson" else None
        for row, x in zip(data.ranks, data.covariates["x"], strict=True):
            tiers = [np.flatnonzero(row == r).tolist() for r in np.unique(row[~np.isnan(row)])]
            rest = np.flatnonzero(np.isnan(row)) if unranked == "last" else []
            yield np.log(
                chance(tiers, rest, np.exp([0, *theta[:4]] + theta[4] * price.to_numpy() * x), tie)
            )

    def gradient(at):
        return optimize.approx_fprime(at - 5e-5, lambda t: data.counts @ list(logs(t)), 1e-4)

    at, steps = fit.params.to_numpy(), 1e-3 * np.eye(len(fit.params))
    np.testing.assert_allclose(fit.log_predictive(data), list(logs(at)), atol=1e-8)
    slopes = [
        data.counts @ np.subtract(list(logs(at + h / 10)), list(logs(at - h / 10))) / 2e-4
        for h in steps
    ]
    np.testing.assert_allclose(slopes, 0, atol=1e-4)
    curvature = np.array([gradient(at - h) - gradient(at + h) for h in steps]) / 2e-3
    np.testing.assert_allclose(fit.bse, np.sqrt(np.diag(np.linalg.inv(curvature))), rtol=2e-3)


@pytest.mark.parametrize("options", [{}, {"ties": "davidson"}, {"penalty": 2}])
def test_order_labels_units_and_counts_do_not_matter(options):
    data = awkward_survey("last")
    frame = data.to_frame().sample(frac=1, random_state=0).iloc[:, ::-1]
    other = rl.Rankings.from_ranks(frame.assign(x=2000 + 1e3 * frame["x"]), ["x"], unranked="last")
    one, two = (luce.fit(d, "item * x", **options) for d in (data, other))
    assert one.llf == pytest.approx(two.llf)
    pd.testing.assert_frame_equal(one.utilities(), two.utilities(), atol=1e-6)


@pytest.mark.parametrize("ties", ["unreported", "davidson"])
def test_a_fit_to_its_own_simulation_finds_its_estimates(ties):
    data = awkward_survey("last")
    fit = luce.fit(
        rl.Rankings(data.items, data.ranks, 60 * data.counts, data.covariates, "last"),
        "item * x",
        ties=ties,
    )
    again = luce.fit(fit.simulate(seed=1), "item * x", ties=ties)
    assert_within(again.params, fit.params, again.bse)
    table = again.check(30)
    assert_within(table["observed"], table["mean"], table["sd"])


def two_camps(n=600):
    camps = [
        luce.simulate(w, size, seed=size).to_frame()
        for w, size in [([8, 4, 2, 1], 2 * n), ([1, 2, 4, 8], n)]
    ]
    return rl.Rankings.from_ranks(pd.concat(camps))


def test_a_mixture_finds_its_truth():
    fit = luce.fit(data := two_camps(), segments=2, seed=1)
    assert_within(fit.params, np.log([1 / 2, 1 / 4, 1 / 8, 2, 4, 8, 1 / 2]), fit.bse)
    assert fit.bic < luce.fit(data).bic and fit.llf == pytest.approx(fit.log_predictive(data).sum())
    np.testing.assert_allclose(fit.membership().mean(), fit.shares, atol=1e-6)
    order = np.argsort(data.ranks[0])
    joint = [
        share * chance(order[:, None].tolist(), [], w)
        for share, w in zip(fit.shares, fit.worths().to_numpy(), strict=True)
    ]
    np.testing.assert_allclose(fit.membership().iloc[0], joint / np.sum(joint))
    table = luce.fit(data).check()
    assert (abs(table["observed"] - table["mean"]) > 4 * table["sd"]).any()


def test_quasi_errors_give_every_contrast():
    fit = luce.fit(luce.simulate([5, 3, 1], 100, seed=1))  # with three items they are exact
    quasi, covariance = fit.utilities()["quasi_se"] ** 2, fit.cov_params().to_numpy()
    expected = [*np.diag(covariance), np.trace(covariance) - 2 * covariance[0, 1]]
    np.testing.assert_allclose(
        [quasi[a] + quasi[b] for a, b in ["AB", "AC", "BC"]], expected, rtol=1e-4
    )


def test_poor_quasi_errors_give_way_to_exact_contrasts():
    games = {"i": list("ACA"), "j": list("BDC"), "won": [130, 100, 2], "lost": [70, 100, 2]}
    fit = luce.fit(rl.Rankings.from_pairs(games, "i", "j", "won", "lost"))
    with pytest.warns(UserWarning, match="contrasts"):
        assert fit.utilities()["quasi_se"].isna().all()
    # On a tree of pairs each difference is a log odds ratio, and variances add along the path.
    found = fit.contrasts("A").loc[["B", "D"], ["estimate", "se"]]
    expected = [[np.log(70 / 130), np.sqrt(1 / 130 + 1 / 70)], [0, np.sqrt(1 + 2 / 100)]]
    np.testing.assert_allclose(found, expected, atol=1e-6)
    assert "exact 95% interval" in drawn_text(fit.plot())

    price = pd.Series([3.0, 1, 4, 1.1, 5], list("abcde"))
    fit = luce.fit(awkward_survey("last"), "price", attributes={"price": price})
    assert fit.contrasts().loc[("e", "b"), "se"] == pytest.approx(4 * fit.bse["price"])
    with pytest.warns(UserWarning, match="contrasts"):
        fit.utilities()


def test_a_small_firm_segment_is_found_from_every_seed():
    rng = np.random.default_rng(0)
    crowd = np.outer(rng.normal(size=740), [1, -1, 0.7, -1, 1, -0.7]) + [
        -0.6,
        -0.7,
        -0.9,
        0.4,
        1,
        0.5,
    ]
    utilities = np.vstack([crowd, np.tile([10, 6, 0, -6, -11, -18], (60, 1))])
    data = rl.Rankings.from_ranks(pd.DataFrame(-utilities - rng.gumbel(size=(800, 6))), recode=True)
    for seed in range(4):
        with silenced():
            fit = luce.fit(data, segments=2, seed=seed)
        assert_within(fit.shares[2], 60 / 800, np.sqrt(60) / 800)


def test_a_prediction_has_an_interval():
    pair = luce.fit(rl.Rankings.from_orderings(["a > b", "b > a"], counts=[30, 10]))
    expected = special.expit(np.log(3) + np.array([0, -1, 1]) * 1.959964 * np.sqrt(1 / 30 + 1 / 10))
    np.testing.assert_allclose(pair.predict(level=0.95).loc[0, "a"], expected, atol=1e-6)

    fit = luce.fit(two_camps(), segments=2, seed=1)
    draws = np.random.default_rng(0).multivariate_normal(fit.params, fit.cov_params(), 20_000)
    worths = special.softmax(np.pad(draws[:, :6].reshape(-1, 2, 3), [(0, 0), (0, 0), (1, 0)]), 2)
    chances = worths[:, 0] + special.expit(draws[:, 6:]) * (worths[:, 1] - worths[:, 0])
    found = fit.predict(level=0.95)
    np.testing.assert_allclose((found["upper"] - found["lower"]) / 3.92, chances.std(0), rtol=0.05)


def test_predict_takes_what_users_have():
    data = awkward_survey("last")
    data.covariates["g"], data.covariates["k"] = list("uv") * 20, [1, 1, 2, 2] * 10
    fit = luce.fit(data, "item * (x + g + C(k))", penalty=1)
    everyone = fit.predict()
    pd.testing.assert_frame_equal(fit.predict(data), everyone)
    pd.testing.assert_frame_equal(fit.predict(data.covariates.iloc[3]), everyone.iloc[[3]])
    assert len(luce.fit(data, "item * x").predict(data.covariates["x"])) == 40
    for new, message in [
        ({"g": "w", "k": 1}, "no g 'w'.*'u', 'v'"),
        ({"g": "u", "k": 3}, "no k 3"),
    ]:
        with pytest.raises(rl.DataError, match=f"^Row 0: There is {message}"):
            fit.predict(new | {"x": 0})


def test_fits_of_two_models_cannot_be_tested_against_each_other():
    data = luce.simulate([5, 3, 2, 1, 1], 200, seed=1)
    with silenced():
        fits = luce.fit(data), rl.mub.fit(data, "A")
    for one, other in itertools.permutations(fits):
        with pytest.raises(rl.DataError, match="two fits of one model"):
            one.lr_test(other)


@pytest.mark.parametrize("ties", ["unreported", "davidson"])
@pytest.mark.parametrize("penalty", [0, 0.1])
def test_only_ties_get_no_advice_that_fails(ties, penalty):
    data = rl.Rankings.from_orderings(["a = b", "b = c"], unranked="unknown")
    with pytest.raises(rl.DataError, match="every comparison is a tie") as refusal:
        luce.fit(data, ties=ties, penalty=penalty)
    assert "penalty" not in str(refusal.value)


def test_predictions_for_new_raters_and_new_items():
    data, price = awkward_survey("last"), pd.Series([3.0, 1, 4, 1, 5], list("abcde"))
    fit = luce.fit(data, "price + price:x", attributes={"price": price})
    found = fit.predict({"x": [0, 2]}, {"price": pd.Series({"new": 2, "old": 5})})
    slope = fit.params["price"] + np.array([0, 2]) * fit.params["price:x"]
    np.testing.assert_allclose(found["new"], 1 / (1 + np.exp(3 * slope)))
    np.testing.assert_allclose(data.counts @ fit.predict() / len(data), fit.worths())
    with pytest.raises(rl.DataError, match="no item 'new'"):
        luce.fit(data, "item + price:x", attributes={"price": price}).predict(
            {"x": 0}, {"price": {"a": 1, "new": 2}}
        )


@pytest.mark.parametrize(
    "formula, options, message",
    [
        ("item + x", {}, "item:x"),
        ("item + p", {"attributes": {"p": dict(a=1, b=2, c=3, d=4, e=6)}}, "collinear"),
        ("p", {"attributes": {"p": dict(a=1, b=2)}}, "no value for 'c'"),
        ("item:y", {}, "no column 'y'"),
        ("item", {"reference": "z"}, "no item 'z'"),
    ],
)
def test_bad_input_names_its_cause(formula, options, message):
    with pytest.raises(rl.DataError, match=message):
        luce.fit(awkward_survey("last"), formula, **options)


def test_no_finite_maximum_is_named():
    with pytest.raises(rl.DataError, match="because of 'c'.*penalty="):
        luce.fit(rl.Rankings.from_orderings(["a > b > c", "b > a > c"]))
    data = rl.Rankings.from_orderings(["a > b", "b > a", "a > b"], {"g": list("xxy")})
    with pytest.raises(rl.DataError, match=r"for 'item\[b\]:g\[T.y\]'.*penalty="):
        luce.fit(data, "item * g")
    with pytest.raises(rl.DataError, match='unranked="last"'):
        luce.fit(rl.Rankings.from_orderings(["a > b", "c"]))
    with pytest.raises(rl.DataError, match="Row 0 has one item twice"):
        rl.Rankings.from_pairs({"i": ["a"], "j": ["a"]}, "i", "j")


@pytest.mark.parametrize("segments", [1, 2])
def test_labels_stay_text_and_a_loaded_fit_is_the_fit(segments, tmp_path):
    frame = two_camps(150).to_frame().set_axis(AWKWARD, axis=1)
    rng = np.random.default_rng(0)
    data = rl.Rankings.from_ranks(frame, {"my x": rng.integers(2, size=450)})
    attributes = {
        "own": pd.DataFrame(rng.random((450, 4)) < 0.5, columns=AWKWARD),
        "kind": dict(zip(AWKWARD, "uuvv", strict=True)),
    }
    fit = luce.fit(
        data,
        "item + own + kind:my x" if segments == 1 else "item",
        attributes=attributes,
        segments=segments,
        seed=1,
    )
    assert "<script>" not in fit._repr_html_() and all(
        label in drawn_text(fit.plot()) for label in AWKWARD
    )
    loaded = rl.load(fit.save(tmp_path / "fit.nc"))
    assert repr(loaded) == repr(fit)
    pd.testing.assert_frame_equal(loaded.predict(), fit.predict())


def test_memory_grows_with_the_distinct_ballots():
    tracemalloc.start()
    ballots = rl.datasets.load("san_francisco")
    many = rl.Rankings(
        ballots.items, ballots.ranks, ballots.counts * 1000, ballots.covariates, "last"
    )
    np.testing.assert_allclose(luce.fit(many).params, luce.fit(ballots).params, atol=1e-6)
    assert tracemalloc.get_traced_memory()[1] < 20e6
    tracemalloc.stop()


def test_a_fit_with_a_penalty_is_not_told_to_pass_one():
    data = rl.Rankings.from_orderings(["a = b > c", "b = c > a", "a = c > b"])
    with pytest.raises(rl.DataError, match='Pass ties="unreported".$'):
        luce.fit(data, ties="davidson", penalty=0.1)
    assert luce.fit(data, ties="unreported", penalty=0.1).converged
