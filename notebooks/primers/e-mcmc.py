# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Primer E: Hidden scores, and MCMC that works
#
# In [primer D](d-mallows.ipynb) we found a posterior by listing every value of the unknowns. That
# fails as soon as there are more than a few of them: five numbers, with 100 values each, make ten
# billion combinations. **How can we get answers from a posterior that we cannot list?**
#
# We shall draw from it instead, by a random walk that visits each region in proportion to its
# probability. This is **Markov chain Monte Carlo**, or MCMC, and most of the later chapters rely on
# it. We learn it on Thurstone's model of rankings, starting with a case so small that we can check
# every answer.
#
# **You will learn to**
#
# - explain rankings by hidden scores, with Thurstone's model;
# - say what makes a Markov chain settle on the right distribution;
# - write a Metropolis–Hastings sampler, and a Gibbs sampler with data augmentation;
# - judge a run by its effective sample size and by $\hat R$.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.special import log_ndtr, ndtr, ndtri

import ranklib as rl
from ranklib.teaching import check

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
voters = 60
steps = 5000

# %% [markdown]
# ## Thurstone's model
#
# Each item $k$ has a mean score $u_k$. When rater $i$ considers it, she feels that mean plus some
# noise of her own:
#
# $$z_{ik} = u_k + \varepsilon_{ik}, \qquad \varepsilon_{ik} \sim N(0, 1).$$
#
# She ranks the items by these **hidden scores**, the highest first. We see only the ranking.
#
# For two items the probability is easy. The difference $z_{ia} - z_{ib}$ is normal, with mean
# $\delta = u_a - u_b$ and variance $1 + 1 = 2$. So
#
# $$P(a \text{ above } b) = \Phi(\delta / \sqrt2),$$
#
# where $\Phi$ is the standard normal distribution function. A lead of $\delta = 1$ gives
# $\Phi(0.71) = 0.76$. In SciPy, $\Phi$ is `ndtr`, its log is `log_ndtr`, and its inverse is
# `ndtri`.
#
# We take 60 of Burlington's complete ballots, and at first look only at Montroll against Smith.
# Each $u_k$ gets a standard normal prior, so $\delta$ has a normal prior with variance 2. With one
# unknown we can still find the posterior on a grid, and that gives us a right answer to aim at.

# %%
rng = np.random.default_rng(seed)
ballots = rl.datasets.load("burlington").complete().to_frame()
ballots = ballots.sample(voters, random_state=rng)
wins = (ballots["Montroll"] < ballots["Smith"]).sum()


def log_posterior(lead):
    """Log prior plus log-likelihood, which is the log posterior plus a constant."""
    scaled = lead / np.sqrt(2)
    log_likelihood = wins * log_ndtr(scaled) + (voters - wins) * log_ndtr(-scaled)
    return -(lead**2) / 4 + log_likelihood


grid = np.linspace(-2, 3, 1001)
weights = np.exp(log_posterior(grid))
exact_mean = np.average(grid, weights=weights)
print(f"Montroll wins {wins} of {voters}. His mean lead is {exact_mean:.3f}.")

# %% [markdown]
# ## Markov chains
#
# A **Markov chain** is a random walk whose next state depends only on the present one. Write
# $K(x, y)$ for the chance of stepping from $x$ to $y$. If the walker is at $x$ with probability
# $p(x)$, then one step later she is at $y$ with probability
#
# $$\sum_x p(x) K(x, y).$$
#
# The distribution $p$ is **stationary** if this equals $p(y)$, so that a step changes nothing. A
# basic theorem, which we shall use without proof, concerns a chain on finitely many states that can
# get from any state to any other. Such a chain has exactly one stationary distribution, and
# wherever it starts, its long-run share of time in each state is that state's stationary
# probability. Much the same holds for continuous states.
#
# So we want a chain whose stationary distribution is our posterior. There is an easy way to be sure
# of that. Suppose that, between any two states, the flow is the same in both directions:
#
# $$p(x) K(x, y) = p(y) K(y, x).$$
#
# This is **detailed balance**. Add up both sides over $x$. On the right, the chances $K(y, x)$ add
# up to 1, which leaves $\sum_x p(x) K(x, y) = p(y)$. So detailed balance makes $p$ stationary.
#
# ## The Metropolis–Hastings step
#
# From the state $x$, **propose** a state $y$ with some probability $q(x, y)$ that we are free to
# choose. (For a continuous unknown, $p$ and $q$ are densities.) Then either accept it, or stay at
# $x$ and count $x$ again.
#
# If we always accepted, the flows would be $p(x) q(x, y)$ one way and $p(y) q(y, x)$ the other, and
# one would usually be too large. So we thin the larger flow until it matches the smaller. That
# means accepting with probability
#
# $$\min\left(1, \; \frac{p(y)}{p(x)} \times \frac{q(y, x)}{q(x, y)}\right).$$
#
# The flow from $x$ to $y$ is then the lesser of $p(x) q(x, y)$ and $p(y) q(y, x)$. That is the same
# in both directions, so detailed balance holds.
#
# Notice that $p$ enters only as a ratio. The evidence, which was the hard part of Bayes' rule,
# cancels. The second factor is the **proposal ratio**. If the proposal is **symmetric**, so that
# $q(x, y) = q(y, x)$, it is 1, and we have the plain **Metropolis** step.
#
# Take three states with probabilities $(0.5, 0.3, 0.2)$, and propose each of the other two with
# chance $\frac12$. From the first state, the second is accepted with probability $0.3 / 0.5$, so
# $K(1, 2) = 0.3$. The way back is always accepted, so $K(2, 1) = 0.5$. The flows are
# $0.5 \times 0.3$ and $0.3 \times 0.5$, which balance. We build the whole matrix, start in the
# third state, and watch the distribution settle.

# %%
target = np.array([0.5, 0.3, 0.2])
moves = 0.5 * np.minimum(1, target[None, :] / target[:, None])
np.fill_diagonal(moves, 0)
np.fill_diagonal(moves, 1 - moves.sum(axis=1))  # a refusal stays put

after = {n: np.linalg.matrix_power(moves, n)[2] for n in [0, 1, 2, 5, 10]}
pd.DataFrame(after, [1, 2, 3]).rename_axis(index="state", columns="steps").round(3)

# %% [markdown]
# After a few steps the start is forgotten. In practice we discard a chain's early steps, which are
# called its **warm-up**.
#
# ### On the real posterior
#
# For $\delta$ we propose the present value plus normal noise, which is symmetric. The size of the
# noise is ours to choose, so we try three.

# %% alt="Three traces. With tiny proposals the chain drifts slowly. With medium ones it looks like steady noise. With huge ones it stays in one place for long stretches."
def metropolis(start, size, length):
    path, now = np.empty(length), start
    for step in range(length):
        proposal = now + size * rng.normal()
        if np.log(rng.random()) < log_posterior(proposal) - log_posterior(now):
            now = proposal
        path[step] = now
    return path


paths = {size: metropolis(0.0, size, steps) for size in [0.02, 0.5, 15]}

fig, axes = plt.subplots(1, 3, figsize=(8.5, 2.4), sharey=True)
for ax, (size, path) in zip(axes, paths.items(), strict=True):
    ax.plot(path[:1000], linewidth=0.7)
    ax.axhline(exact_mean, color="black", linestyle=":")
    ax.set(title=f"proposals of size {size}", xlabel="step")
axes[0].set_ylabel("Montroll's lead");

# %% [markdown]
# These are **trace plots**, and the dotted line is the exact mean. Tiny proposals are nearly always
# accepted, but go nowhere. Huge ones are nearly always refused. All three chains are right in the
# long run, and they differ in how long that is.
#
# ## How much is a chain worth?
#
# The mean of $n$ independent draws has variance $\sigma^2 / n$, where $\sigma$ is the posterior's
# standard deviation. A chain's draws are not independent. Let $r_k$ be the **autocorrelation**, the
# correlation between draws $k$ steps apart. The variance of a sum is the total of all its
# covariances. There are $n$ terms $\sigma^2$, and for each $k$ nearly $2n$ terms $\sigma^2 r_k$. So
# the mean has variance about
#
# $$\frac{\sigma^2}{n} \left(1 + 2 r_1 + 2 r_2 + \dots\right) = \frac{\sigma^2}{n_{\text{eff}}}.$$
#
# This defines the **effective sample size** $n_{\text{eff}}$, the number of independent draws that
# would do as well. For example, if $r_k = 0.5^k$, the bracket is 3, and 3,000 steps are worth 1,000
# draws. The **Monte Carlo standard error** of the mean is $\sigma / \sqrt{n_{\text{eff}}}$.

# %%
names = {"ess": "effective size", "mcse": "Monte Carlo error"}
kept = {size: path[None, steps // 10 :] for size, path in paths.items()}
worth = rl.mcmc.diagnose(kept).rename(columns=names).rename_axis("proposal size")

assert abs(worth["mean"] - exact_mean)[0.5] < 5 * worth["Monte Carlo error"][0.5]
worth[["mean", "Monte Carlo error", "effective size"]].round(3)

# %% [markdown]
# All three kept 4,500 steps. The middle chain is worth over a thousand independent draws, and the
# other two under a hundred. A proposal about twice as wide as the posterior usually does well.
#
# ### Several chains
#
# One chain cannot know about a region that it has never visited. So we run several, from starts
# that lie far apart, and compare them. Let $W$ be the average variance within a chain, and $V$ the
# variance of all their draws together. Then
#
# $$\hat R \approx \sqrt{V / W}.$$
#
# If the chains have forgotten their starts, pooling adds no spread, and $\hat R$ is near 1. The
# library uses a refined version, which also compares each chain's two halves. It asks for $\hat R$
# below 1.01, and an effective size of at least 400.

# %%
def four_chains(size):
    starts = [-2, 0, 1, 3]
    return np.array([metropolis(start, size, 2000)[200:] for start in starts])


for size in [0.02, 0.5]:
    chains = four_chains(size)
    by_hand = np.sqrt(chains.var() / chains.var(axis=1).mean())
    print(f"size {size}: by hand {by_hand:.2f}, ranklib {rl.mcmc.rhat(chains):.2f}")

# %% [markdown]
# The slow chains fail the test, and the others pass. The library's figure is the larger, because
# the slow chains are still drifting. Passing is no proof, though.
# [Chapter 3](../03-why-gibbs-fails.ipynb) shows chains that pass and are wrong.
#
# ## The Gibbs sampler
#
# With several unknowns, we can update one at a time. An unknown's distribution given all the
# others, and the data, is its **full conditional**. The **Gibbs sampler** draws each unknown from
# its full conditional in turn.
#
# This is a Metropolis–Hastings step that never refuses. Write the state as $(x, \text{rest})$, and
# propose $y$ from $p(y \mid \text{rest})$. Since
# $p(x, \text{rest}) = p(x \mid \text{rest}) \, p(\text{rest})$, the acceptance ratio is
#
# $$\frac{p(y \mid \text{rest}) \, p(\text{rest})}{p(x \mid \text{rest}) \, p(\text{rest})} \times \frac{p(x \mid \text{rest})}{p(y \mid \text{rest})} = 1.$$
#
# Each such step leaves the posterior stationary, and so does a sweep of them.
#
# ### Data augmentation
#
# For five candidates, the probability of a ranking is the chance that five normal scores fall in a
# given order, and that has no simple formula. But if we knew the hidden scores, everything would be
# easy. So we add them to the unknowns, sample them with the rest, and ignore them afterwards. This
# is **data augmentation**. The joint posterior is
#
# $$p(u, z \mid \text{data}) \propto \prod_k e^{-u_k^2 / 2} \times \prod_{i, k} e^{-(z_{ik} - u_k)^2 / 2}$$
#
# if every rater's scores are in the order of her ranking, and 0 otherwise. The sign $\propto$ means
# equal up to a constant factor. To find a full conditional, keep only the factors that hold that
# unknown.
#
# **A score.** Only one factor holds $z_{ik}$, and it is the density of $N(u_k, 1)$. The order
# confines the score between those of the items that the rater put just below and just above. So its
# full conditional is that normal, **truncated** to an interval. To draw from it, subtract $u_k$
# from both ends, and pick a uniform number $U$ between their values of $\Phi$. The draw is
# $u_k + \Phi^{-1}(U)$. This works because $\Phi$ of a standard normal is uniform.
#
# **A mean.** The factors that hold $u_k$ have the exponent
#
# $$-\tfrac12 u_k^2 - \tfrac12 \sum_i (z_{ik} - u_k)^2 = -\tfrac12 (n + 1) u_k^2 + u_k \sum_i z_{ik} + \text{a constant}.$$
#
# A normal density with mean $m$ and variance $s^2$ has the exponent
# $-\frac12 u^2 / s^2 + u \, m / s^2$, plus a constant. Matching the two terms gives
#
# $$s^2 = \frac1{n + 1}, \qquad m = \frac{\sum_i z_{ik}}{n + 1}.$$
#
# The prior acts as one more rater, whose score is 0.

# %%
def truncated_normal(mean, low, high):
    return mean + ndtri(rng.uniform(ndtr(low - mean), ndtr(high - mean)))


def gibbs(ranks, length):
    """Draws of the mean scores, from a row of ranks for each rater."""
    raters, items = ranks.shape
    scores = (ranks.mean() - ranks) / 2  # any start in the right order will do
    path = np.empty((length, items))
    for step in range(length):
        centre = scores.sum(axis=0) / (raters + 1)
        path[step] = means = rng.normal(centre, (raters + 1) ** -0.5)
        for k in range(items):
            own = ranks[:, [k]]
            low = np.where(ranks > own, scores, -np.inf).max(axis=1)
            high = np.where(ranks < own, scores, np.inf).min(axis=1)
            scores[:, k] = truncated_normal(means[k], low, high)
    return path[length // 10 :]

# %% [markdown]
# A new sampler should first be tried where we know the answer, so we give it only our two
# candidates.

# %%
pair = gibbs(ballots[["Montroll", "Smith"]].rank(axis=1).to_numpy(), steps)
lead = pair[:, 0] - pair[:, 1]
error = rl.mcmc.mcse(lead[None])

assert abs(lead.mean() - exact_mean) < 5 * error
print(f"Gibbs {lead.mean():.3f}, with error {error:.3f}; exact {exact_mean:.3f}")

# %% [markdown]
# It agrees, so we go on to all five. Adding one number to every mean changes no ranking, so we
# report each mean less the average of the five.

# %%
runs = np.array([gibbs(ballots.to_numpy(float), steps // 2) for _ in range(4)])
centred = runs - runs.mean(axis=2, keepdims=True)
draws = {name: centred[:, :, k] for k, name in enumerate(ballots.columns)}

table = rl.mcmc.diagnose(draws).rename(columns=names | {"r_hat": "R-hat"})
table["chance of being best"] = np.eye(5)[centred.argmax(axis=2)].mean(axis=(0, 1))
table.drop(columns="Monte Carlo error").round(2).round({"effective size": -2})

# %% [markdown]
# The chains pass both tests. Sixty ballots put Simpson clearly last, and leave Kiss and Montroll
# level at the top.
#
# The last column shows why draws are so convenient. To find the probability of any statement, we
# count the draws in which it is true.
#
# ## Summary
#
# - Thurstone's model explains a ranking by hidden normal scores.
# - A chain in detailed balance with the posterior has it as its stationary distribution. The
#   Metropolis–Hastings rule gives that balance for any proposal, and needs the proposal ratio
#   unless the proposal is symmetric.
# - The Gibbs sampler draws from full conditionals. Adding hidden data can make those simple.
# - Judge a run by its effective size and by $\hat R$, and test a sampler where the answer is known.
#
# ## Exercises
#
# **Exercise 1 (easy).** In the three-state example, what is the chance $K(1, 1)$ that the chain
# stays in the first state? Work it out by hand.

# %% tags=["solution"]
answer = 1 - 0.5 * 0.3 / 0.5 - 0.5 * 0.2 / 0.5
print(f"{answer:.2f}")

# %% tags=["check"]
check(answer, moves[0, 0], tolerance=1e-3, hint="It stays when it refuses.")

# %% [markdown]
# **Exercise 2 (easy).** A chain has autocorrelations $r_k = 0.9^k$. How many steps give an
# effective size of 400?

# %% tags=["solution"]
answer = 400 * (1 + 2 * 0.9 / (1 - 0.9))
round(answer)

# %% tags=["check"]
bracket = 1 + 2 * (0.9 ** np.arange(1, 500)).sum()
check(answer, 400 * bracket, tolerance=1, hint="Sum the geometric series.")

# %% [markdown]
# **Exercise 3 (medium).** From `centred`, find the posterior mean of the model's chance that a
# voter puts Kiss above Wright. Compare it with the share who do in the sample.

# %% tags=["solution"]
answer = ndtr((draws["Kiss"] - draws["Wright"]) / np.sqrt(2)).mean()
print(f"{answer:.2f}, against {(ballots['Kiss'] < ballots['Wright']).mean():.2f}")

# %% tags=["check"]
felt = centred + rng.normal(size=(40, *centred.shape))
expected = (felt[..., 0] > felt[..., 4]).mean()
check(answer, expected, tolerance=0.004, hint="Apply Φ to each draw, then average.")

# %% [markdown]
# **Exercise 4 (hard, a derivation).** For a positive unknown it is natural to propose
# $y = x e^{\varepsilon}$, with $\varepsilon$ standard normal. Find the density of $y$ by a change
# of variable, and show that the proposal ratio is $y / x$. Suppose that the target is
# $p(x) \propto x^2 e^{-x}$, whose mean is 3, and that you forget the ratio. What mean will your
# chain find?

# %% [markdown] tags=["solution"]
# The density of $\log y$ is $\phi(\log y - \log x)$, where $\phi$ is the standard normal density.
# Changing the variable to $y$ divides this by $y$, so $q(x, y) = \phi(\log y - \log x) / y$. As
# $\phi$ is symmetric, $q(y, x) / q(x, y) = y / x$. A chain that leaves this out is the correct
# chain for the target $p(x) / x$, since that target's own ratio cancels the $y / x$. So it draws
# from a density proportional to $x e^{-x}$, whose mean is 2. Nothing in its trace or its $\hat R$
# shows the mistake.

# %% tags=["solution"]
answer = 2

# %% tags=["check"]
now, total = 1.0, 0.0
for _ in range(50_000):
    proposal = now * np.exp(rng.normal())
    if rng.random() < (proposal / now) ** 2 * np.exp(now - proposal):
        now = proposal
    total += now
check(answer, total / 50_000, tolerance=0.1, hint="It samples p(x) / x.")

# %% [markdown]
# ## Sources
#
# The model is from Thurstone (1927). The step is from Metropolis and others (1953) and Hastings
# (1970), and augmentation with normal scores from Albert and Chib (1993). The diagnostics follow
# Vehtari and others (2021). See the [bibliography](../../book/bibliography.md).
