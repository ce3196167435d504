import signal
import subprocess
import sys
import threading
import time

import nbformat
import numpy as np
import pytest
import xarray as xr
from nbclient import NotebookClient
from scipy.signal import lfilter

from ranklib import mcmc
from ranklib.mcmc._chains import Chain, Plan, run
from ranklib.mcmc._diagnostics import problems_in
from ranklib.mcmc._result import SampledFit

FIT = "import ranklib.perturbation as pm; data = pm.from_table([[40, 10], [14, 36]])\n"


class Recorder(Chain):
    def __init__(self):
        self.steps, self.tuned = [], []

    def advance(self, start, stop):
        self.steps += range(start, stop)

    def tune(self, steps):
        self.tuned.append((len(self.steps), steps))


def test_every_step_runs_once_and_tuning_ends_with_the_warmup():
    chains = [Recorder(), Recorder(), Recorder()]
    run(chains, Plan(50, 100, 3, 0), progress=False)
    for chain in chains:
        assert chain.steps == list(range(-100, 50))
        assert chain.tuned == [(25, 25), (50, 25), (100, 50)]


def test_one_chain_failing_stops_the_others():
    class Failing(Chain):
        def advance(self, start, stop):
            if stop:
                raise ZeroDivisionError

    class Endless(Chain):
        def advance(self, start, stop):
            time.sleep(0.01)

    with pytest.raises(ZeroDivisionError):
        run([Failing(), Endless()], Plan(10**15, 0, 2, 0), progress=False)
    for thread in threading.enumerate():
        if thread.name.startswith("ranklib-chain"):
            thread.join(30)
            assert not thread.is_alive()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_a_run_that_would_take_days():
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n" + FIT
    code += "pm.fit(data, 'group', 1, warmup=10**12, progress=True)"
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as process:
        try:
            assert b"Sampling" in process.stderr.read(400)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=30)[1]
        finally:
            process.kill()


def test_the_progress_bar_leaves_no_text_in_a_notebook():
    calls = [f"_ = pm.fit(data, 'group', 1, seed=1, progress={p})" for p in (None, True)]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(FIT + c) for c in calls])
    NotebookClient(notebook).execute()
    assert notebook.cells[0].outputs == []
    assert [output.data for output in notebook.cells[1].outputs] == [{}]


@pytest.mark.parametrize("bad", [{"draws": 0}, {"warmup": -1}, {"chains": 1.5}, {"seed": "x"}])
def test_bad_sizes_are_named(bad):
    with pytest.raises(ValueError, match=f"{next(iter(bad))} must be a whole number"):
        Plan.checked(**{"draws": 10, "warmup": 0, "chains": 1, "seed": 1} | bad)


def test_diagnostics_match_the_theory_of_an_autoregression():
    rho, n = 0.8, 50_000
    draws = lfilter([1], [1, -rho], np.random.default_rng(0).normal(size=(4, n)))
    error = 1 / (1 - rho) / np.sqrt(4 * n)
    assert mcmc.ess(draws) == pytest.approx(4 * n * (1 - rho) / (1 + rho), rel=0.1)
    assert mcmc.mcse(draws) == pytest.approx(error, rel=0.1)
    assert mcmc.batch_means(draws).mcse == pytest.approx(error, rel=0.45)  # 39 degrees of freedom
    np.testing.assert_allclose(mcmc.autocorrelation(draws, 3), rho ** np.arange(4), atol=0.02)
    assert problems_in(mcmc.diagnose({"x": draws, "constant": 0 * draws})) == []


def test_chains_that_disagree_are_caught():
    noise = np.random.default_rng(0).normal(size=(4, 1000))
    apart = np.array([[0.0], [0], [1], [1]])
    for draws in [noise + apart, apart + 0 * noise, noise[:1] + np.linspace(0, 2, 1000)]:
        assert "disagree" in problems_in(mcmc.diagnose({"x": draws}))[0]
    assert "effective sample size" in problems_in(mcmc.diagnose({"x": noise[:, :50]}))[-1]


@pytest.mark.parametrize(
    "shift, memory, passes", [(0, 0, True), (0.4, 0, False), (0, 0.998, False)]
)
def test_a_long_runs_quick_verdict_is_that_of_its_full_diagnostics(shift, memory, passes):
    class Fit(SampledFit):
        def _monitored(self, posterior):
            return {"x": posterior["x"].to_numpy()}

    noise = np.random.default_rng(0).normal(size=(4, 20_000))
    draws = lfilter([1], [1, -memory], noise) + [[shift], [0], [0], [0]]
    fit = Fit(xr.Dataset({"x": (("chain", "draw"), draws)}), Plan(20_000, 0, 4, 0))
    assert fit.converged == passes and ("_judged_in_full" in vars(fit)) != passes
    assert fit.problems == problems_in(fit.diagnostics)
