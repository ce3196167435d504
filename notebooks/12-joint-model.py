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
# Three apes sit three tests. In two of them, an observer can only say who did better, and sometimes
# cannot separate two animals. In the third, each ape tries a puzzle twice and either solves it or
# does not. **How do we add a rank to a success, and say who is ablest?**
#
# Barney and others (2015) do it by supposing that one hidden scale lies behind both. We have only
# the supplement to their article, which describes the sampler but not the model. What follows is
# **a reconstruction** that agrees with all its equations, and the default priors are ours.
#
# **You will learn to**
#
# - explain ranks, ties and successes by latent scores;
# - split those scores' variance into shares;
# - derive and write a sampler that mixes Gibbs and Metropolis–Hastings steps;
# - see two ways in which such a sampler gets stuck, and the moves that free it.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import log_ndtr, ndtr, ndtri

import ranklib as rl
from ranklib import joint
from ranklib.teaching import check, explore

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
draws = 2000

# %% [markdown]
# Our made-up data are a long table, with a row for each **subject** in each **assessment**. The
# roles are those of earlier chapters under new names: the subjects are the items, and each
# assessment is a rater.

# %%
rng = np.random.default_rng(seed)
table = pd.DataFrame({
    "subject": ["Ada", "Bo", "Cy"] * 3,
    "assessment": ["maze"] * 3 + ["mirror"] * 3 + ["puzzle"] * 3,
    "rank": [1, 2.5, 2.5, 1, 2, 3, None, None, None],
    "successes": [None] * 6 + [2, 1, 0],
    "trials": [None] * 6 + [2, 2, 2],
})
table

# %% [markdown]
# ## The model
#
# Each time subject $i$ takes assessment $j$, she produces a hidden, or **latent**, score
#
# $$z_{ij} = u_i + \varepsilon_{ij}, \qquad u_i \sim N(0, s), \qquad \varepsilon_{ij} \sim N(0, 1 - s).$$
#
# Her ability $u_i$ is the same in every assessment, and $\varepsilon_{ij}$ is the luck of the
# moment. This is Thurstone's model, from [primer E](primers/e-mcmc.ipynb), with one change. The
# abilities are drawn from a distribution whose variance $s$ we also want to learn. Unknowns of that
# kind are called **random effects**.
#
# A hidden scale has no units, so we are free to make the two variances add up to 1. Then $s$ is the
# **share** of the variance that is due to ability. If it is near 1, the same subject wins every
# time. If it is near 0, each assessment is a lottery. Larger studies add more effects, such as one
# for a subject's species, each with its own share. The shares add up to 1, so they get a Dirichlet
# prior.
#
# We never see the scores. We see two kinds of shadow.
#
# **Trials.** Each trial has its own score, and succeeds if that exceeds the assessment's
# **cutpoint** $c_j$. A high cutpoint is a hard task. The score is normal, so the chance of a
# success is
#
# $$P(z_{ij} > c_j) = \Phi\left(\frac{u_i - c_j}{\sqrt{1 - s}}\right).$$
#
# With $s = 0.64$, an ability of 1 and a cutpoint of 0.4, that is $\Phi(0.6 / 0.6) = 0.84$.
#
# **Ranks.** The observer puts the scores in order, the highest first. Two neighbours a gap $\Delta$
# apart are reported as tied with probability
#
# $$e^{-\Delta / \kappa_j}.$$
#
# So $\kappa_j$ is how coarse the observer's eye is. At a gap of $\kappa_j$ the chance of a tie is
# 37%. In earlier chapters a tie only hid an order. Here it is evidence that two scores are close.

# %% tags=["hide-input"] alt="Left: three subjects' normal curves and a cutpoint; the area beyond it is the chance of success. Right: the chance of a tie falls with the gap, faster for a small kappa."
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 2.7))
z, gap = np.linspace(-3, 3, 300), np.linspace(0, 2, 100)
for name, ability in [("Ada", 1), ("Bo", 0), ("Cy", -0.8)]:
    curve = stats.norm.pdf(z, ability, 0.6)
    left.plot(z, curve, label=name)
    left.fill_between(z, curve, where=z > 0.4, alpha=0.25)
left.axvline(0.4, color="black", linestyle=":")
left.set(xlabel="latent score (dotted: the cutpoint)", ylabel="density")
left.legend()
for kappa, style in [(0.1, "k-"), (0.5, "k--")]:
    right.plot(gap, np.exp(-gap / kappa), style, label=f"κ = {kappa}")
right.set(xlabel="gap between neighbours", ylabel="chance of a tie")
right.legend();

# %% [markdown]
# For a tiny example, let the maze scores be 1.0, 0.0 and $-0.2$, with $\kappa = 0.5$. Ada is
# separated from Bo with probability $1 - e^{-2} = 0.86$, and Bo is tied with Cy with probability
# $e^{-0.4} = 0.67$. The ranks $(1, 2.5, 2.5)$ then have probability $0.86 \times 0.67 = 0.58$. We
# write $R(z, \kappa)$ for this probability of an assessment's ranks, given its scores. It is 0 if
# the scores are in the wrong order.

# %%
def log_ranks(z, ranks, kappa):
    """log R: the log probability of the ranks, given the scores."""
    order = np.argsort(-z)  # from the highest score down
    total = 0.0
    for upper, lower in zip(order[:-1], order[1:], strict=True):
        log_tie = -(z[upper] - z[lower]) / kappa
        if ranks[upper] == ranks[lower]:
            total += log_tie
        elif ranks[upper] < ranks[lower]:
            total += np.log(-np.expm1(log_tie))  # expm1(x) is exp(x) − 1
        else:
            return -np.inf
    return total


print(f"{np.exp(log_ranks(np.array([1, 0, -0.2]), [1, 2.5, 2.5], 0.5)):.2f}")

# %% [markdown]
# The slider shows all four things that the observer might report of those scores.

# %%
explore("joint")

# %% [markdown]
# ### The priors
#
# For the apes we take $s$ to be uniform between 0 and 1. Each $\kappa$ must be positive, and gets a
# **gamma distribution**. Gamma($a$, $b$) has a density proportional to
# $\kappa^{a - 1} e^{-b \kappa}$, and its mean is $a / b$. We take Gamma(2, 4), with mean 0.5. The
# cutpoint gets a **Cauchy distribution**, a bell with very heavy tails, which allows for a task
# that everybody passes or fails. With centre $m$ and scale $w$ its density is proportional to
# $1 / \{1 + (c - m)^2 / w^2\}$, and half of it lies within $w$ of $m$. We take $m = 0$ and $w = 1$.
#
# ## The sampler by hand
#
# As with the wandering vector model, we sample the scores too. There are twelve: three in each
# ranking, and six trials. The joint posterior is the product of
#
# - the priors of $s$, $c$ and each $\kappa$;
# - a normal density for each ability, and one for each score;
# - $R$ for each ranking;
# - for each trial, 1 if its score is on the right side of the cutpoint, and 0 if not.
#
# Each step keeps the factors that hold its unknown. Where those make a known distribution, we take
# a Gibbs draw. Elsewhere we use the Metropolis–Hastings rule. We need two small tools from primer
# E.

# %%
ranks = table["rank"][:6].to_numpy(float).reshape(2, 3)  # a row for each ranking
solved = np.array([[1, 1, 0], [1, 0, 0]]) == 1  # a row for each try at the puzzle


def accept(log_ratio):
    """True with probability min(1, ratio)."""
    return np.log(rng.random()) < log_ratio


def truncated(mean, sd, low, high):
    uniform = rng.uniform(ndtr((low - mean) / sd), ndtr((high - mean) / sd))
    return mean + sd * ndtri(uniform)

# %% [markdown]
# **Step 1: the cutpoint.** Given the trials' scores, it could move only within the gap between the
# highest failure and the lowest success. So we integrate those scores out, as we did $\theta$ in
# [chapter 4](04-sandwich-and-beyond.ipynb). A success then has the probability that we found above,
# and a failure the same with the sign reversed:
#
# $$p(c \mid \text{rest}) \propto \frac{1}{1 + c^2} \prod_{\text{successes}} \Phi\left(\frac{u_i - c}{\sqrt{1 - s}}\right) \prod_{\text{failures}} \Phi\left(\frac{c - u_i}{\sqrt{1 - s}}\right).$$
#
# We propose the present value plus normal noise, which is symmetric. Here and below, `sd` is
# $\sqrt{1 - s}$.

# %%
def update_cutpoint(cutpoint, abilities, sd):
    """Step 1: with the trials' scores integrated out."""

    def log_target(c):
        leads = np.where(solved, abilities - c, c - abilities)
        return log_ndtr(leads / sd).sum() - np.log(1 + c**2)

    proposal = rng.normal(cutpoint)
    log_ratio = log_target(proposal) - log_target(cutpoint)
    return proposal if accept(log_ratio) else cutpoint

# %% [markdown]
# **Step 2: a trial's score.** The old scores belonged to the old cutpoint, so they must be drawn
# afresh straight away. A score's factors are its normal density, with mean $u_i$, and the rule
# about which side it lies on. That is a truncated normal.

# %%
def draw_trial_scores(cutpoint, abilities, sd):
    """Step 2: above the cutpoint for a success, and below it for a failure."""
    low = np.where(solved, cutpoint, -np.inf)
    high = np.where(solved, np.inf, cutpoint)
    return truncated(abilities, sd, low, high)

# %% [markdown]
# **Step 3: a ranked score.** Its full conditional is $f(z) \, R(z)$, where $f$ is its normal
# density, and that is no standard distribution. We propose $z'$ from $f$ alone, truncated to lie
# between the scores ranked below and above. This proposal is not symmetric. It is proportional to
# $f(z')$ going forward and to $f(z)$ coming back, with the same truncation, so the acceptance ratio
# is
#
# $$\frac{f(z') \, R(z')}{f(z) \, R(z)} \times \frac{f(z)}{f(z')} = \frac{R(z')}{R(z)} .$$
#
# In the tiny example, moving Cy from $-0.2$ to $-0.7$ widens the tie's gap by 0.5, and is accepted
# with probability $e^{-0.5 / 0.5} = 0.37$.

# %%
def update_ranked_scores(z, ranks, abilities, sd, kappa):
    """Step 3: one ranking's scores, a subject at a time."""
    for i in range(len(z)):
        low = z[ranks > ranks[i]].max(initial=-np.inf)
        high = z[ranks < ranks[i]].min(initial=np.inf)
        proposal = z.copy()
        proposal[i] = truncated(abilities[i], sd, low, high)
        if accept(log_ranks(proposal, ranks, kappa) - log_ranks(z, ranks, kappa)):
            z = proposal
    return z

# %% [markdown]
# **Step 4: the scale of ties.** The full conditional of $\kappa$ is proportional to
# $R(z, \kappa) \, \kappa \, e^{-4 \kappa}$. To keep it positive, we propose
# $\kappa' = \kappa e^{\varepsilon}$ with a standard normal $\varepsilon$. That is not symmetric
# either. Its proposal ratio is $\kappa' / \kappa$, as primer E's last exercise derives. So a
# proposal to double $\kappa$ has its acceptance ratio doubled.

# %%
def update_kappa(kappa, z, ranks):
    """Step 4: one ranking's scale of ties."""

    def log_target(k):
        return log_ranks(z, ranks, k) + np.log(k) - 4 * k

    proposal = kappa * np.exp(rng.normal())
    log_ratio = log_target(proposal) - log_target(kappa)
    log_ratio += np.log(proposal / kappa)  # the proposal ratio
    return proposal if accept(log_ratio) else kappa

# %% [markdown]
# **Step 5: the share.** From here on, $j$ runs over a subject's four scores, two ranked ones and
# two trials. A normal density with variance $s$ is proportional to $s^{-1/2} e^{-u^2 / 2s}$. We
# have 3 of those for the abilities, and 12 with variance $1 - s$ for the scores. The prior is flat,
# so the log of the full conditional is
#
# $$-\frac12 \left\{3 \log s + \frac{\sum_i u_i^2}{s} + 12 \log (1 - s) + \frac{\sum_{i, j} (z_{ij} - u_i)^2}{1 - s}\right\}.$$
#
# We propose a fresh uniform number, which is symmetric.

# %%
def update_share(share, abilities, scores):
    """Step 5: the share of the variance that is due to ability."""
    luck = scores - abilities

    def log_target(s):
        of_abilities = abilities.size * np.log(s) + (abilities**2).sum() / s
        of_luck = luck.size * np.log(1 - s) + (luck**2).sum() / (1 - s)
        return -(of_abilities + of_luck) / 2

    proposal = rng.random()
    log_ratio = log_target(proposal) - log_target(share)
    return proposal if accept(log_ratio) else share

# %% [markdown]
# **Step 6: an ability.** If subject $i$ has $m$ scores, the terms of the log posterior in $u_i$ are
#
# $$-\frac{u_i^2}{2 s} - \sum_j \frac{(z_{ij} - u_i)^2}{2 (1 - s)} = -\frac12 \left(\frac1s + \frac{m}{1 - s}\right) u_i^2 + \frac{\sum_j z_{ij}}{1 - s} \, u_i + \text{a constant}.$$
#
# Completing the square, as in [chapter 9](09-wandering-vector.ipynb), shows that $u_i$ is normal.
# Its variance is one over the bracket, and its mean is that variance times
# $\sum_j z_{ij} / (1 - s)$. With $s = 1/2$ and four scores that average 1, the variance is 0.1 and
# the mean 0.8. The estimate is pulled a little towards 0, and would be pulled further if she had
# fewer scores.

# %%
def draw_abilities(share, scores):
    """Step 6: every subject's ability, from her column of scores."""
    variance = 1 / (1 / share + len(scores) / (1 - share))
    mean = variance * scores.sum(axis=0) / (1 - share)
    return rng.normal(mean, np.sqrt(variance))

# %% [markdown]
# A sweep takes the six steps in order.

# %%
share, abilities, cutpoint = 0.5, np.zeros(3), 0.0
kappa = [0.5, 0.5]
z = np.array([[1.0, 0, -1], [1.0, 0, -1]])  # a start in the right order

path = []
for _ in range(6 * draws):
    sd = np.sqrt(1 - share)
    cutpoint = update_cutpoint(cutpoint, abilities, sd)
    trial_scores = draw_trial_scores(cutpoint, abilities, sd)
    for j in range(2):
        z[j] = update_ranked_scores(z[j], ranks[j], abilities, sd, kappa[j])
        kappa[j] = update_kappa(kappa[j], z[j], ranks[j])
    scores = np.vstack([z, trial_scores])
    share = update_share(share, abilities, scores)
    abilities = draw_abilities(share, scores)
    path.append([share, *abilities, *kappa])
by_hand = np.array(path[draws // 4 :])

# %% [markdown]
# ## The answer
#
# The library takes the long table, a list of effects, and the priors. We set its posterior means
# beside ours.

# %% tags=["nbval-ignore-output"]
priors = {"kappa_prior": (2, 4), "cutpoint_prior": (0, 1)}
fit = joint.fit(table, ["subject"], **priors, draws=draws, seed=rng)

theirs = fit.diagnostics.drop(["variance_share[error]", "cutpoint[puzzle]"])
found = pd.DataFrame({
    "ranklib": theirs["mean"],
    "by hand": by_hand.mean(axis=0),
    "Monte Carlo error": np.hypot(theirs["mcse"], rl.mcmc.mcse(by_hand[None])),
})
found.index = ["share", "Ada", "Bo", "Cy", "κ of the maze", "κ of the mirror"]
found.round(3)

# %% tags=["hide-cell"]
gaps = abs(found["ranklib"] - found["by hand"])
assert (gaps < 5 * found["Monte Carlo error"]).all()

# %% [markdown]
# They agree, within the Monte Carlo error of their difference. The maze, with its tie, has the
# larger $\kappa$. And we can answer the opening question. In this table, `best` is the probability
# of being the ablest.

# %% tags=["nbval-ignore-output"]
assert fit.ranking().loc["Ada", "best"] > 0.85
fit.ranking().round(2)

# %% [markdown]
# Ada is very probably the ablest. Bo is probably ahead of Cy, but so few observations leave room
# for doubt.
#
# ## Where the sampler sticks
#
# Our sampler works on the apes. On other data it can stick, for the reason we met in
# [chapter 3](03-why-gibbs-fails.ipynb): two unknowns hold each other in place.
#
# ### Tied scores hold each other
#
# Two subjects are tied for last, $\kappa$ is tiny, and a poor start has put their scores at $-5.1$
# and $-5.09$, with the third subject's at $-1.8$. Both belong near $-2$. But if either moves there
# alone, it opens a gap of 3 between tied subjects. With $\kappa = 0.01$, that is accepted with
# probability $e^{-300}$.
#
# The remedy is to propose moving the whole tied group by one amount, the **tie shift**. The gaps
# within the group then stay as they are. The proposal is symmetric, so we compare the whole target:
# $R$, times the normal densities.

# %%
tied_ranks = np.array([2.5, 2.5, 1])
home = np.full(3, -2.0)  # the three abilities, held fixed


def tie_shift(z):
    def log_target(scores):
        normal = -((scores - home) ** 2).sum() / (2 * 0.5**2)
        return log_ranks(scores, tied_ranks, 0.01) + normal

    proposal = z + rng.normal(0, 0.5) * (tied_ranks == 2.5)
    return proposal if accept(log_target(proposal) - log_target(z)) else z


def trace(with_shift):
    z, scores = np.array([-5.1, -5.09, -1.8]), []
    for _ in range(300):
        scores.append(z[0])
        z = update_ranked_scores(z, tied_ranks, home, sd=0.5, kappa=0.01)
        z = tie_shift(z) if with_shift else z
    return scores

# %% tags=["hide-input"] alt="Traces of a tied score. Without the shift it stays at minus five for 300 sweeps. With it, it reaches minus two within a few dozen."
plt.plot(trace(False), label="one at a time")
plt.plot(trace(True), label="with the tie shift")
plt.gca().set(xlabel="sweep", ylabel="a tied subject's score")
plt.legend(loc="center right");

# %% [markdown]
# One at a time, the pair never moves. The shift helps after the start as well. We return to the
# three apes, and count effective draws as the prior makes $\kappa$ smaller. With `update="single"`
# the library updates one unknown at a time, much as we did.

# %% tags=["nbval-ignore-output"]
def efficiency(table, variable, **options):
    """Effective draws in 1,000 sweeps, for the variable's slowest entry."""
    run = {"thin": 1, "draws": 2 * draws, "warmup": draws, "seed": rng}
    with warnings.catch_warnings(action="ignore"):  # some are meant to fail
        fit = joint.fit(table, **run, **options)
    return 1000 * rl.mcmc.ess(fit.posterior[variable]).min() / (4 * 2 * draws)


shifts = pd.DataFrame()
for name, on in [("without the shift", False), ("with it", True)]:
    for scale in [0.3, 0.03, 0.003]:
        # These sharp priors hold κ near its scale, and the share near a half.
        sharp = {"kappa_prior": (100, 100 / scale), "variance_prior": 100}
        shifts.loc[scale, name] = efficiency(
            table, "effect", update="single", tie_shift=on, **sharp
        )
assert shifts.iloc[-1, 1] > 3 * shifts.iloc[-1, 0]
shifts.rename_axis("κ").round()

# %% [markdown]
# These are effective draws of the slowest ability in 1,000 sweeps. The sharper the observer, the
# more the sampler needs the shift.
#
# ### Trials hold their cutpoint
#
# In step 1 we passed over an easy Gibbs draw of the cutpoint, given the trials' scores. With many
# trials, the highest failure and the lowest success are a hair apart. So the cutpoint moves by a
# hair, and the scores then close in on it again. Integrating the scores out is the idea of Cowles
# (1996). We measure what it buys, on 30 simulated subjects with more and more trials each.

# %%
methods = {
    "Gibbs": {"update": "single", "cutpoints": "gibbs"},
    "Cowles": {"update": "single"},
    "ranklib's default": {},
}
results = pd.DataFrame()
for each in [1, 3, 10, 30]:
    design = {"subject": range(30), "assessment": "puzzle", "trials": each}
    design = pd.DataFrame(design)
    made = joint.simulate(design, {"subject": 0.1}, cutpoint=0.5, seed=rng)
    for name, options in methods.items():
        results.loc[30 * each, name] = efficiency(made.table, "cutpoint", **options)
assert results["Cowles"].iloc[-1] > 10 * results["Gibbs"].iloc[-1]

# %% tags=["hide-input"] alt="Effective draws of the cutpoint against the number of trials, on log scales. The Gibbs update falls a hundredfold. Cowles's stays roughly level, and the default is about ten times higher still."
ax = results.plot(loglog=True, style=["o-", "s-", "^-"])
ax.set_xlabel("trials in the assessment")
ax.set_ylabel("effective draws in 1,000 sweeps");

# %% [markdown]
# Gibbs slows at least in proportion to the number of trials, and Cowles's update hardly does. What
# holds it back is that the cutpoint and the *average ability* can only move together, since the
# data show only their difference. The default sampler carries the idea further. It integrates out
# the abilities and cutpoints while it moves the shares, and then draws them together.
#
# ## When the model misleads
#
# An effect must be visible to be measured. Give each subject a separate effect in each ranking, and
# it does just what the error does. The effect `subject:assessment` has a separate value, or
# *level*, for each pair of a subject and an assessment.

# %%
with warnings.catch_warnings(record=True) as caught:
    joint.fit(table[:6], ["subject", "subject:assessment"], seed=rng)
print(caught[0].message)

# %% [markdown]
# The sampler would still return a share for it, and that share would be the prior's. `fit` warns of
# this, of effects that are constant within every assessment, and of two effects that group the rows
# alike.
#
# How do we know that so intricate a sampler is right? Besides comparisons like ours above, the
# library's tests use Geweke's (2004) check. Alternate a sweep of the sampler with simulating fresh
# data from its current state. If every step is right, the parameters keep their prior distribution
# for ever. Drop one factor from one acceptance ratio and they drift.
#
# ## Where we differ from the supplement
#
# The example of the tied scores is the supplement's own. Our shift simply rejects a proposal that
# breaks the order. The supplement proposes only shifts that keep it, and the library follows that.
# Its sampler is `update="single"` or `"block"`, and the default goes beyond it.
# [The reference page](../book/joint.md) lists what we had to reconstruct.
#
# ## Summary
#
# - One latent score explains both kinds of response: a cutpoint turns it into a success, and
#   comparison turns it into a rank.
# - Ties are evidence that scores are close, on a scale set by $\kappa$.
# - A proposal that is not symmetric needs its proposal ratio, which may cancel part of the target.
# - Samplers stick where two unknowns hold each other. Move them together, or integrate one out.
#
# ## Exercises

# %% [markdown]
# **Exercise 1 (easy).** Scores are 0.9, 0.8 and 0.1, and $\kappa = 0.4$. What is the probability
# that all three are reported as tied?

# %% tags=["solution"]
answer = np.exp(-(0.9 - 0.1) / 0.4)  # the gaps add up to the range
print(f"{answer:.3f}")

# %% tags=["check"]
expected = np.exp(log_ranks(np.array([0.9, 0.8, 0.1]), [2, 2, 2], 0.4))
check(answer, expected, tolerance=1e-3, hint="Multiply over neighbours.")

# %% [markdown]
# **Exercise 2 (medium).** From `fit.posterior`, find the probability that Ada solves the puzzle on
# a third try. You need the draws of three things, which `.sel` picks out: `effect` at
# `level="subject: Ada"`, `cutpoint` at `trial_assessment="puzzle"`, and `variance_share` at
# `component="error"`.

# %% tags=["solution"]
posterior = fit.posterior
ada = posterior["effect"].sel(level="subject: Ada")
needed = posterior["cutpoint"].sel(trial_assessment="puzzle")
luck = posterior["variance_share"].sel(component="error")
answer = ndtr((ada - needed) / np.sqrt(luck)).mean().item()

# %% tags=["check"]
drawn = {name: fit.posterior[name].to_numpy() for name in fit.posterior}
spread = np.sqrt(drawn["variance_share"][..., 1])
tries = rng.normal(drawn["effect"][..., 0], spread, (40, *spread.shape))
expected = np.mean(tries > drawn["cutpoint"][..., 0])
check(answer, expected, tolerance=0.005, hint="Find each draw's chance; average.")

# %% [markdown]
# **Exercise 3 (medium, a derivation).** A subject is drawn at random, so we do not know her
# ability. Show that her chance of a success is $\Phi(-c)$, whatever the share is. Explain why one
# trial for each subject cannot reveal the share, and show that her scores in two trials have
# correlation $s$. Store the chance of a success for $c = 1.1$.

# %% [markdown] tags=["solution"]
# Her score is the sum of two independent normals, with variances $s$ and $1 - s$, so it is standard
# normal, and exceeds $c$ with probability $\Phi(-c)$. With one trial each, the likelihood is a
# product of such terms, and $s$ is not in it. Two scores are $u + \varepsilon$ and
# $u + \varepsilon'$. Only $u$ is common to both, so their covariance is $s$, and each has
# variance 1. It is this correlation that shows the share.

# %% tags=["solution"]
answer = ndtr(-1.1)
print(f"{answer:.3f}")

# %% tags=["check"]
crowd = rng.normal(0, np.sqrt(0.3), 400_000)
expected = ndtr((crowd - 1.1) / np.sqrt(0.7)).mean()
check(answer, expected, tolerance=0.002, hint="What is the variance of a score?")

# %% [markdown]
# **Exercise 4 (hard).** Check the posterior means of the share and of the maze's $\kappa$ with no
# MCMC, by the importance sampling of [chapter 10](10-choosing-the-dimension.ipynb). Draw 400,000
# sets of parameters from the prior, and simulate scores for the two rankings. Weight each draw by
# the probability of the data, and store the two weighted means. In NumPy our gamma prior is
# `rng.gamma(2, 1 / 4)`, and the Cauchy is `rng.standard_cauchy`.

# %% tags=["solution"]
n = 400_000
s = rng.random((n, 1))
u = rng.normal(size=(n, 3)) * np.sqrt(s)
success = ndtr((u - rng.standard_cauchy((n, 1))) / np.sqrt(1 - s))
weight = (success ** [2, 1, 0] * (1 - success) ** [0, 1, 2]).prod(axis=1)

kappas = rng.gamma(2, 1 / 4, (2, n, 1))
for observed, scale in zip(ranks, kappas, strict=True):
    z = rng.normal(u, np.sqrt(1 - s))
    order = np.argsort(-z, axis=1)
    gaps = -np.diff(np.take_along_axis(z, order, axis=1), axis=1)
    tie = np.exp(-gaps / scale)
    steps = np.diff(observed[order], axis=1)  # negative if out of order
    weight *= np.select([steps == 0, steps > 0], [tie, 1 - tie], 0).prod(axis=1)

answer = np.average(np.hstack([s, kappas[0]]), axis=0, weights=weight)
answer.round(2)

# %% tags=["check"]
expected = found.loc[["share", "κ of the maze"], "ranklib"]
check(answer, expected, tolerance=0.03, hint="Scores out of order have weight 0.")

# %% [markdown]
# ## Sources
#
# The supplement to Barney, Amici, Aureli, Call and Johnson (2015), which writes $\tau$ for our $c$
# and $\sigma^2$ for our $s$, and for which a larger response is better. It credits the updates for
# ranks to Johnson, Deaner and van Schaik (2002). See the [bibliography](../book/bibliography.md).
