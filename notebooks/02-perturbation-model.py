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
# Suppose that each precinct of Ward 9 has one opinion, a *central ranking* of the candidates, and
# that each voter reports it with some slip of her own. **What is each precinct's opinion, and how
# sure can we be?**
#
# [Primer D](primers/d-mallows.ipynb) left us with two models. Mallows's has a centre, but a rigid
# shape. The Dirichlet model can take any shape, but has no centre. The perturbation model of Laha,
# Dutta and Roy (2017) joins them. This chapter sets it up and, for three precincts, computes the
# answer exactly.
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
# the ballots that name at least two of them, which fixes the order of all three. Three candidates
# can be ranked in six ways, so each precinct's ballots come down to six counts. We list the
# rankings in the lexicographic order of their ranks, as in [chapter 1](01-rank-data.ipynb).

# %%
ballots = rl.datasets.load("minneapolis").select(["Cano", "Schiff", "Farah"])
data = ballots.complete().subset({"precinct": precincts})

rankings = perm.all_permutations(3)
one_of_each = rl.Rankings.from_ranks(pd.DataFrame(rankings, columns=data.items))

table = pd.DataFrame(index=one_of_each.orderings())
for j in precincts:
    table[j] = data.subset({"precinct": j}).frequencies()
table = table.fillna(0).astype(int).rename_axis(columns="precinct")
table

# %% tags=["hide-input"] alt="Shares of the six rankings in precincts 2, 6 and 8. Cano, Farah, Schiff leads in 2 and 8; Schiff, Farah, Cano in 6."
ax = (table / table.sum()).plot.barh(width=0.8)
ax.set(xlabel="share of the precinct's voters", ylabel="ranking")
ax.invert_yaxis()

# %% [markdown]
# No ranking has even a third of any precinct. Precinct 6 leans more to Schiff than precinct 2 does.
# Precinct 8 has only 42 of these ballots, so its bars mean little.
#
# ## The model
#
# Group $j$ has a central ranking $\rho_j$, which we also call its **centre**. Each of its raters
# draws a random permutation $\sigma$, the **error**, and reports
#
# $$y = \sigma \circ \rho_j .$$
#
# If $\sigma$ is the identity she reports the centre itself. If it is $(2, 1, 3)$ she exchanges its
# first two places, so a centre of Cano > Farah > Schiff comes out as Farah > Cano > Schiff. We
# write that error as 213 for short. "Error" is only a name: she may mean every word.
#
# Error $\sigma$ has probability $\theta_\sigma$, and **all groups share the same** $\theta$.
# Compare this with the usual model for measurements in several groups, in which each is its group's
# mean plus some noise. The centre plays the part of the mean, composition that of addition, and the
# noise is again common to all groups. Because it is common, a small group can borrow from the large
# ones what errors look like.
#
# ### The likelihood
#
# Suppose that we knew the centres. Then we could work out each rater's error, by solving the
# equation above: $\sigma = y \circ \rho_j^{-1}$. Her ballot has the probability $\theta_\sigma$ of
# that error. Raters are independent, so we multiply these probabilities, and each $\theta_\sigma$
# appears once for every rater who made that error.
#
# Write $\rho = (\rho_1, \dots, \rho_g)$ for the centres of all $g$ groups, and call one choice of
# them all a **state**. Let $N_\sigma(\rho)$ be the number of raters, over all groups, whose error
# was $\sigma$ in that state. The likelihood is
#
# $$p(\text{data} \mid \theta, \rho) = \prod_\sigma \theta_\sigma^{\,N_\sigma(\rho)} .$$
#
# The ballots are fixed, but the counts $N_\sigma$ are not. Change a group's centre, and the same
# ballots are put down to other errors.
#
# ### A prior that favours small errors
#
# As in primer D, we give $\theta$ a Dirichlet prior, whose density is proportional to
# $\prod_\sigma \theta_\sigma^{a_\sigma - 1}$. Each $a_\sigma$ acts as a number of imaginary raters
# who made error $\sigma$, and the prior mean of $\theta_\sigma$ is their share of all the imaginary
# raters.
#
# For the word "centre" to mean anything, small errors must be likelier than large ones. A
# permutation with more cycles is nearer to the identity in Cayley distance, so we set
#
# $$a_\sigma = \exp\{\lambda \operatorname{cyc}(\sigma)\} .$$
#
# We call this the **Cayley prior**. Each swap away from the identity loses one cycle, and so
# divides the weight by $e^\lambda$. The number $\lambda$ is the **precision**. Unlike Mallows's, it
# belongs to the prior and not to the likelihood. For example, let $e^\lambda = 2$. The identity has
# three cycles, and weight 8. The three single swaps have weight 4 each, and the other two errors 2
# each. The total is 24, so we expect a third of the raters to make no error.

# %% tags=["hide-input"] alt="Prior mean of each of the six errors for three precisions. It is flat at zero and piles onto the identity as the precision grows."
errors = ["".join(map(str, row)) for row in rankings]
weights = {lam: perturbation.concentration(3, lam) for lam in [0, 0.5, 2]}
weights = pd.DataFrame(weights, errors)

ax = (weights / weights.sum()).plot.bar(rot=0, figsize=(7, 3))
ax.set(xlabel="error σ", ylabel="prior mean of θ")
ax.legend(title="precision λ");

# %% [markdown]
# At $\lambda = 0$ all errors are alike. At $\lambda = 2$ we expect most raters to make none. The
# three single swaps, 132, 213 and 321, always get equal weight. Move the slider to see the values
# in between.

# %%
explore("perturbation")

# %% [markdown]
# These are only prior means. Unlike Mallows's model, this one lets the data pull each
# $\theta_\sigma$ wherever they like. For the centres, we take every state to be equally likely
# before we see the ballots.
#
# ### The posterior
#
# By Bayes' rule the posterior is proportional to the likelihood times the prior. The prior on
# states is a constant, so
#
# $$p(\rho, \theta \mid \text{data}) \propto \prod_\sigma \theta_\sigma^{\,N_\sigma(\rho) + a_\sigma - 1} .$$
#
# Our question is about $\rho$, so we integrate over $\theta$. That is the Dirichlet integral of
# primer D, with parameters $N_\sigma + a_\sigma$:
#
# $$p(\rho \mid \text{data}) \propto \frac{\prod_\sigma \Gamma\big(N_\sigma(\rho) + a_\sigma\big)}{\Gamma\big(\sum_\sigma N_\sigma(\rho) + \sum_\sigma a_\sigma\big)} .$$
#
# Every rater makes exactly one error, so the $N_\sigma$ add up to the number of raters, whatever
# the state. The denominator is therefore a constant, and we reach the key formula of this chapter
# and the next four:
#
# $$p(\rho \mid \text{data}) \propto \prod_\sigma \Gamma\big(N_\sigma(\rho) + a_\sigma\big).$$
#
# What does it reward? Recall that $\Gamma(n) = (n - 1)!$, which grows very fast. For a fixed total,
# a product of factorials is largest when the total is piled on a few of them: $4! \, 0! = 24$, but
# $2! \, 2! = 4$. So the posterior likes states in which the groups all make *the same* errors. The
# $a_\sigma$ add a preference for those common errors to be small ones.
#
# Take a tiny case: one group, two items, and $a = (2, 1)$ for no error and a swap. Three raters say
# tea > coffee, and one says the opposite.
#
# - If the centre is tea > coffee, then $N = (3, 1)$, with weight $\Gamma(5)\,\Gamma(2) = 24$.
# - If it is coffee > tea, then $N = (1, 3)$, with weight $\Gamma(3)\,\Gamma(4) = 12$.
#
# So tea > coffee has probability $24/36 = 2/3$. The library agrees. Its `from_table` makes data
# from counts, with a row for each group, and it calls the list $a$ the `concentration`.

# %%
drinks = perturbation.from_table([[3, 1]], items=["tea", "coffee"])
perturbation.exact(drinks, concentration=[2, 1]).central().round(3)

# %% [markdown]
# ## The exact posterior by hand
#
# Three groups with six possible centres each make $6^3 = 216$ states, so we can list them all. We
# refer to a permutation by its position in lexicographic order, from 0 for the identity to 5
# for 321.
#
# **Step 1: the errors.** We make a table of the error $y \circ \rho^{-1}$ that turns each centre
# into each ballot.

# %%
error_of = np.empty((6, 6), int)  # a row for each centre, a column for each ballot
for row, centre in enumerate(rankings):
    needed = perm.compose(rankings, perm.inverse(centre))
    error_of[row] = perm.lexicographic_index(needed)
error_of

# %% [markdown]
# The diagonal is 0, since a ballot equal to the centre needs no error. Each row holds each error
# once.
#
# **Step 2: count them.** In a given state, each group's six counts are handed to the six errors in
# its centre's row.

# %%
counts = table.T.to_numpy()  # a row for each precinct


def error_counts(state):
    """N: how many raters made each error, if these are the groups' centres."""
    N = np.zeros(6)
    for group, centre in enumerate(state):
        N[error_of[centre]] += counts[group]
    return N


error_counts([1] * len(precincts))

# %% [markdown]
# Centre 1 is Cano > Farah > Schiff. If all three precincts hold it, then the $317 + 187 + 12 = 516$
# voters who wrote just that made no error.
#
# **Step 3: weigh the states.** Factorials of hundreds overflow, so we work in logs. `gammaln` is
# $\log \Gamma$, and `softmax` turns log weights into probabilities, by taking exponentials and
# dividing by their total.

# %%
a = np.exp(precision * perm.cycles(rankings))

states = list(itertools.product(range(6), repeat=len(precincts)))
log_weights = [gammaln(error_counts(state) + a).sum() for state in states]
posterior = softmax(log_weights)

# %% [markdown]
# **Step 4: add up.** The probability that one group has a certain centre is the total of all the
# states in which it does. Our totals agree with the library's.

# %%
by_hand = np.zeros((len(precincts), 6))
for state, probability in zip(states, posterior, strict=True):
    for group, centre in enumerate(state):
        by_hand[group, centre] += probability

exact = perturbation.exact(data, by="precinct", precision=precision)
assert np.allclose(by_hand, exact.central().loc[precincts])
exact

# %% [markdown]
# ## The answer

# %% alt="Posterior probabilities of the central rankings in three precincts. Cano, Farah, Schiff has 40 to 50% in each."
exact.plot(most=6);

# %% [markdown]
# The likeliest centre is Cano > Farah > Schiff in all three precincts, with a probability of about
# a half or less. In precinct 6 that is not the commonest ballot. The model looks at the whole
# pattern of a group's answers, and asks which centre makes it most like the other groups' patterns.
#
# The groups' centres are far from independent. Here are the likeliest states, with a column for
# each precinct.

# %%
exact.joint(5).round(3).reset_index()

# %% [markdown]
# In three of the five, all the precincts share a centre. Any statement about the centres has a
# probability too, which is the total of the states in which it is true. For example, is Cano first
# in all three?

# %%
round(exact.probability(placed("Cano", 1)), 3)

# %% [markdown]
# ### The errors
#
# What have we learnt about $\theta$? Look again at the joint posterior, and hold $\rho$ fixed. It
# is then a Dirichlet density in $\theta$, with parameters $N_\sigma(\rho) + a_\sigma$. We do not
# know $\rho$, so we average over the states:
#
# $$p(\theta \mid \text{data}) = \sum_\rho p(\rho \mid \text{data}) \; p(\theta \mid \rho, \text{data}).$$
#
# That is a mixture of 216 Dirichlet distributions. Here is what it says of $\theta_{123}$, the
# probability of making no error.

# %% tags=["hide-input"] alt="The posterior density of the probability of no error, with several separate peaks between 0.05 and 0.3."
x = np.linspace(0, 0.4, 600)
plt.plot(x, exact.theta_density(x))
plt.xlabel("probability of no error, $\\theta_{123}$")
plt.ylabel("posterior density");

# %% [markdown]
# There are several peaks. Whichever ranking is the centre, the voters who gave it are the ones who
# made no error. So each candidate for the centre puts a peak near its own share of the votes. The
# tallest is at $516 / 1880 = 0.27$. A posterior with separate peaks is hard to sample, as the next
# chapter will show.
#
# ## When the model misleads
#
# ### More raters do not settle the centre
#
# We have 1,880 ballots, and the likeliest state has a probability of only 0.27. Would more ballots
# help? We multiply every count by 100, and then by 10,000.

# %%
for factor in [1, 100, 10_000]:
    larger = perturbation.from_table(counts * factor, data.items)
    best = perturbation.exact(larger, "group", precision).joint(1).item()
    print(f"{len(larger):>10,} ballots: the likeliest state has {best:.3f}")

# %% [markdown]
# The likeliest state gains at first, as the groups' positions *relative to each other* become
# clear. Then it stops, far short of 1.
#
# The reason is a symmetry. Apply one permutation $\tau$ to every centre, so that $\rho_j$ becomes
# $\tau \circ \rho_j$. A ballot that was $\sigma \circ \rho_j$ can equally be written
#
# $$y = (\sigma \circ \tau^{-1}) \circ (\tau \circ \rho_j),$$
#
# because $\tau^{-1}$ undoes $\tau$. So every rater who made error $\sigma$, in whichever group, now
# makes error $\sigma \circ \tau^{-1}$. The counts $N_\sigma$ are the same numbers under other
# labels. Relabel $\theta$ to match, and the likelihood is exactly what it was.
#
# The $p!$ states related in this way form an **orbit**. Our 216 states fall into 36 orbits of six.
# The likelihood chooses between orbits, but **within an orbit only the prior chooses**. The data
# reveal the errors' shares, and it takes the prior on $\theta$ to say which labelling of those is
# plausible. It prefers the one in which the common errors are small ones. In the tiny example, "the
# centre is tea, and a quarter err" fits exactly as well as "the centre is coffee, and three
# quarters err". A sharp prior can decide between them. More data cannot.
#
# ### The size of the prior matters
#
# Multiplying all the $a_\sigma$ by a constant keeps the prior mean of $\theta$, but changes how
# firmly it is held. Since the prior is what chooses within an orbit, this changes the answer even
# in a large sample. Here are two groups of fifty, who choose between two items.

# %%
example = perturbation.from_table([[40, 10], [14, 36]])
for given in [[2, 1], [4, 2]]:
    best = perturbation.exact(example, "group", concentration=given).joint(1).item()
    print(f"a = {given}: the likeliest state has {best:.3f}")

# %% [markdown]
# In the Cayley prior, $\lambda$ sets both the shape and the size. [Chapter 16](16-many-items.ipynb)
# separates them.
#
# ### What does an error permute?
#
# We wrote $y$ as a ranking, so an error moves **positions**: "exchange whoever is first and
# second". Write $y$ as an ordering, and the same equation moves **items**: "exchange Cano and
# Schiff, wherever they stand". If all groups share a centre, the two fit equally well. Otherwise
# they are different models.

# %%
by_items = perturbation.exact(data, "precinct", precision, errors="items")
ranking = "Schiff > Farah > Cano"
both = {
    "errors move positions": exact.central()[ranking],
    "errors move items": by_items.central()[ranking],
}
pd.DataFrame(both).round(2)

# %% [markdown]
# The probability of Schiff > Farah > Cano moves noticeably in two precincts. Choose positions, the
# default, if raters are unsure about places, for instance careless at the bottom of the list.
# Choose items if particular items are easily confused. Either way, say which you used.
#
# ## Where we differ from the paper
#
# Laha, Dutta and Roy say that scaling all the $a_\sigma$ leaves the inference unchanged. The
# example above is their own, and its answer moves from 0.755 to 0.898. That is why `ranklib` takes
# either a `precision` or an explicit `concentration`. [The page on the papers](../book/papers.md)
# has every such correction.
#
# ## Summary
#
# - Each group has a central ranking, and all groups share one distribution of errors.
# - With $\theta$ integrated out, the posterior is a product of gamma functions of the error counts.
# - Within an orbit only the prior distinguishes states, so more raters cannot settle the centre. A
#   sharp prior can, and a weak one leaves it in doubt.
# - Listing states is exact, but there are $(p!)^g$ of them. Four items in 24 groups have about
#   $10^{33}$. For those we must sample, and [the next chapter](03-why-gibbs-fails.ipynb) tries the
#   obvious way.
#
# ## Exercises

# %% [markdown]
# **Exercise 1 (easy).** With three items and $e^\lambda = 3$, what is the prior mean of the
# probability of no error? Work it out on paper.

# %% [markdown] tags=["solution"]
# The identity has weight $3^3$, the three swaps have $3^2$ each, and the other two errors 3 each.

# %% tags=["solution"]
answer = 27 / (27 + 3 * 9 + 2 * 3)
answer

# %% tags=["check"]
prior = perturbation.concentration(3, np.log(3))
check(answer, prior[0] / prior.sum(), tolerance=1e-3, hint="Count the cycles.")

# %% [markdown]
# **Exercise 2 (medium).** Use `states`, `posterior` and `error_counts` to find the posterior mean
# of all six error probabilities.

# %% tags=["solution"]
answer = np.zeros(6)
for state, probability in zip(states, posterior, strict=True):
    parameters = error_counts(state) + a
    answer += probability * parameters / parameters.sum()
answer.round(3)

# %% tags=["check"]
hint = "A Dirichlet's mean is its parameters over their sum."
check(answer, exact.theta_mean(), tolerance=1e-3, hint=hint)

# %% [markdown]
# **Exercise 3 (medium, a derivation).** In the tea and coffee example, let $t$ raters prefer tea
# and $c$ coffee, with $a = (2, 1)$ as before. Show that the odds on the centre tea > coffee are
# $(t + 1) : (c + 1)$. What happens as the sample grows? Store the probability for $t = 30$ and
# $c = 10$.

# %% [markdown] tags=["solution"]
# The weights of the two centres are $\Gamma(t + 2)\,\Gamma(c + 1)$ and
# $\Gamma(c + 2)\,\Gamma(t + 1)$. Since $\Gamma(n + 1) = n \, \Gamma(n)$, these are $t + 1$ and
# $c + 1$ times the same number, $\Gamma(t + 1)\,\Gamma(c + 1)$. However many raters there are, the
# odds only approach the ratio of the votes.

# %% tags=["solution"]
answer = 31 / (31 + 11)

# %% tags=["check"]
forty = perturbation.from_table([[30, 10]])
expected = perturbation.exact(forty, concentration=[2, 1]).central().iloc[0, 0]
check(answer, expected, tolerance=1e-3, hint="Use Γ(n + 1) = n Γ(n).")

# %% [markdown]
# **Exercise 4 (hard).**
# `perturbation.simulate({"north": "a > b > c", "south": "c > a > b"}, 200, precision=lam)`
# simulates 200 raters in each of two groups, with $\theta$ drawn from its prior. The groups are in
# the covariate `"group"`. Analyse 200 such data sets with the true precision, for $\lambda = 0.3$
# and then $\lambda = 1$. Store the average probability that the posterior gives to the north's true
# centre, in the two cases. Why do they differ so much?

# %% tags=["solution"]
rng = np.random.default_rng(seed)
centres = {"north": "a > b > c", "south": "c > a > b"}


def probability_of_truth(lam):
    simulated = perturbation.simulate(centres, 200, precision=lam, seed=rng)
    found = perturbation.exact(simulated, "group", lam)
    return found.central().loc["north", "a > b > c"]


answer = [
    np.mean([probability_of_truth(lam) for _ in range(200)]) for lam in [0.3, 1]
]
np.round(answer, 2)

# %% [markdown] tags=["solution"]
# The data find the right orbit, and the prior must then choose within it. At a high precision, it
# is sure that "no error" is the commonest error, so the commonest answer must be the centre. At a
# low one any error might be the commonest, and the states of an orbit are hard to tell apart.

# %% tags=["check"]
hint = 'Use central().loc["north", "a > b > c"].'
check(answer, [0.265, 1], tolerance=0.05, hint=hint)

# %% [markdown]
# ## Sources
#
# The model is from section 2 of Laha, Dutta and Roy (2017), who write $\pi_j$ for our $\rho_j$ and
# $m_k$ for our $N_\sigma$. See the [bibliography](../book/bibliography.md).
