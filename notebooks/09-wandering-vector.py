# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # A map of items and judges
#
# Burlington's mayoral election of 2009 is famous among students of voting. Andy Montroll would have
# beaten every rival head to head, yet he came third on first choices and lost. In
# [chapter 7](07-mub-mixture.ipynb) we saw that voters were sharply divided over his rivals. **What
# divided them, and where did each candidate stand?**
#
# The wandering vector model of Yu and Chan (2001) answers with a map. It extends Thurstone's model,
# from [primer E](primers/e-mcmc.ipynb), so that raters can differ in taste as well as by chance. It
# calls raters *judges*, and so shall we.
#
# **You will learn to**
#
# - read a map on which items are points and judges are directions;
# - see which features of the map the data can fix, and which they cannot;
# - derive and write its Gibbs sampler;
# - turn the map into probabilities about new judges.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

import ranklib as rl
from ranklib import wandering
from ranklib.teaching import check, explore

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
judges = 1000  # in the simulation
draws = 600

# %% alt="Ranks given to the five candidates. Kiss and Wright have many firsts and many low ranks; Montroll has the most seconds."
rng = np.random.default_rng(seed)
ballots = rl.datasets.load("burlington")
ballots.plot();

# %% [markdown]
# Kiss, the Progressive, and Wright, the Republican, have the most first places and many low ones.
# Montroll, the Democrat, is the commonest second choice.
#
# ## The model
#
# Each item $k$ is a point $v_k$ in a space of $d$ dimensions. Each judge $i$ is a vector $x_i$,
# which points towards what she likes. Her hidden score for an item, which we now call her
# **utility**, is how far it lies in her direction, plus noise:
#
# $$z_{ik} = v_k \cdot x_i + \varepsilon_{ik}, \qquad \varepsilon_{ik} \sim N(0, 1), \qquad x_i \sim N(\mu, I).$$
#
# She ranks the items by utility, the highest first. We see only that ranking. The last formula says
# that each coordinate of her vector is an independent normal, with variance 1, around the same
# coordinate of a **mean vector** $\mu$. The judges' vectors wander around $\mu$, which gives the
# model its name. The longer $\mu$ is, the more nearly they all point one way, and the more they
# agree.
#
# Think of the dimensions as qualities, such as being left-wing and being experienced. A point says
# how much of each an item has, and a vector says how much a judge cares for each. We do not name
# the qualities in advance. The model finds them.
#
# Take three items at $(2, 0)$, $(0, 1)$ and $(-2, -1)$. A judge at $(1, 0.5)$ gives them 2, 0.5 and
# $-2.5$ before noise. A judge at $(-0.3, 1)$ gives them $-0.6$, 1 and $-0.4$.

# %% tags=["hide-input"] alt="Three points and two judges' arrows. Dropping each point onto an arrow gives that judge's order: A, B, C for the first and B, C, A for the second."
tiny = pd.DataFrame([[2, 0], [0, 1], [-2, -1]], list("ABC"))

fig, axes = plt.subplots(1, 2, figsize=(7, 3), sharey=True)
for ax, judge in zip(axes, np.array([[1, 0.5], [-0.3, 1]]), strict=True):
    ax.axline((0, 0), judge, color="C1", linewidth=0.6)
    ax.arrow(0, 0, *judge, color="C1", width=0.04, length_includes_head=True)
    for name, point in tiny.iterrows():
        foot = judge * (point @ judge) / (judge @ judge)
        ax.plot(*np.transpose([point, foot]), "C0o:", markevery=[0])
        ax.annotate(name, point, (5, 5), textcoords="offset points")
    order = " > ".join((tiny @ judge).sort_values(ascending=False).index)
    ax.set(title=order, xlabel="dimension 1")
    ax.set(aspect="equal", xlim=(-2.5, 2.5), ylim=(-1.6, 1.6))
axes[0].set_ylabel("dimension 2");

# %% [markdown]
# Drop each point onto the judge's line, and read off the order. Here are five items. Turn the
# judge, and watch her order change. Shorten her vector, and the utilities shrink towards the noise,
# whose standard deviation is 1.

# %%
explore("wandering")

# %% [markdown]
# ### What a map says
#
# Write a judge's vector as $\mu$ plus her own wandering, $x_i = \mu + e_i$. Then
#
# $$z_{ik} = v_k \cdot \mu + v_k \cdot e_i + \varepsilon_{ik} .$$
#
# The first term is the same for everybody. It is the item's **expected utility**, and it alone
# would give Thurstone's model. The second term is her taste, and she uses one $e_i$ for all the
# items. That ties their utilities together. The coordinates of $e_i$ are independent with variance
# 1, so
#
# $$\operatorname{Var}(z_{ik}) = \lVert v_k \rVert^2 + 1, \qquad \operatorname{Cov}(z_{ik}, z_{il}) = v_k \cdot v_l .$$
#
# These give three rules for reading a map.
#
# - An item that lies far along $\mu$ is popular.
# - An item far from the origin, in any direction, divides people.
# - Items on the same side of the origin are liked by the same people, and items on opposite sides
#   by different people.
#
# Nearness alone can deceive. If $\mu$ is long, two points that look close may differ a good deal in
# expected utility.
#
# ### What the data cannot fix
#
# Three changes leave every ranking's probability as it was, so the data cannot choose between them.
#
# 1. **Shifting** all the points by one vector adds the same amount to all of a judge's utilities.
#    We make the points sum to zero.
# 2. **Scaling** all the utilities, noise included, keeps their order. We have already fixed that,
#    by giving the noise variance 1.
# 3. **Rotating** or reflecting the points and vectors together keeps every dot product. The cloud
#    of judges is round, so it turns into a cloud of the same kind.
#
# To report coordinates we need a convention for the third. In two dimensions we turn the map until
# the last point lies on the second axis, and reflect it so that both coordinates of $\mu$ are
# positive. The function `identify` does that. Here is the map that we shall simulate from. We shift
# it and turn it, and `identify` brings it back.

# %%
true_mean = np.array([1.5, 0.8])
true_points = np.array([[-2, 0.5], [1, -1], [0.5, 1], [0.5, -2.5], [0, 2]])

turn = np.array([[0.6, -0.8], [0.8, 0.6]])  # a rotation
mean, points = wandering.identify(true_mean @ turn, true_points @ turn + 10)
assert np.allclose(mean, true_mean) and np.allclose(points, true_points)

# %% [markdown]
# The safest things to report are those that no rotation changes, such as expected utilities. There
# is also a limit on $d$. With $p$ items, the centred points span only $p - 1$ dimensions. If the
# map used them all, taste could imitate the noise, and the scale would be lost again. So $d$ is at
# most $p - 2$.
#
# ### The prior
#
# Every coordinate of every point, and of $\mu$, gets a normal prior with mean 0 and variance $s^2$.
# It is tempting to make $s^2$ huge, meaning to say nothing. To see what a prior really says, draw
# from it and compute something that you understand. We compute the share of judges who prefer one
# item to another, with a formula that exercise 2 derives.

# %%
def prior_shares(variance):
    """On 20,000 maps from the prior, the share who prefer one item to another."""
    mean, first, second = rng.normal(0, np.sqrt(variance), (3, 20_000, 2))
    apart = first - second
    lead = (apart * mean).sum(axis=1)
    return ndtr(lead / np.sqrt((apart**2).sum(axis=1) + 2))

# %% tags=["hide-input"] alt="Prior distribution of the share of judges who prefer one item to another. With variance 1000 it is almost wholly at 0 and 1. With variance 4 it covers the whole range."
for variance in [1000, 4]:
    style = {"histtype": "step", "linewidth": 2, "label": variance}
    plt.hist(prior_shares(variance), 20, density=True, **style)
plt.xlabel("share of judges who prefer the first item")
plt.ylabel("prior density")
plt.legend(title="prior variance", loc="upper center");

# %% [markdown]
# Variance 1000 is a strong claim: that judges are almost surely unanimous. Variance 4 still allows
# unanimity, and also allows a close contest. That is `ranklib`'s default, which it calls `scale=2`.
# With plenty of data the choice hardly moves the map, but
# [the next chapter](10-choosing-the-dimension.ipynb) shows where it matters a great deal.
#
# ## The Gibbs sampler by hand
#
# The probability of a ranking is an awkward integral. As in primer E, we avoid it by data
# augmentation: we sample the utilities and the judges' vectors along with the rest. Wherever every
# judge's utilities are in the order of her ranking, the log of the joint posterior is, apart from a
# constant,
#
# $$-\frac12 \sum_{i, k} (z_{ik} - v_k \cdot x_i)^2 - \frac12 \sum_i \lVert x_i - \mu \rVert^2 - \frac{1}{2 s^2} \Big(\lVert \mu \rVert^2 + \sum_k \lVert v_k \rVert^2\Big).$$
#
# The sampler may shift and turn the map as it pleases, since we can centre and identify each draw
# afterwards. We try it on simulated judges, so that we know the truth.

# %%
data = wandering.simulate(true_mean, true_points, judges, seed=rng)
items, dims, prior_variance = 5, 2, 4

# %% [markdown]
# For each full conditional we keep only the terms that hold that unknown. Three of the four steps
# then use one fact. A normal vector with mean $m$ and covariance matrix $C$ has a density
# proportional to $\exp\{-\frac12 (\beta - m)^\top C^{-1} (\beta - m)\}$. So if the terms in a
# vector $\beta$ are
#
# $$-\tfrac12 \beta^\top Q \beta + \beta^\top t,$$
#
# then $\beta$ is normal with covariance $Q^{-1}$ and mean $Q^{-1} t$. To see this, expand that
# normal's exponent, $-\frac12 (\beta - Q^{-1} t)^\top Q (\beta - Q^{-1} t)$, and drop the part
# without $\beta$. This is called completing the square, and primer E did it for one number. We call
# $Q$ the precision matrix and $t$ the totals. To make a draw, we find a matrix $L$ with
# $L L^\top = C$, which `cholesky` does, and add $L$ times independent standard normals to the mean.

# %%
def draw_normal(precision, totals):
    """One draw for each row of totals. They share the precision matrix."""
    covariance = np.linalg.inv(precision)
    root = np.linalg.cholesky(covariance)  # root @ root.T is the covariance
    return totals @ covariance + rng.normal(size=totals.shape) @ root.T

# %% [markdown]
# **Step 1: a utility.** The only term with $z_{ik}$ is that of a normal with mean $v_k \cdot x_i$
# and variance 1. The ranking truncates it, to lie between the utilities of the items just below and
# just above. If those are 0.2 and 1.5, we draw from that normal between 0.2 and 1.5. Judges are
# independent, so we update all their first choices at once, then all their second choices, and so
# on.

# %%
order = data.ranks.argsort(axis=1)  # each judge's items, from best to worst
everyone = np.arange(judges)


def draw_utilities(utilities, vectors, points):
    """Step 1: every judge's utilities, one place at a time."""
    means = vectors @ points.T
    for place in range(items):
        high, low = np.inf, -np.inf
        if place > 0:
            high = utilities[everyone, order[:, place - 1]]
        if place < items - 1:
            low = utilities[everyone, order[:, place + 1]]
        mean = means[everyone, order[:, place]]
        uniform = rng.uniform(ndtr(low - mean), ndtr(high - mean))
        drawn = np.clip(mean + ndtri(uniform), low, high)  # in case of rounding
        utilities[everyone, order[:, place]] = drawn
    return utilities

# %% [markdown]
# **Step 2: a point.** Let $X$ have a row for each judge's vector, and let $z_k$ be the column of
# item $k$'s utilities. The terms in $v_k$ are
#
# $$-\tfrac12 \lVert z_k - X v_k \rVert^2 - \frac{\lVert v_k \rVert^2}{2 s^2} = -\tfrac12 v_k^\top \Big(X^\top X + \frac{I}{s^2}\Big) v_k + v_k^\top X^\top z_k + \text{a constant}.$$
#
# So $Q = X^\top X + I / s^2$ and $t = X^\top z_k$. This is a regression of the item's utilities on
# the judges' vectors. In one dimension, let two judges at 1 and 2 have the utilities 1 and 3. Then
# $Q = 5.25$ and $t = 7$, so the point is drawn around $7 / 5.25 = 1.33$.

# %%
def draw_points(utilities, vectors):
    """Step 2: every item's point, a row each."""
    precision = vectors.T @ vectors + np.eye(dims) / prior_variance
    return draw_normal(precision, utilities.T @ vectors)

# %% [markdown]
# **Step 3: a judge's vector.** Let $V$ have a row for each point, and let $z_i$ be her utilities.
# Her terms are
#
# $$\begin{aligned} & -\tfrac12 \lVert z_i - V x_i \rVert^2 - \tfrac12 \lVert x_i - \mu \rVert^2 \\ = & -\tfrac12 x_i^\top (V^\top V + I) \, x_i + x_i^\top (V^\top z_i + \mu) + \text{a constant}, \end{aligned}$$
#
# so $Q = V^\top V + I$ and $t = V^\top z_i + \mu$. It is the same regression with the roles
# exchanged. Take points at $-1$, 0 and 1, a crowd at $\mu = 1$, and utilities $-2$, 0 and 2. Her
# own data say $x = 2$. We get $Q = 3$ and $t = 5$, so the mean is $5/3$: she is pulled a third of
# the way back to the crowd.

# %%
def draw_vectors(utilities, points, mean_vector):
    """Step 3: every judge's vector, a row each."""
    precision = points.T @ points + np.eye(dims)
    return draw_normal(precision, utilities @ points + mean_vector)

# %% [markdown]
# **Step 4: the mean vector.** With $n$ judges, the terms in $\mu$ are
#
# $$-\tfrac12 \sum_i \lVert x_i - \mu \rVert^2 - \frac{\lVert \mu \rVert^2}{2 s^2} = -\tfrac12 \Big(n + \frac{1}{s^2}\Big) \mu^\top \mu + \mu^\top \sum_i x_i + \text{a constant},$$
#
# so $Q = (n + 1 / s^2) I$ and $t = \sum_i x_i$. With 1,000 judges, that is their average vector,
# give or take 0.03 in each coordinate.

# %%
def draw_mean_vector(vectors):
    """Step 4: the centre of the judges' cloud."""
    precision = (judges + 1 / prior_variance) * np.eye(dims)
    return draw_normal(precision, vectors.sum(axis=0))

# %% [markdown]
# A sweep takes the four steps in order. We record the expected utilities of the centred points, and
# discard a long warm-up.

# %%
utilities = 3.0 - data.ranks  # any start in the right order will do
vectors = rng.normal(1, 1, (judges, dims))
points, mean_vector = np.zeros((items, dims)), np.ones(dims)

path = []
for _ in range(8000):
    utilities = draw_utilities(utilities, vectors, points)
    points = draw_points(utilities, vectors)
    vectors = draw_vectors(utilities, points, mean_vector)
    mean_vector = draw_mean_vector(vectors)
    path.append((points - points.mean(axis=0)) @ mean_vector)
by_hand = np.array(path[3000:])

# %% [markdown]
# We compare them with the library's, and with the truth.

# %% tags=["nbval-ignore-output"]
fit = wandering.fit(data, dims=2, draws=draws, seed=rng)

table = fit.utilities().loc[data.items, ["mean", "sd"]]
table["by hand"] = by_hand.mean(axis=0)
table["truth"] = true_points @ true_mean
table.round(2)

# %% tags=["hide-cell"]
assert (abs(table["by hand"] - table["mean"]) < 2 * table["sd"]).all()
assert (abs(table["truth"] - table["mean"]) < 4 * table["sd"]).all()

# %% [markdown]
# The two samplers agree, and the truth is within about two posterior standard deviations of them.
# Here are the identified coordinates. `lower` and `upper` bound a 90% **credible interval**, which
# holds 90% of the posterior.

# %% tags=["nbval-ignore-output"]
coordinates = fit.summary()[["mean", "sd", "lower", "upper"]]
free = np.delete(true_points, 8)  # the last point's first coordinate is fixed at 0
coordinates["truth"] = [*true_mean, *free]
coordinates.round(2)

# %% tags=["hide-cell"]
misses = abs(coordinates["mean"] - coordinates["truth"])
assert (misses < 4 * coordinates["sd"]).all()

# %% [markdown]
# Over many data sets, one such interval in ten misses the truth. In any one data set the misses
# come in clusters, since the coordinates share one scale. This sample makes the whole map look a
# little too large, and several intervals miss together.

# %% tags=["hide-input"] alt="Traces and densities of three parameters for four chains. The chains overlap, and the true values lie within the densities."
shown = ["mean_vector[1]", "points[B, 1]", "points[E, 2]"]
for row, name in zip(fit.plot_trace(*shown), shown, strict=True):
    for ax in row:
        ax.axhline(coordinates.loc[name, "truth"], color="black", linestyle=":")

# %% [markdown]
# The library's four chains agree, and the dotted true values lie within the posterior.
#
# ### Why the library does it differently
#
# Our sampler is slow for the reason we met in [chapter 3](03-why-gibbs-fails.ipynb): each draw
# holds the next in place. A utility can only move between its neighbours, and the points can only
# move as far as thousands of utilities allow. To enlarge the map, they must all creep outwards
# together.
#
# The library's default sampler draws the *gaps* between utilities, which are nearly independent. It
# integrates out the vectors where it can, and it rescales and turns the whole map in single moves.
# Here is what that buys, for the slowest expected utility.

# %% tags=["nbval-ignore-output"]
library = fit.posterior["expected_utility"].to_numpy()
sweeps = 4 * draws * fit.thin  # it keeps one sweep in every fit.thin
efficiency = {
    "by hand": 1000 * rl.mcmc.ess(by_hand[None]).min() / len(by_hand),
    "ranklib": 1000 * rl.mcmc.ess(library).min() / sweeps,
}
assert efficiency["ranklib"] > 5 * efficiency["by hand"]
pd.Series(efficiency, name="effective draws in 1,000 sweeps").round().to_frame()

# %% [markdown]
# ## Burlington
#
# Most ballots stop early. That changes only the bounds in step 1: an unranked candidate's utility
# must be below all the ranked ones. A tie would likewise mean only that the judge did not report
# the order.

# %% tags=["nbval-ignore-output"]
burlington = wandering.fit(ballots, dims=2, seed=rng)
burlington

# %% tags=["hide-cell"]
assert burlington.diagnostics["r_hat"].max() < 1.01
assert burlington.diagnostics["ess"].min() > 400
assert burlington.utilities().index[[0, -1]].tolist() == ["Montroll", "Simpson"]

# %% [markdown]
# To draw the map we choose the rotation that puts the mean vector along the first axis. Each draw
# is turned to match the others before they are averaged.

# %% alt="The map of Burlington. Wright and Kiss lie at opposite ends of dimension 2, with Smith and Montroll between them. Simpson is behind the others on dimension 1, along which the mean judge points."
burlington.plot(rotation="mean");

# %% [markdown]
# Blue points are candidates, with 90% regions that are too small to see. Orange dots are the tips
# of judges' vectors, one for each kind of ballot. They and the arrow are rescaled to fit the
# picture, so read their directions and not their lengths.
#
# The second dimension is the political spectrum: Kiss, Montroll, Smith, Wright. Nobody told the
# model that. The two ends are far from the origin and on opposite sides, so they divide people, and
# those who like one dislike the other. The first dimension is what voters agree on, chiefly that
# Simpson is not a serious contender. He looks close to Montroll, but the mean vector is long, so
# that small gap is the large difference in expected utility that the table showed.
#
# With the model, the famous paradox takes two lines of code.

# %% tags=["nbval-ignore-output"]
contest = pd.DataFrame({
    "share of first choices": burlington.first_choice()["mean"],
    "share who prefer Montroll": burlington.pairwise().loc["Montroll"],
})
contest.round(2)

# %% tags=["hide-cell"]
assert contest["share of first choices"].rank(ascending=False)["Montroll"] == 3
assert contest["share who prefer Montroll"].min() > 0.5

# %% [markdown]
# A candidate in the middle of the spectrum beats each end with the other end's help, and is
# squeezed out of first choices by both. The election used the instant runoff of
# [primer A](primers/a-agreement.ipynb), which removes candidates with few first choices, and so it
# removed him.
#
# ## When the model misleads
#
# Utility grows without limit along a judge's direction, so nobody in this model has the *centre* as
# her ideal. A moderate is just someone for whom the spectrum matters little.
#
# We also assumed that stopping early says nothing about a voter, and that we can check. For a
# common ballot, we multiply its probability under the model by the number of voters who ranked that
# many names.

# %% tags=["nbval-ignore-output"]
common = ballots.frequencies(6)
answers = rl.Rankings.from_orderings(
    common.index, unranked="last", items=ballots.items
)
names_ranked = answers.to_frame().notna().sum(axis=1)
voters_by_length = ballots.to_frame().notna().sum(axis=1).value_counts()

chances = np.exp(burlington.log_predictive(answers))
expected = chances * voters_by_length[names_ranked].to_numpy()
assert common["Wright"] > 1.3 * expected[0]
pd.DataFrame({"observed": common, "expected": expected.round()})

# %% [markdown]
# The model is far out for voters who marked Wright alone. His supporters stopped early much more
# often than others did. Positions on a map are an average over such things.
#
# ## Where we differ from the paper
#
# Our simulated map is that of Yu and Chan (2001), and so are the four steps. They impose the
# constraints while they sample, which ties the points together in step 2 and truncates $\mu$ in
# step 4. Their prior is on the coordinates that remain free, with variance 1000. Naming
# `prior_variance` selects that prior, and `sampler="gibbs"` their sampler.
# [Chapter 17](17-who-stands-where.ipynb) explains why we prefer a prior that treats all items
# alike.
#
# ## Summary
#
# - Items are points and judges are vectors. A judge ranks by projection, plus noise.
# - The data cannot fix the map's shift, scale or rotation. Report things that these do not change,
#   or state a convention.
# - Drawing the hidden utilities makes every step normal, and handles partial rankings for free.
# - Burlington's voters lay along one spectrum, with the Condorcet winner in its middle.
#
# ## Exercises

# %% [markdown]
# **Exercise 1 (easy).** On the true map of the simulation, how does a judge at $(0, 1)$ rank the
# five items before noise? Give the ranks.

# %% tags=["solution"]
answer = [3, 4, 2, 5, 1]  # by the second coordinate alone

# %% tags=["check"]
expected = pd.Series(true_points @ [0, 1]).rank(ascending=False)
check(answer, expected, hint="Rank 1 has the highest v · x.")

# %% [markdown]
# **Exercise 2 (medium, a derivation).** Derive the probability that a random judge prefers item $k$
# to item $l$. Store it for the second and third items, B and C, of the true map.

# %% [markdown] tags=["solution"]
# Write $a = v_k - v_l$. The difference of the two utilities is
# $a \cdot x_i + \varepsilon_{ik} - \varepsilon_{il}$. That is a sum of independent normals, so it
# is normal. Its mean is $a \cdot \mu$. The first term has variance $\lVert a \rVert^2$, and each
# noise adds 1. So it is positive with probability
# $\Phi\big(a \cdot \mu / \sqrt{\lVert a \rVert^2 + 2}\big)$.

# %% tags=["solution"]
apart = true_points[1] - true_points[2]
answer = ndtr(apart @ true_mean / np.sqrt(apart @ apart + 2))
print(f"{answer:.3f}")

# %% tags=["check"]
many = wandering.simulate(true_mean, true_points, 200_000, seed=rng)
hint = "The vector and both noises add variance."
check(answer, many.pairwise().loc["B", "C"], tolerance=0.004, hint=hint)

# %% [markdown]
# **Exercise 3 (medium).** On the true map, find the correlation between a judge's utilities for D
# and for E, the last two items. Does the sign agree with the rules for reading a map?

# %% tags=["solution"]
covariance = true_points @ true_points.T + np.eye(5)
answer = covariance[3, 4] / np.sqrt(covariance[3, 3] * covariance[4, 4])
print(f"{answer:.2f}")

# %% [markdown] tags=["solution"]
# It is strongly negative. The two lie far out, on opposite sides of the origin.

# %% tags=["check"]
crowd = rng.normal(true_mean, size=(200_000, 2))
felt = rng.normal(crowd @ true_points.T)
hint = "The noise adds to the variances only."
check(answer, np.corrcoef(felt.T)[3, 4], tolerance=0.01, hint=hint)

# %% [markdown]
# **Exercise 4 (hard).** Keep only each simulated judge's top two choices, with the rest unranked
# and last, and fit again. By what factor does the posterior standard deviation of each expected
# utility grow? Store the position, from 0 to 4, of the item that suffers most, and explain why it
# does.

# %% tags=["solution", "nbval-ignore-output"]
frame = data.to_frame()
top_two = rl.Rankings.from_ranks(frame.where(frame <= 2), unranked="last")
with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
    partial = wandering.fit(top_two, dims=2, draws=draws, seed=rng)

growth = (partial.utilities()["sd"] / fit.utilities()["sd"])[data.items]
assert growth.min() > 1
answer = growth.argmax()
growth.round(1).to_dict()

# %% [markdown] tags=["solution"]
# All the standard deviations grow, and A's most. It is seldom in anyone's top two, so we learn that
# it is low but not how low. Since utilities are centred, that doubt spreads to the others.

# %% tags=["check"]
seldom_seen = (data.ranks <= 2).sum(axis=0).argmin()
check(answer, seldom_seen, hint="frame.where(frame <= 2) blanks the other ranks.")

# %% [markdown]
# ## Sources
#
# Yu and Chan (2001), sections 2 to 4 and 6. They write $\theta$ for our $v$ and $U$ for our $z$,
# and for them a larger rank is better. See the [bibliography](../book/bibliography.md).
