# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Ranks and trials on one scale
#
# Three apes sit three tests. In two of them, an observer can only say who did better, and sometimes cannot separate two animals. In the third, each ape tries a puzzle twice and either solves it or does not. **How do we add a rank to a success, and say who is ablest?**
#
# Barney and others (2015) do it by supposing that one hidden scale lies behind both. **We have only the supplement to their article, which describes the sampler but not the model.** What follows is a reconstruction that agrees with all its equations. The default priors are ours.
#
# **You will learn to**
#
# - explain ranks, ties and successes by latent scores;
# - split those scores' variance into shares;
# - write a sampler for the model;
# - see two ways in which that sampler gets stuck, and the moves that free it.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.special import log_ndtr, ndtr, ndtri

import ranklib as rl
from ranklib import joint
from ranklib.teaching import check, explore

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
draws = 2000

# %% [markdown]
# Our made-up data are a long table, with a row for each **subject** in each **assessment**.

# %%
rng = np.random.default_rng(seed)
table = pd.DataFrame({
    "subject": ["Ada", "Bo", "Cy"] * 3,
    "assessment": np.repeat(["maze", "mirror", "puzzle"], 3),
    "rank": [1, 2.5, 2.5, 1, 2, 3, None, None, None],
    "successes": [None] * 6 + [2, 1, 0],
    "trials": [None] * 6 + [2, 2, 2],
})
table

# %% [markdown]
# ## The model
#
# Each time subject $i$ takes assessment $j$, she produces a **latent score**
#
# $$
# z_{ij} = u_i + \varepsilon_{ij}, \qquad u_i \sim N(0, s_{\text{subject}}), \qquad \varepsilon_{ij} \sim N(0, s_{\text{error}}).
# $$
#
# Her ability $u_i$ is a **random effect**, and $\varepsilon$ is the luck of the moment. Larger studies add more effects, such as one for her species. A hidden scale has no units, so we make the variances sum to 1. Each $s$ is then a **share** of the variance, and the shares get a Dirichlet prior.
#
# **Trials.** Each trial has its own score, and succeeds if that exceeds the assessment's **cutpoint** $c_j$. A high cutpoint is a hard task. Cutpoints get a Cauchy prior.
#
# **Ranks.** The observer puts the scores in order, the highest first. Two neighbours a gap $\Delta$ apart are reported as tied with probability
#
# $$
# e^{-\Delta / \kappa_j}.
# $$
#
# So $\kappa_j$, which gets a gamma prior, is how coarse the observer's eye is. At a gap of $\kappa_j$ the chance of a tie is 37%.

# %% alt="Left: three subjects' normal curves and a cutpoint; the area beyond it is the chance of success. Right: the chance of a tie falls with the gap, faster for a small kappa."
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 2.7))
z, gap = np.linspace(-3, 3, 300), np.linspace(0, 2, 100)
for name, ability in [("Ada", 1), ("Bo", 0), ("Cy", -0.8)]:
    curve = np.exp(-((z - ability) ** 2) / 0.72) / 1.5
    left.plot(z, curve, label=name)
    left.fill_between(z, curve, where=z > 0.3, alpha=0.25)
left.axvline(0.3, color="black", linestyle=":")
left.set(xlabel="latent score (dotted: the cutpoint)", ylabel="density")
for kappa, style in [(0.1, "k-"), (0.5, "k--")]:
    right.plot(gap, np.exp(-gap / kappa), style, label=f"κ = {kappa}")
right.set(xlabel="gap between neighbours", ylabel="chance of a tie")
left.legend()
right.legend();

# %% [markdown]
# For a tiny example, let the maze scores be 1.0, 0.0 and $-0.2$, with $\kappa = 0.5$. Ada is separated from Bo with probability $1 - e^{-2} = 0.86$, and Bo is tied with Cy with probability $e^{-0.4} = 0.67$. The ranks $(1, 2.5, 2.5)$ then have probability $0.86 \times 0.67 = 0.58$.

# %%
def log_ranks(z, ranks, kappa):
    """The log probability of the ranks, given the scores."""
    order = np.argsort(-z)
    gaps, steps = -np.diff(z[order]), np.diff(ranks[order])
    if (steps < 0).any():
        return -np.inf
    return np.where(steps == 0, -gaps / kappa, np.log(-np.expm1(-gaps / kappa))).sum()


print(f"{np.exp(log_ranks(np.array([1, 0, -0.2]), np.array([1, 2.5, 2.5]), 0.5)):.2f}")

# %% [markdown]
# The slider shows all four things that the observer might report of those scores.

# %%
explore("joint")

# %% [markdown]
# ## The sampler by hand
#
# As with the wandering vector model, we sample the scores too. The priors here are Gamma(2, 4) for
# $\kappa$, a standard Cauchy for the cutpoint, and uniform for the subjects' share, which we call
# $s$. Gamma($a$, $b$) has a density proportional to $\kappa^{a - 1} e^{-b \kappa}$, and its mean is
# $a / b$. The Cauchy's density is proportional to $1 / (1 + c^2)$, a bell with very heavy tails.
#
# The joint posterior is the product of those priors, a normal density for each ability, a normal
# density for each score, and the probability of the data given the scores. For a trial that last
# factor is 1 or 0. For an assessment's ranks we call it $R(z, \kappa)$; it is `log_ranks` above.
# Each step keeps the factors that hold its unknown, and uses a Gibbs draw or the
# Metropolis–Hastings rule of [primer E](primers/e-mcmc.ipynb).
#
# **An ability.** If subject $i$ has $m$ scores, the terms of the log posterior in $u_i$ are
#
# $$-\frac{u_i^2}{2 s} - \sum_j \frac{(z_{ij} - u_i)^2}{2 (1 - s)} = -\frac12 \left(\frac1s + \frac{m}{1 - s}\right) u_i^2 + \frac{\sum_j z_{ij}}{1 - s} \, u_i + \text{a constant}.$$
#
# So $u_i$ is normal. Its variance is one over the bracket, and its mean is that variance times
# $\sum_j z_{ij} / (1 - s)$. With $s = 1/2$ and four scores that average 1, the variance is 0.1 and
# the mean 0.8. The estimate is pulled a little towards 0.
#
# **A trial's score.** Its factors are its normal density, and the rule that it lies above the
# cutpoint for a success and below for a failure. So we draw it from a truncated normal.
#
# **A ranked score.** Its full conditional is its normal density times $R$, which is no standard
# distribution. We propose from the normal alone, truncated to lie between the scores ranked below
# and above. This proposal is not symmetric. But its proposal ratio is the old normal density over
# the new, which exactly cancels the normal densities in the target. We are left to accept with the
# ratio of the new $R$ to the old.
#
# **The scale of ties.** The full conditional of $\kappa$ is
# $R(z, \kappa) \, \kappa \, e^{-4 \kappa}$. To keep it positive, we propose
# $\kappa' = \kappa e^{\varepsilon}$ with a standard normal $\varepsilon$. That is not symmetric
# either. Its proposal ratio is $\kappa' / \kappa$, as primer E's last exercise derives. We allow
# for it by putting one more factor of $\kappa$ in the function that we compare.
#
# **The cutpoint.** Given the trials' scores, it could move only within the gap between the highest
# failure and the lowest success. So we average those scores out. A success then has probability
# $\Phi\{(u_i - c) / \sqrt{1 - s}\}$, and a failure the same with the sign reversed. The target is
# their product times the Cauchy density, and a normal proposal is symmetric. The trials' scores
# must be drawn afresh straight afterwards, since the old ones belonged to the old cutpoint.
#
# **The share.** A normal density with variance $s$ has a factor $s^{-1/2}$. With 3 abilities and 12
# scores, the log of the full conditional is
#
# $$-\frac12 \left\{3 \log s + \frac{\sum_i u_i^2}{s} + 12 \log (1 - s) + \frac{\sum_{i, j} (z_{ij} - u_i)^2}{1 - s}\right\}.$$
#
# We propose a uniform number, which is symmetric.

# %%
ranks = table["rank"][:6].to_numpy(float).reshape(2, 3)
solved = np.array([[1, 1, 0], [1, 0, 0]]) == 1  # (trial, subject)


def metropolis(old, new, log_density):
    return new if np.log(rng.random()) < log_density(new) - log_density(old) else old


def truncated(mean, sd, low, high):
    return mean + sd * ndtri(rng.uniform(ndtr((low - mean) / sd), ndtr((high - mean) / sd)))


def update_scores(z, ranks, u, sd, kappa):
    """Propose each score from its normal, between those ranked below and above it."""
    for i in range(len(z)):
        new = z.copy()
        new[i] = truncated(u[i], sd, z[ranks > ranks[i]].max(initial=-np.inf), z[ranks < ranks[i]].min(initial=np.inf))
        z = metropolis(z, new, lambda v: log_ranks(v, ranks, kappa))
    return z


def update_kappa(kappa, z, ranks):
    return metropolis(kappa, kappa * np.exp(rng.normal()), lambda k: log_ranks(z, ranks, k) + 2 * np.log(k) - 4 * k)

# %% [markdown]
# One sweep updates the cutpoint, the trials' scores, the ranks' scores, each $\kappa$, the share, and the abilities.

# %%
def sweep(share, u, kappa, cut, z):
    sd, sign = np.sqrt(1 - share), np.where(solved, 1, -1)
    cut = metropolis(cut, rng.normal(cut), lambda c: log_ndtr(sign * (u - c) / sd).sum() - np.log1p(c**2))
    trial_scores = truncated(u, sd, np.where(solved, cut, -np.inf), np.where(solved, np.inf, cut))
    z = [update_scores(z[j], ranks[j], u, sd, kappa[j]) for j in range(2)]
    kappa = [update_kappa(kappa[j], z[j], ranks[j]) for j in range(2)]
    scores = np.vstack([*z, trial_scores])

    def log_share(s):
        return -(3 * np.log(s) + u @ u / s + 12 * np.log(1 - s) + ((scores - u) ** 2).sum() / (1 - s)) / 2

    share = metropolis(share, rng.random(), log_share)
    variance = 1 / (1 / share + 4 / (1 - share))
    return share, rng.normal(variance * scores.sum(axis=0) / (1 - share), np.sqrt(variance)), kappa, cut, z


state, path = (0.5, np.zeros(3), [0.5, 0.5], 0.0, [np.array([1.0, 0, -1])] * 2), []
for _ in range(6 * draws):
    state = sweep(*state)
    path.append([state[0], *state[1], *state[2]])
by_hand = np.array(path[draws // 4 :])[None]

# %% tags=["nbval-ignore-output"]
fit = joint.fit(table, ["subject"], kappa_prior=(2, 4), cutpoint_prior=(0, 1), draws=draws, seed=rng)
found = fit.diagnostics[["mean", "mcse"]].drop(["variance_share[error]", "cutpoint[puzzle]"])
found["by hand"], found["its mcse"] = by_hand.mean(axis=(0, 1)), rl.mcmc.mcse(by_hand)

assert (abs(found["mean"] - found["by hand"]) < 5 * np.hypot(found["mcse"], found["its mcse"])).all()
found.round(3)

# %% [markdown]
# They agree. The maze, with its tie, has the larger $\kappa$. And we can answer the opening question.

# %% tags=["nbval-ignore-output"]
assert fit.ranking().loc["Ada", "best"] > 0.85
fit.ranking().round(2)

# %% [markdown]
# Ada is very probably the ablest. Bo is probably ahead of Cy, but so few observations leave room for doubt.
#
# ## Where the sampler sticks
#
# The supplement spends most of its pages on two ways in which a plainer sampler fails.
#
# ### Tied scores hold each other
#
# Here is its example. Two subjects are tied for last, $\kappa$ is tiny, and a poor start has put their scores at $-5.1$ and $-5.09$, with the third subject's at $-1.8$. Both belong near $-2$. But if either moves there alone, it opens a gap of 3 between tied subjects, which is all but impossible.
#
# The remedy is to propose moving the whole tied group by one amount, the **tie shift**.

# %% alt="Traces of the two tied scores. Without the shift they stay at minus five for 300 sweeps. With it they reach minus two within about forty."
tied_ranks, home, sd, kappa = np.array([2.5, 2.5, 1]), np.full(3, -2.0), 0.5, 0.01


def shift(z):
    def log_density(v):
        return log_ranks(v, tied_ranks, kappa) - ((v - home) ** 2).sum() / (2 * sd**2)

    return metropolis(z, z + rng.normal(0, 0.5) * (tied_ranks == 2.5), log_density)


for name, extra in [("one at a time", lambda z: z), ("with the tie shift", shift)]:
    trace = [np.array([-5.1, -5.09, -1.8])]
    for _ in range(300):
        trace.append(extra(update_scores(trace[-1], tied_ranks, home, sd, kappa)))
    plt.plot(np.array(trace)[:, :2].mean(axis=1), label=name)
plt.gca().set(xlabel="sweep", ylabel="the tied pair's score")
plt.legend(loc="center right");

# %% [markdown]
# One at a time, the pair never moves. Our shift simply rejects a proposal that breaks the order. The supplement's equations 6 to 8, which the library follows, propose only shifts that keep it.
#
# The shift helps after the start as well. We return to the three apes, and count effective draws under the supplement's own sampler, `update="single"`, as the prior makes $\kappa$ smaller.

# %% tags=["nbval-ignore-output"]
def efficiency(table, variable, **options):
    with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
        fit = joint.fit(table, thin=1, draws=2 * draws, warmup=draws, seed=rng, **options)
    return 1000 * rl.mcmc.ess(fit.posterior[variable]).min() / (8 * draws)


fixed = {"update": "single", "variance_prior": 100}  # holds the shares near a half
shifts = pd.DataFrame({
    f"tie_shift={on}": {
        kappa: efficiency(table, "effect", tie_shift=on, kappa_prior=(100, 100 / kappa), **fixed)
        for kappa in [0.3, 0.03, 0.003]
    }
    for on in [False, True]
})
assert shifts.iloc[-1, 1] > 3 * shifts.iloc[-1, 0]
shifts.rename_axis("κ").round()

# %% [markdown]
# These are effective draws of the slowest ability in 1,000 sweeps. The sharper the observer, the more the sampler needs the shift.
#
# ### Trials hold their cutpoint
#
# Given the trials' scores, the cutpoint must lie above every failure and below every success. That is an easy Gibbs draw (the supplement's equation 1). But with many trials the two are a hair apart, so the cutpoint moves by a hair, and the scores then close in on it again.
#
# Cowles (1996) saw the way out, which our hand-written sampler already uses: update the cutpoint with the scores *integrated out*, and draw them afterwards (equation 3).

# %% tags=["nbval-ignore-output"] alt="Effective draws of the cutpoint against the number of trials, on log scales. The Gibbs update falls a hundredfold. Cowles's stays roughly level, and the default is about ten times higher still."
results = {}
for trials in [1, 3, 10, 30]:
    design = pd.DataFrame({"subject": range(30), "assessment": "puzzle", "trials": trials})
    puzzles = joint.simulate(design, {"subject": 0.1}, cutpoint=0.5, seed=rng).table
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # one trial each cannot show ability
        results[30 * trials] = {
            "Gibbs": efficiency(puzzles, "cutpoint", update="single", cutpoints="gibbs"),
            "Cowles": efficiency(puzzles, "cutpoint", update="single"),
            "ranklib's default": efficiency(puzzles, "cutpoint"),
        }
results = pd.DataFrame(results).T

assert results["Cowles"].iloc[-1] > 10 * results["Gibbs"].iloc[-1]
results.plot(loglog=True, style=["o-", "s-", "^-"], xlabel="trials in the assessment", ylabel="effective draws in 1,000 sweeps");

# %% [markdown]
# Gibbs slows at least in proportion to the number of trials, and Cowles's update hardly does. What holds it back is that the cutpoint and the *average ability* can only move together. The default sampler carries the idea further. It integrates out the abilities and cutpoints all at once while it moves the shares, and then draws them as one block.
#
# ## When the model misleads
#
# An effect must be visible to be measured. Give each subject a separate effect in each ranking, and it does just what the error does.

# %%
with warnings.catch_warnings(record=True) as caught:
    joint.fit(table[:6], ["subject", "subject:assessment"], seed=rng)
print(caught[0].message)

# %% [markdown]
# The sampler would still return a share for it, and that share would be the prior's. `fit` warns of this, of effects that are constant within every assessment, and of two effects that group the rows alike.
#
# How do we know that so intricate a sampler is right? Besides comparisons like ours above, the library's tests use Geweke's (2004) check. Alternate a sweep of the sampler with simulating fresh data from its current state. If every step is right, the parameters keep their prior distribution for ever. Drop one factor from one acceptance ratio and they drift.
#
# ## Summary
#
# - One latent score explains both kinds of response: a cutpoint turns it into a success, and comparison turns it into a rank.
# - Ties are evidence that scores are close, on a scale set by $\kappa$.
# - Samplers stick where two unknowns hold each other. Move them together, or integrate one out.
#
# ## Exercises
#
# **Exercise 1 (easy).** Scores are 0.9, 0.8 and 0.1, and $\kappa = 0.4$. What is the probability that all three are reported as tied?

# %% tags=["solution"]
answer = np.exp(-(0.9 - 0.1) / 0.4)  # the gaps add up to the range
print(f"{answer:.3f}")

# %% tags=["check"]
check(answer, np.exp(log_ranks(np.array([0.9, 0.8, 0.1]), np.full(3, 2), 0.4)), tolerance=1e-3, hint="Multiply over neighbours.")

# %% [markdown]
# **Exercise 2 (medium).** From `fit.posterior`, find the probability that Bo solves the puzzle on a third try. You need `effect` at `level="subject: Bo"`, `cutpoint` at `trial_assessment="puzzle"`, and `variance_share` at `component="error"`.

# %% tags=["solution"]
posterior = fit.posterior
lead = posterior["effect"].sel(level="subject: Bo") - posterior["cutpoint"].sel(trial_assessment="puzzle")
answer = ndtr(lead / np.sqrt(posterior["variance_share"].sel(component="error"))).mean().item()

# %% tags=["check"]
check(answer, fit.predict(table[7:8])["mean"].item(), tolerance=0.04, hint="Find the chance for each draw, then average.")

# %% [markdown]
# **Exercise 3 (hard).** Check the posterior mean of the share with no MCMC. Draw many sets of parameters from the prior, simulate scores for the two rankings, and weight each draw by the probability of the data.

# %% tags=["solution"]
n = 400_000
share = rng.random(n)
sd, u = np.sqrt(1 - share)[:, None], rng.normal(size=(n, 3)) * np.sqrt(share)[:, None]
success = ndtr((u - rng.standard_cauchy((n, 1))) / sd)
weight = (success ** [2, 1, 0] * (1 - success) ** [0, 1, 2]).prod(axis=1)
for observed in ranks:
    z = rng.normal(u, sd)
    steps = np.diff(observed[np.argsort(-z, axis=1)], axis=1)
    tie = np.exp(np.diff(-np.sort(-z, axis=1), axis=1) / rng.gamma(2, 1 / 4, (n, 1)))
    weight *= np.select([steps == 0, steps > 0], [tie, 1 - tie]).prod(axis=1)
answer = np.average(share, weights=weight)
print(f"{answer:.2f}")

# %% tags=["check"]
check(answer, fit.summary().loc["subject", "mean"], tolerance=0.03, hint="Scores in the wrong order have weight 0.")

# %% [markdown]
# ## Sources
#
# The supplement to Barney, Amici, Aureli, Call and Johnson (2015), which writes $\tau$ for our $c$ and $\sigma^2$ for our $s$, and for which a larger response is better. It credits the updates for ranks to Johnson, Deaner and van Schaik (2002).
# [The reference page](../book/joint.md) lists what is reconstructed. See also the [bibliography](../book/bibliography.md).
