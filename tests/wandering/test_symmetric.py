"""The default prior, which treats all items alike, and covariates."""

import numpy as np
import pandas as pd
import pytest

import ranklib as rl
from ranklib import wandering
from tests.helpers import assert_within, drawn_text
from tests.wandering.test_likelihood import MEAN, POINTS, share_who_answer

nan = np.nan


def weighted_prior_draws(data, w, dims, size=300_000):
    """Utilities and effects from the prior, weighted by how often simulated judges answer alike."""
    rng, items = np.random.default_rng(0), len(data.items)
    mu, b = rng.normal(size=(2, size, dims))
    v, weight = rng.normal(size=(size, items, dims)), np.ones(size)
    v -= v.mean(axis=1, keepdims=True)
    for row, term in zip(data.filled(), w, strict=True):
        alive = np.flatnonzero(weight)
        x = (mu + term * b)[alive, None] + rng.normal(size=(len(alive), 12, dims))
        z = x @ v[alive].transpose(0, 2, 1) + rng.normal(size=(len(alive), 12, items))
        weight[alive] *= share_who_answer(row, z)
    return (v * mu[:, None]).sum(-1), (v * b[:, None]).sum(-1), (v**2).sum(-1), weight


@pytest.mark.parametrize("covariates", [None, "w"])
@pytest.mark.parametrize("unranked, dims", [("last", 2), ("unknown", 1)])
def test_the_posterior_and_evidence_match_weighted_prior_draws(covariates, unranked, dims):
    rows = [[1, 2, 3, 4], [1, 2, nan, nan], [nan, 2, 1, nan], [3, 1.5, 1.5, nan]]
    w = np.array([-1.0, -1, 1, 1])
    data = rl.Rankings.from_ranks(
        pd.DataFrame(rows, columns=list("abcd")), {"w": w}, unranked=unranked
    )
    utility, effect, squares, weight = weighted_prior_draws(data, w * bool(covariates), dims)
    fit = wandering.fit(data, dims, scale=1, covariates=covariates, draws=5000, seed=2)
    drawn = [fit.posterior["expected_utility"], (fit.posterior["points"] ** 2).sum("dimension")]
    values = [utility, squares]
    if covariates:
        drawn, values = [*drawn, fit.posterior["utility_effect"][:, :, 0]], [*values, effect]
    drawn, values, share = np.concatenate(drawn, axis=-1), np.hstack(values), weight / weight.sum()
    truth = share @ values
    error = np.sqrt(share**2 @ (values - truth) ** 2)
    assert_within(drawn.mean(axis=(0, 1)), truth, np.hypot(error, rl.mcmc.mcse(drawn)))
    table = fit.evidence_table(4000)
    error = np.hypot(table["mcse"], np.sqrt(share @ share))
    assert_within(table["log_evidence"], np.log(weight.mean()), error)


def test_permuting_the_columns_permutes_the_answers_and_leaves_the_evidence():
    frame = wandering.simulate(MEAN, POINTS, 30, seed=1).to_frame().astype(float)
    frame.loc[1:, "E"] = nan  # one judge ranks it, so its place rests on the prior
    data = rl.Rankings.from_ranks(frame.rank(axis=1), unranked="unknown")
    fits = [wandering.fit(data.select(list(order)), seed=1) for order in ("ABCDE", "EBDAC")]
    first, second = (fit.diagnostics.sort_index() for fit in fits)
    assert_within(first["mean"], second["mean"], np.hypot(first["mcse"], second["mcse"]))
    first, second = (fit.log_evidence() for fit in fits)
    assert_within(first.value, second.value, np.hypot(first.mcse, second.mcse))


def test_a_covariates_units_do_not_matter_and_it_is_drawn_and_saved(tmp_path):
    frames = [wandering.simulate([1, side], POINTS, 60, seed=1).to_frame() for side in (-1, 1)]
    frame = pd.concat(frames, ignore_index=True).assign(**{"years $": np.repeat([20, 60], 60)})
    frame["days"] = 365 * frame["years $"] + 7
    data = rl.Rankings.from_ranks(frame, ["years $", "days"])
    years, days = (wandering.fit(data, covariates=[name], seed=1) for name in data.covariates)
    effect = years.effects()
    assert_within(effect["mean"], 365 * days.effects()["mean"], effect["sd"] / 400**0.5)
    assert_within(effect["mean"], np.array(POINTS)[:, 1] / 20, effect["sd"])
    assert "years $" in drawn_text(years.plot())
    loaded = rl.load(years.save(tmp_path / "fit.nc"))
    assert loaded.effects().equals(effect) and loaded.check(5).equals(years.check(5))
    with pytest.raises(rl.DataError, match="'days' is constant, or a combination"):
        wandering.fit(data, covariates=["years $", "days"])


def test_held_out_judges_choose_the_true_dimension():
    table = wandering.choose_dims(wandering.simulate(MEAN, POINTS, 300, seed=1), seed=1)
    assert table.index[table["chosen"]].tolist() == [2]


def test_87_items_and_36_judges_converge(checks):
    races = rl.read_rankings(checks / "nascar.csv", unranked="unknown")
    assert wandering.fit(races, seed=1).converged
