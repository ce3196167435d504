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
# We drew Burlington on a flat page because pages are flat. **Would one dimension have done? Is there a third?** More dimensions always fit better, so we need a score that charges for them. This chapter computes two, and
# shows when they disagree.
#
# **You will learn to**
#
# - compute the probability of a ranking, accurately;
# - estimate a model's evidence by Chib's identity, and cross-check it;
# - score a model on judges that it has not seen;
# - recognise when the evidence is really about the prior.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats
from scipy.integrate import cumulative_trapezoid
from scipy.special import ndtr, ndtri

import ranklib as rl
from ranklib import wandering
from ranklib.teaching import check

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
voters = 400  # sampled from the ballots
draws = 1000

# %% [markdown]
# The question is most delicate at the size of a typical survey, so we draw a sample of the ballots. MDPREF gives a first impression.

# %% alt="Share of variation in each MDPREF dimension. The first has about 40%, and the rest fall away gradually."
rng = np.random.default_rng(seed)
frame = rl.datasets.load("burlington").to_frame().sample(voters, random_state=rng)
ballots = rl.Rankings.from_ranks(frame, unranked="last")

plt.bar(["1", "2", "3", "4"], wandering.mdpref(ballots, dims=4).explained)
plt.gca().set(xlabel="dimension", ylabel="share of the sum of squares");

# %% [markdown]
# There is no clear place to stop. Even pure noise would give every dimension a share.
#
# ## The probability of a ranking
#
# Both scores need the likelihood, which the sampler was built to avoid. A ranking's probability is that of $z_1 > z_2 > \dots > z_p$, for correlated normal utilities.
#
# In one dimension we can integrate directly. Given the judge's $x$ the utilities are independent. Start with the worst item, and find the probability that it lies below each level. Use that to find the probability that the next lies below each level
# *and* above the worst, and so on up. Then average over $x$.

# %%
def probability(ordering, mean, points):
    x, level = np.linspace(mean - 7, mean + 7, 141), np.linspace(-25, 25, 4001)
    below = 1.0
    for item in ordering[::-1]:
        density = below * stats.norm.pdf(level - points[item] * x[:, None])
        below = cumulative_trapezoid(density, level, initial=0)
    return np.trapezoid(below[:, -1] * stats.norm.pdf(x - mean), x)


line = np.linspace(1.4, -1.4, 10)
unlikely = [8, 2, 9, 0, 6, 4, 1, 7, 3, 5]
exact = np.log(probability(unlikely, 4.0, line))
print(f"log probability: {exact:.2f}")

# %% [markdown]
# With more dimensions that grid is too costly, and we simulate. The standard **GHK** method, named after Geweke, Hajivassiliou and Keane, draws the utilities in order, each below the last, and multiplies the probabilities of those constraints. Its weakness is that early draws take no
# thought for later ones. `ranklib` uses **minimax tilting** (Botev 2017), which shifts each draw so as to leave room for the rest.

# %% alt="Histograms of 300 estimates of one log probability. Plain GHK scatters over several units, mostly too low. The tilted estimates form a spike at the exact value."
answer_sheet = rl.Rankings.from_orderings([unlikely], items=range(10))
estimates = {
    name: [wandering.log_probabilities(answer_sheet, [4.0], line, nodes=256, tilted=tilt, seed=rng)[0] for _ in range(300)]
    for name, tilt in [("plain GHK", False), ("tilted", True)]
}
assert np.allclose(estimates["tilted"], exact, atol=0.1)

plt.hist(estimates.values(), bins=50, histtype="stepfilled", alpha=0.8, label=list(estimates))
plt.axvline(exact, color="black", linestyle=":", label="exact")
plt.gca().set(xlabel="estimated log probability, from 256 points", ylabel="estimates")
plt.legend();

# %% [markdown]
# Plain GHK is usually too low for an unlikely ranking, and a log-likelihood adds up such errors over all judges.
#
# ## The evidence
#
# A model's **evidence**, or marginal likelihood, is the probability that it gave to the data before seeing them: the likelihood averaged over the prior. A model with needless parameters spreads its bets, and scores lower. Chib (1995) noticed
# that Bayes' rule can be turned round. For the unknowns $\psi$, it says that
#
# $$p(\psi \mid \text{data}) = \frac{p(\text{data} \mid \psi) \, p(\psi)}{p(\text{data})}.$$
#
# This holds at every $\psi$, and the evidence is the same number each time. So we may pick any one
# value $\psi^*$, and solve for the evidence:
#
# $$
# p(\text{data}) = \frac{p(\text{data} \mid \psi^*) \, p(\psi^*)}{p(\psi^* \mid \text{data})} .
# $$
#
# Try it on a coin with a uniform prior, which shows two heads in two tosses. The posterior density
# of its chance of heads is $3 \psi^2$. At $\psi^* = 1/2$ the likelihood is $1/4$, the prior density
# is 1, and the posterior density is $3/4$. So the evidence is $1/3$, which is indeed the integral
# of $\psi^2$ from 0 to 1.
#
# In a real model the denominator, the height of the posterior at one point, must be estimated.
# Split the unknowns into two blocks, so that
#
# $$p(\psi^* \mid \text{data}) = p(\psi_1^* \mid \text{data}) \; p(\psi_2^* \mid \psi_1^*, \text{data}).$$
#
# The second factor is a full conditional, which a Gibbs sampler already knows. The first is the
# average of the full conditional $p(\psi_1^* \mid \psi_2, \text{data})$ over the posterior of
# $\psi_2$, so we estimate it by averaging over our draws. With more blocks we repeat the trick,
# with the earlier ones held at their starred values.
#
# ### The paper's way
#
# The paper puts every utility into $\psi$. The utilities fix the rankings, so the likelihood is then 1, and their normal density joins the prior. But the height becomes a product of one estimate for $\mu$, one for the points, and one for *each utility of each judge*. Each is the average of a conditional density
# over a run of the sampler in which the earlier ones are held fixed. We try it on 25 judges, 4 items and one dimension. In the code, `conditional` and `points_conditional` give each step's normal, `draw` samples it and `density` gives its height. The 1/4 is one over the prior variance.

# %%
small = wandering.simulate([1.0], [-1, -0.3, 0.4, 0.9], judges=25, seed=rng)
(n, p), ranks = small.ranks.shape, small.ranks


def conditional(name, s):
    """The mean, sd and bounds of the mean vector's or one item's utilities' conditional normal."""
    if name == "mu":
        return s["x"].sum() / (n + 1 / 4), (n + 1 / 4) ** -0.5, 0, np.inf
    low = np.where(ranks > ranks[:, [name]], s["z"], -np.inf).max(axis=1)
    high = np.where(ranks < ranks[:, [name]], s["z"], np.inf).min(axis=1)
    return s["v"][name] * s["x"], 1, low, high


def points_conditional(s):
    covariance = np.linalg.inv(s["x"] @ s["x"] * (np.eye(p - 1) + 1) + np.eye(p - 1) / 4)
    return covariance @ (s["x"] @ (s["z"][:, 1:] - s["z"][:, [0]])), covariance


def draw(mean, sd, low, high):
    return mean + sd * ndtri(rng.uniform(ndtr((low - mean) / sd), ndtr((high - mean) / sd)))


def density(at, mean, sd, low, high):
    mass = np.sqrt(2 * np.pi) * sd * (ndtr((high - mean) / sd) - ndtr((low - mean) / sd))
    return (low < at) * (at < high) * np.exp(-(((at - mean) / sd) ** 2) / 2) / mass

# %% [markdown]
# The sampler is last chapter's, with a switch that holds the first few unknowns fixed.

# %%
unknowns = ["mu", "v", *range(p)]


def states(start, fixed, steps=400):
    s = {name: np.copy(value) for name, value in start.items()}
    for _ in range(steps):
        precision = s["v"] @ s["v"] + 1
        s["x"] = rng.normal((s["mu"] + s["z"] @ s["v"]) / precision, precision**-0.5)
        for name in unknowns[fixed:]:
            if name == "mu":
                s["mu"] = draw(*conditional(name, s))
            elif name == "v":
                free = rng.multivariate_normal(*points_conditional(s), method="cholesky")
                s["v"] = np.append(-free.sum(), free)
            else:
                s["z"][:, name] = draw(*conditional(name, s))
        yield s | {"z": s["z"].copy()}

# %% [markdown]
# Now the identity, with $\psi^*$ at the posterior mean. The $\log 2$ is there because $\mu$ must be positive.

# %%
def papers_evidence():
    first = list(states({"mu": 1.0, "v": np.zeros(p), "z": 2.5 - ranks}, 0, steps=800))[400:]
    star = {name: np.mean([s[name] for s in first], axis=0) for name in ["mu", "v", "z"]}
    log_prior = np.log(2) + stats.norm.logpdf([star["mu"], *star["v"][1:]], 0, 2).sum()
    utilities = stats.multivariate_normal(star["mu"] * star["v"], np.outer(star["v"], star["v"]) + np.eye(p))

    heights = [np.mean([density(star["mu"], *conditional("mu", s)) for s in first])]
    heights.append(np.mean([stats.multivariate_normal.pdf(star["v"][1:], *points_conditional(s)) for s in states(star, 1)]))
    for item in range(p):
        run = [density(star["z"][:, item], *conditional(item, s)) for s in states(star, 2 + item)]
        heights += list(np.mean(run, axis=0))
    return log_prior + utilities.logpdf(star["z"]).sum() - np.log(heights).sum()

# %% tags=["nbval-ignore-output"]
papers = np.array([papers_evidence() for _ in range(8)])
small_fit = wandering.fit(small, dims=1, prior_variance=4, draws=draws, seed=rng)
reliable = small_fit.log_evidence()

assert abs(papers.mean() - reliable.value) < 2 and papers.std() > 2 * reliable.mcse
print("the paper's way, eight times:", papers.round(1), "\nranklib:", reliable)

# %% [markdown]
# The method is valid: it lands near the right value. But it multiplies 102 estimates even here, and scatters accordingly. The paper's simulation needs 5,002.
#
# ### Our way
#
# Since we can compute the likelihood, $\psi$ need hold only $\mu$ and the points, and there is one height to estimate. `ranklib` does that with the method of Chib and Jeliazkov (2001), and checks it against two other estimators. All three use a
# heavy-tailed approximation to the posterior. **Importance sampling** draws from it, and averages likelihood times prior over the approximation's density. **Bridge sampling** uses the posterior's draws as well, and is steadier.

# %% tags=["nbval-ignore-output"]
table = small_fit.evidence_table()
assert np.ptp(table["log_evidence"]) < 5 * table["mcse"].max()
table.round(2)

# %% [markdown]
# `effective` counts the draws that an estimate really rests on. If that is small, or the estimates disagree, `log_evidence` warns. Importance sampling is the first to fail. It does so when the posterior is far from normal, with few judges, as here, or with too many dimensions.
#
# ### A check that anyone can make
#
# The paper simulates 1,000 rankings of five items, and reports log evidences of $-6513.7$ for two dimensions and $-6578.5$ for three. A model that calls all 120 rankings equally likely scores $-1000 \log 120$, and the true model should do far better than that.

# %% tags=["nbval-ignore-output"]
points = [[-2, 0.5], [1, -1], [0.5, 1], [0.5, -2.5], [0, 2]]
simulated = wandering.simulate([1.5, 0.8], points, 1000, seed=rng)
with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
    found = {d: wandering.fit(simulated, d, 1000, draws=draws, seed=rng).log_evidence() for d in [1, 2, 3]}

assert max(found, key=lambda d: found[d].value) == 2 and found[1].value > -1000 * np.log(120)
print(f"pure chance: {-1000 * np.log(120):.1f}", *(f"d = {d}: {e}" for d, e in found.items()), sep="\n")

# %% [markdown]
# The published values are some 1,700 *below* pure chance, so they cannot be right. We agree with the paper's conclusion, though: the evidence picks the true two dimensions.
#
# ## Prediction
#
# The other score is more down to earth. Split the judges into five **folds**. Fit to four, and find the log probability of the rankings in the fifth. Do that for each fold and add up. This **held-out score** rewards a dimension only if it helps with new judges.

# %% tags=["nbval-ignore-output"]
with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
    scores = wandering.compare(ballots, dims=[1, 2, 3], prior_variance=4, draws=draws, seed=rng)

assert scores.loc[1, "behind"] > 3 * scores.loc[1, "se"] and scores.loc[2, "behind"] < scores.loc[1, "behind"] / 3
scores.round(1)

# %% [markdown]
# `behind` is the distance from the best held-out score, and `se` its standard error. One dimension is hopeless by both scores. It has to serve as both the political spectrum and the direction of agreement, and cannot. Both scores lean slightly to three over two, but
# the held-out gain is only about one standard error. For a survey of this size, two will do. That is no verdict on the election: we used 400 of its 8,980 ballots, and all of them might well support a third dimension.
#
# ## When the evidence misleads
#
# We repeat the comparison of three dimensions with two, changing only the prior variance.

# %% tags=["nbval-ignore-output"] alt="The log evidence for three dimensions over two, against the prior variance. It starts above zero and falls steadily, to below zero, as the prior widens."
def advantage(variance):
    with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
        two, three = (wandering.fit(ballots, d, variance, draws=draws, seed=rng).log_evidence() for d in [2, 3])
    return three.value - two.value


variances = [1, 4, 30, 1000]
advantages = [advantage(variance) for variance in variances]
assert advantages[-1] < advantages[0] - 5

plt.semilogx(variances, advantages, "o-")
plt.axhline(0, color="grey", linewidth=0.8)
plt.gca().set(xlabel="prior variance", ylabel="log evidence: 3 dimensions minus 2");

# %% [markdown]
# The verdict reverses, although the data have not changed. Each extra parameter is charged for all
# the prior's width that the data rule out, so a vague enough prior will reject *any* larger model.
# This is **Lindley's paradox**. A prior that is harmless for estimating can decide a comparison.
#
# ## Summary
#
# - Ranking probabilities need care: plain GHK fails for unlikely rankings, and tilting repairs it.
# - Chib's identity gives the evidence. Apply it to as few unknowns as you can, cross-check it, and compare it with pure chance.
# - The evidence depends on the width of the prior. Use one that you believe, and look at a held-out score beside it.
#
# ## Exercises
#
# **Exercise 1 (easy).** What is the log evidence of pure chance for `small`? By how much does the model beat it?

# %% tags=["solution"]
answer = -25 * np.log(24)
print(f"pure chance {answer:.1f}; the model gains about {reliable.value - answer:.0f}")

# %% tags=["check"]
check(answer, wandering.log_likelihood(small, [1.0], np.zeros(4), seed=1).value, tolerance=0.1, hint="There are 4! rankings.")

# %% [markdown]
# **Exercise 2 (medium).** Use `probability` to find the chance that the first of three items at 1, 0 and $-1$ is ranked first, when $\mu = 0.5$.

# %% tags=["solution"]
answer = sum(probability(ordering, 0.5, [1, 0, -1]) for ordering in [[0, 1, 2], [0, 2, 1]])
print(f"{answer:.3f}")

# %% tags=["check"]
first_only = rl.Rankings.from_orderings([["a"]], items="abc", unranked="last")
expected = np.exp(wandering.log_probabilities(first_only, [0.5], [1, 0, -1], seed=1)[0])
check(answer, expected, tolerance=0.002, hint="Two orderings start with item 0.")

# %% [markdown]
# **Exercise 3 (hard).** Predict the slope of the last figure. A wide normal prior has a height near zero proportional to $1/\sqrt{\text{variance}}$, for each parameter. How many does a third dimension add, with five items?

# %% tags=["solution", "nbval-ignore-output"]
slope = (advantages[-1] - advantages[-2]) / np.log(variances[-1] / variances[-2])
assert -2.2 < slope < -0.6
print(f"observed slope against log variance: {slope:.1f}")

# %% [markdown] tags=["solution"]
# It adds one coordinate of $\mu$ and two free coordinates of the points, three in all, which predicts $-3/2$. That is what we see, once the prior is much wider than the posterior.

# %% [markdown]
# ## Sources
#
# Yu and Chan (2001), sections 5 and 6; Chib (1995); Chib and Jeliazkov (2001); Botev (2017). See the [bibliography](../book/bibliography.md).
