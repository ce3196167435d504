import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import ranklib as rl
from ranklib import perturbation as pm
from ranklib.perturbation import _numerics, placed, prefers
from ranklib.perturbation._gibbs.chain import GibbsChain
from tests.helpers import AWKWARD, assert_within, drawn_text
from tests.perturbation import oracle
from tests.perturbation.test_exact import SECTION_4, SMALL

SAMPLERS = ["gibbs", "sandwich", "local", "orbit", "tempered"]
TRAP = [
    [2, 40, 78, 128, 41, 11],
    [171, 45, 59, 4, 18, 3],
    [0, 32, 67, 153, 32, 16],
    [161, 56, 56, 3, 17, 7],
    [0, 24, 76, 145, 40, 15],
    [172, 51, 54, 3, 14, 6],
]
nan = np.nan


def assert_matches(fit, central, theta, slack=1e-4):
    """``slack`` covers states too rare to have been visited, which batch means cannot see."""
    for r, name in enumerate(fit.central().columns):
        first, second = name.split(" > ")[:2]
        found = fit.by_group(placed(first, 1) & placed(second, 2))
        np.testing.assert_allclose(found["probability"], fit.central()[name], atol=1e-12)
        assert_within(found["probability"], np.asarray(central)[:, r], found["mcse"], slack)
    draws = fit.posterior["theta"].to_numpy()
    assert_within(draws.mean(axis=(0, 1)), theta, rl.mcmc.mcse(draws))


@pytest.mark.parametrize("errors", ["positions", "items"])
@pytest.mark.parametrize("sampler", SAMPLERS)
def test_every_sampler_has_the_exact_posterior(sampler, errors):
    # The concentration differs between an error and its inverse, and one ranking is ruled out.
    a, prior = [3, 0.9, 2, 2.5, 0.6, 1], np.random.default_rng(0).random((3, 6)) + 0.2
    prior[1, 2] = 0
    options = {"errors": errors, "concentration": a, "prior": prior}
    truth = pm.exact(pm.from_table(SMALL), "group", **options)
    fit = pm.fit(pm.from_table(SMALL), "group", sampler=sampler, draws=40_000, seed=1, **options)
    assert_matches(fit, truth.central(), truth.theta_mean())
    question = {"event": prefers("a", "b"), "given": placed("c", 1, 2), "where": {"group": [1, 3]}}
    found = fit.probability(**question)
    assert_within(found.value, truth.probability(**question), found.mcse)


@pytest.mark.parametrize("unranked, errors", [("last", "positions"), ("unknown", "items")])
@pytest.mark.parametrize("sampler", SAMPLERS)
def test_partial_and_tied_rankings_match_brute_force(sampler, unranked, errors):
    groups = [
        [((1, 2, 3), 3), ((nan, 1, nan), 2), ((2, nan, 1), 2), ((nan, nan, nan), 1)],
        [((3, 1, 2), 2), ((1.5, 1.5, 3), 11)],  # more than 8 raters are shared out binomially
    ]
    rows = [(*ranks, j, n) for j, group in enumerate(groups) for ranks, n in group]
    data = rl.Rankings.from_ranks(pd.DataFrame(rows, columns=list("abcgn")), ["g"], "n", unranked)
    if unranked == "last":
        groups = [[(np.nan_to_num(ranks, nan=9), n) for ranks, n in group] for group in groups]
    prior = np.random.default_rng(1).random((2, 6)) + 0.2
    central, theta, _ = oracle.posterior(groups, oracle.cayley(3, 0.4), errors, prior)
    fit = pm.fit(data, "g", 0.4, errors, sampler, prior=prior, draws=40_000, seed=2)
    assert_matches(fit, central, theta)


def many_mode_tables():
    rng = np.random.default_rng(0)
    yield TRAP
    for groups, raters, laws in [(3, 400, 3), (6, 300, 6), (6, 300, 2)] * 12:
        law = rng.dirichlet(np.ones(6), laws)
        yield [rng.multinomial(raters, law[j % laws]) for j in range(groups)]
    yield [[30, 50, 90, 130, 0, 0]] * 3 + [[0, 20, 60, 110, 70, 40]] * 3  # the tempering chapter's


@pytest.mark.parametrize("table", list(many_mode_tables()))
def test_the_default_finds_every_mode(table):
    data = pm.from_table(table)
    truth, fit = pm.exact(data, "group", 0.7), pm.fit(data, "group", 0.7, seed=3)
    assert_matches(fit, truth.central(), truth.theta_mean(), slack=2e-3)


@pytest.mark.parametrize("lead", [-800, -3, 0, 2, 6, 60])
def test_redrawing_a_centre_has_the_right_law_however_far_it_leads(lead):
    rng, logs = np.random.default_rng(0), np.array([0.0, -np.inf, lead, -1, 0.5, -2])
    seen = np.bincount(
        [_numerics.categorical(rng, logs.copy(), 2) for _ in range(40_000)], minlength=6
    )
    chances = special.softmax(logs)
    assert_within(seen / 40_000, chances, np.sqrt(chances * (1 - chances) / 40_000), slack=1e-12)


# The last three groups have two alignments, and none can reach the other alone.
TWO_MODES = [[110, 0, 85, 35, 50, 20]] * 3 + [[165, 40, 15, 40, 30, 10]] * 3


@pytest.mark.parametrize(
    "table, forced, stride",
    [(np.multiply(SMALL, 3), None, 10), (TWO_MODES, None, 1), (TWO_MODES, 10, 1)],
)
def test_a_long_run_rests_the_ladder_only_while_it_is_idle(table, forced, stride, monkeypatch):
    chains, choose = set(), GibbsChain._stride

    def watched(chain):
        chains.add(chain)
        return forced or choose(chain)

    monkeypatch.setattr(GibbsChain, "_stride", watched)
    data = pm.from_table(table)
    truth, fit = pm.exact(data, "group", 0.7), pm.fit(data, "group", 0.7, draws=20_000, seed=1)
    assert [chain.watch.stride[0] for chain in chains] == [stride] * 4
    assert_matches(fit, truth.central(), truth.theta_mean())


def test_a_costly_ladder_stays_at_work_for_a_minor_mode():
    first = [0, 14, 18, 16, 32, 3, 6, 31, 0, 4, 0, 12, 10, 7, 27, 27, 3, 6, 15, 3, 0, 50, 9, 7]
    second = [5, 7, 43, 18, 3, 10, 3, 5, 40, 7, 15, 5, 25, 0, 7, 7, 11, 31, 0, 9, 9, 15, 14, 11]
    fit = pm.fit(pm.from_table([first] * 6 + [second] * 6), "group", 0.7, seed=1)
    # Like groups all but never part, so they can be pooled. The second mode holds 5%.
    truth = pm.exact(pm.from_table(6 * np.array([first, second])), "group", 0.7)
    draws = fit.posterior["theta"].to_numpy()
    assert_within(draws.mean(axis=(0, 1)), truth.theta_mean(), rl.mcmc.mcse(draws))
    assert np.abs(fit.central().iloc[[0, -1]].to_numpy() - truth.central()).max().max() < 0.02


def test_only_the_default_sampler_goes_on_and_only_if_draws_are_not_given(monkeypatch):
    monkeypatch.setattr("ranklib.mcmc._diagnostics.ESS_LIMIT", 3000)
    options = {
        "data": pm.from_table(SMALL),
        "by": "group",
        "precision": 0.5,
        "chains": 1,
        "seed": 1,
    }
    fit = pm.fit(**options)
    assert fit.converged and fit.posterior.sizes["draw"] > 2000 and 0 < fit.acceptance < 1
    for given in ({"draws": 2000}, {"sampler": "orbit"}):
        with pytest.warns(rl.ConvergenceWarning):
            assert pm.fit(**options, **given).posterior.sizes["draw"] == 2000


def test_tempering_finds_the_trap_mode_with_partial_data():
    # A rater who ranks only a first choice sends the fit down the path for partial data.
    frame = pm.from_table(TRAP).to_frame()
    frame.loc[len(frame)] = [1, nan, nan, 2]
    fit = pm.fit(rl.Rankings.from_ranks(frame, ["group"], unranked="last"), "group", 0.7, seed=4)
    either = []
    for ranking in (0, 1):
        table = np.array(TRAP)
        table[1, ranking] += 1
        either.append(pm.exact(pm.from_table(table), "group", 0.7))
    share = stats.logistic.cdf(
        either[0].log_marginal_likelihood - either[1].log_marginal_likelihood
    )
    central = share * either[0].central() + (1 - share) * either[1].central()
    theta = share * either[0].theta_mean() + (1 - share) * either[1].theta_mean()
    assert_matches(fit, central, theta, slack=2e-3)


def test_the_orbit_sampler_warns_in_the_trap():
    with pytest.warns(rl.ConvergenceWarning, match="disagree"):
        fit = pm.fit(pm.from_table(TRAP), "group", 0.7, sampler="orbit", chains=16, seed=1)
    assert not fit.converged and "NOT CONVERGED" in repr(fit)


def test_a_stuck_gibbs_sampler_warns_though_r_hat_is_fine():
    start = [["b > a", "a > b"]] * 4
    with pytest.warns(rl.ConvergenceWarning, match="stuck.* 75%"):
        fit = pm.fit(
            pm.from_table(SECTION_4),
            "group",
            sampler="gibbs",
            concentration=[2, 1],
            start=start,
            seed=1,
        )
    assert fit.diagnostics["r_hat"].max() < 1.01


@pytest.mark.parametrize("sampler", ["sandwich", "local", "orbit"])
def test_chains_move_as_their_transition_matrix_says(sampler):
    table, a = [[6, 2], [3, 4]], [2, 1]
    fit = pm.fit(
        pm.from_table(table), "group", sampler=sampler, concentration=a, draws=20_000, seed=5
    )
    states, moves = fit.posterior["central"].to_numpy() @ [2, 1], np.zeros((4, 4))
    np.add.at(moves, (states[:, :-1], states[:, 1:]), 1)
    matrix, visits = pm.transition_matrix(table, sampler, concentration=a), moves.sum(1)[:, None]
    assert_within(moves / visits, matrix, np.sqrt(matrix * (1 - matrix) / visits))


def test_acceptance_rates():
    # With the posterior at 0.755 and 0.245, a proposed flip is accepted 2 × 0.245 of the time.
    expected = {"local": 2 * 0.2451, "sandwich": 0.5 + 0.2451, "orbit": 2 * 0.2451 * 0.7549}
    for sampler, rate in expected.items():
        fit = pm.fit(
            pm.from_table(SECTION_4),
            "group",
            sampler=sampler,
            concentration=[2, 1],
            draws=20_000,
            seed=6,
        )
        assert_within(fit.acceptance, rate, np.sqrt(0.5 / 80_000))


def test_the_average_of_conditionals_is_biased_and_the_ratio_is_not():
    data, question = pm.from_table(SMALL), (placed("a", 1), placed("b", 3), {"group": 1})
    truth = pm.exact(data, "group", 0.5).probability(*question)
    fit = pm.fit(data, "group", 0.5, draws=10_000, seed=7)
    ratio, average = fit.probability(*question), fit.probability(*question, estimator="average")
    assert_within(ratio.value, truth, ratio.mcse)
    assert abs(average.value - truth) > 10 * average.mcse


def test_the_reported_error_is_the_spread_between_seeds():
    data, question = pm.from_table(SMALL), (placed("a", 1), placed("b", 3), {"group": 1})
    with warnings.catch_warnings(action="ignore"):
        fits = [pm.fit(data, "group", 0.5, "items", "sandwich", seed=seed) for seed in range(60)]
    found = [fit.probability(*question) for fit in fits]
    ratio = np.std([e.value for e in found], ddof=1) / np.mean([e.mcse for e in found])
    assert_within(ratio, 1, 1 / np.sqrt(2 * 59))


def test_one_seed_gives_one_result_on_any_number_of_threads(monkeypatch):
    data, fits = rl.datasets.load("minneapolis").select(["Cano", "Schiff", "Farah"]), []
    for threads, seed in [("1", 8), ("3", 8), ("3", 9)]:
        monkeypatch.setenv("RANKLIB_THREADS", threads)
        fits.append(pm.fit(data, "precinct", draws=1000, chains=3, seed=seed))
    assert fits[0].posterior.identical(fits[1].posterior)
    assert fits[0].precision == fits[1].precision != fits[2].precision


def test_all_minneapolis_ballots_converge_by_default():
    with pytest.warns(UserWarning, match="boundary"):
        fit = pm.fit(rl.datasets.load("minneapolis"), "precinct", seed=1)
    assert fit.converged and "equally likely" in repr(fit)


def test_counts_beyond_the_log_gamma_table():
    data = pm.from_table(np.array(SMALL[:2]) * 10**8 + 10**7)
    truth = pm.exact(data, "group", 0.2)
    assert_matches(pm.fit(data, "group", 0.2, seed=1), truth.central(), truth.theta_mean())


@pytest.mark.parametrize("errors, moved", [("positions", "c > b > a"), ("items", "b > a > c")])
def test_what_an_error_permutes(errors, moved):
    # The error 213 exchanges the first two places, or the first two items.
    centres = {"x": "a > b > c", "y": "b > c > a" if errors == "positions" else "a > b > c"}
    data = pm.simulate(centres, 5, errors=errors, theta=[0, 0, 1, 0, 0, 0], seed=1)
    assert data.subset({"group": "y"}).orderings() == [moved]
    other = pm.simulate({"x": "a > b > c", "y": "c > a > b"}, 5, errors="items", theta=np.eye(6)[2])
    assert other.orderings()[1] == "c > b > a"


@pytest.mark.parametrize("errors", ["positions", "items"])
def test_simulate_fit_and_predict(errors):
    centres = {"x": "a > b > c > d", "y": "c > a > d > b"}
    data = pm.simulate(centres, [3000, 2000], 1.5, errors, seed=10)
    fit = pm.fit(data, "group", 1.5, errors, seed=10)
    assert fit.summary()["ranking"].to_dict() == centres
    assert fit.agreement().to_numpy().tolist() == [[1, 0], [0, 1]]
    law, replicate = fit.predictive().loc["y"], fit.simulate(seed=1)
    for sample in (data, replicate):
        shares = (sample.subset({"group": "y"}).frequencies() / 2000).reindex(law.index).fillna(0)
        assert_within(shares, law, np.sqrt(2 * law / 2000))


def test_labels_stay_text():
    data = rl.Rankings.from_orderings([AWKWARD, AWKWARD[::-1]], {"$g$": AWKWARD[:2]}, [9, 9])
    fit = pm.fit(data, "$g$", 1, seed=1)
    assert "<script>" not in fit._repr_html_() and fit.central().columns.is_unique
    assert AWKWARD[1] in drawn_text(fit.plot())
    assert "alignment" in drawn_text(fit.plot_trace(f"alignment[{AWKWARD[0]}]"))
    assert "1234" in drawn_text(fit.plot_theta())


@pytest.mark.parametrize(
    "options, message",
    [
        ({"sampler": "nuts"}, "sampler must be one of"),
        ({"errors": "item"}, "errors must be one of"),
        ({"precision": -1}, "precision must lie"),
        ({"concentration": [1, 1]}, "not both"),
        ({"precision": None, "concentration": [1, 0]}, "2 positive numbers"),
        ({"by": "grup"}, "Did you mean 'group'"),
        ({"prior": [1, -1]}, "not negative"),
        ({"start": [["a > b"]]}, "4 lists"),
        ({"draws": 10**9}, "GB"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        pm.fit(pm.from_table(SECTION_4), **{"by": "group", "precision": 1} | options)


def test_unranked_items_are_never_guessed():
    with pytest.raises(rl.DataError, match='unranked="last"'):
        pm.fit(rl.Rankings.from_orderings([["a", "b", "c"], ["a"]]))


@pytest.mark.skipif(sys.platform != "linux", reason="reads peak memory as Linux reports it")
def test_seven_items_fit_in_two_gigabytes():
    code = """
import ranklib.perturbation as pm
from tests.benchmarks.measuring import peak_kilobytes
fit = pm.fit(pm.simulate(list("cabdefg"), 60, 2.5, seed=1), seed=1)
print(fit.summary()["ranking"].iloc[0], abs(fit.precision - 2.5) / fit.precision_se, sep="\\n")
print(peak_kilobytes())
"""
    best, z, peak = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    assert best == "c > a > b > d > e > f > g" and float(z) < 4 and int(peak) < 2e6
