"""Section 5 of Laha, Dutta and Roy, against values from an independent implementation."""

import numpy as np
import pytest

import ranklib as rl
from ranklib import perturbation as pm
from ranklib.perturbation import placed
from tests.helpers import assert_within

BY = ["gender", "age", "region"]
TORO = placed("toro", 1)
REFERENCE = {
    "items": [0.688, 0.443, 0.371, 0.774, 0.473, 0.261],
    "positions": [0.692, 0.670, 0.608, 0.820, 0.476, 0.016],
}


@pytest.mark.parametrize("errors", REFERENCE)
@pytest.mark.parametrize("sampler, draws", [("orbit", 25_000), ("tempered", 3000)])
def test_posterior_probabilities(fetched, errors, sampler, draws):
    fit = pm.fit(fetched("sushi"), BY, 0.175, errors, sampler, draws=draws, seed=1)
    found = [
        fit.probability(TORO, where={"gender": "male", "age": "30-39", "region": "east"}),
        fit.probability(TORO, where={"gender": "female", "age": "60+", "region": "west"}),
        fit.probability(TORO),
        fit.probability(placed("toro", 1, 2)),
        fit.probability(placed("maguro", 2), given=TORO),
        fit.probability(placed("anago", 2), given=TORO),
    ]
    errors_of_both = np.hypot([e.mcse for e in found], 0.002)
    assert_within([e.value for e in found], REFERENCE[errors], errors_of_both)
    best = fit.summary().loc[("male", "30-39", "east")]
    assert best["ranking"] == "toro > maguro > tekka_maki > anago"
    assert best["probability"] == pytest.approx(0.24, abs=0.02)


@pytest.mark.parametrize(
    "errors, value, se", [("items", 0.159, 0.244), ("positions", 0.156, 0.243)]
)
def test_precision(fetched, errors, value, se):
    found = pm.estimate_precision(fetched("sushi"), BY, errors, "orbit", draws=25_000, seed=2)
    assert_within(found.value, value, found.mcse, slack=5e-4)
    assert found.se == pytest.approx(se, abs=0.01)


@pytest.mark.parametrize("errors", REFERENCE)
@pytest.mark.parametrize("sampler, efficiency", [("sandwich", 0.11), ("orbit", 1.0)])
def test_effective_draws(fetched, errors, sampler, efficiency):
    fit = pm.fit(fetched("sushi"), BY, 0.175, errors, sampler, draws=25_000, seed=3)
    found = rl.mcmc.ess(fit.posterior["theta"][..., 0], "mean") / 100_000
    assert found == pytest.approx(efficiency, rel=0.15)


def test_a_group_that_seldom_realigns_does_so_as_often_under_a_resting_ladder(fetched):
    def realigned(**options):
        fit = pm.fit(fetched("sushi"), BY, 0.175, "items", seed=5, **options)
        watched = fit._monitored(fit.posterior)
        return np.stack([~x for name, x in watched.items() if "alignment" in name], axis=-1)

    truth, default = realigned(sampler="orbit", draws=100_000), realigned(chains=50)
    rare = truth.mean(axis=(0, 1)) < 2e-3
    truth, default = truth[..., rare].sum(axis=-1), default[..., rare].sum(axis=-1)
    assert truth.sum() > 100
    assert_within(default.mean(), truth.mean(), np.hypot(*map(rl.mcmc.mcse, (truth, default))))


def test_one_gibbs_chain_looks_perfect_and_is_wrong(fetched):
    data = fetched("sushi")
    start = [["maguro > toro > anago > tekka_maki"] * 24]
    with pytest.warns(rl.ConvergenceWarning, match="stuck"):
        fit = pm.fit(
            data, BY, 0.175, "items", "gibbs", start=start, chains=1, draws=100_000, seed=4
        )
    assert rl.mcmc.ess(fit.posterior["theta"][..., 0]) > 90_000
    assert fit.probability(TORO).value < 1e-6
