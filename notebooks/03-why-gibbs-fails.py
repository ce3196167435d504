# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Why Gibbs fails while looking fine
#
# Fifty people in each of two towns are asked whether they prefer tea or coffee. In the first town 40 say tea,
# and in the second 36 say coffee. This is as small as a perturbation model gets, and we know its posterior exactly.
# **Can the standard sampler find it? And if it cannot, would we notice?**
#
# The counts are those of section 4 of Laha, Dutta and Roy (2017); the drinks are ours. We redraw that section's
# Figures 2 to 6.
#
# **You will learn to**
#
# - write a Gibbs sampler for the model;
# - read trace plots, autocorrelations, effective sample sizes and $\hat R$;
# - find a sampler's rate of convergence from its transition matrix;
# - recognise the failure that none of the usual diagnostics can see.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.special import expit

import ranklib as rl
from ranklib import perturbation
from ranklib.teaching import check

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
draws = 50_000
long_draws = 5_000_000
replicates = 1000  # simulated data sets for each sample size

# %% [markdown]
# ## The right answer
#
# Each town's centre is T (tea first) or C (coffee first), so there are four states. There are two errors, none and
# a swap, and we write $\theta$ for the probability of none. Its prior is Beta(2, 1).

# %% alt="Left: the states TC and CT have probabilities 0.75 and 0.25. Right: theta has two separate peaks, near 0.25 and 0.76."
rng = np.random.default_rng(seed)
counts, a = np.array([[40, 10], [14, 36]]), [2, 1]
data = perturbation.from_table(counts, items=["tea", "coffee"])
exact = perturbation.exact(data, "group", concentration=a)

states = ["TT", "TC", "CT", "CC"]
truth = exact.joint(4).sort_index(ascending=False).to_numpy()
x = np.linspace(0, 1, 400)

fig, (left, right) = plt.subplots(1, 2, figsize=(7, 2.6))
left.bar_label(left.bar(states, truth), fmt="%.3f")
left.set(xlabel="centres of the two towns", ylabel="posterior probability", ylim=(0, 0.9))
right.plot(x, exact.theta_density(x))
right.set(xlabel="probability of no error, θ", ylabel="posterior density");

# %% [markdown]
# There are two explanations (the paper's Figures 3 and 4a). In state TC each town's majority is right, and about three
# people in four make no error. In state CT both majorities are wrong, and three in four do err. The two states form one
# orbit, and the prior favours the first by about 3 to 1. Between the two peaks of $\theta$ there is almost nothing.
#
# ## The Gibbs sampler
#
# As [primer E](primers/e-mcmc.ipynb) showed, a **Markov chain Monte Carlo** (MCMC) sampler takes a random walk whose long-run share of time in each region equals
# that region's posterior probability. The **Gibbs sampler** makes each step by drawing one unknown at a time, given
# the others. Here both draws are easy.
#
# 1. Given $\theta$, the groups are independent. Each centre is drawn in proportion to the likelihood of its group.
# 2. Given the centres, $\theta$ is Dirichlet, which for two items is Beta.
#
# A town with $t$ for tea and $c$ for coffee has likelihood $\theta^t (1 - \theta)^c$ under T, and the reverse under C. So the log odds of T are
# $(t - c) \log\{\theta / (1 - \theta)\}$, and `expit` turns log odds into a probability.

# %%
def gibbs(theta, steps):
    path = np.empty(steps)
    for step in range(steps):
        log_odds = (counts[:, 0] - counts[:, 1]) * np.log(theta / (1 - theta))
        tea_first = rng.random(2) < expit(log_odds)
        no_error = np.where(tea_first, counts[:, 0], counts[:, 1]).sum()
        theta = path[step] = rng.beta(a[0] + no_error, a[1] + counts.sum() - no_error)
    return path


path = gibbs(0.3, 5000)
print(f"Gibbs: the mean of θ is {path.mean():.2f}. Exact: {exact.theta_mean().iloc[0]:.2f}.")

# %% [markdown]
# That is badly wrong, and the code has no bug. The library's Gibbs sampler does the same from the same side. We also run
# the paper's remedy, the *sandwich* sampler, which the next chapter explains. The library would warn about
# the Gibbs runs; we silence it, to see first what the usual checks say.

# %%
TC, CT = ["tea > coffee", "coffee > tea"], ["coffee > tea", "tea > coffee"]


def run(sampler, draws, start):
    options = {"start": start, "chains": len(start), "draws": draws, "warmup": 0, "seed": rng}
    with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
        return perturbation.fit(data, "group", sampler=sampler, concentration=a, **options)


def theta_of(fit):
    return fit.posterior["theta"].to_numpy()[..., 0]


stuck, sandwich = run("gibbs", draws, [CT]), run("sandwich", draws, [CT])
print(f"ranklib's Gibbs sampler: the mean of θ is {theta_of(stuck).mean():.2f}.")

# %% [markdown]
# ## The diagnostics see nothing
#
# In a real problem we would have no exact answer, only the chain. The usual checks are these.
#
# - A **trace plot** shows the draws in order. It should look like steady noise.
# - The **autocorrelation** at lag $k$ is the correlation between draws $k$ steps apart. It should fall quickly to 0.
# - The **effective sample size** (ESS) is the number of independent draws that would estimate a mean as well as the
#   chain does. The **Monte Carlo standard error** (MCSE) of that mean is the posterior standard deviation over
#   $\sqrt{\text{ESS}}$. (The ESS in our tables is computed from the draws' ranks, so it fits that formula only roughly.)

# %% alt="Autocorrelations and traces. Gibbs has no autocorrelation and stays near 0.25. The sandwich sampler jumps between 0.25 and 0.76."
def compare(chains, window):
    fig, axes = plt.subplots(2, 2, figsize=(7.5, 4), width_ratios=[1, 2], sharex="col")
    for (lags, trace), (name, theta) in zip(axes, chains.items(), strict=True):
        lags.bar(range(51), rl.mcmc.autocorrelation(theta, 50))
        lags.set(ylabel=f"{name}\nautocorrelation", ylim=(-0.05, 1.05))
        trace.plot(window, theta[0, window], linewidth=0.5)
        trace.set(ylabel="θ", ylim=(0, 1))
    lags.set_xlabel("lag")
    trace.set_xlabel("step")
    trace.ticklabel_format(axis="x", style="plain", useOffset=False)
    trace.locator_params(axis="x", nbins=4)


chains = {"Gibbs": theta_of(stuck), "sandwich": theta_of(sandwich)}
compare(chains, np.arange(draws)[-1000:])

# %%
rl.mcmc.diagnose(chains).round({"mean": 3, "sd": 3, "mcse": 4, "ess": -3, "r_hat": 2})

# %% [markdown]
# This is the paper's Figure 5a. By every measure Gibbs looks the better sampler: its draws are nearly independent,
# and it claims the mean to three decimal places. They are excellent draws from the smaller of the two peaks.
#
# ## How long is it stuck?
#
# With four states we can compute the whole **transition matrix**, whose entry $(r, s)$ is the probability of moving
# from state $r$ to state $s$ in one step. Each entry is an integral over $\theta$ (the paper's Appendix B).

# %%
K = perturbation.transition_matrix(counts, "gibbs", concentration=a)
print(pd.DataFrame(K, states, states).to_string(float_format="{:.7f}".format))
print(f"\nExpected stay in CT: {1 / (1 - K[2, 2]):,.0f} steps")

# %% [markdown]
# The chain stays in CT for over half a million steps at a time. (The paper has 526,315, from the rounded entry
# 0.9999981.) To leave, $\theta$ must first stray from 0.25 to about one half, and it hardly ever does. Each of the two draws holds the other in place. Even when the chain does leave, it usually steps to CC and falls back.
#
# So let us run five million steps, as the paper does.

# %% alt="Three histograms of theta against the exact density. Short Gibbs finds one peak. Long Gibbs finds both, in the wrong proportion. The sandwich sampler matches."
long_run = theta_of(run("gibbs", long_draws, [CT]))
runs = [("Gibbs", chains["Gibbs"]), ("Gibbs", long_run), ("sandwich", chains["sandwich"])]

fig, axes = plt.subplots(1, 3, figsize=(7.5, 2.6), sharey=True)
for ax, (name, theta) in zip(axes, runs, strict=True):
    ax.hist(theta[0], bins=80, range=(0, 1), density=True, color="C4")
    ax.plot(x, exact.theta_density(x), color="black", linewidth=1)
    ax.set(title=f"{name}, {theta.size:,} steps", xlabel="θ")
axes[0].set_ylabel("density (line: exact)");

# %%
high = long_run[0] > 0.5
centre = np.convolve(high, np.ones(11), "same") > 5  # ignore brief excursions
jumps = np.flatnonzero(np.diff(centre))
print(f"Jumps between peaks: {len(jumps)}")
print(f"Time in the upper peak: {high.mean():.0%}. Its probability: {truth[1]:.0%}.")

# %% [markdown]
# The long run finds both peaks (the paper's Figure 4). But their sizes depend on just when the rare jumps happened, so five
# million steps are worth no more than a few independent draws. Now the autocorrelation tells the truth (Figure 5b).

# %% alt="Over five million steps the Gibbs autocorrelation stays near 1 at every lag. Its trace shows one sudden jump between the peaks."
middle = max(jumps[0], 500) if len(jumps) else 500
long_chains = {"Gibbs": long_run, "sandwich": theta_of(run("sandwich", long_draws, [CT]))}
compare(long_chains, np.arange(middle - 500, min(middle + 500, long_draws)))

# %% [markdown]
# The diagnostic got worse as the answer got better. It can only describe places where the chain has been.
#
# ### More data make it worse
#
# A transition matrix's largest eigenvalue is 1. Its **second eigenvalue** is the factor by which the distance from the
# posterior shrinks at each step, so a value near 1 means slow convergence. Following the paper's Figure 2, we simulate
# many data sets of each size, with $\theta$ drawn from its prior.

# %% alt="Box plots of the second eigenvalue for growing samples. The median is close to 1 from 20 raters a town."
def second_eigenvalue(raters):
    right = rng.binomial(raters, rng.beta(*a), size=2)
    table = [[right[0], raters - right[0]], [raters - right[1], right[1]]]
    return perturbation.spectrum(perturbation.transition_matrix(table, concentration=a))[1]


sizes = [2, 5, 10, 20, 50, 100]
eigenvalues = [[second_eigenvalue(raters) for _ in range(replicates)] for raters in sizes]
plt.boxplot(eigenvalues, tick_labels=sizes, flierprops={"markersize": 2})
plt.gca().set(xlabel="raters in each town", ylabel="second eigenvalue");

# %% [markdown]
# More data sharpen the peaks and deepen the valley between them. With 50 raters a town, the typical data set
# already traps the sampler.
#
# ## Do several chains help?
#
# The statistic $\hat R$ runs several chains and compares the spread between them with the spread within each. It is near
# 1 if they agree, and this book asks for less than 1.01. We start four chains in three ways (the paper's Figure 6, with
# today's version of $\hat R$).

# %% alt="R-hat against the length of the run. It is about 1.7 when chains start in both peaks. It is 1 when they start in one, unless a chain happens to jump."
starts = {"all in TC": [TC] * 4, "all in CT": [CT] * 4, "two in each": [TC, TC, CT, CT]}
fits = {name: run("gibbs", draws, start) for name, start in starts.items()}
lengths = np.geomspace(50, draws, 10).astype(int)

for (name, fit), style in zip(fits.items(), ["o-", "x--", "s-"], strict=True):
    plt.semilogx(lengths, [rl.mcmc.rhat(theta_of(fit)[:, :n]) for n in lengths], style, label=name)
plt.gca().set(xlabel="steps", ylabel="$\\hat R$")
plt.legend(title="starts");

# %% [markdown]
# Chains that begin in different peaks raise the alarm at once. Chains that begin in one peak look perfect, unless
# one of them has the luck to jump. In a large problem we do not know where the peaks are. So `ranklib` starts its chains at random, and adds a check that is special to this model. The posterior
# odds between states of one orbit are known exactly, so it can tell when a chain has ignored a likely state. Here is the warning that we silenced for our first stuck chain.

# %%
print(*stuck.problems, sep="\n")

# %% [markdown]
# ## Summary
#
# - The Gibbs sampler is correct in the limit, but here the limit is millions of steps away. More data push it further.
# - Traces, autocorrelations and effective sample sizes describe the region that a chain has visited. A stuck chain can
#   score perfectly.
# - $\hat R$ helps only if the chains start apart.
# - Diagnostics can show that a sampler has failed, never that it has worked. Test it on a problem whose answer you know.
#
# ## Exercises
#
# **Exercise 1 (easy).** Use `K` to find the expected stay in the main state, TC.

# %% tags=["solution"]
answer = 1 / (1 - K[1, 1])
print(f"{answer:,.0f} steps")

# %% tags=["check"]
check(answer, 1 / np.delete(K[1], 1).sum(), tolerance=10, hint="The stay has a geometric distribution.")

# %% [markdown]
# **Exercise 2 (medium).** A chain starts in CT. Find the probability of each state after a million steps, without
# simulating. How far is it from the posterior?

# %% tags=["solution"]
answer = np.linalg.matrix_power(K, 10**6)[2]
pd.DataFrame({"after a million steps": answer, "posterior": truth}, states).round(3)

# %% tags=["check"]
values, vectors = np.linalg.eig(K)
by_eigenvalues = (vectors[2] * values**1e6) @ np.linalg.inv(vectors)
check(answer, by_eigenvalues, tolerance=1e-3, hint="K @ K gives the probabilities over two steps.")

# %% [markdown]
# **Exercise 3 (hard).** Multiply the counts by 0.1, 0.2, and so on up to 1, and find the gap between the second eigenvalue
# and 1. How does it depend on the number of raters? Explain the rate, by comparing the log-likelihood at $\theta = 0.76$ with that at one half.
# The difference for each rater is called the Kullback–Leibler divergence.

# %% tags=["solution"]
factors = np.arange(1, 11) / 10
matrices = [perturbation.transition_matrix(counts * f, concentration=a) for f in factors]
gaps = [1 - perturbation.spectrum(matrix)[1] for matrix in matrices]
slope = np.polyfit(100 * factors[4:], np.log(gaps[4:]), 1)[0]
divergence = 0.76 * np.log(0.76 / 0.5) + 0.24 * np.log(0.24 / 0.5)
print(f"The log of the gap falls by {-slope:.3f} a rater; the divergence is {divergence:.3f}.")

# %% [markdown] tags=["solution"]
# The gap closes exponentially. With $n$ raters, of whom 76% agree with their town, the likelihood at $\theta = 1/2$ is lower than
# at the peak by a factor $e^{-nD}$, where $D$ is the Kullback–Leibler divergence computed above. That is about how often the chain crosses.

# %% [markdown]
# ## Sources
#
# Laha, Dutta and Roy (2017), sections 3.1 and 4 and Appendix B. The version of $\hat R$ is that of Vehtari and others
# (2021). See the [bibliography](../book/bibliography.md).
