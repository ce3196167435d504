# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Which model is best?
#
# We have four models, and each has told a plausible story. **Given the same ballots, which predicts new ones best, and does any beat something simpler?** This chapter holds a contest, with two simple baselines, and reports it as it comes out.
#
# **You will learn to**
#
# - make different models predict the same outcome, so that their scores can be compared;
# - see how the best model depends on the amount of data;
# - use predictive checks to learn *why* a model loses.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import ranklib as rl
from ranklib import permutations as perm
from ranklib.teaching import check

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
sizes = [30, 150, 750]  # ballots to learn from
draws = 500

# %% [markdown]
# ## The contest
#
# We take Burlington's complete ballots, shuffle them, and set 2,000 aside as the test. Five candidates can be ranked in 120 ways.

# %% alt="Counts of the 120 rankings in the test set, sorted. A few are very common and most are rare."
rng = np.random.default_rng(seed)
frame = rl.datasets.load("burlington").complete().to_frame().sample(frac=1, random_state=rng)
test, pool = frame[:2000], frame[2000:]
rankings = perm.all_permutations(5)
everything = rl.Rankings.from_ranks(pd.DataFrame(rankings, columns=frame.columns))
outcomes = perm.lexicographic_index(test)

plt.bar(range(1, 121), np.sort(np.bincount(outcomes, minlength=120))[::-1], width=1)
plt.gca().set(xlabel="rankings, from commonest to rarest", ylabel="test ballots");

# %% [markdown]
# Each entrant learns from some of the other ballots, and must then give a probability to each of the 120 rankings. Its **log score** is the mean log probability of the test ballots. Higher is better, and nothing beats the true probabilities on average.
#
# ## The entrants
#
# The first baseline is the **uniform** distribution, which learns nothing. The second is **Plackett–Luce**, from [primer B](primers/b-worths.ipynb), the most widely used model of rankings. Each item has a worth. A judge picks her first choice with probability proportional to the worths, then her second from those left, and so on. A small penalty keeps the worths finite even if some candidate is last on all of 30 ballots.

# %%
def uniform(train):
    return np.full(120, 1 / 120)


def plackett_luce(train):
    fit = rl.luce.fit(rl.Rankings.from_ranks(train), penalty=0.01)
    return np.exp(fit.log_predictive(everything))

# %% [markdown]
# Three of our models predict whole rankings. The perturbation model has one group here. The joint model treats each ballot as an assessment of the candidates, and we tell it that ties cannot occur. It has no formula for a ranking's probability, so we simulate 400 ballots from each draw and count them. MUB describes only one item, and will have its turn later.

# %%
def perturbation(train):
    return rl.perturbation.fit(rl.Rankings.from_ranks(train), draws=draws, seed=rng).predictive().to_numpy()[0]


def wandering(train):
    fit = rl.wandering.fit(rl.Rankings.from_ranks(train), dims=2, draws=draws, seed=rng)
    return np.exp(fit.log_predictive(everything))


def joint(train):
    table = train.reset_index(names="assessment").melt("assessment", var_name="subject", value_name="rank")
    fit = rl.joint.fit(table, ties=False, draws=draws // 2, warmup=50, thin=2, seed=rng)
    scale = np.sqrt(fit.posterior["variance_share"].sel(component="error"))
    means = (fit.posterior["effect"] / scale).to_numpy().reshape(-1, 5)  # candidates are in sorted order
    scores = np.repeat(means, 400, axis=0) + rng.normal(size=(400 * len(means), 5))
    simulated = np.bincount(perm.lexicographic_index((-scores).argsort().argsort() + 1), minlength=120)
    return (simulated + 0.5) / (simulated + 0.5).sum()


entrants = {"uniform": uniform, "Plackett–Luce": plackett_luce, "joint": joint, "wandering vector": wandering, "perturbation": perturbation}
with warnings.catch_warnings(action="ignore"):  # short runs, and a precision on its boundary
    laws = {n: {name: entrant(pool[:n]) for name, entrant in entrants.items()} for n in sizes}
assert all(np.isclose(law.sum(), 1, atol=0.01) for by_name in laws.values() for law in by_name.values())

# %% [markdown]
# ## Whole rankings

# %% tags=["nbval-ignore-output"]
scores = pd.DataFrame({n: {name: np.log(law[outcomes]).mean() for name, law in laws[n].items()} for n in sizes})
largest = laws[sizes[-1]]

assert scores.iloc[:, -1].idxmax() in ["perturbation", "wandering vector"]
scores.rename_axis(columns="ballots learnt from").round(2)

# %% alt="Log scores against the number of training ballots. The wandering vector model leads with few ballots, and the perturbation model catches up with many. Plackett-Luce and the joint model stay level, well below."
ax = scores.T.plot(logx=True, style=["k:", "o-", "s-", "^-", "D-"], xlabel="ballots learnt from", ylabel="log score of a test ballot")
ax.set_xticks(sizes, sizes)
ax.minorticks_off()
ax.legend(loc="upper left", bbox_to_anchor=(1, 1));

# %% [markdown]
# The wandering vector model leads at every size. But the baseline holds its own against two of our models. With 30 or 150 ballots, Plackett–Luce is ahead of the perturbation model, which has 120 probabilities to learn against its five worths. And it is level with the joint model throughout, at a tiny fraction of the computing. By 750 ballots the perturbation model has nearly caught the leader. So does a plain table of counts, as exercise 2 shows: with that many ballots and only 120 rankings, no model is needed to predict well.
#
# A difference in scores has a standard error, from the spread of its terms over test ballots.

# %% tags=["nbval-ignore-output"]
logs = pd.DataFrame({name: np.log(law[outcomes]) for name, law in largest.items()})
behind = logs.rsub(logs[logs.mean().idxmax()], axis=0)

assert (behind.mean() > 5 * behind.sem())[["uniform", "Plackett–Luce", "joint"]].all()
pd.DataFrame({"behind the best": behind.mean(), "se": behind.sem()}).round(3)

# %% [markdown]
# ## Why the losers lose
#
# A score says who won. A predictive check says what the others got wrong. We simulate many sets of 2,000 ballots from each entrant's predictions, and compute two things that mattered in this election.

# %% alt="Two checks. Only the wandering vector and perturbation models come near the real share of ballots with Wright first or last, and the real negative correlation between Wright's and Kiss's ranks."
kiss, wright = frame.columns.get_indexer(["Kiss", "Wright"])
statistics = {
    "share with Wright first or last": lambda y: np.isin(y[:, wright], [1, 5]).mean(),
    "correlation of Wright's and Kiss's ranks": lambda y: np.corrcoef(y[:, wright], y[:, kiss])[0, 1],
}

fig, axes = plt.subplots(1, 2, figsize=(7.5, 2.6), sharey=True)
for ax, (title, statistic) in zip(axes, statistics.items(), strict=True):
    for name, law in largest.items():
        replicates = [statistic(rng.choice(rankings, 2000, p=law / law.sum())) for _ in range(200)]
        ax.plot(np.quantile(replicates, [0.025, 0.975]), [name, name], linewidth=5, color="C4")
    ax.axvline(statistic(test.to_numpy()), color="black", linestyle=":")
    ax.set_xlabel(title)

# %% [markdown]
# The dotted lines are the test ballots, and the bars hold 95% of simulations. (They leave out doubt about the parameters, which would nearly double their width, so a near miss is no failure.) Plackett–Luce and the joint model give each candidate one number, which every voter shares. They cannot express that voters who love Wright dislike Kiss.
#
# ## One candidate's rank
#
# Scores are comparable only on the same outcome. To let MUB in, we ask everyone to predict one candidate's rank, by adding up the rankings that give it.

# %% tags=["nbval-ignore-output"]
def rank_scores(item):
    column = rankings[:, frame.columns.get_loc(item)]
    predictions = {name: np.bincount(column - 1, law) for name, law in largest.items()}
    with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
        predictions["MUB"] = rl.mub.fit(pool[: sizes[-1]], item, m=5).distribution().probabilities()[0]
    return {name: np.log(p[test[item].astype(int) - 1]).mean() for name, p in predictions.items()}


by_item = pd.DataFrame({item: rank_scores(item) for item in frame.columns})
assert by_item.loc["MUB", "Wright"] < by_item.loc["perturbation", "Wright"]
by_item.round(3)

# %% [markdown]
# MUB, with two parameters, is close to the best for four candidates. For Wright it falls behind, since one hump cannot hold two camps. Plackett–Luce and the joint model do *worse than the uniform distribution* on him: they make a middling rank his likeliest, and it is his rarest.
#
# ## When a contest misleads
#
# This was one election, with five items and no covariates. With ten items there are 3.6 million rankings, and the paper's prior for the perturbation model can learn nothing; [chapter 16](16-many-items.ipynb) gives it one that can. Where judges do not form camps, Plackett–Luce may be hard to beat. And we kept only complete ballots, whose voters are not typical.
#
# Above all, prediction is not the only purpose. The perturbation model ends up scoring well here because, with one group, it is little more than a smoothed table of counts. It says nothing about *why* some rankings are common. The map does. [Choose a model for the question that it answers](../book/guide.md), and then use a contest like this to see what that choice costs.
#
# ## Summary
#
# - Compare models on the same outcome, on data that they have not seen, and beside a baseline.
# - Structured models win with little data, and flexible ones catch up with much. A simple baseline can beat an elaborate model.
# - A model that gives each item one number cannot describe a divided public.
#
# ## Exercises
#
# **Exercise 1 (easy).** Under Plackett–Luce with worths $(4, 3, 2, 1)$, what is the probability of the order second, first, fourth, third?

# %% tags=["solution"]
answer = 3 / 10 * 4 / 7 * 1 / 3
print(f"{answer:.4f}")

# %% tags=["check"]
check(answer, 1 / 17.5, tolerance=1e-3, hint="Remove each item's worth once it is picked.")

# %% [markdown]
# **Exercise 2 (medium).** Add another baseline: the table of counts, with one half added to each of the 120 cells. Score it at each size. Does it beat any of our models?

# %% tags=["solution"]
def table_of_counts(train):
    counts = np.bincount(perm.lexicographic_index(train), minlength=120) + 0.5
    return counts / counts.sum()


{n: round(float(np.log(table_of_counts(pool[:n])[outcomes]).mean()), 2) for n in sizes}

# %% [markdown] tags=["solution"]
# It matches or beats the perturbation model at every size. With 750 ballots it also beats the joint
# model, and is level with the wandering vector model. With one group the perturbation model is such
# a table, and the Cayley prior, which adds at least 1 to every cell, smooths too much here.

# %% [markdown]
# **Exercise 3 (hard).** Mix the wandering vector and perturbation predictions in equal parts, at the middle size. Can the mixture beat both? Why can it never score below the average of their scores?

# %% tags=["solution", "nbval-ignore-output"]
middle = laws[sizes[1]]
mixture = np.log((middle["wandering vector"] + middle["perturbation"])[outcomes] / 2).mean()
parts = scores.loc[["wandering vector", "perturbation"], sizes[1]]

assert mixture > parts.mean()
print(f"mixture {mixture:.3f}; its parts {parts.round(3).tolist()}")

# %% [markdown] tags=["solution"]
# Not here, where the wandering vector model is so far ahead. A mixture can beat both when they are about equally good and make different mistakes. The logarithm is concave, so the log of an average is never below the average of the logs.

# %% [markdown]
# ## Sources
#
# For the ballots, see the [data page](../book/data.md).
