# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The prestige of occupations
#
# Goldberg (1976) asked 143 graduates to rank ten occupations by social prestige. They agreed on a good deal, but not on everything. **Where they differed, what were they differing about?** Yu and Chan (2001) found three dimensions. We set our
# analysis beside theirs.
#
# To run this chapter, first run `ranklib fetch goldberg`. Without the data you can still read its saved results.
#
# **You will learn to**
#
# - interpret a map of more than two dimensions;
# - report a choice of dimension that depends on how it is made;
# - find judges who misread the question.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import ranklib as rl
from ranklib import wandering
from ranklib.teaching import check

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
draws = 1000

# %% [markdown]
# | code | occupation | code | occupation |
# | --- | --- | --- | --- |
# | Fac | faculty member | Own | owner of a company of over 100 workers |
# | Sci | applied scientist | Mgr | manager of a production department |
# | OR | operations researcher | Sup | section supervisor in a factory |
# | IE | industrial engineer | Tech | technician |
# | ME | mechanical engineer | For | factory foreman |

# %% alt="Ranks given to ten occupations. Faculty, owner and scientist share the top ranks; technician and foreman nearly always take the last two."
rng = np.random.default_rng(seed)
data = rl.datasets.load("goldberg")
data.plot();

# %% [markdown]
# Nearly everyone puts technician and foreman last. The top is contested.
#
# ## The paper's model
#
# We begin as the paper does, with three dimensions and a prior variance of 1000. Here is its Figure 4.

# %% alt="Box plots of expected utilities in three groups: faculty, owner and scientist high; five occupations near zero; technician and foreman far below."
fit = wandering.fit(data, dims=3, prior_variance=1000, draws=draws, seed=rng)
assert fit.diagnostics["r_hat"].max() < 1.05
fit.plot_utilities();

# %% tags=["nbval-ignore-output"]
utilities = fit.utilities()
assert utilities.index.tolist() == data.mean_ranks().sort_values().index.tolist()
utilities.T.round(2)

# %% [markdown]
# We find what the paper found: the order of the mean ranks, and three groups, with Fac, Own and Sci at the top and Tech and For at the bottom.
#
# ## The map
#
# The paper's Figure 3 shows the map after a varimax rotation.

# %% alt="The varimax map in two views. Foreman, technician, owner and scientist stand out from a cluster of the other occupations."
fig, axes = plt.subplots(1, 2, figsize=(8, 4))
fit.plot((1, 2), judges=False, ax=axes[0])
fit.plot((2, 3), judges=False, ax=axes[1]);

# %% [markdown]
# Varimax gives each axis to an occupation or two that stand apart. The paper, though, describes its first axis as the judges' mean direction, and ours is not: the mean judge points between the axes. Rotation is a free choice, so let us choose the one that the paper describes.
# With `rotation="mean"` the first axis is the mean vector, and the others are the main directions of disagreement.

# %% alt="The map with the mean judge along dimension 1. Dimension 2 has the four managerial occupations on one side and the six technical ones on the other. Dimension 3 sets scientist and foreman against supervisor and technician."
fig, axes = plt.subplots(1, 2, figsize=(8, 4))
fit.plot((1, 2), rotation="mean", ax=axes[0])
fit.plot((2, 3), rotation="mean", judges=False, ax=axes[1]);

# %% tags=["nbval-ignore-output"]
axes_table = fit.aligned("mean")["points"].mean(["chain", "draw"]).to_pandas()
assert sorted(axes_table.index[axes_table[2] > 0]) == ["For", "Mgr", "Own", "Sup"]
axes_table.T.round(1)

# %% [markdown]
# | dimension | the paper's reading | what we find |
# | --- | --- | --- |
# | 1 | overall prestige | the same, by construction |
# | 2 | technical against managerial | exactly its two groups: Own, Mgr, Sup and For lie on one side |
# | 3 | social skill: Mgr and Sup against Sci | Sup and Mgr do lie opposite Sci. But Tech joins them and For joins Sci, so the name fits poorly |
#
# So the graduates' main disagreement is whether prestige lies in knowing things or in running things.
#
# ## How many dimensions?
#
# The paper's Table 2 chooses three by the evidence. We compute that under its prior, and both scores with a prior variance of 4.

# %% tags=["nbval-ignore-output"]
with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
    vague = {d: wandering.fit(data, d, 1000, draws=draws // 2, seed=rng).log_evidence().value for d in range(1, 5)}
    scores = wandering.compare(data, [1, 2, 3, 4], folds=4, prior_variance=4, draws=draws // 2, seed=rng)

table = pd.DataFrame({
    "paper": {2: -1945.88, 3: -1791.43, 4: -1904.48},
    "evidence, variance 1000": vague,
    "evidence, variance 4": scores["log_evidence"],
}).sort_index().join(scores[["held_out", "behind", "se"]])

assert table["evidence, variance 1000"].idxmax() == 1 and table["evidence, variance 4"].idxmax() == 2
assert scores["held_out"].idxmax() > 1 and abs(scores["bridge"] - scores["log_evidence"]).max() < 1
table.round(1)

# %% [markdown]
# Table 2 does not reproduce. Under the paper's own prior our values are 200 to 400 higher, and they favour *one* dimension. We have three reasons to trust ours. The estimators of [chapter 10](10-choosing-the-dimension.ipynb) agree with each other, though Chib's and the bridge share their draws, so that is a weak check.
# They match brute force on small problems, in the library's tests. And the paper's values fail a simple check.

# %% tags=["nbval-ignore-output"]
best_two = wandering.fit(data, 2, 1000, draws=draws, seed=rng).aligned().mean(["chain", "draw"])
best_three = fit.aligned().mean(["chain", "draw"])
two, three = (wandering.log_likelihood(data, f["mean_vector"], f["points"], seed=rng).value for f in [best_two, best_three])

assert 10 < three - two < 20
print(f"log-likelihood at the posterior mean: {two:.0f} with two dimensions, {three:.0f} with three")

# %% [markdown]
# The third dimension improves the log-likelihood by about 15, and the evidence then charges for its parameters. It cannot come out 154 ahead, as the paper has it. We cannot tell what went wrong there. The method multiplies 1,432 estimated densities, each from a slowly mixing sampler,
# and its result on the paper's simulation was also impossible.
#
# What should we report, then? The vague prior's choice of one dimension is Lindley's paradox. With a reasonable prior the evidence narrowly prefers two, and the held-out score leans to three or more, by less than a standard error. It does rule out one. **Two dimensions are needed, and a third is plausible.**
#
# ## Judges who misread the question
#
# Three of Goldberg's graduates ranked backwards, giving 1 to the least prestigious. That was noticed and corrected before these data reached us. Would the model have caught them? We reverse three rows, and ask.

# %% tags=["nbval-ignore-output"]
frame = data.to_frame()
planted = [5, 50, 100]
frame.loc[planted] = 11 - frame.loc[planted]
spoiled = wandering.fit(rl.Rankings.from_ranks(frame), dims=2, draws=draws, seed=rng)
suspects = spoiled.surprising(6).drop(columns=["judges", "ranking"])

assert sorted(suspects.index[:3]) == planted
suspects.assign(planted=suspects.index.isin(planted)).round(1)

# %% [markdown]
# The three come out on top. Each column is a log of odds against the model fitted to the other judges. `random` compares it with answering by pure chance, `backwards` with reading the scale
# upside down, and `surprise` with either. The planted rows are plainly backwards. The others are just eccentric.
#
# ## When the model misleads
#
# By `random` alone the planted rows would hardly stand out. Why not? A backward judge is just a vector that points the other way, and the model can make room for a few by shortening the mean vector.

# %% tags=["nbval-ignore-output"]
clean = wandering.fit(data, dims=2, draws=draws, seed=rng)
lengths = {name: f.diagnostics.loc["consensus", "mean"] for name, f in [("clean", clean), ("three reversed", spoiled)]}

assert lengths["three reversed"] < 0.8 * lengths["clean"]
pd.Series(lengths, name="length of the mean vector").round(1).to_frame()

# %% [markdown]
# Three judges in 143 change the estimate of consensus that much, and each makes the other two look more normal. A normal distribution of vectors has no room for outliers, so look for them before you interpret a map.
#
# ## Summary
#
# - The paper's expected utilities, its three groups and its technical-managerial dimension all reproduce.
# - Its log evidences do not. The best number of dimensions runs from one to four, according to the prior and the score. For prediction, two are needed.
# - A few reversed rankings can distort a fit. Compare each ranking with its reverse.
#
# ## Exercises
#
# **Exercise 1 (easy).** From `fit.posterior["expected_utility"]`, find the posterior probability that Fac's expected utility is above Own's. Compare it with the share of judges who prefer Fac, from `fit.pairwise()`. Why do they differ?

# %% tags=["solution", "nbval-ignore-output"]
utility = fit.posterior["expected_utility"]
above = (utility.sel(item="Fac") > utility.sel(item="Own")).mean().item()
share = fit.pairwise().loc["Fac", "Own"]

assert 0.5 < share < above
print(f"Fac is above Own for the average judge: {above:.2f}. Share of judges who agree: {share:.2f}.")

# %% [markdown] tags=["solution"]
# The first is our doubt about the average judge, which more data would remove. The second is disagreement among judges, which it would not.

# %% [markdown]
# **Exercise 2 (medium).** What is the log evidence of pure chance for these data? Do the paper's values at least beat that?

# %% tags=["solution"]
answer = -143 * np.log(np.arange(1, 11)).sum()
print(f"{answer:.1f}: they do")

# %% tags=["check"]
check(answer, -len(data) * np.log(3_628_800), tolerance=0.1, hint="There are 10! rankings.")

# %% [markdown]
# **Exercise 3 (hard).** Use `fit.judges("mean")` to split the judges by the sign of their second coordinate. How do the two halves' mean ranks differ?

# %% tags=["solution", "nbval-ignore-output"]
managerial = (fit.judges("mean")[2] > 0).to_numpy()
halves = pd.DataFrame({"managerial": data.subset(managerial).mean_ranks(), "technical": data.subset(~managerial).mean_ranks()})

assert halves["managerial"].idxmin() == "Own" and halves["technical"].idxmin() in ["Fac", "Sci"]
halves.T.round(1)

# %% [markdown] tags=["solution"]
# One half puts the company owner first, and the other the academic and the scientist. They agree about the bottom.

# %% [markdown]
# ## Sources
#
# Yu and Chan (2001), section 7. The data are Goldberg's (1976), as distributed with the R package PLMIX. See the [bibliography](../book/bibliography.md).
