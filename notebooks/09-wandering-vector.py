# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 25. A map of items and judges
#
# Burlington's mayoral election of 2009 is famous among students of voting. Andy Montroll would have
# beaten every rival head to head, yet he came third on first choices and lost. In
# [chapter 8](07-mub-mixture.ipynb) we saw that voters were sharply divided over his rivals. **What
# divided them, and where did each candidate stand?** The wandering vector model of Yu and Chan
# (2001) answers with a map. It is a random utility model in which raters differ in taste as well as
# by chance. The paper calls raters *judges*, and so shall we throughout this part of the book.
#
# **Before you start.** You need utilities and Thurstone's model from
# [chapter 6](random-utility.ipynb), priors and posteriors from
# [chapter 13](primers/d-mallows.ipynb), and the Gibbs sampler with data augmentation from
# [chapter 15](primers/e-mcmc.ipynb). From linear algebra you need dot products and matrix inverses.
#
# **You will learn to**
#
# - read a map on which items are points and judges are directions;
# - say which features of the map are identifiable, and which are not;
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
from ranklib.teaching import (
    check,
    diagram,
    explore,
    is_default_run,
    say,
    step_through,
)

rl.plots.use_style()

# %% tags=["parameters"] rerun={"seed": 17, "judges": 300, "draws": 150}
seed = 1
judges = 1000  # in the simulation
draws = None  # in each chain of the library's fits; None runs until they converge

# %% tags=["hide-input"]
default_run = is_default_run(globals(), seed=1, judges=1000, draws=None)

# %% alt="Ranks given to the five candidates. Kiss and Wright have many firsts and many low ranks; Montroll has the most seconds."
rng = np.random.default_rng(seed)
ballots = rl.datasets.load("burlington")
ballots.plot();

# %% [markdown]
# **Figure 25.1.** The ranks that each candidate received. Kiss, the Progressive, and Wright, the
# Republican, have the most first places and many low ones. Montroll, the Democrat, is the commonest
# second choice. Where a ballot stops early, its unranked candidates share the places that are left.
#
# ## What Thurstone's model leaves out
#
# In [chapter 6](random-utility.ipynb) a rater gave each item a hidden utility, and ranked the items
# by it. In Thurstone's model that utility is the item's mean plus normal noise, and the noise is
# independent from item to item. So a voter who happens to like Kiss more than most people do is no
# more and no less likely to like Wright. Real voters are not like that. Here is how those who put
# each of the two first went on to treat the other.

# %%
frame = ballots.to_frame()
for first, other in [("Kiss", "Wright"), ("Wright", "Kiss")]:
    for backer in [first, "Montroll"]:
        second = (frame.loc[frame[backer] == 1, other] == 2).mean()
        print(f"Of {backer}'s voters, {second:.0%} put {other} second.")

# %% [markdown]
# Each is far less often the second choice of the other's voters than of Montroll's. The three are
# about equally popular, so independent utilities would give nothing like that. We need utilities
# that are *correlated*. Chapter 6 met the same need with the red and blue buses: whoever likes one
# bus likes the other. We could give every pair of items its own correlation, but with ten items
# that is 45 numbers, and a table of them explains nothing. The spectrum model (6.7) did better, by
# placing voters and items along one line. The wandering vector model carries that idea to several
# dimensions, and makes popularity a direction in the same space. The result is a map that we can
# look at.
#
# ## The model
#
# There are $n$ judges and $p$ items. Each item $k$ is a point $v_k$ in a space of $d$ dimensions.
# Each judge $i$ is a vector $x_i$, which points towards what she likes. Her utility $z_{ik}$ for an
# item is the dot product of the two, plus noise:
#
# $$z_{ik} = v_k \cdot x_i + \varepsilon_{ik}, \qquad \varepsilon_{ik} \sim N(0, 1), \qquad x_i \sim N(\mu, I). \tag{25.1}$$
#
# She ranks the items by utility, the highest first. We see only that ranking, $y_i$. In the last
# formula $I$ is the identity matrix. So each coordinate of her vector is an independent normal,
# with variance 1, around the same coordinate of a **mean vector** $\mu$. The judges' vectors wander
# around $\mu$, which gives the **wandering vector model** its name. The longer $\mu$ is, the more
# nearly they all point one way, and the more they agree.

# %% tags=["hide-input"] alt="A directed graph. The mean vector points to a judge's vector. That and an item's point lead to a utility, and the utilities lead to the judge's ranking, which is shaded."
mu, x, z, y, v = "$\\mu$", "$x_i$", "$z_{ik}$", "$y_i$", "$v_k$"
diagram(
    {mu: (0, 0), x: (1.2, 0), z: (2.4, 0), y: (3.6, 0), v: (2.4, 1.3)},
    [(mu, x), (x, z), (v, z), (z, y)],
    observed=[y],
    plates={"judges $i$": [x, z, y], "items $k$": [v, z]},
);

# %% [markdown]
# **Figure 25.2.** The model as a diagram. Each arrow leads from a cause to its effect, and a box
# repeats what is inside it. Only the shaded ranking is observed. The parameters are $\mu$ and the
# points; the vectors and the utilities are latent variables.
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
# **Figure 25.3.** Two judges of the same three items. Drop each point at right angles onto the
# judge's line. The further along her arrow it lands, the more she likes it.
#
# The next figure has five items, and sliders. Turn the judge, and watch her order change. Shorten
# her vector, and the utilities shrink towards the noise, whose standard deviation is 1.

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
# $$\operatorname{Var}(z_{ik}) = \lVert v_k \rVert^2 + 1, \qquad \operatorname{Cov}(z_{ik}, z_{il}) = v_k \cdot v_l . \tag{25.2}$$
#
# The covariance is for two different items, whose noises are independent. In our small example the
# covariance of A and C is $(2, 0) \cdot (-2, -1) = -4$, so whoever likes one tends to dislike the
# other. That of A and B is 0. These formulas give three rules for reading a map.
#
# - An item that lies far along $\mu$ is popular.
# - An item far from the origin, in any direction, divides people.
# - Items on the same side of the origin are liked by the same people, and items on opposite sides
#   by different people.
#
# Nearness alone can deceive. If $\mu$ is long, two points that look close may differ a good deal in
# expected utility.
#
# ### What is identifiable
#
# A parameter is identifiable if different values of it give different distributions of the data
# ([chapter 5](primers/b-worths.ipynb)). The coordinates of a map are not. Three changes leave every
# ranking's probability as it was, so no amount of data can choose between the maps that they give.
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
# map used them all, taste could imitate the noise: we could spread the points a little more in
# every direction, and get the same rankings as from more noise. Fixing the noise's variance would
# then no longer fix the scale. So $d$ is at most $p - 2$.
#
# ### The prior
#
# Every coordinate of every point, and of $\mu$, gets a normal prior with mean 0 and variance $s^2$.
# It is tempting to make $s^2$ huge, meaning to say nothing. To see what a prior really says, draw
# from it and compute something that you understand. We compute the share of judges who prefer one
# item to another, which exercise 25.3 shows to be
#
# $$P(k \text{ above } l) = \Phi\left(\frac{(v_k - v_l) \cdot \mu}{\sqrt{\lVert v_k - v_l \rVert^2 + 2}}\right). \tag{25.3}$$
#
# Here $\Phi$ is the standard normal distribution function, which SciPy calls `ndtr`. Its inverse is
# `ndtri`.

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
# **Figure 25.4.** What two priors say about a pair of items, before any data. The wider prior puts
# nearly all its weight at the two ends.
#
# Variance 1000 is a strong claim: that judges are almost surely unanimous. Variance 4 still allows
# unanimity, and also allows a close contest. That is `ranklib`'s default, which it calls `scale=2`.
# With plenty of data the choice hardly moves the map, but [chapter 28](evidence.ipynb) shows where
# it matters a great deal.
#
# ## The Gibbs sampler by hand
#
# The probability of a ranking is an integral over all the utilities that are in the right order,
# and it has no formula. As in [chapter 15](primers/e-mcmc.ipynb), we avoid it by data augmentation:
# we sample the utilities and the judges' vectors along with the parameters. The joint posterior is
# zero unless every judge's utilities are in the order of her ranking. Where they are, it is a
# product of normal densities, for the noise, the wandering and the prior. Apart from a constant,
# its log is
#
# $$-\frac12 \sum_{i, k} (z_{ik} - v_k \cdot x_i)^2 - \frac12 \sum_i \lVert x_i - \mu \rVert^2 - \frac{1}{2 s^2} \Big(\lVert \mu \rVert^2 + \sum_k \lVert v_k \rVert^2\Big). \tag{25.4}$$
#
# The sampler may shift and turn the map as it pleases, since we can centre and identify each draw
# afterwards. We try it on simulated judges, so that we know the truth.

# %%
data = wandering.simulate(true_mean, true_points, judges, seed=rng)
items, dims, prior_variance = 5, 2, 4

# %% [markdown]
# For each full conditional we keep only the terms of (25.4) that hold that unknown. Three of the
# four steps then use one fact. A normal vector with mean $m$ and covariance matrix $C$ has a
# density proportional to $\exp\{-\frac12 (\beta - m)^\top C^{-1} (\beta - m)\}$. So if the terms in
# a vector $\beta$ are
#
# $$-\tfrac12 \beta^\top Q \beta + \beta^\top t, \tag{25.5}$$
#
# then $\beta$ is normal with covariance $Q^{-1}$ and mean $Q^{-1} t$. To see this, expand that
# normal's exponent, $-\frac12 (\beta - Q^{-1} t)^\top Q (\beta - Q^{-1} t)$, and drop the part
# without $\beta$. This is called **completing the square**. We call $Q$ the **precision matrix**,
# since it is the inverse of a covariance, and $t$ the totals. With one number,
# $-2 \beta^2 + 6 \beta$ has $Q = 4$ and $t = 6$, so the mean is 1.5 and the variance $1/4$.
#
# To make a draw, we find a matrix $L$ with $L L^\top = C$, which `cholesky` does, and add $L$ times
# independent standard normals to the mean.

# %%
def draw_normal(precision, totals):
    """One draw for each row of totals. They share the precision matrix."""
    covariance = np.linalg.inv(precision)
    root = np.linalg.cholesky(covariance)  # root @ root.T is the covariance
    return totals @ covariance + rng.normal(size=totals.shape) @ root.T

# %% [markdown]
# **Step 1: a utility.** The only term with $z_{ik}$ is that of a normal with mean $v_k \cdot x_i$
# and variance 1. The ranking truncates it, to lie between the utilities of the items just below and
# just above. The favourite has no upper bound, and the last item has no lower one.
#
# To draw from a truncated normal, we draw a uniform number between the values of $\Phi$ at the two
# bounds, and turn it back with the inverse of $\Phi$. Let the mean be 0 and the neighbours 0.2 and
# 1.5. Then $\Phi$ runs from 0.58 to 0.93, and a uniform draw of 0.84 gives a utility of 1.0.

# %%
def draw_between(mean, low, high):
    """From a normal with variance 1, truncated to lie between low and high."""
    uniform = rng.uniform(ndtr(low - mean), ndtr(high - mean))
    return np.clip(mean + ndtri(uniform), low, high)  # in case of rounding

# %% [markdown]
# Watch this step at work on one judge. Her ranking is C, E, B, D, A, and we hold her vector at
# $(0.8, 0.3)$. Her utilities start evenly spaced, and we redraw them one at a time, three times
# round.

# %% tags=["hide-input"]
her_order = [2, 4, 1, 3, 0]
her_means = (true_points @ [0.8, 0.3])[her_order]
history = [np.array([np.inf, 3, 1.5, 0, -1.5, -3, -np.inf])]
for step in range(15):
    now, at = history[-1].copy(), step % 5
    now[at + 1] = draw_between(her_means[at], now[at + 2], now[at])
    history.append(now)


def draw_step(step):
    before, after, at = history[step - 1], history[step], (step - 1) % 5
    level, names = np.linspace(-4.5, 4.5, 400), ["ABCDE"[k] for k in her_order]
    _, ax = plt.subplots(figsize=(5, 3.6))
    bells = 0.8 * np.exp(-((level - her_means[:, None]) ** 2) / 2)
    for row, bell in enumerate(bells):
        ax.plot(level, bell - row, color="black" if row == at else "silver", lw=1)
    allowed = (before[at + 2] < level) & (level < before[at])
    ax.fill_between(level, -at, bells[at] - at, allowed, color="C1", alpha=0.5)
    for row in {at - 1, at + 1} & set(range(5)):
        ax.vlines(before[row + 1], -max(row, at), 0.8 - min(row, at), "C0", ":")
    ax.plot(after[1:-1], -np.arange(5), "C0o")
    ax.plot(before[at + 1], -at, "o", color="grey", fillstyle="none")
    ax.plot(after[at + 1], -at, "o", color="black")
    ax.set(yticks=-np.arange(5), yticklabels=names, ylim=(-4.3, 1))
    ax.set(xlim=(-4.5, 4.5), xlabel="utility", ylabel="her ranking, best first")
    ax.set_title(f"Sweep {(step - 1) // 5 + 1}: a new utility for {names[at]}")


step_through(draw_step, range(1, 16), "Utilities drawn between their neighbours")

# %% [markdown]
# **Figure 25.5.** Each row has an item's normal curve, and a dot at its present utility. Dotted
# lines mark the neighbours of the item whose turn it is. Its new value (black) is drawn from the
# shaded part of its curve, and replaces the old one (hollow). The dots never change their order,
# and an item with close neighbours can hardly move.
#
# Judges are independent, so the code updates all their first choices at once, then all their second
# choices, and so on.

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
        item = order[:, place]
        utilities[everyone, item] = draw_between(means[everyone, item], low, high)
    return utilities

# %% [markdown]
# **Step 2: a point.** Let $X$ have a row for each judge's vector, and let $z_k$ be the column of
# item $k$'s utilities. The terms in $v_k$ are
#
# $$-\tfrac12 \lVert z_k - X v_k \rVert^2 - \frac{\lVert v_k \rVert^2}{2 s^2} = -\tfrac12 v_k^\top \Big(X^\top X + \frac{I}{s^2}\Big) v_k + v_k^\top X^\top z_k + \text{a constant}.$$
#
# This has the form (25.5), with $Q = X^\top X + I / s^2$ and $t = X^\top z_k$. It is a regression
# of the item's utilities on the judges' vectors. In one dimension, let two judges at 1 and 2 have
# the utilities 1 and 3. With $s^2 = 4$ we get $Q = 1 + 4 + 1/4 = 5.25$ and $t = 1 + 6 = 7$, so the
# point is drawn around $7 / 5.25 = 1.33$.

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
# discard the first 1,500 sweeps as burn-in.

# %%
utilities = 3.0 - data.ranks  # any start in the right order will do
vectors = rng.normal(1, 1, (judges, dims))
points, mean_vector = np.zeros((items, dims)), np.ones(dims)

path = []
for _ in range(4000):
    utilities = draw_utilities(utilities, vectors, points)
    points = draw_points(utilities, vectors)
    vectors = draw_vectors(utilities, points, mean_vector)
    mean_vector = draw_mean_vector(vectors)
    path.append((points - points.mean(axis=0)) @ mean_vector)
by_hand = np.array(path[1500:])

# %% [markdown]
# We compare these draws with the library's, and with the truth. The library runs four chains, and
# keeps every fifth sweep as a draw. The columns `mean` and `sd` describe its posterior.

# %% tags=["nbval-ignore-output"]
fit = wandering.fit(data, dims=2, draws=draws, seed=rng)

table = fit.utilities().loc[data.items, ["mean", "sd"]]
table["by hand"] = by_hand.mean(axis=0)
table["truth"] = true_points @ true_mean
table.round(2)

# %% tags=["hide-input", "nbval-ignore-output"]
apart = (abs(table["by hand"] - table["mean"]) / table["sd"]).max()
off = (abs(table["truth"] - table["mean"]) / table["sd"]).max()
assert apart < 3 and off < 5
say(
    f"The two samplers differ by at most {apart:.1f} posterior standard",
    f"deviations. The truth is at most {off:.1f} of them from the library's mean.",
)

# %% [markdown]
# We can also check the coordinates, once `identify` has been applied to every draw. The library's
# `summary` gives a 90% credible interval for each, which holds 90% of its posterior.

# %% tags=["hide-input"] alt="The 90% intervals of all eleven coordinates, each less its true value. Most cross zero, and a few just miss it."
coordinates = fit.summary()[["mean", "lower", "upper"]]
free = np.delete(true_points, 8)  # the last point's first coordinate is fixed at 0
errors = coordinates.sub([*true_mean, *free], axis=0)
ax = rl.plots.intervals(errors)
ax.axvline(0, color="black", linestyle=":")
ax.set(xlabel="posterior, less the true value", ylabel="");

# %% [markdown]
# **Figure 25.6.** Every coordinate's interval, measured from its true value. An interval that does
# not cross the dotted line has missed the truth. The first coordinate of E has no interval, because
# our convention makes it 0.

# %% tags=["hide-input", "nbval-ignore-output"]
missed = errors.index[(errors["lower"] > 0) | (errors["upper"] < 0)]
assert (abs(errors["mean"]) < 1.5 * (errors["upper"] - errors["lower"])).all()
say(
    f"Of the 11 intervals, {11 - len(missed)} hold the truth.",
    f"It is missed for {'; '.join(missed)}." if len(missed) else "",
)

# %% [markdown]
# Over many data sets, about one such interval in ten misses. In any one data set the misses tend to
# come together, because the coordinates share one scale. If a sample happens to have less noise
# than usual, the whole map looks too large.
#
# ### How good is this sampler?
#
# It is right, but it is slow. We measure that by the effective sample size of the slowest expected
# utility.

# %% tags=["nbval-ignore-output"]
effective = rl.mcmc.ess(by_hand[None]).min()
assert effective < len(by_hand) / 10
say(f"Our {len(by_hand):,} sweeps are worth {effective:.0f} independent draws.")

# %% [markdown]
# Figure 25.5 shows part of the reason. A utility can move only between its neighbours, and the
# points can move only as far as thousands of utilities allow. To enlarge the map, they must all
# creep outwards together. The library's default sampler has moves that get round this, and we build
# them in [chapter 26](map-sampler.ipynb).
#
# ## Burlington
#
# Most ballots stop early. That changes only the bounds in step 1: an unranked candidate's utility
# must be below all the ranked ones. A tie would likewise mean only that the judge did not report
# the order.

# %% tags=["nbval-ignore-output"]
burlington = wandering.fit(ballots, dims=2, draws=draws, warmup=100, seed=rng)
burlington

# %% tags=["hide-cell"]
assert burlington.utilities().index[[0, -1]].tolist() == ["Montroll", "Simpson"]
if default_run:
    assert burlington.converged

# %% [markdown]
# To draw the map we choose the rotation that puts the mean vector along the first axis. Each draw
# is turned to match the others before they are averaged.
# [Chapter 29](11-goldberg-occupations.ipynb) shows how both are done.

# %% alt="The map of Burlington. Wright and Kiss lie at opposite ends of dimension 2, with Smith and Montroll between them. Simpson is behind the others on dimension 1, along which the mean judge points."
burlington.plot(rotation="mean");

# %% [markdown]
# **Figure 25.7.** The map of Burlington. Blue points are candidates, with 90% regions that are
# mostly too small to see. Orange dots are the tips of judges' vectors, one for each kind of ballot.
# They and the arrow are rescaled to fit the picture, so read their directions and not their
# lengths.
#
# The second dimension is the political spectrum: Kiss, Montroll, Smith, Wright. Nobody told the
# model that. The two ends are far from the origin and on opposite sides, so they divide people, and
# those who like one dislike the other. The first dimension is what voters agree on, chiefly that
# Simpson is not a serious contender. He looks close to Montroll, but an expected utility is the
# first coordinate times the length of the mean vector, and the picture does not show that length.

# %% tags=["nbval-ignore-output"]
turned = burlington.aligned("mean").mean(["chain", "draw"])
length = np.linalg.norm(turned["mean_vector"])
places = turned["points"].to_pandas()
gap = places.loc["Montroll", 1] - places.loc["Simpson", 1]
say(
    f"The mean vector has length {length:.1f}. Montroll is {gap:.2f} ahead of",
    f"Simpson along it, which makes {length * gap:.1f} in expected utility.",
)

# %% tags=["hide-cell"]
spectrum = places[2].drop("Simpson").sort_values().index.tolist()
assert ["Kiss", "Montroll", "Smith", "Wright"] in (spectrum, spectrum[::-1])
assert length > 3

# %% [markdown]
#
# Now we can explain the election. We ask the model what share of voters would put each candidate
# first, and, by (25.3), what share prefer Montroll to each.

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
# [chapter 2](primers/a-agreement.ipynb), which removes candidates with few first choices, and so it
# removed him.
#
# ## When the model misleads
#
# Utility grows without limit along a judge's direction, so nobody in this model has the *centre* as
# her ideal. A moderate is just someone for whom the spectrum matters little. If she puts Montroll
# first, it is for his high expected utility or by noise, and not because he is near her.
#
# We also assumed that stopping early says nothing about a voter, and that we can check. Take a
# common ballot, such as Kiss and then Montroll. The library's `log_predictive` gives the log of the
# probability that a voter's ranking *begins* in that way. If stopping says nothing, then that
# probability, times the number of voters who ranked exactly two names, is the number of such
# ballots to expect.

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
# [Chapter 30](17-who-stands-where.ipynb) explains why we prefer a prior that treats all items
# alike. If you read the paper, note that it writes $\theta$ for our $v$ and $U$ for our $z$, and
# that its best item has the *largest* rank.
#
# ## Summary
#
# - Items are points and judges are vectors. A judge ranks by projection, plus noise.
# - A judge uses one vector for all the items, so their utilities are correlated, as (25.2) says.
# - The map's shift, scale and rotation are not identifiable. Report things that these do not
#   change, or state a convention.
# - Drawing the hidden utilities makes every full conditional a normal or a truncated normal. A
#   partial ranking changes only the bounds.
# - Burlington's voters lay along one spectrum, with the Condorcet winner in its middle.
#
# ## Exercises

# %% [markdown]
# **Exercise 25.1 (easy).** On the true map of the simulation, how does a judge at $(0, 1)$ rank the
# five items before noise? Store the ranks of A to E, as whole numbers.

# %% tags=["solution"]
answer = [3, 4, 2, 5, 1]  # by the second coordinate alone

# %% tags=["check"]
expected = pd.Series(true_points @ [0, 1]).rank(ascending=False)
mistakes = {
    "Rank 1 goes to the highest utility.": 6 - expected,
    "That is the ordering. Give each item's rank.": [5, 3, 1, 2, 4],
}
check(answer, expected, hint="Find each v · x.", mistakes=mistakes)

# %% [markdown]
# **Exercise 25.2 (medium).** On the true map, find the correlation between a judge's utilities for
# D and for E, the last two items, to two decimal places. Does its sign agree with the rules for
# reading a map?

# %% tags=["solution"]
covariance = true_points @ true_points.T + np.eye(5)
answer = covariance[3, 4] / np.sqrt(covariance[3, 3] * covariance[4, 4])
print(f"{answer:.2f}")

# %% [markdown] tags=["solution"]
# It is strongly negative. The two lie far out, on opposite sides of the origin.

# %% tags=["check"]
mistakes = {
    "The noise adds 1 to each variance.": -5 / np.sqrt(6.5 * 4),
    "That is the covariance.": -5,
}
expected = -5 / np.sqrt(7.5 * 5)
check(answer, expected, tolerance=0.006, hint="Use (25.2).", mistakes=mistakes)

# %% [markdown]
# **Exercise 25.3 (medium, a derivation).** Derive (25.3), the probability that a random judge
# prefers item $k$ to item $l$. Store the probability that she prefers B to C on the true map, to
# three decimal places.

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
mistakes = {
    "There are two noises.": ndtr(-0.85 / np.sqrt(5.25)),
    "The judge's vector varies too.": ndtr(-0.85 / np.sqrt(2)),
    "That is the chance of C above B.": ndtr(0.34),
}
hint = "Find the mean and the variance of the difference."
check(answer, ndtr(-0.34), tolerance=0.001, hint=hint, mistakes=mistakes)

# %% [markdown]
# **Exercise 25.4 (medium).** In one dimension, three items are at $-2$, 0.5 and 1.5, and $\mu = 1$.
# A judge's utilities are 1, 0 and $-2$. Store the mean and the standard deviation of the full
# conditional of her vector, to two decimal places.

# %% tags=["solution"]
line = np.array([-2, 0.5, 1.5])
precision, total = line @ line + 1, line @ [1, 0, -2] + 1
answer = [total / precision, precision**-0.5]
print(np.round(answer, 2))

# %% tags=["check"]
mistakes = {
    "The totals include μ.": [-5 / 7.5, 7.5**-0.5],
    "Give the standard deviation, not the variance.": [-4 / 7.5, 1 / 7.5],
    "That leaves out her prior, N(μ, 1).": [-5 / 6.5, 6.5**-0.5],
}
expected = [-4 / 7.5, 7.5**-0.5]
check(answer, expected, tolerance=0.006, hint="See step 3.", mistakes=mistakes)

# %% [markdown]
# **Exercise 25.5 (hard).** Keep only each simulated judge's top two choices, with the rest unranked
# and last, and fit again. By what factor does the posterior standard deviation of each expected
# utility grow? Store the position of the item whose factor is largest, as a whole number from 0 for
# A to 4 for E, and explain why it does.

# %% tags=["solution", "nbval-ignore-output"]
ranks = data.to_frame()
top_two = rl.Rankings.from_ranks(ranks.where(ranks <= 2), unranked="last")
with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
    partial = wandering.fit(top_two, dims=2, draws=500, chains=2, seed=rng)

growth = (partial.utilities()["sd"] / fit.utilities()["sd"])[data.items]
assert growth.max() > 1
answer = growth.argmax()
growth.round(1).to_dict()

# %% [markdown] tags=["solution"]
# A's grows most. It is seldom in anyone's top two, so we learn that it is low but not how low.
# Since utilities are centred, that doubt spreads to the others.

# %% tags=["check"]
in_top_two = (data.ranks <= 2).sum(axis=0)
mistakes = {"We still see that item in most rankings.": in_top_two.argmax()}
hint = "ranks.where(ranks <= 2) blanks the other ranks of a DataFrame."
check(answer, in_top_two.argmin(), hint=hint, mistakes=mistakes)

# %% [markdown]
# ## Further reading
#
# - Yu and Chan (2001), sections 2 to 4 and 6, give the model, its constraints, the Gibbs sampler
#   and the simulation that we repeated.
# - De Soete and Carroll (1983) fit the same model to paired comparisons, by maximum likelihood.
# - Carroll (1972) draws such a map by least squares, with no model of noise. The method is called
#   MDPREF, and is `wandering.mdpref` in the library. Marden (1995) surveys it with other pictures
#   of rank data.
# - Alvo and Yu (2014), chapter 9, treat correlated normal utilities more generally, including
#   factor analysis for rankings, of which our model is a close relative.
#
# Full references are in the [bibliography](../book/bibliography.md).
#
# **Next:** [chapter 26](map-sampler.ipynb) makes the sampler fast.
