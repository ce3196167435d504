# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Primer D: One centre, and a first Bayesian analysis
#
# [Primer A](a-agreement.ipynb) summed up a set of rankings by one ordering, Kemeny's. But another
# sample of raters might have given another ordering, and a standard error makes no sense for a list
# of names. **From twenty ballots, how sure can we be of the order that the voters hold in common?**
#
# We shall answer with a probability for every possible order. That needs a model, Mallows's, and
# Bayes' rule. With five candidates there are only 120 orders, so we can do the whole calculation by
# listing them. The second half of the primer introduces the Dirichlet distribution, on which
# chapters 2 to 6 are built.
#
# **You will learn to**
#
# - write down Mallows's model, and derive its normalising constant;
# - turn a prior and a likelihood into a posterior by enumeration, and read answers from it;
# - use the Dirichlet distribution, and derive its integral;
# - compare two models by the probability that each gave to the data.

# %%
import math

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.special import gammaln, logsumexp

import ranklib as rl
from ranklib import permutations as perm
from ranklib.teaching import check

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
voters = 20

# %% [markdown]
# ## Mallows's model
#
# Suppose that the raters share one **central ranking** $\rho$, and that each reports it with some
# slips. A ranking $y$ that is near the centre should be likely, and a distant one unlikely. We
# measure nearness by the Kendall distance $d(y, \rho)$, the number of pairs of items that the two
# put in opposite orders. **Mallows's model** says that every further pair multiplies the
# probability by the same factor, $q = e^{-\lambda}$:
#
# $$P(y \mid \rho, \lambda) = \frac{e^{-\lambda \, d(y, \rho)}}{Z(\lambda)}.$$
#
# The number $\lambda \ge 0$ is the **precision**. At 0 all rankings are equally likely, and when it
# is large nearly everyone reports the centre. The **normalising constant** $Z$ is whatever makes
# the probabilities add up to 1.
#
# Take three items, the centre $a > b > c$, and $q = 1/2$.
#
# | ranking | distance | weight $q^d$ | probability |
# | --- | --- | --- | --- |
# | $a > b > c$ | 0 | 1 | 8/21 |
# | $a > c > b$ and $b > a > c$ | 1 | 1/2 each | 4/21 each |
# | $b > c > a$ and $c > a > b$ | 2 | 1/4 each | 2/21 each |
# | $c > b > a$ | 3 | 1/8 | 1/21 |
#
# The weights add up to $Z = 21/8$, and dividing by that gives the last column.
#
# ### The constant, without the sum
#
# With 20 items we could not add up the weights one by one, so we look for a formula. Build a
# ranking by taking the items in the centre's order, and inserting each into the list so far. When
# the $k$th item arrives, it belongs below all $k - 1$ earlier ones. If we put it at the bottom, no
# new pair is wrong. If we put it one place higher, one new pair is wrong, and so on up to $k - 1$.
# Later insertions never change the order of these pairs.
#
# So a ranking is a sequence of choices $v_1, \dots, v_p$, where $v_k$ runs from 0 to $k - 1$, and
# its distance is $v_1 + \dots + v_p$. A sum over all sequences of a product is the product of the
# sums:
#
# $$Z = \sum_{v_1} \cdots \sum_{v_p} q^{v_1} \cdots q^{v_p} = \prod_{k=1}^{p} \left(1 + q + \dots + q^{k-1}\right).$$
#
# For our example this is $1 \times \frac32 \times \frac74 = \frac{21}8$, as before. Notice that $Z$
# does not depend on the centre.

# %%
def log_constant(precision, items):
    """The log of Z."""
    weights = np.exp(-precision * np.arange(items))
    return np.log(np.cumsum(weights)).sum()


print(f"{np.exp(log_constant(np.log(2), 3)):.3f}, and 21/8 is {21 / 8}")

# %% [markdown]
# ## The likelihood
#
# Our data are a random twenty of the complete ballots from Burlington's election of 2009. If the
# voters answer independently, the probability of all $n$ ballots is the product of theirs:
#
# $$P(\text{data} \mid \rho, \lambda) = \frac{e^{-\lambda D(\rho)}}{Z(\lambda)^n}, \qquad D(\rho) = \sum_i d(y_i, \rho).$$
#
# Whatever the precision, this is largest where the total distance $D$ is least. So Kemeny's
# ordering is the maximum likelihood estimate of the centre. We compute $D$ for all 120 centres.

# %%
rng = np.random.default_rng(seed)
everyone = rl.datasets.load("burlington").complete()
frame = everyone.to_frame().sample(voters, random_state=rng)
ballots = rl.Rankings.from_ranks(frame)

centres = pd.DataFrame(perm.all_permutations(5), columns=frame.columns)
centres.index = rl.Rankings.from_ranks(centres).orderings()
total = {name: ballots.counts @ ballots.distances(name) for name in centres.index}
total = pd.Series(total)
total.sort_values(kind="stable").head(5).to_frame("total distance")

# %% [markdown]
# Several orders are nearly as good as the best. To say how much doubt that leaves, we need Bayes'
# rule.
#
# ## From prior to posterior
#
# In a Bayesian analysis the unknowns have probabilities too. The **prior** says what we believe
# before seeing the data, and the **posterior** what we believe afterwards. Bayes' rule links them:
#
# $$P(\rho, \lambda \mid \text{data}) = \frac{P(\rho, \lambda) \, P(\text{data} \mid \rho, \lambda)}{P(\text{data})}.$$
#
# The denominator is the sum of the numerator over all values of the unknowns. It is called the
# **evidence**, or marginal likelihood. So the recipe is short: multiply prior by likelihood, and
# divide by the total.
#
# Try it on three items with $q = 1/2$, a prior of $1/6$ on each centre, and the single ballot
# $a > b > c$. The likelihood of each centre is in the table above, because the distance is the same
# in both directions. The evidence is $\frac16 \times 1$, and the posterior probability that
# $a > b > c$ is the centre is $8/21$. A second such ballot squares the weights, and raises that
# probability to $64/105$.
#
# For the real ballots we give every centre the same prior probability. We do not know the precision
# either, so we let it take 100 equally likely values between 0 and 2. The unknowns then fill a
# table of 120 rows and 100 columns. Products of many small numbers underflow, so we work with logs,
# and `logsumexp` finds the log of a sum from the logs of its terms.

# %%
precisions = np.linspace(0.01, 1.99, 100)
constants = np.array([log_constant(value, 5) for value in precisions])

log_prior = -np.log(120 * 100)
log_likelihood = -np.outer(total, precisions) - voters * constants
log_evidence = logsumexp(log_prior + log_likelihood)
posterior = np.exp(log_prior + log_likelihood - log_evidence)

# %% [markdown]
# To learn about one unknown, we add up over the other. The result is called a **marginal**
# posterior. The answer about the centre then allows for our doubt about the precision.

# %% alt="The posterior probabilities of the eight likeliest centres, none much above a tenth, and the posterior of the precision, a single hump near 0.3."
of_centre = pd.Series(posterior.sum(axis=1), centres.index)
likeliest = of_centre.round(9).sort_values(ascending=False, kind="stable")

fig, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3))
likeliest.head(8)[::-1].plot.barh(ax=left, xlabel="posterior probability")
right.plot(precisions, posterior.sum(axis=0))
right.set(xlabel="precision", ylabel="posterior probability")
print(f"The likeliest centre has probability {likeliest.iloc[0]:.2f}.")

# %% [markdown]
# Two centres tie for the lead, and each has only about one chance in nine. Twenty ballots do not
# settle the whole order. The precision is probably near 0.3, so each wrong pair costs about a
# quarter of a ranking's probability.
#
# Any question about the centre is now a sum. The probability that a candidate is first is the total
# of the centres that put him first.

# %%
first = of_centre @ (centres == 1)  # adds up the centres that put an item first
last = of_centre @ (centres == 5)
pd.DataFrame({"first": first, "last": last}, dtype=float).round(2)

# %% [markdown]
# Some things are clear all the same. Simpson is last with probability 0.9, while any of the other
# four might be first. A single best ordering would have hidden that difference.
#
# The library's `mallows` does not list the centres, so it also works with many items. It samples
# them by a method that chapters 3 and 4 explain, and it fixes the precision at its best value
# instead of averaging over it. Here that makes little difference.

# %%
fit = rl.perturbation.mallows(ballots, seed=rng)
found = fit.probability(rl.perturbation.placed(first.idxmax(), 1)).value

assert abs(found - first.max()) < 0.05
print(f"precision {fit.precision:.2f}; {first.idxmax()} is first with {found:.2f}")

# %% [markdown]
# ## A model with no shape
#
# Mallows's model has one hump, and [primer C](c-camps.ipynb) found at least two among these voters.
# The most flexible alternative gives each of the $K$ possible rankings its own probability,
# $\theta_1, \dots, \theta_K$. If $N_k$ raters give ranking $k$, the likelihood is
#
# $$P(\text{data} \mid \theta) = \prod_k \theta_k^{N_k}.$$
#
# We need a prior on lists of probabilities that add up to 1. The convenient one has the same form
# as the likelihood. The **Dirichlet distribution**, with positive parameters $a_1, \dots, a_K$, has
# the density
#
# $$p(\theta) = \frac{1}{B(a)} \prod_k \theta_k^{a_k - 1}.$$
#
# With $K = 2$ this is the beta distribution. Multiplying by the likelihood only adds $N_k$ to each
# exponent, so the posterior is again a Dirichlet, with parameters $a_k + N_k$. We can therefore
# think of $a_k$ as imaginary raters who gave ranking $k$ before the survey began. Their total,
# $M = \sum_k a_k$, is the prior's **mass**.

# %% alt="Three triangles of points drawn from Dirichlet distributions with the same mean. With mass 0.6 the points hug the edges, with mass 6 they spread over the triangle, and with mass 60 they cluster."
corners = np.array([[0, 0], [1, 0], [0.5, 0.87]])
fig, axes = plt.subplots(1, 3, figsize=(7.5, 2.4))
for ax, mass in zip(axes, [0.6, 6, 60], strict=True):
    theta = rng.dirichlet(mass * np.array([0.5, 0.3, 0.2]), 400)
    ax.fill(*corners.T, facecolor="none", edgecolor="grey")
    ax.plot(*(theta @ corners).T, ".", markersize=3)
    ax.set(title=f"mass {mass}", aspect="equal")
    ax.axis("off")

# %% [markdown]
# Each point is one draw of three probabilities, and lies nearer a corner the larger that corner's
# probability is. All three priors have the same mean. The mass says how firmly it is held.
#
# ### The Dirichlet integral
#
# The constant $B(a)$ is the integral of $\prod_k \theta_k^{a_k - 1}$ over all lists $\theta$. To
# find it we use the **gamma function**,
#
# $$\Gamma(a) = \int_0^\infty x^{a - 1} e^{-x} \, dx.$$
#
# Integrating by parts gives $\Gamma(a + 1) = a \, \Gamma(a)$, and so $\Gamma(n + 1) = n!$ for a
# whole number. Multiply $K$ of these integrals together:
#
# $$\prod_k \Gamma(a_k) = \int \cdots \int \prod_k x_k^{a_k - 1} \, e^{-(x_1 + \dots + x_K)} \, dx_1 \cdots dx_K.$$
#
# Now describe the point $x$ by its total $t$ and its shares $\theta_k = x_k / t$. We do this in two
# steps. Replacing $x_K$ by $t$ is a shift, which changes no volume. Then, for a fixed $t$, each of
# the other $K - 1$ variables is $x_k = t \theta_k$, so $dx_k = t \, d\theta_k$. That brings a
# factor $t^{K - 1}$. The product of powers brings $t^{M - K}$, and the integral falls into two
# parts:
#
# $$\prod_k \Gamma(a_k) = \int_0^\infty t^{M - 1} e^{-t} \, dt \times \int \prod_k \theta_k^{a_k - 1} \, d\theta = \Gamma(M) \, B(a).$$
#
# So we have the **Dirichlet integral**,
#
# $$B(a) = \frac{\prod_k \Gamma(a_k)}{\Gamma(M)}.$$
#
# Two results follow at once. The evidence is the likelihood averaged over the prior, and that is
# another integral of the same kind:
#
# $$P(\text{data}) = \frac{1}{B(a)} \int \prod_k \theta_k^{a_k + N_k - 1} \, d\theta = \frac{B(a + N)}{B(a)}.$$
#
# And the chance that the next rater gives ranking $k$ is the evidence with her, divided by the
# evidence without her. By $\Gamma(a + 1) = a \, \Gamma(a)$, nearly everything cancels:
#
# $$P(\text{next is } k \mid \text{data}) = \frac{a_k + N_k}{M + n}.$$
#
# It is the share of all raters, real and imaginary, who gave that ranking. For example, take
# $a = (2, 1)$ and three raters who give rankings 1, 1 and 2. One after another their chances are
# $\frac23$, $\frac34$ and $\frac15$, and the product is $\frac1{10}$. We check that against the
# formula, and against an average over draws from the prior.

# %%
def log_b(a):
    return gammaln(a).sum() - gammaln(a.sum())


a, counts = np.array([2, 1]), np.array([2, 1])
formula = np.exp(log_b(a + counts) - log_b(a))
average = (rng.dirichlet(a, 100_000) ** counts).prod(axis=1).mean()
print(f"formula {formula:.3f}, simulation {average:.3f}")

# %% [markdown]
# ## Which model?
#
# The evidence is the probability that a model gave to our data before it saw them, so it is a fair
# score. A flexible model spreads its probability over many possible data sets, and pays for that.
# We score both models on more and more ballots, with one imaginary rater for each ranking in the
# flexible one.

# %%
def evidences(sample):
    data = rl.Rankings.from_ranks(sample)
    totals = [data.counts @ data.distances(name) for name in centres.index]
    logs = log_prior - np.outer(totals, precisions) - len(sample) * constants
    counts = np.bincount(perm.lexicographic_index(sample), minlength=120)
    return {
        "Mallows": logsumexp(logs),
        "Dirichlet": log_b(1 + counts) - log_b(np.ones(120)),
    }


shuffled = everyone.to_frame().sample(frac=1, random_state=rng)
scores = pd.DataFrame({n: evidences(shuffled[:n]) for n in [20, 100, 500, 2500]})
scores.loc["Mallows's lead"] = scores.loc["Mallows"] - scores.loc["Dirichlet"]
scores.rename_axis(columns="ballots").round(1)

# %% [markdown]
# These are logs, so a lead of 2.7 means that the data were 15 times as probable. With few ballots
# the simple model wins, because the flexible one cannot yet learn 120 numbers. By 500 ballots the
# verdict has turned, and by a wide margin. Our posterior for twenty ballots was reasonable. With
# thousands, Mallows's model would be very sure of its centre, on the strength of a shape that is
# wrong.
#
# Each model lacks what the other has. Mallows's has a centre, but its shape is too rigid. The
# Dirichlet can take any shape, but it has no centre to report. The perturbation model of
# [chapter 2](../02-perturbation-model.ipynb) joins them: it keeps the centre, and puts a Dirichlet
# prior on the slips.
#
# ## Summary
#
# - In Mallows's model a ranking's probability falls by a fixed factor for each pair that it puts
#   against the centre. Kemeny's ordering is the likeliest centre.
# - A posterior is prior times likelihood, divided by their total, the evidence. A question about it
#   is a sum.
# - A Dirichlet prior acts as imaginary raters. Its integral gives the evidence and the predictions
#   in closed form.
# - A posterior is only as good as its model. The evidence compares models.
#
# ## Exercises
#
# **Exercise 1 (easy).** With four items and $q = 1/2$, what is the probability that a rater reports
# the centre exactly?

# %% tags=["solution"]
answer = 1 / (1 * 1.5 * 1.75 * 1.875)
print(f"{answer:.4f}")

# %% tags=["check"]
expected = np.exp(-log_constant(math.log(2), 4))
check(answer, expected, tolerance=1e-3, hint="The centre's own weight is 1.")

# %% [markdown]
# **Exercise 2 (medium).** From `of_centre`, find the posterior probability that the centre puts
# Montroll above Wright. Is that the share of voters who do?

# %% tags=["solution"]
answer = of_centre[centres["Montroll"] < centres["Wright"]].sum()
share = (frame["Montroll"] < frame["Wright"]).mean()
print(f"probability {answer:.3f}; share of the voters {share:.2f}")

# %% [markdown] tags=["solution"]
# No. The share describes the voters, and settles at some value between 0 and 1 as the sample grows.
# The probability describes our knowledge of the centre, and goes to 0 or 1.

# %% tags=["check"]
above = centres.eval("Montroll < Wright")
check(answer, above @ of_centre, tolerance=1e-3, hint="Rank 1 is best.")

# %% [markdown]
# **Exercise 3 (medium).** Three items have six rankings. Ten raters give the first ranking six
# times, the second four times, and the others never. With one imaginary rater for each ranking,
# what is the chance that the next *two* raters both give the third?

# %% [markdown] tags=["solution"]
# The first of them does so with chance $1 / 16$. She then counts as a real rater, so the second
# does with chance $2 / 17$. The two are not independent, because the first teaches us about
# $\theta$.

# %% tags=["solution"]
answer = 1 / 16 * 2 / 17
print(f"{answer:.5f}")

# %% tags=["check"]
theta = rng.dirichlet([7, 5, 1, 1, 1, 1], 400_000)
check(answer, (theta[:, 2] ** 2).mean(), tolerance=3e-4, hint="Take them in turn.")

# %% [markdown]
# **Exercise 4 (hard, a derivation).** Use the Dirichlet integral to show that $\theta_k$ has mean $m = a_k / M$
# and variance $m (1 - m) / (M + 1)$. Store the variance of $\theta_1$ for $a = (3, 2, 1)$.

# %% [markdown] tags=["solution"]
# Multiplying the density by $\theta_k$ raises $a_k$ by 1, so the mean is a ratio of two values of
# $B$, which is $a_k / M$. Raising it by 2 gives the mean of $\theta_k^2$, which is
# $a_k (a_k + 1) / (M (M + 1)) = m (M m + 1) / (M + 1)$. Subtracting $m^2$ leaves
# $m (1 - m) / (M + 1)$.

# %% tags=["solution"]
answer = 0.5 * 0.5 / 7
print(f"{answer:.4f}")

# %% tags=["check"]
simulated = rng.dirichlet([3, 2, 1], 200_000)[:, 0].var()
check(answer, simulated, tolerance=1e-3, hint="The mass is 6.")

# %% [markdown]
# ## Sources
#
# The model is from Mallows (1957), and the product for its constant from Fligner and Verducci
# (1986). See the [bibliography](../../book/bibliography.md).
