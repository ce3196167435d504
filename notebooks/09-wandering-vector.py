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
# Burlington's mayoral election of 2009 is famous among students of voting. Andy Montroll would have beaten every rival head to head, yet he came third on first choices and lost. In
# [chapter 7](07-mub-mixture.ipynb) we saw that voters were sharply divided over his rivals. **What divided them, and where did each candidate stand?**
#
# The wandering vector model of Yu and Chan (2001) answers with a map. It calls raters *judges*, and so shall we.
#
# **You will learn to**
#
# - read a map on which items are points and judges are directions;
# - see why the map must be pinned down before it can be estimated;
# - sample it by drawing the judges' hidden utilities;
# - turn it into probabilities about new judges.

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
# Kiss, the Progressive, and Wright, the Republican, have the most first places and many low ones. Montroll, the Democrat, is the commonest second choice.
#
# ## The model
#
# Each item $k$ is a point $v_k$ in a space of $d$ dimensions. Each judge $i$ is a vector $x_i$, which points towards what she likes. Her **utility** for an item is how far it lies in her
# direction, plus noise:
#
# $$
# z_{ik} = v_k \cdot x_i + \varepsilon_{ik}, \qquad \varepsilon_{ik} \sim N(0, 1), \qquad x_i \sim N(\mu, I).
# $$
#
# She ranks the items by utility, the highest first. We see only that ranking. The judges' vectors wander around a **mean vector** $\mu$, which gives the model its name. The longer $\mu$ is, the
# more they agree. The **expected utility** of item $k$ is $v_k \cdot \mu$.
#
# Take three items at $(2, 0)$, $(0, 1)$ and $(-2, -1)$. A judge at $(1, 0.5)$ gives them 2, 0.5 and $-2.5$ before noise. A judge at $(-0.3, 1)$ gives them $-0.6$, 1 and $-0.4$.

# %% alt="Three points and two judges' arrows. Dropping each point onto an arrow gives that judge's order: A, B, C for the first and B, C, A for the second."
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
    ax.set(title=order, aspect="equal", xlim=(-2.5, 2.5), ylim=(-1.6, 1.6), xlabel="dimension 1")
axes[0].set_ylabel("dimension 2");

# %% [markdown]
# Drop each point onto the judge's line, and read off the order. Two items that are close together have nearly the same utility for every judge, apart from the noise. How close is close depends on direction: judges have long vectors along $\mu$, so a small gap that way can be a large gap in utility. Items on opposite sides are loved by different people. Here are five items. Turn the judge,
# and watch her order change. Shorten her vector, and the utilities shrink towards the noise, whose standard deviation is 1.

# %%
explore("wandering")

# %% [markdown]
# ### Pinning the map down
#
# Three changes leave every ranking's probability as it was, so the data cannot choose between them. The paper fixes each by a constraint.
#
# | change | constraint |
# | --- | --- |
# | shifting all points | they sum to zero |
# | scaling all utilities | the noise has variance 1 |
# | rotating or reflecting the map | the last point lies on the last axis (with more dimensions, the one before it lies in the plane of the last two, and so on), and $\mu$ is positive |
#
# Here is the map from the paper's section 6. We shift it and turn it, and `identify` brings it back.

# %%
true_mean = np.array([1.5, 0.8])
true_points = np.array([[-2, 0.5], [1, -1], [0.5, 1], [0.5, -2.5], [0, 2]])

turn = np.array([[0.6, -0.8], [0.8, 0.6]])
mean, points = wandering.identify(true_mean @ turn, true_points @ turn + 10)
assert np.allclose(mean, true_mean) and np.allclose(points, true_points)

# %% [markdown]
# With $p$ items, the centred points span only $p - 1$ dimensions. If the map used them all, the points could absorb the noise and the scale would be lost again. So $d$ is at most $p - 2$.
#
# ### The prior
#
# Each free coordinate gets a normal prior with mean 0. The paper gives it variance 1000, meaning to say nothing. Let us see what that says about two items: how often would judges agree on which is better? The difference of two utilities is normal, so that share is a normal probability (exercise 2). `ndtr` is the standard normal distribution function, and `ndtri` its inverse.

# %% alt="Prior distribution of the share of judges who prefer one item to another. With variance 1000 it is almost wholly at 0 and 1. With variance 4 it covers the whole range."
for variance in [1000, 4]:
    mu, first, second = rng.normal(0, np.sqrt(variance), (3, 20_000, 2))
    apart = first - second
    share = ndtr((apart * mu).sum(axis=1) / np.sqrt(2 + (apart**2).sum(axis=1)))
    plt.hist(share, 20, density=True, histtype="step", linewidth=2, label=variance)
plt.gca().set(xlabel="share of judges who prefer the first item", ylabel="prior density")
plt.legend(title="prior variance", loc="upper center");

# %% [markdown]
# Variance 1000 is a strong claim: that judges are almost surely unanimous. Variance 4 still allows unanimity, and also allows a close contest. `ranklib`'s default has that width, and it also treats all items alike, as [chapter 17](17-who-stands-where.ipynb) explains. With plenty of data the choice hardly moves the map, but
# [the next chapter](10-choosing-the-dimension.ipynb) shows where it matters a great deal.
#
# ## The Gibbs sampler by hand
#
# The probability of a ranking is an awkward integral. As in [primer E](primers/e-mcmc.ipynb), we
# avoid it by **data augmentation**: we sample the utilities and the judges' vectors along with the
# rest. Write $s^2$ for the prior variance. Where every judge's utilities are in the order of her
# ranking, the log of the joint posterior is
#
# $$-\frac12 \sum_{i, k} (z_{ik} - v_k \cdot x_i)^2 - \frac12 \sum_i \lVert x_i - \mu \rVert^2 - \frac{\lVert \mu \rVert^2 + \lVert f \rVert^2}{2 s^2} + \text{a constant},$$
#
# where $f$ lists the free coordinates of the points. For each full conditional we keep only the
# terms that hold that unknown. Three of the four steps then use one fact. If the terms in a vector
# $\beta$ are
#
# $$-\tfrac12 \beta^\top Q \beta + \beta^\top t,$$
#
# then $\beta$ is normal with covariance $Q^{-1}$ and mean $Q^{-1} t$. To see this, expand that
# normal's exponent, $-\frac12 (\beta - Q^{-1} t)^\top Q (\beta - Q^{-1} t)$, and drop the part
# without $\beta$. We call $Q$ the precision matrix and $t$ the totals.
#
# **1. A utility.** The only term with $z_{ik}$ is that of a normal with mean $v_k \cdot x_i$ and
# variance 1. The ranking truncates it, to lie between the utilities of the items just below and
# just above.
#
# **2. The points.** Let $X$ have a row for each judge's vector, and let $z_k$ be the column of item
# $k$'s utilities. That item's terms are
#
# $$-\tfrac12 \lVert z_k - X v_k \rVert^2 = -\tfrac12 v_k^\top X^\top X v_k + v_k^\top X^\top z_k + \text{a constant}.$$
#
# The constraints tie the points together, so we stack them in one long column $v = B f$, where the
# matrix $B$ fills in the coordinates that are not free. Let $G$ have a copy of $X^\top X$ on its
# diagonal for each item, and let $g$ stack the columns $X^\top z_k$. Putting $B f$ in place of $v$,
# and adding the prior's term, gives $Q = B^\top G B + I / s^2$ and $t = B^\top g$.
#
# **3. A judge's vector.** Let $V$ have a row for each point, and let $z_i$ be her utilities. Her
# terms are
#
# $$-\tfrac12 \lVert z_i - V x_i \rVert^2 - \tfrac12 \lVert x_i - \mu \rVert^2,$$
#
# so $Q = V^\top V + I$ and $t = V^\top z_i + \mu$. Her vector is a compromise between her own
# utilities and the mean judge. In one dimension, with points $(1, -1)$, utilities $(2, -1)$ and
# $\mu = 0$, we get $Q = 3$ and $t = 3$. Her utilities alone would say 1.5, and the mean of the draw
# is 1.
#
# **4. The mean vector.** With $n$ judges, $Q = (n + 1 / s^2) I$ and $t = \sum_i x_i$. The
# coordinates are independent, and each is truncated to be positive.
#
# We simulate judges from the paper's map. `basis` is $B$, which turns the seven free coordinates into all ten. (Two are lost to centring and one to rotation.) `regression` draws coefficients from their normal posterior, given $Q$ and $t$, and `sweep` takes the four steps in order.

# %%
data = wandering.simulate(true_mean, true_points, judges, seed=rng)
order, everyone = data.ranks.argsort(axis=1), np.arange(judges)
basis = np.kron(np.vstack([-np.ones(4), np.eye(4)]), np.eye(2))[:, [0, 1, 2, 3, 4, 5, 7]]


def truncated(mean, low, high):
    return (mean + ndtri(rng.uniform(ndtr(low - mean), ndtr(high - mean)))).clip(low, high)


def regression(precision, totals):
    covariance = np.linalg.inv(precision)
    return totals @ covariance + rng.normal(size=totals.shape) @ np.linalg.cholesky(covariance).T

# %%
def sweep(z, x, points, mean):
    for place in range(5):
        high = z[everyone, order[:, place - 1]] if place > 0 else np.inf
        low = z[everyone, order[:, place + 1]] if place < 4 else -np.inf
        z[everyone, order[:, place]] = truncated((x * points[order[:, place]]).sum(axis=1), low, high)
    precision = basis.T @ np.kron(np.eye(5), x.T @ x) @ basis + np.eye(7) / 1000
    points = (basis @ regression(precision, basis.T @ (z.T @ x).ravel())).reshape(5, 2)
    x = regression(points.T @ points + np.eye(2), mean + z @ points)
    sd = (judges + 1 / 1000) ** -0.5
    mean = sd * truncated(x.sum(axis=0) * sd, 0, np.inf)
    return z, x, points, mean


state, path = (3.0 - data.ranks, rng.normal(1, 1, (judges, 2)), np.zeros((5, 2)), np.ones(2)), []
for _ in range(10_000):
    state = sweep(*state)
    path.append(state[2] @ state[3])
by_hand = np.array(path[4000:])

# %% [markdown]
# We compare its expected utilities with the library's, and with the truth.

# %% tags=["nbval-ignore-output"]
fit = wandering.fit(data, dims=2, prior_variance=1000, draws=draws, seed=rng)
table = fit.utilities().loc[data.items, ["mean", "sd"]]
table = table.assign(by_hand=by_hand.mean(axis=0), truth=true_points @ true_mean)

assert (abs(table["by_hand"] - table["mean"]) < 2 * table["sd"]).all()
assert (abs(table["truth"] - table["mean"]) < 4 * table["sd"]).all()
table.round(2)

# %% [markdown]
# Here are the paper's Table 1 and part of its Figure 2, for our simulated judges. `lower` and `upper` bound a 90% **credible interval**, which holds 90% of the posterior. Over many data sets, one in ten should miss the
# truth. Here four of the eleven do. The coordinates share one scale, so misses come together: this sample makes the whole map look about a tenth too large.

# %% tags=["nbval-ignore-output"]
truth = np.concatenate([true_mean, np.delete(true_points, 8)])
table_1 = fit.summary().assign(truth=truth)

assert (abs(table_1["mean"] - truth) < 4 * table_1["sd"]).all()
table_1[["truth", "mean", "sd", "lower", "upper"]].round(2)

# %% alt="Traces and densities of six parameters for four chains. The chains overlap, and the true values lie within the densities."
shown = ["mean_vector[1]", "mean_vector[2]", "points[B, 1]", "points[C, 1]", "points[D, 2]", "points[E, 2]"]
for row, name in zip(fit.plot_trace(*shown), shown, strict=True):
    for ax in row:
        ax.axhline(table_1.loc[name, "truth"], color="black", linestyle=":")

# %% [markdown]
# The four chains agree, and the dotted true values lie within the posterior.
#
# ### Why the library does it differently
#
# The paper's sampler is slow for the reason we met in [chapter 3](03-why-gibbs-fails.ipynb): each draw holds the next in place. A utility can only move between its neighbours, and the points can only move as far as
# thousands of utilities allow. The default sampler draws the *gaps* between utilities, which are nearly independent. It averages over the vectors where it can, which is called **collapsing**, and it rescales and turns the whole map in single moves.

# %% tags=["nbval-ignore-output"]
with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
    papers = wandering.fit(data, 2, 1000, "gibbs", draws=draws, seed=rng)
sweeps = 4 * draws * fit.thin
efficiency = {f.sampler: 1000 * f.diagnostics["ess"].min() / sweeps for f in [papers, fit]}

assert efficiency["collapsed"] > 5 * efficiency["gibbs"]
pd.Series(efficiency, name="effective draws in 1,000 sweeps").round().to_frame()

# %% [markdown]
# ## Burlington
#
# Most ballots stop early. That needs nothing new: an unranked candidate's utility is simply below all the ranked ones. A tie would likewise mean only that the judge did not report the order.

# %% tags=["nbval-ignore-output"]
burlington = wandering.fit(ballots, dims=2, draws=draws, seed=rng)

assert burlington.diagnostics["r_hat"].max() < 1.05
assert burlington.utilities().index[[0, -1]].tolist() == ["Montroll", "Simpson"]
burlington

# %% alt="Left: the model's map. Wright and Kiss lie at opposite ends of dimension 2, Smith and Montroll between them, and Simpson behind on dimension 1. Right: the MDPREF map, where the same spectrum runs along dimension 1."
fig, (left, right) = plt.subplots(1, 2, figsize=(8, 4))
burlington.plot(ax=left).set_title("wandering vector model")
wandering.mdpref(ballots).plot(ax=right).set_title("MDPREF");

# %% [markdown]
# Blue points are candidates, with 90% regions that are mostly too small to see. Orange dots are the tips of judges' vectors, one for each kind of ballot. They and the arrow are rescaled to fit the picture, so read their directions and not their lengths. The constraints' axes mean nothing, so the plot first turns every draw to
# match the others (*Procrustes* alignment), and then turns the whole so that points lie near axes (*varimax*).
#
# The second dimension is the political spectrum: Kiss, Montroll, Smith, Wright. Nobody told the model that. Judges spread widely along it and the two ends are far apart, so it decides most first choices. The first dimension is what
# voters agree on, chiefly that Simpson is not a serious contender.
#
# Beside it is MDPREF, an older method that takes a singular value decomposition of the ranks. It finds the same spectrum, along its first axis. But it has no noise, no uncertainty and no probabilities.
#
# With the model, the famous paradox is two lines of code.

# %% tags=["nbval-ignore-output"]
contest = burlington.first_choice()[["mean"]].rename(columns={"mean": "first choice"})
contest["loses to Montroll"] = burlington.pairwise().loc["Montroll"]

assert contest["first choice"].rank(ascending=False)["Montroll"] == 3
assert contest["loses to Montroll"].min() > 0.5
contest.round(2)

# %% [markdown]
# A candidate in the middle of the spectrum beats each end with the other end's help, and is squeezed out of first choices by both.
#
# ## When the model misleads
#
# Utility grows without limit along a judge's direction, so nobody in this model has the *centre* as her ideal. A moderate is just someone for whom the spectrum matters little. We also assumed that stopping early says nothing about a voter, and that we can check.

# %% tags=["nbval-ignore-output"]
common = ballots.frequencies(6)
answers = rl.Rankings.from_orderings(common.index, unranked="last", items=ballots.items)
length = ballots.to_frame().notna().sum(axis=1).value_counts()
expected = np.exp(burlington.log_predictive(answers)) * length[(answers.ranks > 0).sum(axis=1)].to_numpy()

assert common["Wright"] > 1.3 * expected[0]
pd.DataFrame({"observed": common, "expected": expected.round()})

# %% [markdown]
# These are the commonest ballots, against what the model expects from the number of voters who ranked that many names. It is far out for voters who marked Wright alone. His supporters stopped early much more often than others did. Positions on a map are an average over such things.
#
# ## Summary
#
# - Items are points and judges are vectors. A judge ranks by projection, plus noise.
# - Shifts, scale and rotation must be fixed to estimate the map, and it is turned again to be read.
# - Drawing the hidden utilities makes every step normal, and handles partial rankings for free.
# - Burlington's voters lay along one spectrum, with the Condorcet winner in its middle.
#
# ## Exercises
#
# **Exercise 1 (easy).** On the true map of the simulation, how does a judge at $(0, 1)$ rank the five items before noise? Give the ranks.

# %% tags=["solution"]
answer = [3, 4, 2, 5, 1]  # by the second coordinate alone

# %% tags=["check"]
check(answer, pd.Series(true_points @ [0, 1]).rank(ascending=False), hint="Rank 1 has the highest v · x.")

# %% [markdown]
# **Exercise 2 (medium).** On the true map, what is the probability that a random judge prefers C to E? The difference of two utilities is normal; find its mean and variance.

# %% tags=["solution"]
apart = true_points[2] - true_points[4]
answer = ndtr(apart @ true_mean / np.sqrt(apart @ apart + 2))
print(f"{answer:.3f}")

# %% tags=["check"]
many = wandering.simulate(true_mean, true_points, 200_000, seed=rng)
check(answer, many.pairwise().loc["C", "E"], tolerance=0.005, hint="Both the vector and two noises add variance.")

# %% [markdown]
# **Exercise 3 (hard).** Keep only each simulated judge's top two choices and fit again. Whose expected utility suffers most, and why?

# %% tags=["solution", "nbval-ignore-output"]
frame = data.to_frame()
top_two = rl.Rankings.from_ranks(frame.where(frame <= 2), unranked="last")
with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
    partial = wandering.fit(top_two, 2, 1000, draws=draws, seed=rng)
growth = (partial.utilities()["sd"] / fit.utilities()["sd"]).sort_values()

assert growth["A"] > 1.3
growth.round(1).to_dict()

# %% [markdown] tags=["solution"]
# All the standard deviations grow, and A's is among the worst hit. It is seldom in anyone's top two, so we learn that it is low but not how low. Since utilities are centred, that doubt spreads to the others.

# %% [markdown]
# ## Sources
#
# Yu and Chan (2001), sections 2 to 4 and 6. They write $\theta$ for our $v$ and $U$ for our $z$, and for them a larger rank is better. MDPREF is due to Carroll (1972). See the [bibliography](../book/bibliography.md).
