"""The benchmark's own parts must be right. Nothing here is timed."""

import re
import subprocess
import sys

import numpy as np
import pytest

import ranklib as rl
from tests.benchmarks import contest, growth, measuring
from tests.benchmarks.peers import sandwich, supplement
from tests.helpers import assert_within
from tests.joint.test_fit import reference
from tests.perturbation.test_exact import SMALL


def test_the_numpy_sandwich_has_the_exact_posterior():
    a = rl.perturbation.concentration(3, 0.4)
    truth = rl.perturbation.exact(rl.perturbation.from_table(SMALL), "group", 0.4)
    found = sandwich.run(np.array(SMALL), a, 20_000, 100, seed=1)
    assert_within(
        found["theta"].mean(axis=0), truth.theta_mean(), rl.mcmc.mcse(found["theta"][None])
    )
    held = found["central"][..., None] == np.arange(6)
    assert_within(held.mean(axis=0), truth.central(), rl.mcmc.mcse(held[None]), slack=1e-3)


def test_the_numpy_supplement_gives_the_reference_values():
    fit = rl.joint.fit(reference(), ["subject"], (2, 4), seed=1)
    draws = supplement.run(fit._design.layout, fit._priors, 20_000, 500, 1, seed=1)["draws"]
    found = draws[None, :, [0, 2, 3, 4, 5, 6]]
    truth = [0.64, 0.95, -0.14, -0.76, 0.62, 0.38]
    assert_within(found[0].mean(axis=0), truth, rl.mcmc.mcse(found), slack=0.01)


def normal(mean=0.0, sd=1.0, repeats=1, stream=0):
    def sample(seed):
        values = np.random.default_rng([seed, stream]).normal(mean, sd, (4000 // repeats, 2))
        return 2.0, values.repeat(repeats, axis=0)

    return sample


def test_a_contest_counts_effective_draws():
    scores = contest.contest({"ours": normal(), "sticky": normal(repeats=10, stream=1)})
    assert scores["ours"].rate == pytest.approx(2000, rel=0.15)
    assert scores["sticky"].rate == pytest.approx(200, rel=0.25)


@pytest.mark.parametrize("fault", [{"mean": 0.15}, {"sd": 1.15}])
def test_a_contest_refuses_another_answer(fault):
    with pytest.raises(RuntimeError, match="disagree"):
        contest.contest({"ours": normal(), "wrong": normal(**fault, stream=1)})


def test_one_rare_event_in_a_short_run_is_no_disagreement():
    long, short = np.zeros((3, 100_000)), np.zeros((3, 1000))
    short[0, 500] = 1
    assert contest.disagreement(long, short) < 1.1
    short[:, ::50] = 1
    assert contest.disagreement(long, short) > contest.MOST_Z


def test_a_near_miss_is_shown_as_a_miss():
    assert [measuring.ratio(value) for value in (1.699, 100.9)] == ["1.6×", "100×"]


@pytest.mark.parametrize("make, what, sizes", growth.SERIES)
def test_each_series_of_sizes_can_be_made(make, what, sizes):
    model = "perturbation" if make is growth.many else make.__name__
    assert make(**{what: sizes[0]}).func is getattr(rl, model).fit


def test_the_readme_repeats_the_pages_figures():
    readme, page = (
        (measuring.ROOT / name).read_text("utf-8") for name in ("README.md", "book/performance.md")
    )
    ratios = re.findall(r"[\d.,]+×", readme)
    assert ratios and all(f"| {ratio} |" in page for ratio in ratios)


@pytest.mark.skipif(sys.platform != "linux", reason="reads peak memory as Linux reports it")
def test_a_childs_peak_memory_is_not_its_parents():
    ballast = np.ones(50_000_000)
    code = "from tests.benchmarks.measuring import peak_kilobytes; print(peak_kilobytes())"
    child = int(subprocess.check_output([sys.executable, "-c", code], cwd=measuring.ROOT))
    assert child < ballast.nbytes / 1024 < measuring.peak_kilobytes()
