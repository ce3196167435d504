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
# We have met several models, and each has told a plausible story. **Given the same ballots, which
# predicts new ones best, and does any beat something simpler?** This chapter holds a contest, with
# three simple baselines, and reports it as it comes out.
#
# The rules of such a contest matter more than its winner. They are the same for any models and any
# data.
#
# **You will learn to**
#
# - choose a score that rewards honest probabilities, and say why it does;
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
# A model that is scored on the data that it learnt from can win by memorising them. So we take
# Burlington's complete ballots, shuffle them, and set 2,000 aside as the **test set**. No entrant
# sees those. Each learns from a **training set**, taken from the rest.
#
# Five candidates can be ranked in 120 ways. We refer to a ranking by its position in lexicographic
# order, so the test set is a list of 2,000 numbers from 0 to 119.

# %%
rng = np.random.default_rng(seed)
frame = rl.datasets.load("burlington").complete().to_frame()
frame = frame.sample(frac=1, random_state=rng)  # a shuffle
test, pool = frame[:2000], frame[2000:]

rankings = perm.all_permutations(5)
everything = rl.Rankings.from_ranks(pd.DataFrame(rankings, columns=frame.columns))
outcomes = perm.lexicographic_index(test)

# %% tags=["hide-input"] alt="Counts of the 120 rankings in the test set, sorted. A few are very common and most are rare."
plt.bar(range(1, 121), np.sort(np.bincount(outcomes, minlength=120))[::-1], width=1)
plt.gca().set(xlabel="rankings, from commonest to rarest", ylabel="test ballots");

# %% [markdown]
# Even the commonest ranking is on fewer than one ballot in twenty. There is no point in asking an
# entrant to guess the next ballot, for it would nearly always be wrong. We ask it for a probability
# for each of the 120 rankings instead. We call such a list a **law**.
#
# ### The log score
#
# An entrant's **log score** is the mean log probability that it gave to the test ballots. It is
# always negative, and higher is better.
#
# Why logs? Suppose that we simply averaged the probabilities. Take two outcomes, whose true chances
# are 0.7 and 0.3. An honest entrant would average $0.7^2 + 0.3^2 = 0.58$. One that claimed to be
# certain of the first would average 0.7, and would win. That score rewards boasting.
#
# The log score does not. Let $p_y$ be the true chance of ranking $y$, and $q_y$ the entrant's. Its
# expected score is $\sum_y p_y \log q_y$, and it falls short of the truth's own score by
#
# $$\sum_y p_y \log p_y - \sum_y p_y \log q_y = -\sum_y p_y \log \frac{q_y}{p_y} .$$
#
# The curve $\log x$ lies below its tangent $x - 1$, and touches it only at $x = 1$. So the
# shortfall is at least
#
# $$-\sum_y p_y \left(\frac{q_y}{p_y} - 1\right) = -\sum_y q_y + \sum_y p_y = 0,$$
#
# and it is 0 only if $q = p$. Nothing beats the true probabilities on average. A score with this
# property is called **proper**, and the shortfall is called the **Kullback–Leibler divergence**.
#
# To get a feel for the scale, take exponentials. A lead of 0.1 means that one entrant typically
# gives each ballot $e^{0.1} = 1.1$ times the probability that the other does. That sounds slight,
# but it compounds over every ballot.

# %%
def log_score(law):
    """A law is an array of 120 probabilities."""
    return np.log(law[outcomes]).mean()

# %% [markdown]
# ## The entrants
#
# Each entrant is a function that takes training ballots and returns a law.
#
# ### Three baselines
#
# A score means little until we know what is easy to get. The first baseline is the **uniform**
# distribution, which learns nothing, and scores $-\log 120 = -4.79$.
#
# The second is a **table of counts**, which predicts each ranking by how often it came up. A
# ranking that never came up would get probability 0, and one such test ballot would make the score
# minus infinity. So we add half a ballot to every count. That is the prediction of
# [primer D](primers/d-mallows.ipynb)'s Dirichlet model, with every $a_k = 1/2$.
#
# The third is **Plackett–Luce**, from [primer B](primers/b-worths.ipynb), the most widely used
# model of rankings. A small penalty keeps its worths finite even if some candidate is last on all
# of 30 ballots.

# %%
def uniform(train):
    return np.full(120, 1 / 120)


def table_of_counts(train):
    counts = np.bincount(perm.lexicographic_index(train), minlength=120) + 0.5
    return counts / counts.sum()


def plackett_luce(train):
    fit = rl.luce.fit(rl.Rankings.from_ranks(train), penalty=0.01)
    return np.exp(fit.log_predictive(everything))

# %% [markdown]
# ### Three models
#
# A Bayesian model predicts by averaging over its posterior. With draws
# $\psi^{(1)}, \dots, \psi^{(M)}$ of its parameters, the probability of a new ballot $y$ is
#
# $$P(y \mid \text{training set}) \approx \frac1M \sum_{t=1}^{M} P(y \mid \psi^{(t)}).$$
#
# This is flatter than the prediction at one best estimate, and rightly so when the training set is
# small. The library does it for the perturbation model, which has one group here, and for the
# wandering vector model.

# %%
def perturbation(train):
    fit = rl.perturbation.fit(rl.Rankings.from_ranks(train), draws=draws, seed=rng)
    return fit.predictive().to_numpy()[0]


def wandering(train):
    data = rl.Rankings.from_ranks(train)
    fit = rl.wandering.fit(data, dims=2, draws=draws, seed=rng)
    return np.exp(fit.log_predictive(everything))

# %% [markdown]
# The joint model treats each ballot as an assessment of the candidates, and we tell it that ties
# cannot occur. That makes it Thurstone's model. We find its law by simulation. For each posterior
# draw we add noise to the five abilities 400 times, and count the rankings that come out.

# %%
def joint(train):
    data = rl.Rankings.from_ranks(train)
    short = {"draws": draws // 2, "warmup": 50, "thin": 2, "seed": rng}
    posterior = rl.joint.fit(data, ties=False, **short).posterior

    levels = [f"subject: {name}" for name in train.columns]
    abilities = posterior["effect"].sel(level=levels).to_numpy().reshape(-1, 5)
    noise = posterior["variance_share"].sel(component="error").to_numpy()
    sd = np.sqrt(noise).reshape(-1, 1)  # like abilities, a row for each draw
    scores = rng.normal(abilities, sd, size=(400, len(abilities), 5))

    orderings = np.argsort(-scores.reshape(-1, 5), axis=1) + 1
    return table_of_counts(perm.inverse(orderings))

# %% [markdown]
# MUB describes only one item, and will have its turn later. We train the six entrants on 30, 150
# and 750 ballots.

# %%
entrants = {
    "uniform": uniform,
    "table of counts": table_of_counts,
    "Plackett–Luce": plackett_luce,
    "joint": joint,
    "wandering vector": wandering,
    "perturbation": perturbation,
}
laws = {}
with warnings.catch_warnings(action="ignore"):  # short runs are enough for a score
    for n in sizes:
        laws[n] = {name: entrant(pool[:n]) for name, entrant in entrants.items()}
        # A law that added up to more than 1 would be cheating.
        assert all(abs(law.sum() - 1) < 0.01 for law in laws[n].values())

# %% [markdown]
# ## Whole rankings

# %% tags=["nbval-ignore-output"]
scores = pd.DataFrame(index=list(entrants))
for n in sizes:
    scores[n] = [log_score(law) for law in laws[n].values()]
scores.rename_axis(columns="ballots learnt from").round(2)

# %% tags=["hide-cell"]
flexible = ["perturbation", "wandering vector", "table of counts"]
assert scores[sizes[-1]].idxmax() in flexible

# %% tags=["hide-input"] alt="Log scores against the number of training ballots. The wandering vector model leads with few ballots, and the table of counts and the perturbation model catch up with many. Plackett-Luce and the joint model stay level, well below."
ax = scores.T.plot(logx=True, style=["k:", "kx--", "C0o-", "C1s-", "C2^-", "C3D-"])
ax.set(xlabel="ballots learnt from", ylabel="log score of a test ballot")
ax.set_xticks(sizes, sizes)
ax.minorticks_off()
ax.legend(loc="upper left", bbox_to_anchor=(1, 1));

# %% [markdown]
# The wandering vector model leads with 30 and with 150 ballots. With 750 it is caught, and not by
# any of our models, but by **the plain table of counts**. With that many ballots and only 120
# rankings, no model is needed to predict well.
#
# The perturbation model follows the table of counts, a little behind it. With one group it is
# little more than such a table, and its Cayley prior adds at least 1 to every cell, which smooths
# too much here. Plackett–Luce is level with the joint model throughout, at a tiny fraction of the
# computing.
#
# ### Two ways to lose
#
# The curves have two shapes, because an entrant's shortfall has two parts.
#
# The first is the error of **approximation**. If no setting of a model's parameters gives the true
# law, it falls short however much data it has.
#
# The second is the error of **estimation**, from learning the parameters from a sample. For a model
# with $k$ parameters and a large training set of $n$, this is about $k / (2n)$. Exercise 3 derives
# that for one parameter.
#
# | entrant | parameters | $k / (2n)$ at 150 | at 750 |
# | --- | --- | --- | --- |
# | Plackett–Luce | 4 | 0.013 | 0.003 |
# | wandering vector, two dimensions | 9 | 0.030 | 0.006 |
# | table of counts | 119 | 0.397 | 0.079 |
#
# (The map has two coordinates for $\mu$ and ten for the points, less two for the shift and one for
# the rotation.) So Plackett–Luce has learnt all that it can by 150 ballots, and its curve goes
# flat. What remains is approximation. The table of counts has no such error, but a great deal to
# learn, and climbs steeply. (The rule is only rough for it, since many of its cells are nearly
# empty.) It is still rising at 750, so with more ballots we should expect it to pull ahead.
#
# A good model is one that buys a small error of approximation with few parameters. Here nine
# numbers do as well as 119.
#
# ### Is a lead real?
#
# The test set is a sample too, so a difference in scores has a standard error. Some ballots are
# unusual under every entrant. To cancel that, we take the difference ballot by ballot, as in a
# paired $t$ test.

# %% tags=["nbval-ignore-output"]
largest = laws[sizes[-1]]
logs = pd.DataFrame({name: np.log(law[outcomes]) for name, law in largest.items()})
leader = logs[["wandering vector"]].to_numpy()
behind = leader - logs  # a row for each test ballot

gaps = pd.DataFrame({
    "behind the wandering vector model": behind.mean(),
    "standard error": behind.std() / np.sqrt(len(behind)),
})
gaps.round(3)

# %% tags=["hide-cell"]
clear = gaps.iloc[:, 0] > 5 * gaps["standard error"]
assert clear[["uniform", "Plackett–Luce", "joint"]].all()

# %% [markdown]
# The table of counts is within a standard error of the wandering vector model, so that is a draw.
# Plackett–Luce and the joint model are behind by more than ten. These errors leave out the luck of
# the training set, which matters most when it is small. Change `seed` to see how much.
#
# ## Why the losers lose
#
# A score says who won. A predictive check says what the others got wrong. We simulate many sets of
# 2,000 ballots from each entrant's law, and compute two things that mattered in this election.

# %%
kiss, wright = frame.columns.get_indexer(["Kiss", "Wright"])


def extremes(ranks):
    return np.isin(ranks[:, wright], [1, 5]).mean()


def opposition(ranks):
    return np.corrcoef(ranks[:, wright], ranks[:, kiss])[0, 1]


def simulated_range(statistic, law):
    """The middle 95% of the statistic, over simulated test sets."""
    chances = law / law.sum()
    values = [statistic(rng.choice(rankings, 2000, p=chances)) for _ in range(200)]
    return np.quantile(values, [0.025, 0.975])

# %% tags=["hide-input"] alt="Two checks. Only the wandering vector model, the perturbation model and the table of counts come near the real share of ballots with Wright first or last, and the real negative correlation between Wright's and Kiss's ranks."
statistics = {
    "share with Wright first or last": extremes,
    "correlation of Wright's and Kiss's ranks": opposition,
}
fig, axes = plt.subplots(1, 2, figsize=(7.5, 2.8), sharey=True)
for ax, (title, statistic) in zip(axes, statistics.items(), strict=True):
    for name, law in largest.items():
        ax.plot(simulated_range(statistic, law), [name, name], "C4", linewidth=5)
    ax.axvline(statistic(test.to_numpy()), color="black", linestyle=":")
    ax.set_xlabel(title)

# %% [markdown]
# The dotted lines are the test ballots, and the bars hold 95% of simulations. (They leave out doubt
# about the parameters, which would nearly double their width, so a near miss is no failure.)
#
# Even under the uniform law two candidates' ranks have a correlation of $-0.25$, because they
# cannot both take the same place. Plackett–Luce and the joint model get no further than that. They
# give each candidate one number, which every voter shares, so they cannot express that voters who
# love Wright dislike Kiss. That is their error of approximation, and it tells us what a better
# model needs: voters who differ.
#
# ## One candidate's rank
#
# Scores are comparable only on the same outcome. MUB predicts one of five ranks, which is far
# easier than one of 120 rankings, and its score would look wonderful for that reason alone. To let
# it in, we ask everyone to predict one candidate's rank. A law over rankings gives that by
# addition: the chance that Wright is second is the total of the 24 rankings in which he is.

# %% tags=["nbval-ignore-output"]
def rank_scores(item):
    """Each entrant's log score for one candidate's rank."""
    column = rankings[:, frame.columns.get_loc(item)]
    chances = {name: np.bincount(column - 1, law) for name, law in largest.items()}
    with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
        fit = rl.mub.fit(pool[: sizes[-1]], item, m=5)
    chances["MUB"] = fit.distribution().probabilities()[0]

    seen = test[item].astype(int) - 1
    return {name: np.log(five[seen]).mean() for name, five in chances.items()}


by_item = pd.DataFrame({item: rank_scores(item) for item in frame.columns})
assert by_item.loc["MUB", "Wright"] < by_item.loc["perturbation", "Wright"]
by_item.round(3)

# %% [markdown]
# MUB, with two parameters, is close to the best for four candidates. For Wright it falls behind,
# since one hump cannot hold two camps. Plackett–Luce and the joint model do *worse than the uniform
# distribution* on him: they put too much on the middle ranks, when most voters put him first or
# last.
#
# ## When a contest misleads
#
# This was one election, with five items and no covariates. With ten items there are 3.6 million
# rankings, and a table of counts is useless. So is the Cayley prior, and
# [chapter 16](16-many-items.ipynb) replaces it. Where judges do not form camps, Plackett–Luce may
# be hard to beat. And we kept only complete ballots, whose voters are not typical.
#
# A test set also wears out. If you try fifty variants of a model and keep the one with the best
# score, that score is partly luck. Choose among variants by cross-validation within the training
# set, and look at the test set once.
#
# Above all, prediction is not the only purpose. The table of counts says nothing about *why* some
# rankings are common. The map does.
# [Choose a model for the question that it answers](../book/guide.md), and then use a contest like
# this to see what that choice costs.
#
# ## Summary
#
# - Compare models by a proper score, on the same outcome, on data that they have not seen, and
#   beside a baseline.
# - Structured models win with little data, and flexible ones catch up with much. A simple baseline
#   can beat an elaborate model.
# - A model that gives each item one number cannot describe a divided public.
#
# ## Exercises

# %% [markdown]
# **Exercise 1 (easy).** Three outcomes have true chances $(0.5, 0.25, 0.25)$. By how much does the
# uniform distribution's expected log score fall short of the truth's?

# %% tags=["solution"]
truth = np.array([0.5, 0.25, 0.25])
answer = truth @ np.log(truth / (1 / 3))
print(f"{answer:.3f}")

# %% tags=["check"]
drawn = rng.choice([0.5, 0.5, 0.25, 0.25], 400_000)  # the chance of what happened
expected = np.log(drawn).mean() - np.log(1 / 3)
check(answer, expected, tolerance=0.003, hint="Weight each log by its true chance.")

# %% [markdown]
# **Exercise 2 (medium).** Add another entrant: Plackett–Luce with two segments, from
# [primer C](primers/c-camps.ipynb). Store its log score when it learns from `pool[: sizes[-1]]`.
# How much of the gap to the leader does it close?

# %% tags=["solution"]
train = rl.Rankings.from_ranks(pool[: sizes[-1]])
camps = rl.luce.fit(train, segments=2, seed=rng)
answer = log_score(np.exp(camps.log_predictive(everything)))
print(f"{answer:.2f}")

# %% [markdown] tags=["solution"]
# Most of it. The predictive check said that we needed voters who differ, and two camps are the
# simplest way to get them.

# %% tags=["check"]
two = rl.luce.fit(rl.Rankings.from_ranks(pool[: sizes[-1]]), segments=2, seed=seed)
expected = two.log_predictive(rl.Rankings.from_ranks(test)).mean()
check(answer, expected, tolerance=0.01, hint="Pass segments=2 to rl.luce.fit.")

# %% [markdown]
# **Exercise 3 (medium, a derivation).** A coin has chance $p$ of heads, and we predict with $q$,
# the share of heads in $n$ tosses. Expand the shortfall to second order in $q - p$, and show that
# the mean of this approximation is $1 / (2n)$, whatever $p$ is. Store that for $n = 200$.

# %% [markdown] tags=["solution"]
# The shortfall is $-p \log(q / p) - (1 - p) \log\{(1 - q) / (1 - p)\}$. Write $q = p + e$, and use
# $\log(1 + x) \approx x - x^2 / 2$. The terms in $e$ cancel, which leaves
#
# $$\frac{e^2}{2p} + \frac{e^2}{2(1 - p)} = \frac{e^2}{2 p (1 - p)} .$$
#
# The mean of $e^2$ is the variance of a share, $p (1 - p) / n$, so the mean shortfall is
# $1 / (2n)$. In a larger model each parameter adds as much again.

# %% tags=["solution"]
answer = 1 / (2 * 200)

# %% tags=["check"]
q = rng.binomial(200, 0.3, 100_000) / 200
shortfall = -0.3 * np.log(q / 0.3) - 0.7 * np.log((1 - q) / 0.7)
check(answer, shortfall.mean(), tolerance=1e-4, hint="The linear terms cancel.")

# %% [markdown]
# **Exercise 4 (hard).** Average the laws of the wandering vector model and the table of counts,
# from `largest`, and store the log score of that mixture. Why can it never be below the average of
# their two scores? Why does it beat both here?

# %% tags=["solution", "nbval-ignore-output"]
parts = ["wandering vector", "table of counts"]
answer = log_score((largest[parts[0]] + largest[parts[1]]) / 2)
assert answer > scores.loc[parts, sizes[-1]].mean()
print(f"mixture {answer:.3f}")
scores.loc[parts, sizes[-1]].round(3)

# %% [markdown] tags=["solution"]
# The logarithm is concave, so the log of an average is never below the average of the logs, ballot
# by ballot. These two entrants are about equally good, and they make different mistakes: one is
# smooth but a little wrong, and the other is right on average but noisy. Each covers for the other.

# %% tags=["check"]
both = np.logaddexp(logs["wandering vector"], logs["table of counts"])
hint = "Average the probabilities, not their logs."
check(answer, both.mean() - np.log(2), tolerance=0.002, hint=hint)

# %% [markdown]
# ## Sources
#
# For the ballots, see the [data page](../book/data.md).
