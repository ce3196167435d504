# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How many dimensions?
#
# We drew Burlington on a flat page because pages are flat. **Would one dimension have done? Is
# there a third?** More dimensions always fit better, so we need a score that charges for them. This
# chapter computes two, the evidence and the held-out score, and shows when they disagree.
#
# **You will learn to**
#
# - compute the probability of a ranking, by integration and by importance sampling;
# - estimate a model's evidence by Chib's identity, and cross-check it;
# - score a model on judges that it has not seen;
# - recognise when the evidence is really about the prior.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from scipy.integrate import cumulative_trapezoid
from scipy.special import logsumexp, ndtr, ndtri

import ranklib as rl
from ranklib import wandering
from ranklib.teaching import check

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
voters = 400  # sampled from the ballots
draws = 1000

# %% [markdown]
# The question is most delicate at the size of a typical survey, so we draw a sample of the ballots.
# An older method, MDPREF, gives a first impression. It approximates the table of ranks itself by
# dot products of points and vectors, choosing them by least squares, and reports how much of the
# table each further dimension explains.

# %% alt="Share of variation in each MDPREF dimension. The first has about 40%, and the rest fall away gradually."
rng = np.random.default_rng(seed)
frame = rl.datasets.load("burlington").to_frame().sample(voters, random_state=rng)
ballots = rl.Rankings.from_ranks(frame, unranked="last")

plt.bar(["1", "2", "3", "4"], wandering.mdpref(ballots, dims=4).explained)
plt.gca().set(xlabel="dimension", ylabel="share of the sum of squares");

# %% [markdown]
# There is no clear place to stop. Even pure noise would give every dimension a share, and MDPREF
# has no model of noise. Ours has.
#
# ## The probability of a ranking
#
# Both scores need the likelihood, which the sampler of
# [the last chapter](09-wandering-vector.ipynb) was built to avoid. Number the items in the order of
# one judge's ranking. Its probability is that of $z_1 > z_2 > \dots > z_p$, for correlated normal
# utilities.
#
# ### By integration
#
# Given the judge's vector $x$ the utilities are independent, and we can work up from the bottom.
# Let $F_k(t)$ be the probability that items $k$ to $p$ are in the right order, and all below the
# level $t$. For that, item $k$ must take some value $z$ below $t$, and the rest must be in order
# below $z$. So
#
# $$F_k(t) = \int_{-\infty}^{t} \phi(z - v_k \cdot x) \, F_{k+1}(z) \, dz,$$
#
# where $\phi$ is the standard normal density, and we start from $F_{p+1} = 1$. The ranking's
# probability is $F_1(\infty)$, averaged over $x$. In one dimension we can do all of this on a grid.

# %%
def probability(ordering, mean, points):
    """Of one ordering, best first, on a map with one dimension."""
    x = np.linspace(mean - 7, mean + 7, 141)  # the judge's possible vectors
    level = np.linspace(-25, 25, 4001)
    below = 1.0  # F, with a row for each x and a column for each level
    for item in ordering[::-1]:
        density = stats.norm.pdf(level - points[item] * x[:, None])
        below = cumulative_trapezoid(density * below, level, initial=0)
    return np.trapezoid(below[:, -1] * stats.norm.pdf(x - mean), x)


line = np.linspace(1.4, -1.4, 10)  # ten items, evenly spaced
unlikely = [8, 2, 9, 0, 6, 4, 1, 7, 3, 5]
exact = np.log(probability(unlikely, 4.0, line))
print(f"log probability: {exact:.2f}")

# %% [markdown]
# ### By simulation
#
# With more dimensions that grid is too costly, and we simulate. Plain counting is hopeless: this
# ranking turns up once in twenty billion judges. So we cheat, and correct for it. Suppose that we
# want the mean of $f$ under a density $p$, but draw from another density $q$. Then
#
# $$\int f(z) \, p(z) \, dz = \int f(z) \, \frac{p(z)}{q(z)} \, q(z) \, dz,$$
#
# so we can average $f$ times the **weight** $p / q$ over our draws. This is **importance
# sampling**. It works well if the weights are all much alike, and badly if a few are huge.
#
# The **GHK** method is named after Geweke, Hajivassiliou and Keane. In its simplest form, it draws
# the utilities in order, and forces each to be below the last. Every draw is then in the right
# order, so $f$ is 1. Truncating a normal divides its density by the probability of the part that is
# kept, so the weight is the product of those probabilities. If the second utility had a chance of
# 0.3 of being low enough, and the third a chance of 0.1, the weight is 0.03.

# %%
def ghk(ordering, mean, points, size):
    """The same probability, as the mean of so many weights."""
    x = rng.normal(mean, 1, size)
    ceiling, weight = np.inf, 1.0
    for item in ordering:
        room = ndtr(ceiling - points[item] * x)  # the chance of being low enough
        ceiling = points[item] * x + ndtri(rng.uniform(0, room))
        weight = weight * room
    return weight.mean()


likely = list(range(10))
print(f"integration {probability(likely, 4.0, line):.4f}")
print(f"GHK         {ghk(likely, 4.0, line, 100_000):.4f}")

# %% [markdown]
# For a likely ranking that is excellent. Its weakness is that early draws take no thought for later
# ones. For an unlikely ranking they seldom leave room, and the mean rests on a few lucky weights.
# The usual form of GHK helps a little, by drawing the gaps between the utilities. `ranklib` adds
# **minimax tilting** (Botev 2017), which shifts the mean of each draw so as to make the weights as
# even as it can. We run it 300 times on the unlikely ranking, with and without the tilt.

# %%
one_judge = rl.Rankings.from_orderings([unlikely], items=range(10))


def estimate(tilted):
    options = {"nodes": 256, "tilted": tilted, "seed": rng}
    return wandering.log_probabilities(one_judge, [4.0], line, **options)[0]


estimates = {
    "plain GHK": [estimate(False) for _ in range(300)],
    "tilted": [estimate(True) for _ in range(300)],
}
assert np.allclose(estimates["tilted"], exact, atol=0.1)

# %% tags=["hide-input"] alt="Histograms of 300 estimates of one log probability. Plain GHK scatters over several units, mostly too low. The tilted estimates form a spike at the exact value."
labels = list(estimates)
plt.hist(estimates.values(), 50, histtype="stepfilled", alpha=0.8, label=labels)
plt.axvline(exact, color="black", linestyle=":", label="exact")
plt.xlabel("estimated log probability, from 256 draws")
plt.ylabel("estimates")
plt.legend();

# %% [markdown]
# Plain GHK is right on average, but only because of rare, large weights. Most runs miss those and
# come out too low, and a log-likelihood adds up such errors over all the judges.
#
# ## The evidence
#
# We met the evidence in [primer D](primers/d-mallows.ipynb). It is the probability that a model
# gave to the data before seeing them: the likelihood averaged over the prior. A model with needless
# parameters spreads its bets, and scores lower. There the average had a formula, and here it does
# not.
#
# Chib (1995) noticed that Bayes' rule can be turned round. For the unknowns $\psi$, it says that
#
# $$p(\psi \mid \text{data}) = \frac{p(\text{data} \mid \psi) \, p(\psi)}{p(\text{data})}.$$
#
# This holds at every $\psi$, and the evidence is the same number each time. So we may pick any one
# value $\psi^*$, and solve for the evidence:
#
# $$p(\text{data}) = \frac{p(\text{data} \mid \psi^*) \, p(\psi^*)}{p(\psi^* \mid \text{data})} .$$
#
# Try it on a coin with a uniform prior, which shows two heads in two tosses. The posterior density
# of its chance of heads is $3 \psi^2$. At $\psi^* = 1/2$ the likelihood is $1/4$, the prior density
# is 1, and the posterior density is $3/4$. So the evidence is $1/3$, which is indeed the integral
# of $\psi^2$ from 0 to 1.
#
# The identity also shows what the evidence charges for. The top is the fit, times the prior's
# height. The bottom is the posterior's height. If the data narrow a parameter to a tenth of its
# prior range, the posterior is ten times as high as the prior, and that parameter costs a factor
# of 10.
#
# ### The height of the posterior
#
# We can compute the top. The bottom must be estimated from draws, and a Gibbs sampler offers a neat
# way. Let $h$ stand for its hidden variables. The posterior of $\psi$ is its full conditional,
# averaged over $h$:
#
# $$p(\psi^* \mid \text{data}) = \int p(\psi^* \mid h, \text{data}) \, p(h \mid \text{data}) \, dh \approx \frac1M \sum_{t=1}^{M} p(\psi^* \mid h^{(t)}, \text{data}).$$
#
# We know that full conditional exactly, since the sampler draws from it. This is the
# Rao-Blackwellisation of [chapter 5](05-minneapolis-precincts.ipynb), applied to a density.
#
# Let us do it for the smallest model that needs it, which is Thurstone's with two items. Each of 25
# judges has a hidden score $h_i \sim N(\psi, 1)$, and prefers the first item if it is positive, as
# 18 of them do. The prior is $\psi \sim N(0, 1)$. As in [primer E](primers/e-mcmc.ipynb), the full
# conditional of $\psi$ is normal, with mean $\sum_i h_i / 26$ and variance $1/26$.

# %%
prefers_first = np.arange(25) < 18
sd = 26**-0.5


def log_top(psi):
    """Log likelihood plus log prior."""
    return 18 * np.log(ndtr(psi)) + 7 * np.log(ndtr(-psi)) + stats.norm.logpdf(psi)


psi, centres = 0.0, []
for _ in range(5000):
    below_zero = ndtr(-psi)
    low = np.where(prefers_first, below_zero, 0)
    high = np.where(prefers_first, 1, below_zero)
    hidden = psi + ndtri(rng.uniform(low, high))  # truncated at zero
    centres.append(hidden.sum() / 26)  # the mean of ψ's full conditional
    psi = rng.normal(centres[-1], sd)

star = np.mean(centres)  # any value would do, but a likely one is the most accurate
height = stats.norm.pdf(star, centres, sd).mean()
by_chib = log_top(star) - np.log(height)

grid = np.linspace(-3, 3, 2001)
by_integration = np.log(np.trapezoid(np.exp(log_top(grid)), grid))
assert abs(by_chib - by_integration) < 0.05
print(f"log evidence: Chib {by_chib:.2f}, integration {by_integration:.2f}")

# %% [markdown]
# The two agree, and only Chib's way would still work with dozens of unknowns.
#
# ### For a map
#
# For the wandering vector model, $\psi$ holds $\mu$ and the points. `ranklib` computes the
# likelihood by tilting, and estimates the height by the method of Chib and Jeliazkov (2001), which
# does for a Metropolis step what we just did for a Gibbs step.
#
# An estimate of the evidence is easy to get wrong, so the library makes two more. **Importance
# sampling** draws $\psi$ from a bell-shaped approximation to the posterior. It divides likelihood
# times prior by the approximation's density at each draw, and averages these weights. **Bridge
# sampling** is a steadier relative that uses the posterior's draws as well. We try all three on a
# small simulated survey. In this chapter and the next we use Yu and Chan's prior, so that we can
# compare our figures with theirs. It gives each coordinate that the constraints leave free the
# variance `prior_variance`.

# %% tags=["nbval-ignore-output"]
small = wandering.simulate([1.0], [-1, -0.3, 0.4, 0.9], judges=25, seed=rng)
small_fit = wandering.fit(small, dims=1, prior_variance=4, draws=draws, seed=rng)

table = small_fit.evidence_table()
assert np.ptp(table["log_evidence"]) < 5 * table["mcse"].max()
table.round(2)

# %% [markdown]
# They agree within their Monte Carlo errors. `effective` counts the draws that an estimate really
# rests on. If that is small, or the estimates disagree, `log_evidence` warns. Importance sampling
# is the first to fail. It does so when the posterior is far from normal, with few judges or too
# many dimensions.
#
# Does the evidence find the truth? We simulate 1,000 judges from the last chapter's map, which has
# two dimensions. There is also a check that anyone can make. A model that calls all 120 rankings
# equally likely has no parameters, and its log evidence is $-1000 \log 120$. Any sensible model
# should beat that.

# %% tags=["nbval-ignore-output"]
points = [[-2, 0.5], [1, -1], [0.5, 1], [0.5, -2.5], [0, 2]]
simulated = wandering.simulate([1.5, 0.8], points, 1000, seed=rng)

found = {"pure chance": -1000 * np.log(120)}
with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
    for d in [1, 2, 3]:  # with too many dimensions, chains are slow
        fit = wandering.fit(
            simulated, d, prior_variance=1000, draws=draws, seed=rng
        )
        found[f"d = {d}"] = fit.log_evidence().value

found = pd.Series(found, name="log evidence")
assert found.idxmax() == "d = 2" and found.idxmin() == "pure chance"
found.round().to_frame()

# %% [markdown]
# The true dimension wins. Too few dimensions cost hundreds, because the model cannot fit. One too
# many costs about ten, for parameters that add nothing. These are logs, so even a difference of 5
# means odds of 150 to 1.
#
# ## Prediction
#
# The other score is more down to earth. Split the judges at random into five **folds**. Fit to
# four, and find the log probability of the rankings in the fifth. Do that for each fold, and add
# up. This **held-out score** rewards a dimension only if it helps with new judges. The procedure is
# called **cross-validation**.
#
# The score is a sum over judges, so it has a standard error. To compare two models, take the
# difference of their scores for each of the $n$ judges. The total difference has a standard error
# of $\sqrt{n}$ times the standard deviation of those. `compare` gives both scores, here for our 400
# ballots.

# %% tags=["nbval-ignore-output"]
with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
    scores = wandering.compare(
        ballots, dims=[1, 2, 3], prior_variance=4, draws=draws, seed=rng
    )
scores[["log_evidence", "held_out", "behind", "se"]].round(1)

# %% tags=["hide-cell"]
assert scores.loc[1, "behind"] > 3 * scores.loc[1, "se"]
assert scores.loc[2, "behind"] < scores.loc[1, "behind"] / 3

# %% [markdown]
# `behind` is the distance from the best held-out score, and `se` its standard error. One dimension
# is hopeless by both scores. It has to serve as both the political spectrum and the direction of
# agreement, and cannot. Both scores lean slightly to three over two, but the held-out gain is under
# two standard errors. For a survey of this size, two will do.
#
# That is no verdict on the election. We used 400 of its 8,980 ballots, and all of them might well
# support a third dimension. These scores ask how much detail the data at hand can bear, and not how
# many dimensions there really are.
#
# ## When the evidence misleads
#
# We repeat the comparison of three dimensions with two, changing only the prior variance.

# %%
def advantage(variance):
    """The log evidence for three dimensions, minus that for two."""
    logs = {}
    with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
        for d in [2, 3]:
            fit = wandering.fit(ballots, d, variance, draws=draws, seed=rng)
            logs[d] = fit.log_evidence().value
    return logs[3] - logs[2]


advantages = {variance: advantage(variance) for variance in [1, 30, 1000]}
advantages[4] = scores.loc[3, "log_evidence"] - scores.loc[2, "log_evidence"]
advantages = pd.Series(advantages).sort_index()
assert advantages[1000] < advantages[1] - 5

# %% tags=["hide-input"] alt="The log evidence for three dimensions over two, against the prior variance. It starts above zero and falls steadily, to below zero, as the prior widens."
plt.semilogx(advantages, "o-")
plt.axhline(0, color="grey", linewidth=0.8)
plt.xlabel("prior variance")
plt.ylabel("log evidence: 3 dimensions minus 2");

# %% [markdown]
# The verdict reverses, although the data have not changed. Each extra parameter is charged for all
# the prior's width that the data rule out, so a vague enough prior will reject *any* larger model.
# This is **Lindley's paradox**. A prior that is harmless for estimating can decide a comparison.
# The held-out score is far less sensitive, since it predicts from the posterior.
#
# ## Where we differ from the paper
#
# Yu and Chan (2001) also use Chib's identity, but they put every utility into $\psi$. Given the
# utilities the rankings are certain, so the likelihood is 1, which spares them the first half of
# this chapter. But the height becomes a product of estimates, one for $\mu$, one for the points,
# and one for *each utility of each judge*. Each comes from a run in which the earlier ones are held
# fixed. The folded cell does this for our small survey, six times.

# %% tags=["hide-input"]
(n, p), ranks = small.ranks.shape, small.ranks
unknowns = ["mu", "v", *range(p)]  # a number stands for that item's utilities


def conditional(name, state):
    """The mean, sd and bounds of the full conditional of μ, or of a utility."""
    if name == "mu":  # the 1/4 is one over the prior variance
        return state["x"].sum() / (n + 1 / 4), (n + 1 / 4) ** -0.5, 0, np.inf
    own = ranks[:, [name]]
    low = np.where(ranks > own, state["z"], -np.inf).max(axis=1)
    high = np.where(ranks < own, state["z"], np.inf).min(axis=1)
    return state["v"][name] * state["x"], 1, low, high


def points_conditional(state):
    """The mean and covariance of all points but the first, which balances them."""
    x, z, identity = state["x"], state["z"], np.eye(p - 1)
    covariance = np.linalg.inv(x @ x * (identity + 1) + identity / 4)
    return covariance @ (x @ (z[:, 1:] - z[:, [0]])), covariance


def draw(mean, sd, low, high):
    uniform = rng.uniform(ndtr((low - mean) / sd), ndtr((high - mean) / sd))
    return mean + sd * ndtri(uniform)


def density(at, mean, sd, low, high):
    kept = ndtr((high - mean) / sd) - ndtr((low - mean) / sd)
    bell = np.exp(-(((at - mean) / sd) ** 2) / 2) / (np.sqrt(2 * np.pi) * sd)
    return (low < at) * (at < high) * bell / kept


def states(start, fixed, steps=400):
    """A run of the sampler in which the first few unknowns are held fixed."""
    now = {name: np.copy(value) for name, value in start.items()}
    for _ in range(steps):
        precision = now["v"] @ now["v"] + 1
        totals = now["mu"] + now["z"] @ now["v"]
        now["x"] = rng.normal(totals / precision, precision**-0.5)
        for name in unknowns[fixed:]:
            if name == "mu":
                now["mu"] = draw(*conditional(name, now))
            elif name == "v":
                mean, covariance = points_conditional(now)
                root = np.linalg.cholesky(covariance)
                free = mean + root @ rng.normal(size=p - 1)
                now["v"] = np.append(-free.sum(), free)
            else:
                now["z"][:, name] = draw(*conditional(name, now))
        yield now | {"z": now["z"].copy()}


def papers_evidence():
    start = {"mu": 1.0, "v": np.zeros(p), "z": 2.5 - ranks}
    first = list(states(start, 0, steps=800))[400:]
    star = {name: np.mean([s[name] for s in first], axis=0) for name in start}
    mu, v, z = star.values()

    # The top: the prior, doubled because μ must be positive, and the utilities.
    log_top = np.log(2) + stats.norm.logpdf([mu, *v[1:]], 0, 2).sum()
    utilities = stats.multivariate_normal(mu * v, np.outer(v, v) + np.eye(p))
    log_top += utilities.logpdf(z).sum()

    # The bottom: a height for each unknown, given those before it.
    heights = [np.mean([density(mu, *conditional("mu", s)) for s in first])]
    normal = stats.multivariate_normal.pdf
    run = [normal(v[1:], *points_conditional(s)) for s in states(star, 1)]
    heights.append(np.mean(run))
    for k in range(p):
        run = [density(z[:, k], *conditional(k, s)) for s in states(star, 2 + k)]
        heights += list(np.mean(run, axis=0))
    return log_top - np.log(heights).sum()


papers = np.array([papers_evidence() for _ in range(6)])

# %% tags=["nbval-ignore-output"]
reliable = small_fit.log_evidence()
assert abs(papers.mean() - reliable.value) < 2 and papers.std() > 2 * reliable.mcse
print("their way:", papers.round(1))
print("ranklib:  ", reliable)

# %% [markdown]
# The method is valid, but it multiplies 102 estimates even here, and scatters accordingly. For
# 1,000 judges of five items it needs 5,002. They report $-6513.7$ for such a simulation, some 1,700
# *below* pure chance, which cannot be right. We agree with their conclusion, though: the evidence
# picks two dimensions.
#
# ## Summary
#
# - Ranking probabilities need care: plain GHK fails for unlikely rankings, and tilting repairs it.
# - Chib's identity gives the evidence. Apply it to as few unknowns as you can, cross-check it, and
#   compare it with pure chance.
# - The evidence depends on the width of the prior. Use one that you believe, and look at a held-out
#   score beside it.
#
# ## Exercises

# %% [markdown]
# **Exercise 1 (easy).** What is the log evidence of pure chance for `small`, with its 25 judges and
# four items? Does the model beat it?

# %% tags=["solution"]
answer = -25 * np.log(24)
assert reliable.value > answer
print(f"{answer:.1f}, which the model beats")

# %% tags=["check"]
expected = wandering.log_likelihood(small, [1.0], np.zeros(4), seed=1).value
check(answer, expected, tolerance=0.1, hint="There are 4! rankings.")

# %% [markdown]
# **Exercise 2 (medium).** Use `probability` to find the chance that the first of three items at 1,
# 0 and $-1$ is ranked first, when $\mu = 0.5$.

# %% tags=["solution"]
orderings = [[0, 1, 2], [0, 2, 1]]
answer = sum(probability(ordering, 0.5, [1, 0, -1]) for ordering in orderings)
print(f"{answer:.3f}")

# %% tags=["check"]
first_only = rl.Rankings.from_orderings([["a"]], items="abc", unranked="last")
logs = wandering.log_probabilities(first_only, [0.5], [1, 0, -1], seed=1)
check(answer, np.exp(logs[0]), tolerance=0.002, hint="Two orderings start with 0.")

# %% [markdown]
# **Exercise 3 (medium).** For the 25 judges with two items, estimate the log evidence by importance
# sampling. Take 100,000 draws of $\psi$ from a normal with mean `star` and standard deviation 0.4,
# and use `log_top`. Why do we choose a normal that is wider than the posterior, whose standard
# deviation is about 0.26?

# %% tags=["solution"]
proposals = rng.normal(star, 0.4, 100_000)
log_weights = log_top(proposals) - stats.norm.logpdf(proposals, star, 0.4)
answer = logsumexp(log_weights) - np.log(len(proposals))  # the log of their mean
print(f"{answer:.2f}")

# %% [markdown] tags=["solution"]
# A weight is the posterior over the approximation, times a constant. If the approximation is too
# narrow, the weights are huge in its tails, which it seldom visits. That is plain GHK's trouble
# again. If it is a little too wide, we only waste some draws.

# %% tags=["check"]
hint = "Average the weights, and only then take the log."
check(answer, by_integration, tolerance=0.02, hint=hint)

# %% [markdown]
# **Exercise 4 (hard, a derivation).** Use Chib's identity to show that, once the prior is much
# wider than the posterior, the log evidence falls by $\frac12 \log s^2$ for each parameter with
# prior variance $s^2$. With five items, a third dimension adds three parameters, after the
# constraints. Store the slope that you predict for the last figure, against the natural log of the
# variance.

# %% [markdown] tags=["solution"]
# Once the prior is wide, it is nearly flat where the likelihood is large, so widening it further
# changes neither the posterior nor the likelihood at $\psi^*$. Only the prior's height changes. For
# each parameter that is $e^{-\psi^2 / 2s^2} / \sqrt{2 \pi s^2}$, and the exponential is close to 1.
# So each contributes $-\frac12 \log s^2$ to the log evidence, plus a constant. The parameters that
# the two models share cancel in the difference, and three are left.

# %% tags=["solution"]
answer = -3 / 2

# %% tags=["check"]
slope = (advantages[1000] - advantages[30]) / np.log(1000 / 30)
check(answer, slope, tolerance=0.3, hint="Only the prior's height changes.")

# %% [markdown]
# ## Sources
#
# Yu and Chan (2001), sections 5 and 6; Chib (1995); Chib and Jeliazkov (2001); Botev (2017). MDPREF
# is due to Carroll (1972). See the [bibliography](../book/bibliography.md).
