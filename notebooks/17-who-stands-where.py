# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Who stands where: covariates on the map
#
# The wandering vector model of [chapter 9](09-wandering-vector.ipynb) draws items as points and
# judges as directions. It shows what people disagree about, but not who is on which side. In an
# Italian survey, 647 people ranked eight sports, and also gave their gender and year of birth. **Do
# those facts tell us where on the map a person stands, and how much of the disagreement do they
# explain?**
#
# We shall let covariates move a judge's mean vector. **This is our extension, and is not in the
# paper** of Yu and Chan. So is the prior that we use, which treats all items alike. The chapter
# needs `ranklib fetch sports`.
#
# **You will learn to**
#
# - add a regression to the wandering vector model, and derive its step in the Gibbs sampler;
# - read a covariate's arrow on the map, and turn it into effects that no rotation changes;
# - see why a prior should not depend on the order of a file's columns;
# - choose the number of dimensions before trusting an effect.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.special import ndtr

import ranklib as rl
from ranklib import wandering
from ranklib.teaching import check

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
draws = None  # as many as are needed

# %% [markdown]
# ## A first look
#
# We measure age in decades above the average, and shorten one name.

# %% alt="Mean ranks of eight sports among women and men. The largest gap is for soccer, which men rank two places higher."
rng = np.random.default_rng(seed)
frame = rl.datasets.load("sports").to_frame()
frame = frame.rename(columns={"Boxe_and_martial_arts": "Boxing"})
sports = list(frame.columns[:8])
people = pd.DataFrame({
    "male": (frame["Gender"] == "Male").astype(int),
    "decades": (frame["Birth_year"].mean() - frame["Birth_year"]) / 10,
})
data = rl.Rankings.from_ranks(frame[sports], people)

means = frame.groupby("Gender")[sports].mean().T
ax = means.plot(style=["o", "s"], ylabel="mean rank (1 is best)")
ax.invert_yaxis()
ax.set_xticks(range(8), sports, rotation=30);

# %% [markdown]
# Men rank soccer two places higher than women do. But a table of means takes one covariate at a
# time, and does not say how much of the disagreement it explains. A model can do both.
#
# ## The model
#
# As before, judge $i$ has a vector $x_i$, item $k$ has a point $v_k$, and the judge ranks the items
# by their utilities,
#
# $$z_{ik} = v_k \cdot x_i + \text{standard normal noise}.$$
#
# Until now every judge's vector was drawn around the same mean $\mu$. Let $w_{i1}, w_{i2}, \dots$
# be her covariates, each measured from its average. We give each covariate a vector $b_t$, its
# **arrow**, and move her mean along it:
#
# $$x_i \sim N(\mu + w_{i1} b_1 + w_{i2} b_2 + \dots, \; I).$$
#
# The items stay where they are. People agree on which sports are alike, and differ in the direction
# that they face. Taking the mean of the utility gives
#
# $$E(z_{ik}) = v_k \cdot \mu + w_{i1} \, (v_k \cdot b_1) + w_{i2} \, (v_k \cdot b_2) + \dots$$
#
# So one unit of covariate $t$ adds $v_k \cdot b_t$ to the expected utility of item $k$. We call
# that its **effect** on the item. Items that lie along the arrow gain, items behind it lose, and
# items at right angles to it are untouched.
#
# Take three items at $(1, 0)$, $(0, 1)$ and $(-1, -1)$, with $\mu = (0.5, 0.5)$ and one arrow,
# $b = (1, 0)$. The effects are $1$, $0$ and $-1$. A judge with $w = 0.5$ has the mean vector
# $(1, 0.5)$, and her expected utilities are $1$, $0.5$ and $-1.5$. One with $w = -0.5$ has
# $(0, 0.5)$, and hers are $0$, $0.5$ and $-0.5$. Their favourites differ.
#
# If we turn the whole map, points and arrows together, no dot product changes. So the data cannot
# fix an arrow's coordinates, but they can fix its effects. Those are what we report.
#
# ## One more regression
#
# The Gibbs sampler of chapter 9 draws the utilities, the points, the judges' vectors and the mean
# vector in turn. Two steps change. In the step for $x_i$, the judge's own mean takes the place of
# $\mu$. And the step for $\mu$ must now draw the arrows too.
#
# Given the vectors $x_i$, the rankings say nothing more about $\mu$ and the arrows. Look at one
# dimension of the map. Collect the judges' coordinates in a column $x$, and the coordinates of
# $\mu, b_1, b_2, \dots$ in a column $\beta$. Let $W$ have a row $(1, w_{i1}, w_{i2}, \dots)$ for
# each judge. The model says that $x = W \beta$ plus standard normal noise, which is a linear
# regression.
#
# Give $\beta$ a normal prior with mean 0 and a diagonal matrix $A$ of inverse variances. The log of
# prior times likelihood is, apart from a constant,
#
# $$\begin{aligned} & -\tfrac12 \beta^\top A \beta - \tfrac12 (x - W \beta)^\top (x - W \beta) \\ = & -\tfrac12 \beta^\top (A + W^\top W) \beta + \beta^\top W^\top x + \text{a constant}. \end{aligned}$$
#
# A normal density with mean $m$ and covariance $S$ has the log
# $-\frac12 \beta^\top S^{-1} \beta + \beta^\top S^{-1} m$, again apart from a constant. Matching
# the two terms gives
#
# $$S = (A + W^\top W)^{-1}, \qquad m = S \, W^\top x.$$
#
# With no covariates, $W^\top W$ is the number of judges and $W^\top x$ their sum, and we are back
# at chapter 9's step. We try it on 500 simulated judges whose vectors we pretend to know.

# %%
def draw_coefficients(vectors, design, inverse_variances):
    """A row for the mean vector, then one for each arrow."""
    covariance = np.linalg.inv(np.diag(inverse_variances) + design.T @ design)
    mean = covariance @ design.T @ vectors
    return mean + np.linalg.cholesky(covariance) @ rng.normal(size=mean.shape)


truth = np.array([[0.5, 0.5], [1.0, 0.0]])
design = np.column_stack([np.ones(500), rng.choice([-0.5, 0.5], 500)])
vectors = design @ truth + rng.normal(size=(500, 2))

drawn = [draw_coefficients(vectors, design, [1 / 4, 1 / 4]) for _ in range(1000)]
pd.DataFrame(np.mean(drawn, axis=0), ["mean vector", "arrow"], [1, 2]).round(2)

# %% [markdown]
# The draws centre near the truth, $(0.5, 0.5)$ and $(1, 0)$. The library first rescales the
# covariates, so that its prior means the same whether age is in days or in decades, and it reports
# effects in your units.
#
# ## A prior that treats all items alike
#
# Adding the same vector to every point changes no ranking, so the points are made to sum to zero.
# Yu and Chan (2001) do that by drawing all points but the first from the prior, and setting the first
# to minus their sum. The variance of a sum of $p - 1$ independent terms is $p - 1$ times that of one.
# So the item in the file's first column is expected to lie much further out than the others.
#
# Our default draws all $p$ points alike, and then subtracts their mean.

# %%
free = rng.normal(0, 2, size=(100_000, 8))
papers = np.column_stack([-free[:, 1:].sum(axis=1), free[:, 1:]])
centred = free - free.mean(axis=1, keepdims=True)

spreads = {"Yu and Chan": papers.std(axis=0), "ours": centred.std(axis=0)}
pd.DataFrame(spreads, sports).round(1)

# %% [markdown]
# These are the prior standard deviations of one coordinate. With hundreds of complete rankings the
# data overrule either prior. But for an item that few judges ranked, their prior gives an
# answer that changes when the columns are moved. Ours does not.
#
# ## How many dimensions?
#
# An effect is a dot product on the map, so a map with too few dimensions can bend the effects. We
# choose the number as in [chapter 10](10-choosing-the-dimension.ipynb), by predicting held-out
# judges. `choose_dims` adds dimensions while each gains more than two standard errors.

# %% tags=["nbval-ignore-output"]
formula = "male + decades"
choice = wandering.choose_dims(data, covariates=formula, seed=rng)
dims = int(choice["chosen"].idxmax())

assert dims > 2
choice.round(1)

# %% [markdown]
# The second, third and fourth dimensions each help clearly, and the fifth does not. (`behind` and
# `se` compare each row with the best. The rule uses the error of each step, which is not shown.)
# Tastes in sport do not lie in a plane. To see what a flat map would cost, we fit that too, and
# compare the orders of the expected utilities.

# %% tags=["nbval-ignore-output"]
fit = wandering.fit(data, dims, covariates=formula, draws=draws, seed=rng)
flat = wandering.fit(data, 2, covariates=formula, draws=draws, seed=rng)

orders = pd.DataFrame({
    "by mean rank": data.mean_ranks().rank(),
    "two dimensions": flat.utilities()["mean"].rank(ascending=False),
    "chosen dimensions": fit.utilities()["mean"].rank(ascending=False),
})
assert orders.loc["Cycling", "two dimensions"] < orders.loc["Cycling"].iloc[2]
orders.astype(int).sort_values("by mean rank")

# %% [markdown]
# Cycling has the worst mean rank of all, yet the flat map puts it fourth. In a plane, the same two
# coordinates must give both an item's popularity and who likes it, and here they cannot do both.
# With four dimensions it drops to seventh. The other places need not match the mean ranks exactly:
# an item on which people differ widely, as on soccer, needs a utility further from zero for the
# same mean rank.
#
# ## Arrows and effects
#
# A page can show only two of the four dimensions. We choose the two along which the items are most
# spread out. Each green arrow is the change in the mean vector over two standard deviations of a
# covariate. For `male` that is almost exactly the step from women to men.

# %% alt="A map of the eight sports with the judges as small dots. Soccer lies far from the rest, and the arrow for male points towards it."
points = fit.aligned()["points"].mean(["chain", "draw"]).to_pandas()
widest = points.var().nlargest(2).index
fit.plot(tuple(widest));

# %% [markdown]
# Soccer has a dimension nearly to itself, and the arrow for `male` points along it. The arrow for
# age is much shorter. Part of each arrow lies in the dimensions that we cannot see, so we turn to
# the effects, which use all four.

# %% alt="Effects of being male and of a decade of age on each sport's expected utility, with 90% intervals. Being male raises soccer most, and lowers jogging and swimming."
effects = fit.effects()
fig, axes = plt.subplots(1, 2, figsize=(8, 3))
for ax, term in zip(axes, ["male", "decades"], strict=True):
    rl.plots.intervals(effects.loc[term].sort_values("mean", ascending=False), ax)
    ax.axvline(0, color="grey", linewidth=1)
    ax.set(title=term, xlabel="effect on expected utility", ylabel="")

# %% [markdown]
# Being male adds about 2 to the utility of soccer, twice the standard deviation of the noise, and
# takes most from jogging. The effects of age are on a scale ten times smaller. Older people lean a
# little towards swimming, and away from boxing and basketball.
#
# ### From utilities to shares
#
# Utilities have no everyday unit, so it helps to turn them into shares of people. For a judge with
# mean vector $m$, the difference between two utilities is $(v_k - v_l) \cdot x_i$ plus two noises.
# It is normal, with mean $(v_k - v_l) \cdot m$ and variance $\lVert v_k - v_l \rVert^2 + 2$. So
#
# $$P(k \text{ above } l) = \Phi\left(\frac{(v_k - v_l) \cdot m}{\sqrt{\lVert v_k - v_l \rVert^2 + 2}}\right),$$
#
# where $\Phi$ is the standard normal distribution function. We compute it in every draw, for a
# woman and a man of average age, and set it beside the survey's own shares.

# %% tags=["nbval-ignore-output"]
posterior = fit.posterior


def share_preferring(item, other, male):
    apart = posterior["points"].sel(item=item) - posterior["points"].sel(item=other)
    arrow = posterior["vector_effect"].sel(term="male")
    mean = posterior["mean_vector"] + (male - people["male"].mean()) * arrow
    lead = (apart * mean).sum("dimension")
    spread = np.sqrt((apart**2).sum("dimension") + 2)
    return float(ndtr(lead / spread).mean())


shares = pd.DataFrame({
    "model": [share_preferring("Soccer", "Swimming", male) for male in [0, 1]],
    "survey": (frame["Soccer"] < frame["Swimming"]).groupby(people["male"]).mean(),
})
assert (shares["model"] - shares["survey"]).abs().max() < 0.08
shares.set_axis(["women", "men"]).round(2)

# %% [markdown]
# The model gives nearly the survey's own shares, though it was fitted to whole rankings and not to
# this pair.
#
# ### How much is explained?
#
# An item's utility varies between judges for three reasons, and their variances add. The covariates
# contribute the variance of $\sum_t w_{it} (v_k \cdot b_t)$. The judge's own wandering contributes
# $\lVert v_k \rVert^2$, and the noise contributes 1.

# %% tags=["nbval-ignore-output"]
slopes = effects["mean"].unstack("item").loc[people.columns]
explained = (people @ slopes).var()
wandered = (posterior["points"] ** 2).sum("dimension").mean(["chain", "draw"])
share = explained / (explained + wandered.to_series() + 1)

assert share.idxmax() == "Soccer" and share.max() < 0.3
share.sort_values(ascending=False).round(2).to_frame("share explained")

# %% [markdown]
# Gender and age together explain about an eighth of the variation in liking for soccer, and under
# 5% for every other sport. The effect on soccer is large and beyond doubt, and still most of the
# disagreement is among people of the same gender and age.
#
# ## When it misleads
#
# An effect compares people who differ in one covariate and agree in the others. It does not say
# what causes the difference. An age effect in one survey may equally be a difference between
# generations, and these respondents are not a random sample of Italians. We also kept the 38 people
# of [chapter 16](16-many-items.ipynb) who followed the order of the list, and part of a dimension
# may describe that habit.
#
# The model also assumes that a covariate moves the mean in a straight line, and that every kind of
# judge wanders by the same amount. The formula `male * decades` gives each gender its own line, and
# `bs(decades, df=4)` fits a smooth curve in age, called a spline. Those relax the first assumption.
# Nothing here relaxes the second.
#
# ## Summary
#
# - A covariate moves a judge's mean vector along an arrow. Given the judges' vectors, the arrows
#   are a linear regression.
# - An arrow's dot product with an item's point is its effect on that item, which no rotation
#   changes.
# - Choose the dimension first. Too few can give a wrong order.
# - A clear effect may still explain little of how people differ.
#
# ## Exercises
#
# **Exercise 1 (easy).** In the three-item example, what share of the judges with $w = 0.5$ put the
# first item above the second?

# %% tags=["solution"]
answer = ndtr(0.5 / np.sqrt(2 + 2))
print(f"{answer:.3f}")

# %% tags=["check"]
judges = rng.normal([1, 0.5], size=(400_000, 2))
utilities = judges + rng.normal(size=judges.shape)
expected = (utilities[:, 0] > utilities[:, 1]).mean()
check(answer, expected, tolerance=0.005, hint="The two points are √2 apart.")

# %% [markdown]
# **Exercise 2 (medium).** Add up the eight effects of `male`. Explain the result, and say what it
# means for the claim that men like sport more than women do.

# %% tags=["solution"]
answer = effects.loc["male", "mean"].sum()
print(f"{abs(answer):.6f}")

# %% [markdown] tags=["solution"]
# The points sum to zero, so their dot products with any arrow do too. A ranking says only which
# sports a person prefers to which. If men liked all eight more by the same amount, no ranking would
# change, so these data cannot test the claim.

# %% tags=["check"]
check(answer, 0, tolerance=1e-6, hint="Use the column of means.")

# %% [markdown]
# **Exercise 3 (medium).** Use `posterior["utility_effect"]` to find the probability that being male
# lowers the expected utility of jogging by more than that of swimming.
# `.sel(term="male", item="Jogging")` picks one effect's draws. Why can you not get this from the
# two intervals in the figure?

# %% tags=["solution", "nbval-ignore-output"]
of_male = posterior["utility_effect"].sel(term="male")
difference = of_male.sel(item="Jogging") - of_male.sel(item="Swimming")
answer = (difference < 0).mean().item()
assert answer > 0.5
print(f"{answer:.2f}")

# %% [markdown] tags=["solution"]
# The two effects share the arrow and the scale of the map, so their errors are correlated. The
# intervals show each effect alone, and only the draws show them together.

# %% tags=["check"]
apart = posterior["points"].sel(item=["Swimming", "Jogging"]).diff("item")
lead = (apart * posterior["vector_effect"].sel(term="male")).sum("dimension")
expected = (lead < 0).mean().item()
check(answer, expected, tolerance=0.006, hint="Compare within each draw.")

# %% [markdown]
# **Exercise 4 (hard, a derivation).** Suppose that the judges' vectors were known, and that half of $n$ judges
# have $w = 0.5$ and half $w = -0.5$. With a flat prior, what is the posterior standard deviation of
# one coordinate of the arrow? Store it for $n = 500$. Why is it larger in a real fit?

# %% [markdown] tags=["solution"]
# The covariate sums to zero, so $W^\top W$ is diagonal, with entries $n$ and $n / 4$. With $A = 0$
# the arrow's variance is $4 / n$. In a real fit we see each vector only through one noisy ranking,
# and the points are uncertain too.

# %% tags=["solution"]
answer = np.sqrt(4 / 500)
print(f"{answer:.3f}")

# %% tags=["check"]
expected = np.std(drawn, axis=0)[1].mean()
check(answer, expected, tolerance=0.008, hint="Invert the matrix W'W.")

# %% [markdown]
# ## Sources
#
# The model without covariates is from Yu and Chan (2001). The survey is from Simone and Iannario
# (2018); see the [data page](../book/data.md).
