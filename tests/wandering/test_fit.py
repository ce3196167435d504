import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ranklib as rl
from ranklib import wandering
from tests.helpers import AWKWARD, assert_within, drawn_text
from tests.wandering.test_likelihood import MEAN, POINTS, rankings, share_who_answer

nan = np.nan


@pytest.fixture(scope="module")
def simulated():
    return rl.Rankings.from_ranks(
        pd.read_csv(Path(__file__).parents[1] / "data/wandering-simulated.csv")
    )


@pytest.fixture(scope="module")
def section_6(simulated):
    return wandering.fit(simulated, dims=2, prior_variance=1000, seed=1)


def weighted_prior_draws(data, mean, points, variances, size=300_000):
    """Draws from the paper's prior, each weighted by how often simulated judges answer alike."""
    rng, (items, dims) = np.random.default_rng(0), points.shape
    sd = np.sqrt(variances[1])
    mu = stats.truncnorm(-mean / sd, np.inf, mean, sd).rvs((size, dims), rng)
    v = points + np.sqrt(variances[0]) * rng.normal(size=(size, items, dims))
    v[:, -dims:] = np.triu(v[:, -dims:])
    v[:, 0] = -v[:, 1:].sum(axis=1)
    weight = np.ones(size)
    for row in data.filled():
        alive = np.flatnonzero(weight)
        x = mu[alive, None] + rng.normal(size=(len(alive), 12, dims))
        z = x @ v[alive].transpose(0, 2, 1) + rng.normal(size=(len(alive), 12, items))
        weight[alive] *= share_who_answer(row, z)
    return mu, v, weight


def features(mu, v):
    flat = v.reshape(*mu.shape[:-1], -1)
    return np.concatenate([mu, flat, flat**2, (v * mu[..., None, :]).sum(axis=-1)], axis=-1)


@pytest.mark.parametrize(
    "rows, unranked, dims, centred",
    [
        (
            [
                [1, 2, 3, 4],
                [2, 1, 4, 3],
                [nan, nan, 1, nan],
                [1.5, 1.5, 3.5, 3.5],
                [2, nan, nan, 1],
            ],
            "last",
            2,
            True,
        ),
        ([[1, 2, 3, 4], [nan, 1, nan, 2], [2.5, nan, 2.5, 1]], "unknown", 2, False),
        ([[1, 2, 3], [1, 3, 2], [1, 2, 3], [3, 1.5, 1.5]], None, 1, False),
        ([[1, 2, 3, 4, 5], [4, 4, 4, 1.5, 1.5]], None, 3, True),
    ],
)
def test_both_samplers_and_the_evidence_match_weighted_prior_draws(rows, unranked, dims, centred):
    data, rng = rankings(rows, unranked=unranked), np.random.default_rng(1)
    centre = wandering.identify(rng.normal(size=dims), rng.normal(size=(len(data.items), dims)))
    centre = [part * (0 if centred else 0.6) for part in centre]
    mu, v, weight = weighted_prior_draws(data, *centre, (0.7, 1.5))
    share, values = weight / weight.sum(), features(mu, v)
    truth = share @ values
    error = np.sqrt(share**2 @ (values - truth) ** 2)
    for sampler in ["gibbs", "collapsed"]:
        fit = wandering.fit(
            data, dims, 0.7, sampler, mean_variance=1.5, prior_mean=centre, draws=10_000, seed=2
        )
        draws = features(
            fit.posterior["mean_vector"].to_numpy(), fit.posterior["points"].to_numpy()
        )
        assert_within(draws.mean(axis=(0, 1)), truth, np.hypot(error, rl.mcmc.mcse(draws)))
    table = fit.evidence_table(4000)
    error = np.hypot(table["mcse"], np.sqrt(share @ share))
    assert_within(table["log_evidence"], np.log(weight.mean()), error)


def test_section_6_reference_values(section_6):
    names = ["mean_vector[1]", "mean_vector[2]"]
    names += [f"points[{at}]" for at in ["B, 1", "B, 2", "C, 1", "C, 2", "D, 1", "D, 2", "E, 2"]]
    table = section_6.summary().loc[names]
    sd = np.array([0.08, 0.05, 0.07, 0.09, 0.045, 0.09, 0.07, 0.13, 0.10])
    mean = [1.46, 0.80, 1.05, -1.03, 0.51, 1.01, 0.56, -2.54, 1.96]
    assert_within(table["mean"], mean, sd / np.sqrt(table["ess"]), slack=0.005)
    assert_within(table["sd"], sd, sd / np.sqrt(2 * table["ess"]), slack=0.005)
    assert section_6.log_evidence(samples=200).value == pytest.approx(-3465.8, abs=1)
    line = wandering.fit(section_6.data, dims=1, prior_variance=1000, seed=1)
    assert line.log_evidence(samples=200).value == pytest.approx(-4003.6, abs=1)
    assert "position" in drawn_text(line.plot())


def test_the_papers_sampler_agrees_on_section_6(section_6):
    with pytest.warns(rl.ConvergenceWarning):  # it mixes too slowly to pass in a test's time
        slow = wandering.fit(section_6.data, 2, 1000, "gibbs", thin=10, warmup=300, seed=2)
    first, second = slow.diagnostics, section_6.diagnostics
    assert_within(first["mean"], second["mean"], np.hypot(first["mcse"], second["mcse"]))


@pytest.mark.parametrize("dims", [1, 2, 3, 4])
@pytest.mark.parametrize(
    "variance, evidence",
    [(1000, [-1536.8, -1544.5, -1567, -1588]), (4, [-1510.7, -1494.0, -1495, -1497])],
)
def test_goldberg_reference_values(fetched, variance, evidence, dims):
    fit = wandering.fit(fetched("goldberg"), dims, variance, seed=3)
    found = fit.log_evidence(samples=200).value
    assert found == pytest.approx(evidence[dims - 1], abs=1.5 if dims < 3 else 4)
    if (variance, dims) == (1000, 3):
        names = ["Fac", "Own", "Sci", "OR", "IE", "Mgr", "ME", "Sup", "Tech", "For"]
        values = [2.48, 2.27, 2.03, 0.77, 0.68, 0.09, -0.09, -0.56, -3.38, -4.27]
        errors = fit.diagnostics.loc[[f"expected_utility[{name}]" for name in names], "mcse"]
        assert fit.utilities().index.tolist() == names
        assert_within(fit.utilities()["mean"], values, errors, slack=0.005)


def test_the_papers_sampler_turns_a_dimension_round(fetched):
    def sides(sampler, thin):
        with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
            fit = wandering.fit(fetched("goldberg"), 3, 1000, sampler, thin=thin, chains=2, seed=2)
        return fit.posterior["points"].to_numpy()[:, :, 7, 0] > 0

    ours, papers = sides("collapsed", 5), sides("gibbs", 60)
    assert (np.diff(papers).sum(axis=1) > 20).all()
    assert_within(papers.mean(), ours.mean(), np.hypot(*map(rl.mcmc.mcse, (ours, papers))))


def test_nearly_unanimous_judges_converge_by_default():
    points = [[-2, 0], [1, 1], [0, -1], [0.5, 0], [0.5, 0]]
    assert wandering.fit(wandering.simulate([6, 1], points, 60, seed=1), seed=1).converged


def test_the_evidences_error_is_its_spread_between_seeds():
    data = wandering.simulate(MEAN, POINTS, 40, seed=5)
    found = [
        wandering.fit(data, 1, thin=3, seed=seed).log_evidence(samples=100) for seed in range(20)
    ]
    ratio = np.std([e.value for e in found], ddof=1) / np.mean([e.mcse for e in found])
    assert 0.4 < ratio < 1 + 4 / np.sqrt(2 * 19)  # the error also allows for bias


def test_a_frail_evidence_warns(section_6):
    with pytest.warns(rl.ConvergenceWarning, match="effective draws"):
        section_6.log_evidence(samples=20)


def test_predictions_match_replicated_judges(section_6):
    replicates = [section_6.simulate(seed) for seed in range(200)]
    firsts = np.array([data.marginals()[1] for data in replicates])
    pairs = np.nan_to_num([data.pairwise() for data in replicates])
    assert_within(section_6.first_choice()["mean"], firsts.mean(axis=0), firsts.std(axis=0) / 13)
    assert_within(section_6.pairwise().fillna(0), pairs.mean(axis=0), pairs.std(axis=0) / 14)


def test_judges_vectors_match_simulated_judges_who_ranked_alike(section_6):
    aligned, rng = section_6.aligned().mean(["chain", "draw"]), np.random.default_rng(6)
    x = aligned["mean_vector"].to_numpy() + rng.normal(size=(300_000, 2))
    z = x @ aligned["points"].to_numpy().T + rng.normal(size=(300_000, 5))
    ranks, found = (-z).argsort().argsort() + 1, section_6.judges()
    for row in range(8):
        alike = x[(ranks == section_6.data.ranks[row]).all(axis=1)]
        assert_within(found.loc[row], alike.mean(axis=0), alike.std(axis=0) / np.sqrt(300))


@pytest.mark.parametrize("rotation", ["varimax", "mean"])
def test_alignment_changes_no_utility_and_tightens_the_map(section_6, rotation):
    aligned, raw = section_6.aligned(rotation), section_6.posterior
    utilities = (aligned["points"] * aligned["mean_vector"]).sum("dimension")
    np.testing.assert_allclose(utilities, raw["expected_utility"], atol=1e-10)
    assert (
        aligned["points"].var(["chain", "draw"]).sum() < raw["points"].var(["chain", "draw"]).sum()
    )
    centre = aligned.mean(["chain", "draw"])
    if rotation == "mean":
        assert abs(centre["mean_vector"][1]) < 0.01
    else:
        turns = [
            [[np.cos(a), np.sin(a)], [-np.sin(a), np.cos(a)]] for a in np.arange(0, 1.57, 0.01)
        ]
        assert ((centre["points"].to_numpy() @ turns) ** 2).var(axis=1).sum(axis=1).argmax() == 0


def test_backward_rankings_are_found(fetched):
    frame = fetched("goldberg").to_frame()
    frame.iloc[[5, 50, 100]] = 11 - frame.iloc[[5, 50, 100]]
    fit = wandering.fit(rl.Rankings.from_ranks(frame), seed=7)
    assert sorted(fit.surprising(3).index) == [5, 50, 100]


def test_compare_finds_the_true_dimension():
    table = wandering.compare(
        wandering.simulate(MEAN, POINTS, 200, seed=8), [1, 2], folds=3, seed=8
    )
    assert table["log_evidence"].idxmax() == table["held_out"].idxmax() == 2
    assert table.loc[1, "behind"] > 3 * table.loc[1, "se"] and table.loc[2, "behind"] == 0
    assert table["held_out"].between(-200 * np.log(120), 0).all()


def test_mdpref_is_the_best_approximation_of_its_rank():
    data = rankings([[1, 2, 3, 4], [2, 1, 4, 3], [4, 1, 2, 3], [1, 4, 3, 2]], counts=[3, 1, 2, 1])
    left, values, right = np.linalg.svd(2.5 - data.to_frame().to_numpy(), False)
    found = wandering.mdpref(data)
    approximation = np.repeat(found.judges @ found.points.T, data.counts, axis=0)
    np.testing.assert_allclose(approximation, left[:, :2] * values[:2] @ right[:2], atol=1e-12)


def test_one_seed_gives_one_result(monkeypatch):
    data, fits = wandering.simulate(MEAN, POINTS, 50, seed=9), []
    for threads in ["1", "3"]:
        monkeypatch.setenv("RANKLIB_THREADS", threads)
        fits.append(wandering.fit(data, seed=9))
    assert fits[0].posterior.identical(fits[1].posterior)
    assert fits[0].log_evidence() == fits[1].log_evidence()


def test_labels_stay_text_and_apart():
    data = wandering.simulate(
        [1, 1], pd.DataFrame([[1, 0], [1, 0], [1, 0], [-2, 1]], AWKWARD), 80, seed=1
    )
    fit = wandering.fit(data, seed=1)
    assert "<script>" not in fit._repr_html_()
    for ax in [fit.plot(), wandering.mdpref(data).plot(), fit.plot_utilities()]:
        assert all(label in drawn_text(ax) for label in AWKWARD)
        boxes = [text.get_window_extent() for text in ax.texts if text.get_text()]
        assert all(box.count_overlaps(boxes) == 1 for box in boxes)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"dims": 4}, "span only 4 dimensions.*at most 3"),
        ({"dims": 0}, "dims must be"),
        ({"prior_variance": 0}, "prior_variance must be"),
        ({"sampler": "nuts"}, "sampler must be"),
        ({"prior_mean": (MEAN, POINTS + 1)}, "identify"),
    ],
)
def test_bad_arguments_are_named(simulated, options, message):
    with pytest.raises(ValueError, match=message):
        wandering.fit(simulated, **options)
