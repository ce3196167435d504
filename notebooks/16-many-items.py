# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Many items, and a prior that can learn
#
# In an Italian survey, 647 people ranked eight sports. **Which order do the women hold, which the
# men, and how sure can we be?** That is the question of the perturbation model, but eight items
# have 40,320 rankings, and [chapter 2](02-perturbation-model.ipynb) gave each possible error its
# own probability. In [chapter 5](05-minneapolis-precincts.ipynb) the model also met a second
# trouble: it may estimate its precision at 0, and then it learns no centre at all.
#
# This chapter mends both. **It is our extension, and is not in the paper** of Laha, Dutta and Roy.
# It builds on Mallows's model and the Dirichlet integral, from [primer D](primers/d-mallows.ipynb).
# The last part needs `ranklib fetch sports`.
#
# **You will learn to**
#
# - split a Dirichlet prior into a shape and a mass, and say what each does;
# - explain why the Cayley prior learns slowly with many items, and can estimate its precision at 0;
# - compute the likelihood from only the errors that occur;
# - compare the models between Mallows's and chapter 2's on held-out data.

# %%
import math
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.special import gammaln, logsumexp

import ranklib as rl
from ranklib import permutations as perm
from ranklib import perturbation
from ranklib.teaching import check

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
draws = 1000

# %% [markdown]
# ## One number with two jobs
#
# Recall the model. A rater reports her group's central ranking $\rho$ after an error $\sigma$,
# which is a permutation of the places. The errors have unknown probabilities $\theta_\sigma$, and
# these have a Dirichlet prior with parameters $a_\sigma$.
#
# Any such prior can be written as a total times a list of shares:
#
# $$a_\sigma = M \, h(\sigma), \qquad \sum_\sigma h(\sigma) = 1.$$
#
# The **shape** $h$ is the prior mean of $\theta$, our guess at how people err. The **mass** $M$ is
# the number of imaginary raters who stand behind that guess. After $n$ real raters, of whom
# $N_\sigma$ made the error $\sigma$, the chance that the next one makes it is
#
# $$\frac{M h(\sigma) + N_\sigma}{M + n} = \frac{M}{M + n} \, h(\sigma) + \frac{n}{M + n} \, \frac{N_\sigma}{n}.$$
#
# This is a weighted average of the guess and the data, and the mass decides the weights.
#
# Chapter 2's Cayley prior takes $a_\sigma = e^{\lambda \operatorname{cyc}(\sigma)}$, which counts the cycles of $\sigma$. Its
# mass is the sum of these. To find it, build a permutation by adding the places one at a time. When
# $k$ are already there, the new one can start a cycle of its own, which multiplies the weight by
# $e^\lambda$. Or it can follow any of the $k$ in an existing cycle, which leaves the weight alone.
# So
#
# $$M = e^\lambda \, (e^\lambda + 1) \cdots (e^\lambda + p - 1).$$
#
# For three items and $e^\lambda = 2$ that is $2 \times 3 \times 4 = 24$. As a check, the identity
# has weight 8, the three swaps have 4 each, and the two rotations have 2 each.

# %%
def cayley_mass(items, precision):
    return np.prod(np.exp(precision) + np.arange(items))


masses = {
    precision: {items: cayley_mass(items, precision) for items in [3, 5, 8, 10]}
    for precision in [0, 0.5, 1]
}
table = pd.DataFrame(masses).rename_axis(index="items", columns="precision")
table.map("{:,.0f}".format)

# %% [markdown]
# The mass is never below $p!$, and it rises with the precision. That has two bad effects.
#
# With eight items the prior is worth at least 40,320 raters, so our 647 have under 2% of the
# weight. Over 98% of the probability stays where the prior put it, and most of the model's
# flexibility is lost.
#
# And with few items, the one number $\lambda$ is pulled two ways. Real voters make small errors
# more often than large ones, which asks for a large $\lambda$. But they also favour particular
# rankings far more than any smooth shape allows, which asks for a small mass, and so for a small
# $\lambda$. If the second pull wins, the estimate is 0. The shape is then flat, and nothing tells
# one centre from another.
#
# ## Give the mass its own parameter
#
# The cure is to let $M$ be free, and to take Mallows's law as the shape:
#
# $$h(\sigma) = \frac{e^{-\lambda d(\sigma)}}{Z(\lambda)}.$$
#
# Here $d(\sigma)$ is the size of the error. The **Cayley distance** is the fewest swaps of any two
# places that make $\sigma$. It equals $p - \operatorname{cyc}(\sigma)$, so it gives that prior's shape. It counts a
# swap of first and last as no worse than a swap of neighbours. The **Kendall distance** allows only
# swaps of neighbours, which is closer to how people hesitate.
#
# | mass | the model |
# | --- | --- |
# | infinite | $\theta = h$ exactly, which is Mallows's model |
# | estimated | Mallows's model, corrected where the data insist |
# | tied to $\lambda$, with Cayley's distance | chapter 2's |
# | near 0 | only the errors that have been seen can happen again |
#
# ### The likelihood needs only the errors that occur
#
# Given the centres, we know each rater's error. The Dirichlet integral then averages over $\theta$:
#
# $$P(\text{data} \mid \rho) = \frac{\Gamma(M)}{\Gamma(M + n)} \prod_\sigma \frac{\Gamma(M h(\sigma) + N_\sigma)}{\Gamma(M h(\sigma))}.$$
#
# The product seems to have $p!$ factors. But if nobody made the error $\sigma$, then $N_\sigma = 0$
# and its factor is 1. At most $n$ factors are left, however many items there are, and $Z$ has a
# short formula. For Kendall's distance it is primer D's, and for Cayley's it is
# $\prod_{k=0}^{p-1} (1 + k e^{-\lambda})$, by the argument above.
#
# For a small case, let $M = 2$, and let three raters make the errors $\sigma$, $\sigma$ and $\tau$,
# with $h(\sigma) = 0.25$ and $h(\tau) = 0.1$. Since $\Gamma(x + 2) / \Gamma(x) = x (x + 1)$, the
# probability is
#
# $$\frac{(0.5 \times 1.5) \times 0.2}{2 \times 3 \times 4} = 0.00625.$$
#
# Mallows's model gives $0.25^2 \times 0.1$, which happens to be the same. The repeat of $\sigma$
# was rewarded, and the new error $\tau$ was penalised by as much.
#
# We try it on Burlington's complete ballots. With one group, different rankings always have
# different errors, so the counts $N$ are simply those of the distinct ballots. The size of a
# ballot's error is its distance from the centre.

# %%
rng = np.random.default_rng(seed)
ballots = rl.datasets.load("burlington").complete()
every = perm.all_permutations(5)
counts = np.bincount(perm.lexicographic_index(ballots.to_frame()), minlength=120)

# kendall[r, y] is the distance of ballot y from centre r.
kendall = np.array([perm.kendall_distance(every, centre) for centre in every])


def log_likelihoods(precision, mass):
    """For each of the 120 centres."""
    weights = np.exp(-precision * kendall)  # a row for each centre
    a = mass * weights / weights.sum(axis=1, keepdims=True)
    factors = gammaln(a + counts) - gammaln(a)
    return gammaln(mass) - gammaln(mass + counts.sum()) + factors.sum(axis=1)


def log_evidence(precision, mass):
    return logsumexp(log_likelihoods(precision, mass)) - np.log(120)

# %% [markdown]
# As in chapter 5, we choose the prior that makes the data most probable. There are now two numbers
# to choose, so we draw a map of the evidence. The Cayley prior's way of tying the mass to the precision is
# a curve on that map.

# %% alt="Contours of the log evidence over precision and mass, with a peak near precision 0.4 and mass 130. The curve of the tied masses starts at 120 and climbs away above the peak."
precisions, grid = np.linspace(0, 0.8, 41), np.geomspace(30, 1000, 41)
heights = np.array([[log_evidence(x, mass) for x in precisions] for mass in grid])
row, column = np.unravel_index(heights.argmax(), heights.shape)

fig, ax = plt.subplots(figsize=(6, 3.6))
levels = [-160, -80, -40, -20, -10, -3]
below = heights - heights.max()
ax.clabel(ax.contour(precisions, grid, below, levels, colors="C0"))
tied = [cayley_mass(5, x) for x in precisions]
ax.plot(precisions, tied, "C1", label="mass tied to precision")
ax.plot(precisions[column], grid[row], "k*", label="the best")
ax.set(xlabel="precision", ylabel="mass", yscale="log", ylim=(30, 1000))
ax.set_yticks([30, 100, 300, 1000], [30, 100, 300, 1000])
ax.minorticks_off()
ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
print(f"best on the grid: precision {precisions[column]:.2f}, mass {grid[row]:.0f}")

# %% [markdown]
# The contours show how far the log evidence lies below its peak. The data want a precision near 0.4
# with a mass near 125. At that precision the tie forces a mass over 300, and its curve
# never comes within 20 of the peak. This map uses Kendall's distance. With Cayley's, the best point
# on the curve is its left end, where the precision is 0.
#
# The library finds the same peak without a grid, and without listing the centres.

# %% tags=["nbval-ignore-output"]
learning = {"distance": "kendall", "mass": "estimate"}
fit = perturbation.fit(ballots, **learning, draws=draws, seed=rng)

logs = log_likelihoods(fit.precision, fit.mass)
by_hand = np.exp(logs - logsumexp(logs)).max()
assert abs(fit.summary()["probability"].item() - by_hand) < 0.05
assert abs(fit.precision - precisions[column]) < 0.02
print(f"by hand, the best centre has probability {by_hand:.2f}")
fit

# %% [markdown]
# Montroll comes first, as he does in the head-to-head contests of
# [primer A](primers/a-agreement.ipynb). The whole order has a probability of only 0.4, though there
# are 3,760 ballots. Exercise 2 asks why.
#
# ## Sampling with many items
#
# With eight items and two groups there are 1.6 billion pairs of centres, so we sample them. A
# Metropolis step, as in [chapter 4](04-sandwich-and-beyond.ipynb), proposes a small change to one
# group's centre: it swaps two items, or moves one to another place. Each proposal is as likely as
# its reverse, so we accept it with the ratio of the two likelihoods, or always if that is above 1.
# Other steps apply one permutation to every centre, to move within an orbit.
#
# Groups now help each other. If two raters in different groups make the same error, the second
# one's factor is $M h + 1$ instead of $M h$. When $M h$ is tiny that is a large reward, so the
# posterior has peaks wherever the centres make many errors coincide. A chain can stick on one. The
# library heats its chains to move between peaks, starts them apart, and warns if they disagree. A
# narrow peak that no chain finds would give no warning, so there is also a direct search. Each
# pair of raters from different groups names the centres at which their errors would coincide, and
# the search tries those that are named most often.

# %% tags=["nbval-ignore-output"]
survey = rl.datasets.load("sports").to_frame()
survey = survey.rename(columns={"Boxe_and_martial_arts": "Boxing"})
sports = rl.Rankings.from_ranks(survey.iloc[:, :8], survey[["Gender"]])

by_gender = perturbation.fit(sports, "Gender", **learning, seed=rng)

assert by_gender.converged and 2000 < by_gender.mass < 4000
by_gender

# %% [markdown]
# With many items no single ordering has much probability, and it is more useful to ask where each
# item stands.

# %% alt="Each sport's place in the central ranking of women and of men, with 90% intervals. Soccer is first for men and about sixth for women, whose first is swimming."
places = by_gender.places()
fig, axes = plt.subplots(1, 2, figsize=(8.5, 3), sharex=True)
for ax, gender in zip(axes, ["Female", "Male"], strict=True):
    rl.plots.intervals(places.loc[gender], ax)
    ax.set(title=gender, xlabel="place in the central ranking", ylabel="")

# %% [markdown]
# Soccer is surely first for the men, and about sixth for the women, whose first is probably swimming.
# Volleyball is near the top for both. The last three places are in doubt in each group. The figure
# is sorted by mean place, which need not give the likeliest whole order.
#
# ## The ladder, on held-out data
#
# Does the free mass predict better? We fit each model to three quarters of the people, as one
# group, and find the mean log probability of the other quarter's rankings. Higher is better.
# Guessing uniformly would score $-\log 8! = -10.60$.

# %% tags=["nbval-ignore-output"]
held = rng.permutation(len(sports.counts)) % 4 == 0
train, test = sports.subset(~held), sports.subset(held)
ladder = {
    "Mallows": {"distance": "kendall", "mass": math.inf},
    "mass 100,000": {"distance": "kendall", "mass": 100_000},
    "mass estimated": learning,
    "mass 100": {"distance": "kendall", "mass": 100},
    "Cayley, mass estimated": {"mass": "estimate"},
    "Cayley, mass tied": {},
}
logs = {"Plackett–Luce": rl.luce.fit(train).log_predictive(test)}
with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
    for name, options in ladder.items():  # short runs are enough for a score
        rung = perturbation.fit(train, **options, draws=300, chains=2, seed=rng)
        logs[name] = rung.log_predictive(test)

logs = pd.DataFrame(logs)
behind = logs.rsub(logs["mass estimated"], axis=0)
assert behind["Mallows"].mean() > 0 and behind["mass 100"].mean() > 0
columns = {"score": logs.mean(), "behind": behind.mean(), "se": behind.sem()}
pd.DataFrame(columns).round(2)

# %% [markdown]
# The estimated mass is best, by over three standard errors against Mallows's model, Plackett–Luce
# and the Cayley prior. The score rises as the mass falls from infinity, and then drops sharply: a
# mass of 100 trusts the table of counts so much that it does worse than guessing. Cayley's distance
# does as well as Kendall's once its mass is free. So on these data it is the mass that matters,
# more than the shape.
#
# A finite mass gains by remembering rankings that recur. It is worth looking at what they are.

# %%
print("The columns:", ", ".join(sports.items))
for ranking, raters in sports.frequencies().head(3).items():
    print(raters, "raters:", ranking)

# %% [markdown]
# Nineteen people ranked the sports in exactly the order of the columns, and nineteen in exactly its
# reverse. No other ranking was given more than three times. It looks as if these people numbered
# the list straight down or straight up. Much of the model's gain comes from predicting that habit.
# It also shields the centre from them, since the nineteenth copy of a ranking counts for far less
# than the first.
#
# ## When it misleads
#
# The model still gives each group one centre. If a group holds two camps, the errors absorb the
# second, and the centre may be a compromise that nobody holds; [primer C](primers/c-camps.ipynb)
# looks for camps. And the precision and mass are fixed at their estimates, so with few raters the
# posterior is somewhat too sure.
#
# With twenty items and a dozen raters, no error is likely to occur twice. The data then hold no
# sign of a finite mass, the estimate is infinite, and the fit is Mallows's.
#
# ## Summary
#
# - A Dirichlet prior has a shape and a mass. The Cayley prior ties them together, and its mass is at least
#   $p!$.
# - With a free mass, the model runs from Mallows's to a table of counts, and the evidence chooses
#   the place between.
# - With $\theta$ integrated out, only the errors that occur enter the likelihood, so the number of
#   items is no barrier.
# - A better score may come from a quirk of the survey. Look at what the model has learnt.
#
# ## Exercises
#
# **Exercise 1 (easy).** With six items and $\lambda = 0$, how many raters does the Cayley prior
# need before the data have 90% of the weight in a prediction?

# %% tags=["solution"]
answer = 9 * math.factorial(6)
answer

# %% tags=["check"]
check(answer, 9 * cayley_mass(6, 0), tolerance=1, hint="Solve n / (M + n) = 0.9.")

# %% [markdown]
# **Exercise 2 (medium).** With `log_likelihoods`, find the posterior probability of Burlington's
# best centre at precision 0.4 and mass $10^9$, which is nearly Mallows's model. Why is it so unlike
# the chapter's answer?

# %% tags=["solution"]
rigid = log_likelihoods(0.4, 1e9)
answer = np.exp(rigid - logsumexp(rigid)).max()
print(f"{answer:.3f}")

# %% [markdown] tags=["solution"]
# Under Mallows's model, each of 3,760 ballots is fresh evidence about the centre. With a small
# mass, the hundredth copy of a ballot mostly shows that its error is common, which would be true
# under any centre. Mallows's certainty rests on a shape that these data reject.

# %% tags=["check"]
totals = kendall @ counts
expected = 1 / np.exp(-0.4 * (totals - totals.min())).sum()
check(answer, expected, tolerance=0.005, hint="Normalise over the 120 centres.")

# %% [markdown]
# **Exercise 3 (medium).** The mass shows itself through repeats. With eight items and
# $\lambda = 0$, find the chance that two raters make the same error when $M = 3000$. Store how many
# times larger this is than under Mallows's model.

# %% [markdown] tags=["solution"]
# Every error has $h = 1 / 8!$. Whichever the first rater makes, the second repeats it with chance
# $(M h + 1) / (M + 1)$. Under Mallows's model that chance is $h$. So even a mass of thousands makes
# a repeat over ten times as likely, and a survey with no repeats is evidence for a very large mass.

# %% tags=["solution"]
h = 1 / math.factorial(8)
answer = (3000 * h + 1) / (3000 + 1) / h
print(f"{answer:.1f}")

# %% tags=["check"]
theta = rng.dirichlet(np.full(40_320, 3000 / 40_320), 100)
expected = (theta**2).sum(axis=1).mean() * 40_320
check(answer, expected, tolerance=0.3, hint="Use the chance for the next rater.")

# %% [markdown]
# **Exercise 4 (hard, a derivation).** Show that the likelihood tends to Mallows's as $M \to \infty$. Then find
# the probability of the three errors in the chapter's small case when $M = 20$.

# %% [markdown] tags=["solution"]
# The ratio $\Gamma(x + N) / \Gamma(x)$ is $x (x + 1) \cdots (x + N - 1)$. So the likelihood has $n$
# factors above, each of the form $M h(\sigma) + k$, and $n$ below, each of the form $M + k$. Divide
# them all by $M$. Those above tend to $h(\sigma)$, one for each rater, and those below tend to 1.

# %% tags=["solution"]
answer = (5 * 6) * 2 / (20 * 21 * 22)
print(f"{answer:.5f}")

# %% tags=["check"]
theta = rng.dirichlet([5, 2, 13], 400_000)
expected = (theta[:, 0] ** 2 * theta[:, 1]).mean()
check(answer, expected, tolerance=1e-4, hint="M h is now 5 and 2.")

# %% [markdown]
# ## Sources
#
# The shape is from Mallows (1957). The survey is from Simone and Iannario (2018); see the
# [data page](../book/data.md). [The model's page](../book/perturbation.md) describes the sampler,
# and how it takes short and tied ballots.
