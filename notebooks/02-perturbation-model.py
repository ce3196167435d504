# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The perturbation model
#
# Suppose that each precinct of Ward 9 has one opinion, a *central ranking* of the candidates, and that
# each voter reports it with some slip of her own. **What is each precinct's opinion, and how sure can
# we be?** This chapter sets up the model of Laha, Dutta and Roy (2017) and, for three precincts,
# computes the answer exactly.
#
# **You will learn to**
#
# - describe a ranking as a central ranking followed by an error;
# - put a prior on errors that favours small ones;
# - compute the posterior by listing every possibility;
# - see why more raters do not settle the central ranking.

# %%
import itertools

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.special import gammaln, softmax

import ranklib as rl
from ranklib import permutations as perm
from ranklib import perturbation
from ranklib.perturbation import placed
from ranklib.teaching import check, explore

rl.plots.use_style()

# %% tags=["parameters"]
precincts = [2, 6, 8]
precision = 0.5
seed = 1

# %% [markdown]
# ## Three precincts
#
# We keep the three leading candidates, the two largest precincts and the smallest, and for now only
# the ballots that put all three candidates in order.

# %%
ballots = rl.datasets.load("minneapolis").select(["Cano", "Schiff", "Farah"])
data = ballots.complete().subset({"precinct": precincts})

rankings = perm.all_permutations(3)
names = rl.Rankings.from_ranks(pd.DataFrame(rankings, columns=data.items)).orderings()
table = pd.DataFrame({j: data.subset({"precinct": j}).frequencies() for j in precincts})
table = table.reindex(names).fillna(0).astype(int).rename_axis(columns="precinct")
table.T

# %% alt="Shares of the six rankings in precincts 2, 6 and 8. Cano, Farah, Schiff leads in 2 and 8; Schiff, Farah, Cano in 6."
ax = (table / table.sum()).plot.barh(width=0.8)
ax.set(xlabel="share of the precinct's voters", ylabel="ranking")
ax.invert_yaxis()

# %% [markdown]
# No ranking has even a third of any precinct. Precinct 6 leans more to Schiff than precinct 2 does.
# Precinct 8 has only 42 of these ballots.
#
# ## The model
#
# Group $j$ has a central ranking $\rho_j$. Each of its raters draws a random permutation $\sigma$, the
# **error**, and reports
#
# $$
# y = \sigma \circ \rho_j .
# $$
#
# If $\sigma$ is the identity she reports the central ranking itself. If it is $(2, 1, 3)$ she
# exchanges its first two places. "Error" is only a name: she may mean every word.
#
# Error $\sigma$ has probability $\theta_\sigma$, and **all groups share the same** $\theta$. This is
# analysis of variance on permutations: each group has its own centre, and the noise is common.
#
# Given the central rankings, we can work out each rater's error, $\sigma = y \circ \rho_j^{-1}$. Let
# $N_\sigma(\rho)$ be the number of raters, over all groups, whose error was $\sigma$. The likelihood is
#
# $$
# p(\text{data} \mid \theta, \rho) = \prod_\sigma \theta_\sigma^{\,N_\sigma(\rho)} .
# $$
#
# Here $\rho = (\rho_1, \dots, \rho_g)$ stands for the central rankings of all $g$ groups.
#
# ### A prior that favours small errors
#
# We give $\theta$ a **Dirichlet** prior, which extends the beta distribution to several probabilities that sum to 1. Its density is
# proportional to $\prod_\sigma \theta_\sigma^{a_\sigma - 1}$, and its mean is $a_\sigma$ over the sum of all the $a$. The parameters act like
# raters seen in advance, and we set them to
#
# $$
# a_\sigma = \exp\{\lambda \operatorname{cyc}(\sigma)\} .
# $$
#
# We call this the **Cayley prior**. An error with more cycles is closer to the identity in Cayley distance, and gets more weight. The
# **precision** $\lambda$ says how much more. Before seeing data, every central ranking is equally likely.

# %% alt="Prior mean of each of the six errors for three precisions. It is flat at zero and piles onto the identity as the precision grows."
errors = ["".join(map(str, row)) for row in rankings]
weights = pd.DataFrame({lam: perturbation.concentration(3, lam) for lam in [0, 0.5, 2]}, errors)

ax = (weights / weights.sum()).plot.bar(rot=0, figsize=(7, 3))
ax.set(xlabel="error σ", ylabel="prior mean of θ")
ax.legend(title="precision λ");

# %% [markdown]
# At $\lambda = 0$ all errors are alike. At $\lambda = 2$ we expect most raters to make none. The three
# single swaps, 132, 213 and 321, always get equal weight. Move the slider to see the values in between.

# %%
explore("perturbation")

# %% [markdown]
# ### The posterior
#
# Likelihood times prior is $\prod_\sigma \theta_\sigma^{N_\sigma + a_\sigma - 1}$, another Dirichlet, so its integral over $\theta$ is known.
# Leaving out a factor that is the same for every $\rho$, that gives the key formula of these
# chapters (the paper's equation 5), in which $\Gamma$ is the gamma function, $\Gamma(n) = (n-1)!$:
#
# $$
# p(\rho \mid \text{data}) \propto \prod_\sigma \Gamma\big(N_\sigma(\rho) + a_\sigma\big).
# $$
#
# Take a tiny case: one group, two items, and $a = (2, 1)$ for no error and a swap. Three raters say
# tea > coffee, and one says the opposite.
#
# - If the centre is tea > coffee, then $N = (3, 1)$, with weight $\Gamma(5)\,\Gamma(2) = 24$.
# - If it is coffee > tea, then $N = (1, 3)$, with weight $\Gamma(3)\,\Gamma(4) = 12$.
#
# So tea > coffee has probability $24/36 = 2/3$.

# %%
drinks = perturbation.from_table([[3, 1]], items=["tea", "coffee"])
perturbation.exact(drinks, concentration=[2, 1]).central().round(3)

# %% [markdown]
# ## The exact posterior by hand
#
# A **state** is a choice of one centre for every group. Three groups with six possible centres each make $6^3 = 216$ states, so we can list them all. We refer to
# a permutation by its position in lexicographic order. First comes a table of the error that turns each centre
# into each answer.

# %%
error_of = np.array(
    [perm.lexicographic_index(perm.compose(rankings, perm.inverse(centre))) for centre in rankings]
)
error_of  # a row a centre, a column an answer

# %% [markdown]
# With it we count the errors in any state, and apply the formula in logs. `gammaln` is $\log \Gamma$, and `softmax` turns log weights into probabilities.

# %%
counts = table.T.to_numpy()
a = np.exp(precision * perm.cycles(rankings))


def error_counts(state):
    N = np.zeros(6)
    for group, centre in enumerate(state):
        N[error_of[centre]] += counts[group]
    return N


states = list(itertools.product(range(6), repeat=len(precincts)))
posterior = softmax([gammaln(error_counts(state) + a).sum() for state in states])

# %% [markdown]
# Summing over the other groups gives each group's own probabilities. They agree with the library's.

# %%
by_hand = [np.bincount(centres, posterior) for centres in np.transpose(states)]

exact = perturbation.exact(data, by="precinct", precision=precision)
assert np.allclose(by_hand, exact.central().loc[precincts])
exact

# %% alt="Posterior probabilities of the central rankings in three precincts. Cano, Farah, Schiff has 40 to 50% in each."
exact.plot(most=6);

# %% [markdown]
# The likeliest centre is Cano > Farah > Schiff in all three precincts, with a probability of about a half
# or less. In precinct 6 that is not the commonest ballot. The model looks at the whole pattern of a group's
# answers, and asks which centre makes it most like the other groups' patterns.
#
# The groups' centres are far from independent. Here are the likeliest combinations.

# %%
exact.joint(5).round(3).reset_index()

# %% [markdown]
# Any statement about the centres has a probability too. For example, is Cano first in all three?

# %%
round(exact.probability(placed("Cano", 1)), 3)

# %% [markdown]
# ### The errors
#
# Given the centres, $\theta$ is Dirichlet with parameters $N_\sigma(\rho) + a_\sigma$, so each
# $\theta_\sigma$ is Beta. Its posterior is a mixture of those Betas, one for each state (the paper's
# equation 6). Here is the probability of making no error.

# %% alt="The posterior density of the probability of no error, with several separate peaks between 0.05 and 0.3."
x = np.linspace(0, 0.4, 600)
plt.plot(x, exact.theta_density(x))
plt.gca().set(xlabel="probability of no error, $\\theta_{123}$", ylabel="posterior density");

# %% [markdown]
# There are several peaks. Whichever ranking is the centre, the voters who gave it are the ones who made no
# error. So each candidate for the centre puts a peak near its own share of the votes.
#
# ## When the model misleads
#
# ### More raters do not settle the centre
#
# We have 1,880 ballots, and the likeliest combination of centres has a probability of only 0.27. Would a hundred times as many help?

# %%
def best_probability(factor):
    larger = perturbation.from_table(counts * factor, data.items)
    return perturbation.exact(larger, "group", precision).joint(1).item()


print(f"{len(data):,} ballots")
pd.Series({factor: best_probability(factor) for factor in [1, 100, 10_000]}).round(3)

# %% [markdown]
# The likeliest state gains at first, as the groups' positions *relative to each other* become clear. Then it
# stops, far short of 1.
#
# The reason is a symmetry. Apply one permutation $\tau$ to every centre. Each rater's error changes from
# $\sigma$ to $\sigma \circ \tau^{-1}$, so the counts $N_\sigma$ are the same numbers under other labels.
# Relabel $\theta$ to match, and the likelihood is exactly what it was. The $p!$ states related in this way form
# an **orbit**. The data choose between orbits, but **within an orbit only the prior chooses**, by preferring the
# state in which the common errors are small ones. No amount of data changes that.
#
# ### The size of the prior matters
#
# The paper says that multiplying all the $a_\sigma$ by a constant leaves the inference unchanged. It keeps the
# prior mean of $\theta$, but changes how firmly that is held. The paper's own example shows the effect. It uses
# $a = (2, 1)$ and calls this $\lambda = \log 2$, for which the formula gives $(4, 2)$.

# %%
example = perturbation.from_table([[40, 10], [14, 36]])
for given in [[2, 1], [4, 2]]:
    best = perturbation.exact(example, "group", concentration=given).joint(1).item()
    print(f"a = {given}: the best state has probability {best:.3f}")

# %% [markdown]
# So `ranklib` takes either a `precision` or an explicit `concentration`.
#
# ### What does an error permute?
#
# We wrote $y$ as a ranking, so an error moves **positions**: "exchange whoever is first and second". Write $y$ as an
# ordering, and the same equation moves **items**: "exchange Cano and Schiff, wherever they stand". If all groups share
# a centre, the two fit equally well. Otherwise they are different models.

# %%
by_items = perturbation.exact(data, by="precinct", precision=precision, errors="items")
pd.DataFrame(
    {
        "positions": exact.central()["Schiff > Farah > Cano"],
        "items": by_items.central()["Schiff > Farah > Cano"],
    }
).round(2)

# %% [markdown]
# The probability of Schiff > Farah > Cano moves noticeably in two precincts. Choose positions, the default, if raters
# are unsure about places, for instance careless at the bottom of the list. Choose items if particular items are easily
# confused. Either way, say which you used.
#
# ## Summary
#
# - Each group has a central ranking, and all groups share one distribution of errors.
# - With $\theta$ integrated out, the posterior is a product of gamma functions of the error counts.
# - Within an orbit only the prior distinguishes states, so more raters cannot settle the centre. A sharp prior can, and a weak one leaves it in doubt.
# - Listing states is exact, but there are $(p!)^g$ of them. Four items in 24 groups have about $10^{33}$.
#   For those we must sample, and [the next chapter](03-why-gibbs-fails.ipynb) tries the obvious way.
#
# ## Exercises
#
# **Exercise 1 (easy).** In the tea and coffee example, let 30 raters prefer tea and 10 coffee, with
# $a = (2, 1)$ as before. Find the probability that the centre is tea > coffee, on paper.

# %% [markdown] tags=["solution"]
# The odds are $\Gamma(32)\,\Gamma(11) : \Gamma(12)\,\Gamma(31)$, which is $31 : 11$. However many
# raters there are, the odds only approach the ratio of the votes, 3 to 1.

# %% tags=["solution"]
answer = 31 / (31 + 11)

# %% tags=["check"]
larger = perturbation.exact(perturbation.from_table([[30, 10]]), concentration=[2, 1])
check(answer, larger.central().iloc[0, 0], tolerance=1e-3, hint="Use Γ(n + 1) = n Γ(n).")

# %% [markdown]
# **Exercise 2 (medium).** Use `states`, `posterior` and `error_counts` to find the posterior mean of all six
# error probabilities.

# %% tags=["solution"]
means = [(error_counts(state) + a) / (counts.sum() + a.sum()) for state in states]
answer = posterior @ means
answer.round(3)

# %% tags=["check"]
check(answer, exact.theta_mean(), hint="A Dirichlet's mean is its parameters over their sum.")

# %% [markdown]
# **Exercise 3 (hard).** Simulate 200 raters in each of two groups with `perturbation.simulate`, with centres of your
# choice, at precisions 0.3, 1 and 2. Over 50 data sets at each, what probability does the posterior give to the first
# group's true centre, on average? Why does it depend so much on the precision?

# %% tags=["solution"]
rng = np.random.default_rng(seed)
centres = {"north": "a > b > c", "south": "c > a > b"}


def probability_of_truth(lam):
    simulated = perturbation.simulate(centres, 200, precision=lam, seed=rng)
    return perturbation.exact(simulated, "group", lam).central().loc["north", "a > b > c"]


pd.Series({lam: np.mean([probability_of_truth(lam) for _ in range(50)]) for lam in [0.3, 1, 2]}).round(2)

# %% [markdown] tags=["solution"]
# At a high precision "no error" is sure to be the commonest error, so the commonest answer must be the centre.
# At a low one any error might be the commonest, and the states of an orbit are hard to tell apart.

# %% [markdown]
# ## Sources
#
# The model is from section 2 of Laha, Dutta and Roy (2017), who write $\pi_j$ for our $\rho_j$ and $m_k$ for our
# $N_\sigma$. See the [bibliography](../book/bibliography.md).
