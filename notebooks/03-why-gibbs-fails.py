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
# Fifty people in each of two towns are asked whether they prefer tea or coffee. In the first town
# 40 say tea, and in the second 36 say coffee. This is as small as a perturbation model gets, and we
# know its posterior exactly. **Can the Gibbs sampler find it? And if it cannot, would we notice?**
#
# In [primer E](primers/e-mcmc.ipynb) the Gibbs sampler worked, and the diagnostics caught the
# chains that were too slow. Here we meet a chain that is wrong and passes every test. The example
# is small enough that we can work out exactly why.
#
# **You will learn to**
#
# - derive and write a Gibbs sampler for the perturbation model;
# - recognise the failure that the usual diagnostics cannot see;
# - find a sampler's rate of convergence from its transition matrix;
# - start chains so that $\hat R$ has a chance to warn you.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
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
# Each town's centre is T (tea first) or C (coffee first), so there are four states. We write TC for
# tea in the first town and coffee in the second. There are two errors, none and a swap, and we
# write $\theta$ for the probability of none. We take $a = (2, 1)$. A Dirichlet distribution on two
# probabilities is a beta distribution, so the prior of $\theta$ is Beta(2, 1), with a density
# proportional to $\theta$.

# %%
rng = np.random.default_rng(seed)
counts = np.array([[40, 10], [14, 36]])  # a row for each town: tea, coffee
a = [2, 1]

data = perturbation.from_table(counts, items=["tea", "coffee"])
exact = perturbation.exact(data, "group", concentration=a)

states = ["TT", "TC", "CT", "CC"]
truth = exact.joint(4).sort_index(ascending=False).to_numpy()  # in that order

# %% tags=["hide-input"] alt="Left: the states TC and CT have probabilities 0.755 and 0.245. Right: theta has two separate peaks, near 0.25 and 0.76."
x = np.linspace(0, 1, 400)

fig, (left, right) = plt.subplots(1, 2, figsize=(7, 2.6))
left.bar_label(left.bar(states, truth), fmt="%.3f")
left.set(xlabel="centres of the two towns", ylabel="posterior probability")
left.set_ylim(0, 0.9)
right.plot(x, exact.theta_density(x))
right.set(xlabel="probability of no error, θ", ylabel="posterior density");

# %% [markdown]
# There are two explanations. In state TC each town's majority is right, and $40 + 36 = 76$ of the
# hundred people make no error. In state CT both majorities are wrong, and only 24 make no error.
# The two states form one orbit, in the sense of [chapter 2](02-perturbation-model.ipynb), and the
# prior favours the first by about 3 to 1. Between the two peaks of $\theta$ there is almost
# nothing.
#
# ## The Gibbs sampler
#
# The Gibbs sampler draws each unknown from its full conditional in turn. We find these by keeping
# the factors of the joint posterior that hold that unknown. If $N$ people make no error, out of
# $n = 100$, the joint posterior from chapter 2 is
#
# $$p(\rho, \theta \mid \text{data}) \propto \theta^{\,N + a_1 - 1} (1 - \theta)^{\,n - N + a_2 - 1}.$$
#
# **Step 1: the centres.** Hold $\theta$ fixed. The powers split into a factor for each town, so the
# towns are independent. A town with $t$ for tea and $c$ for coffee contributes
# $\theta^t (1 - \theta)^c$ if its centre is T, and $\theta^c (1 - \theta)^t$ if it is C. Divide one
# by the other, and take logs:
#
# $$\log \frac{P(\text{T} \mid \theta)}{P(\text{C} \mid \theta)} = (t - c) \log \frac{\theta}{1 - \theta}.$$
#
# At $\theta = 0.5$ the odds are even. At $\theta = 0.6$ the first town's odds are $1.5^{30}$, or
# about 190,000 to 1. The function `expit` turns log odds $x$ into a probability,
# $1 / (1 + e^{-x})$.

# %%
def draw_centres(theta):
    """Step 1: for each town, whether its centre is tea first."""
    lead = counts[:, 0] - counts[:, 1]
    log_odds = lead * np.log(theta / (1 - theta))
    return rng.random(2) < expit(log_odds)

# %% [markdown]
# **Step 2: the probability of no error.** Hold the centres fixed, so that $N$ is known. The joint
# posterior is then a beta density:
#
# $$\theta \mid \rho \sim \text{Beta}(a_1 + N, \; a_2 + n - N).$$
#
# In state TC this is Beta(78, 25), whose mean is $78 / 103 = 0.76$. In state CT it is Beta(26, 77),
# whose mean is 0.25.

# %%
def draw_theta(tea_first):
    """Step 2: the probability of no error, given the centres."""
    no_error = np.where(tea_first, counts[:, 0], counts[:, 1]).sum()
    return rng.beta(a[0] + no_error, a[1] + counts.sum() - no_error)


def gibbs(theta, steps):
    path = np.empty(steps)
    for step in range(steps):
        theta = path[step] = draw_theta(draw_centres(theta))
    return path

# %% [markdown]
# We run it from two starts, and compare its mean with the exact one.

# %%
for start in [0.3, 0.7]:
    print(f"from {start}: the mean of θ is {gibbs(start, 5000).mean():.2f}")
print(f"exact:    the mean of θ is {exact.theta_mean().iloc[0]:.2f}")

# %% [markdown]
# Both runs are wrong, and the code has no bug. Each has stayed in the peak nearest to its start.
# The library's Gibbs sampler does the same. We also run a sampler that works, the *sandwich*, which
# [the next chapter](04-sandwich-and-beyond.ipynb) explains. The library would warn about the Gibbs
# runs. We silence it for now, to see what the usual checks say.

# %%
TC = ["tea > coffee", "coffee > tea"]
CT = ["coffee > tea", "tea > coffee"]


def run(sampler, length, starts):
    """A fit with one chain from each start, and no warm-up."""
    options = {"start": starts, "chains": len(starts), "draws": length, "warmup": 0}
    with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
        return perturbation.fit(
            data, "group", sampler=sampler, concentration=a, seed=rng, **options
        )


def theta_of(fit):
    """The draws of the probability of no error, with a row for each chain."""
    return fit.posterior["theta"].to_numpy()[..., 0]


stuck = run("gibbs", draws, [CT])
sandwich = run("sandwich", draws, [CT])
chains = {"Gibbs": theta_of(stuck), "sandwich": theta_of(sandwich)}

# %% [markdown]
# A fit keeps its draws in `posterior`, in arrays of the library xarray, whose axes have names. The
# first two are always the chain and the draw. `.to_numpy()` gives the plain array,
# `.sel(error="12")` picks by label, and `.mean("draw")` averages along an axis.
#
# ## The diagnostics see nothing
#
# In a real problem we would have no exact answer, only the chain. Primer E gave us some checks. The
# trace should look like steady noise, and the autocorrelation should fall quickly to 0. The
# effective sample size should be large, and the Monte Carlo error small.

# %% tags=["hide-input"] alt="Autocorrelations and traces. Gibbs has no autocorrelation and stays near 0.25. The sandwich sampler jumps between 0.25 and 0.76."
def compare(chains, window):
    fig, axes = plt.subplots(
        2, 2, figsize=(7.5, 4), width_ratios=[1, 2], sharex="col"
    )
    for (lags, trace), (name, theta) in zip(axes, chains.items(), strict=True):
        lags.bar(range(51), rl.mcmc.autocorrelation(theta, 50))
        lags.set(ylabel=f"{name}\nautocorrelation", ylim=(-0.05, 1.05))
        trace.plot(window, theta[0, window], linewidth=0.5)
        trace.set(ylabel="θ", ylim=(0, 1))
    lags.set_xlabel("steps apart")
    trace.set_xlabel("step")
    trace.ticklabel_format(axis="x", style="plain", useOffset=False)
    trace.locator_params(axis="x", nbins=4)


compare(chains, np.arange(draws)[-1000:])

# %%
for name, theta in chains.items():
    error, size = rl.mcmc.mcse(theta), rl.mcmc.ess(theta, "mean")
    print(f"{name}: mean {theta.mean():.4f} ± {error:.4f}")
    print(f"    effective size {round(size, -3):,.0f}")

# %% [markdown]
# By every measure Gibbs looks the better sampler. Its draws are nearly independent, and it claims
# the mean to three decimal places. They are excellent draws from the smaller of the two peaks.
# Every one of these checks is computed from the draws, so none can know of a region where the chain
# has never been.
#
# ## How long is it stuck?
#
# Watch only the centres, and the sampler is a Markov chain on four states. Its **transition
# matrix** $K$ holds the chance $K(r, s)$ of moving from state $r$ to state $s$ in one step. To make
# that move, the chain draws some $\theta$ given $r$, and then draws $s$ given that $\theta$. We add
# up over all the values that $\theta$ might take:
#
# $$K(r, s) = \int_0^1 p(\theta \mid r) \, P(s \mid \theta) \, d\theta .$$
#
# Both factors are steps that we have just derived. Here is the row of the state CT, with the
# integral done on a fine grid.

# %%
grid = np.linspace(0.001, 0.999, 999)
density = stats.beta.pdf(grid, 26, 77)  # p(θ | CT)

log_odds = np.log(grid / (1 - grid))
first = expit((40 - 10) * log_odds)  # the chance of T in the first town
second = expit((14 - 36) * log_odds)  # and in the second
chances = [
    first * second,  # TT
    first * (1 - second),  # TC
    (1 - first) * second,  # CT
    (1 - first) * (1 - second),  # CC
]
row = np.trapezoid(density * chances, grid)

K = perturbation.transition_matrix(counts, "gibbs", concentration=a)
assert np.allclose(row, K[2], rtol=1e-4, atol=0)
print(pd.DataFrame(K, states, states).to_string(float_format="{:.7f}".format))

# %% [markdown]
# Our row agrees with the library's, which has all four. The chain leaves CT with a chance of about
# two in a million at each step. Like the wait for a six with a die, the length of its stay is
# geometric, with a mean of one over that chance.

# %%
print(f"Expected stay in CT: {1 / (1 - K[2, 2]):,.0f} steps")

# %% [markdown]
# Why is it so long? In state CT, $\theta$ is drawn near 0.25, with a standard deviation of 0.04.
# For a centre to change, $\theta$ must first stray to nearly one half, which is over five standard
# deviations away. And until a centre changes, $\theta$ has no reason to stray. **Each of the two
# draws holds the other in place.** Even when the chain does leave, it usually steps to CC, and from
# there it usually falls back.
#
# So let us run five million steps.

# %%
long_run = theta_of(run("gibbs", long_draws, [CT]))

high = long_run[0] > 0.5
settled = np.convolve(high, np.ones(11), "same") > 5  # ignores brief excursions
jumps = np.flatnonzero(np.diff(settled))
print(f"Jumps between peaks: {len(jumps)}")
print(f"Time in the upper peak: {high.mean():.0%}")

# %% tags=["hide-input"] alt="Three histograms of theta against the exact density. Short Gibbs finds one peak. Long Gibbs finds both, in the wrong proportion. The sandwich sampler matches."
runs = [
    ("Gibbs", chains["Gibbs"]),
    ("Gibbs", long_run),
    ("sandwich", chains["sandwich"]),
]
fig, axes = plt.subplots(1, 3, figsize=(7.5, 2.6), sharey=True)
for ax, (name, theta) in zip(axes, runs, strict=True):
    ax.hist(theta[0], bins=80, range=(0, 1), density=True, color="C4")
    ax.plot(x, exact.theta_density(x), color="black", linewidth=1)
    ax.set(title=f"{name}, {theta.size:,} steps", xlabel="θ")
axes[0].set_ylabel("density (line: exact)");

# %% [markdown]
# The long run finds both peaks, but not in the right proportion of 3 to 1. Their sizes depend on
# just when the rare jumps happened, so five million steps are worth no more than a few independent
# draws. Now that the chain has seen both peaks, its autocorrelation tells the truth. The traces
# below show the thousand steps around its first jump.

# %% tags=["hide-input"] alt="Over five million steps the Gibbs autocorrelation stays near 1 at every lag. Its trace shows one sudden jump between the peaks."
middle = max(jumps[0], 500) if len(jumps) else 500
long_sandwich = theta_of(run("sandwich", long_draws, [CT]))
window = np.arange(middle - 500, min(middle + 500, long_draws))
compare({"Gibbs": long_run, "sandwich": long_sandwich}, window)

# %% [markdown]
# The diagnostic got worse as the answer got better.
#
# ## The rate of convergence
#
# One number sums up how fast a chain forgets its start. Write the chances of the four states as a
# row $q$. One step turns $q$ into $qK$, and $t$ steps turn it into $qK^t$.
#
# Powers of a matrix are easiest to see through its eigenvalues. Call a row $v$ an eigenvector, with
# eigenvalue $e$, if $vK = ev$. The posterior $p$ is one, with eigenvalue 1, because it is
# stationary. The other eigenvalues, $e_2$, $e_3$ and $e_4$ from the largest down, are less than 1
# in size. Write the start as the posterior plus a combination of the other eigenvectors. Each step
# multiplies each part by its own eigenvalue, so
#
# $$qK^t = p + c_2 e_2^t \, v_2 + c_3 e_3^t \, v_3 + c_4 e_4^t \, v_4 .$$
#
# Everything after $p$ is the chain's error. The part with the **second eigenvalue** $e_2$ dies most
# slowly, and soon it is all that is left. (For Gibbs no eigenvalue is negative. In general the
# slowest part is the one whose eigenvalue is largest in size.) If $e_2 = 0.5$, ten steps shrink the
# error a thousandfold. In general it takes about $1 / (1 - e_2)$ steps to shrink it to $1 / 2.718$
# of its size. We call that the **time to forget**.

# %%
eigenvalues = perturbation.spectrum(K)
print("Eigenvalues:", eigenvalues.round(6))
print(f"Time to forget: {1 / (1 - eigenvalues[1]):,.0f} steps")

# %% [markdown]
# That is about a million steps, for a problem with four states.
#
# ### More data make it worse
#
# We might hope that this is a trouble of small samples. To find out, we simulate many data sets of
# each size, with $\theta$ drawn from its prior, and compute the second eigenvalue for each.

# %%
def second_eigenvalue(raters):
    """For one simulated survey, whose true state is TC."""
    right = rng.binomial(raters, rng.beta(*a), size=2)  # those who make no error
    table = [[right[0], raters - right[0]], [raters - right[1], right[1]]]
    matrix = perturbation.transition_matrix(table, concentration=a)
    return perturbation.spectrum(matrix)[1]


sizes = [2, 5, 10, 20, 50, 100]
found = np.array([[second_eigenvalue(n) for _ in range(replicates)] for n in sizes])

# %% tags=["hide-input"] alt="The share of simulated surveys in which Gibbs needs over a hundred, or over a million, steps to forget its start. Both rise with the number of raters, and the second passes a half by 100 raters a town."
for steps, style in [(100, "o-"), (1_000_000, "s-")]:
    slow = (found > 1 - 1 / steps).mean(axis=1)
    plt.semilogx(sizes, slow, style, label=f"over {steps:,} steps")
plt.xticks(sizes, sizes)
plt.minorticks_off()
plt.ylim(-0.03, 1)
plt.xlabel("raters in each town")
plt.ylabel("share of simulated surveys")
plt.legend(title="time to forget");

# %% [markdown]
# With a handful of raters the sampler is fine. More data sharpen the peaks and deepen the valley
# between them. With 50 raters a town, about half of all surveys trap it for over a million steps,
# so our example is an ordinary one.
#
# ## Do several chains help?
#
# The statistic $\hat R$ compares the spread between chains with the spread within each, and this
# book asks for less than 1.01. We start four chains in three ways, and follow $\hat R$ as they run.

# %%
starts = {
    "all in TC": [TC, TC, TC, TC],
    "all in CT": [CT, CT, CT, CT],
    "two in each": [TC, TC, CT, CT],
}
paths = {name: theta_of(run("gibbs", draws, starts[name])) for name in starts}

# %% tags=["hide-input"] alt="R-hat against the length of the run. It is about 1.7 when chains start in both peaks. It is 1 when they start in one, unless a chain happens to jump."
lengths = np.geomspace(50, draws, 10).astype(int)
for (name, theta), style in zip(paths.items(), ["o-", "x--", "s-"], strict=True):
    so_far = [rl.mcmc.rhat(theta[:, :length]) for length in lengths]
    plt.semilogx(lengths, so_far, style, label=name)
plt.gca().set(xlabel="steps", ylabel="$\\hat R$")
plt.legend(title="starts");

# %% [markdown]
# Chains that begin in different peaks raise the alarm at once. Chains that begin in one peak look
# perfect, unless one of them has the luck to jump.
#
# In a large problem we do not know where the peaks are. So `ranklib` starts its chains at random,
# and adds a check that is special to this model. Chapter 2's formula gives the exact odds between
# any two states, so the library can look round the orbit of a visited state for likely ones that
# were never visited. Here is the warning that we silenced for our first stuck chain.

# %%
print(*stuck.problems, sep="\n")

# %% [markdown]
# ## Where we differ from the paper
#
# The counts are those of section 4 of Laha, Dutta and Roy (2017), though the drinks are ours, and
# we reach the same conclusions. They give the expected stay as 526,315 steps, because they work
# from the rounded entry 0.9999981. They plot the second eigenvalue itself where we show the time to
# forget, and use an older form of $\hat R$.
#
# ## Summary
#
# - The Gibbs sampler is correct in the limit, but here the limit is millions of steps away. More
#   data push it further.
# - A chain's error shrinks by its second eigenvalue at each step.
# - Traces, autocorrelations and effective sample sizes describe the region that a chain has
#   visited. A stuck chain can score perfectly, and $\hat R$ helps only if the chains start apart.
# - Diagnostics can show that a sampler has failed, never that it has worked. Test it on a problem
#   whose answer you know.
#
# ## Exercises

# %% [markdown]
# **Exercise 1 (easy).** Use `K` to find the expected stay in the main state, TC.

# %% tags=["solution"]
answer = 1 / (1 - K[1, 1])
print(f"{answer:,.0f} steps")

# %% tags=["check"]
leaving = np.delete(K[1], 1).sum()
check(answer, 1 / leaving, tolerance=10, hint="The stay is geometric.")

# %% [markdown]
# **Exercise 2 (medium).** A chain starts in CT. Find the probability of each of the four states
# after a million steps, without simulating. How far is it from the posterior?

# %% tags=["solution"]
answer = np.linalg.matrix_power(K, 10**6)[2]
after = {"after a million steps": answer, "posterior": truth}
pd.DataFrame(after, states).round(3)

# %% tags=["check"]
values, vectors = np.linalg.eig(K)
expected = (vectors[2] * values**1e6) @ np.linalg.inv(vectors)
check(answer, expected, tolerance=1e-3, hint="K @ K gives two steps.")

# %% [markdown]
# **Exercise 3 (medium, a derivation).** A chain has two states. At each step it leaves the first
# with chance $\alpha$, and the second with chance $\beta$. Find its stationary distribution, and
# show that its second eigenvalue is $1 - \alpha - \beta$. Store the time to forget for
# $\alpha = 0.01$ and $\beta = 0.03$.

# %% [markdown] tags=["solution"]
# Let $q$ be the chance of the first state. One step later it is
# $q' = q(1 - \alpha) + (1 - q)\beta = \beta + (1 - \alpha - \beta) q$. Setting $q' = q$ gives the
# stationary value $p = \beta / (\alpha + \beta)$. Subtract the equation for $p$ from the one for
# $q'$, and $q' - p = (1 - \alpha - \beta)(q - p)$. So each step multiplies the error by
# $1 - \alpha - \beta$, which is therefore the second eigenvalue. The time to forget is
# $1 / (\alpha + \beta)$: a chain is slow only if *both* states are hard to leave.

# %% tags=["solution"]
answer = 1 / (0.01 + 0.03)

# %% tags=["check"]
smaller = np.linalg.eigvals([[0.99, 0.01], [0.03, 0.97]]).real.min()
check(answer, 1 / (1 - smaller), tolerance=0.1, hint="Follow the first state.")

# %% [markdown]
# **Exercise 4 (hard).** Multiply the counts by 0.5, 0.6, and so on up to 1, and find the time to
# forget for each. (`transition_matrix` accepts fractional counts.) Its log is nearly a straight
# line in the total number of raters. Store the slope. Explain it, by comparing the log-likelihood
# at $\theta = 0.76$ with that at one half.

# %% tags=["solution"]
factors = np.linspace(0.5, 1, 6)
times = []
for factor in factors:
    matrix = perturbation.transition_matrix(counts * factor, concentration=a)
    times.append(1 / (1 - perturbation.spectrum(matrix)[1]))
answer, intercept = np.polyfit(100 * factors, np.log(times), 1)
print(f"{answer:.3f}")

# %% [markdown] tags=["solution"]
# With $n$ raters, of whom 76% agree with their town, the log-likelihood at the peak is
# $n (0.76 \log 0.76 + 0.24 \log 0.24)$. At one half it is $n \log 0.5$. The difference is
# $0.142 \, n$, so the pass between the peaks is lower than they are by a factor $e^{-0.142 n}$.
# That is about how often the chain crosses. Each sixteen more raters make the wait ten times as
# long.

# %% tags=["check"]
drop = 0.76 * np.log(0.76) + 0.24 * np.log(0.24) - np.log(0.5)
check(answer, drop, tolerance=0.005, hint="np.polyfit(x, y, 1) fits a line.")

# %% [markdown]
# ## Sources
#
# Laha, Dutta and Roy (2017), sections 3.1 and 4 and Appendix B. The version of $\hat R$ is that of
# Vehtari and others (2021). See the [bibliography](../book/bibliography.md).
