# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Primer B: Worths
#
# In June 2018, a quarter of a million people in San Francisco ranked up to three of eight
# candidates for mayor. [Primer A](a-agreement.ipynb) can put those candidates in order. It cannot
# say how far apart they are, or what would have happened with different names on the ballot. **How
# strong was each candidate, and how sure can we be?**
#
# To answer we need a *model*: a rule that gives every possible ballot a probability, in terms of a
# few unknown numbers. This primer builds the most widely used one, first for pairs and then for
# whole rankings. On the way it sets out the method of maximum likelihood, which the rest of the
# book leans on.
#
# **You will learn to**
#
# - write down the Bradley–Terry and Plackett–Luce models, and their likelihoods;
# - climb a likelihood by Newton's method, and get standard errors from its curvature;
# - let worths depend on what is known of the raters and of the items;
# - compare two models, and check one against the data.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import ranklib as rl
from ranklib.teaching import check

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
voters = 300  # the size of the poll that we fit by hand

# %% [markdown]
# With so many ballots there would be almost no uncertainty to study. So imagine that we have only
# an exit poll: a few hundred voters, drawn at random.

# %% alt="Stacked bars of the places given to eight candidates in the poll. Leno, Breed and Kim take most of the first three places."
rng = np.random.default_rng(seed)
election = rl.datasets.load("san_francisco")
drawn = election.to_frame().sample(voters, random_state=rng)
poll = rl.Rankings.from_ranks(drawn, unranked="last")
poll.plot();

# %% [markdown]
# Three candidates take most of the high places. Read nothing into the low ones: no ballot goes
# beyond third, and the picture shares the remaining places equally among the unranked.
#
# ## Two at a time: Bradley and Terry
#
# Give each item $k$ a positive number $\omega_k$, its **worth**. When items $a$ and $b$ meet, let
# each win in proportion to its worth:
#
# $$P(a \text{ beats } b) = \frac{\omega_a}{\omega_a + \omega_b}.$$
#
# This is the **Bradley–Terry model**. If $a$ has worth 3 and $b$ has worth 1, then $a$ wins three
# times in four. Doubling every worth changes nothing, so only ratios matter, and we are free to fix
# the scale.
#
# It is easier to work with the **log worths** $u_k = \log \omega_k$, which may be any real numbers.
# The odds that $a$ beats $b$ are $\omega_a / \omega_b$, so the log of the odds is simply
# $u_a - u_b$. We fix the scale by giving one item, the **reference**, a log worth of 0.
#
# ### The likelihood
#
# Suppose that $a$ and $b$ meet 40 times, independently, and $a$ wins 30. Take $b$ as the reference,
# and let $q = e^u / (e^u + 1)$ be the chance that $a$ wins when its log worth is $u$. The
# probability of what we saw is $q^{30} (1 - q)^{10}$. Seen as a function of the unknown $u$, this
# is the **likelihood**. Its logarithm is
#
# $$\ell(u) = 30 u - 40 \log(e^u + 1).$$
#
# The **maximum likelihood estimate** is the value that makes the data most probable. Differentiate
# twice:
#
# $$\ell'(u) = 30 - 40 q, \qquad \ell''(u) = -40 q (1 - q).$$
#
# The slope is *wins observed less wins expected*. It is zero at $q = 3/4$, so
# $\hat u = \log 3 = 1.10$.
#
# The second derivative says how sharp the peak is. If it is sharp, values a little way from
# $\hat u$ make the data much less probable, and so the data pin $u$ down. Minus the second
# derivative at the peak is the **observed information**, here
# $40 \times \frac34 \times \frac14 = 7.5$. In large samples the estimate is nearly normal, with a
# variance of one over the information. So its **standard error** is $1 / \sqrt{7.5} = 0.37$.

# %% alt="The log-likelihood of 30 wins in 40, with a peak at 1.1, and a parabola that follows it closely near the peak."
u = np.linspace(0, 2.2, 200)
log_likelihood = 30 * u - 40 * np.log(np.exp(u) + 1)
parabola = log_likelihood.max() - 7.5 * (u - np.log(3)) ** 2 / 2

plt.plot(u, log_likelihood, label="log-likelihood")
plt.plot(u, parabola, "--", label="parabola with the same curvature")
plt.xlabel("log worth of $a$")
plt.ylabel("log-likelihood")
plt.legend();

# %% [markdown]
# Near its peak the log-likelihood is close to a parabola, which is the logarithm of a normal curve.
# That is the approximation behind the standard error.
#
# With more items, each pair that met adds a term of the same kind. The model then does something
# that a table of results cannot: it predicts contests that never took place. Here Ayr never played
# Cork.

# %%
games = pd.DataFrame(
    [["Ayr", "Bath", 30, 10], ["Bath", "Cork", 20, 10]],
    columns=["home", "away", "won", "lost"],
)
league = rl.Rankings.from_pairs(games, "home", "away", wins="won", losses="lost")
rl.luce.fit(league).pairwise().round(3)

# %% [markdown]
# Ayr's worth is three times Bath's, and Bath's is twice Cork's. So Ayr should beat Cork six times
# in seven.
#
# ## Whole rankings: Plackett and Luce
#
# A ballot is a series of choices. The voter picks her favourite from all the candidates, then her
# favourite from those that are left, and so on. The **Plackett–Luce model** makes each of those
# choices in proportion to the worths. From a set $A$ of items on offer,
#
# $$P(k \text{ is chosen from } A) = q_k = \frac{\omega_k}{\sum_{j \in A} \omega_j}.$$
#
# Let $a$, $b$ and $c$ have worths 3, 2 and 1. The ordering $b > a > c$ needs $b$ to be chosen from
# all three, and then $a$ from $a$ and $c$. Its probability is
#
# $$\frac{2}{3 + 2 + 1} \times \frac{3}{3 + 1} = \frac14.$$
#
# A short ballot is no trouble. It is a series of choices that stops early, so its probability is a
# shorter product. The unranked candidates still appear in each denominator, since they were on
# offer and were passed over. With two items there is one choice, and we are back with Bradley and
# Terry.
#
# So the first job is to take each ballot apart into its choices. For each choice we record which
# candidate was chosen, and which were on offer.

# %%
def choices_in(ranks):
    """Two tables of 0 and 1, with a row for each choice and a column an item."""
    chosen, offered = [], []
    for ballot in ranks:
        left = np.ones(len(ballot))
        ranked = np.sum(~np.isnan(ballot))
        for place in range(1, ranked + 1):
            pick = 1.0 * (ballot == place)
            chosen.append(pick)
            offered.append(left)
            left = left - pick
    return np.array(chosen), np.array(offered)


chosen, offered = choices_in(poll.ranks)
print(poll.orderings()[0])
pd.DataFrame(offered[:3], columns=poll.items).astype(int)

# %% [markdown]
# These are the offers for the first ballot. Each candidate leaves the table once chosen.
#
# ### The slope and the curvature
#
# One choice of item $i$ from the set $A$ adds this to the log-likelihood:
#
# $$\log q_i = u_i - \log \sum_{j \in A} e^{u_j}.$$
#
# Differentiate with respect to $u_k$. The first term gives 1 if $k$ is the chosen item, and 0
# otherwise. The second gives $e^{u_k} / \sum_j e^{u_j}$, which is $q_k$. Adding over all choices,
# the slope is once more *observed less expected*:
#
# $$\frac{\partial \ell}{\partial u_k} = (\text{times } k \text{ was chosen}) - \sum_{\text{choices}} q_k,$$
#
# where $q_k$ is 0 for a choice in which $k$ was not on offer. For the curvature we need the
# derivative of $q_k$. By the quotient rule it is $q_k (1 - q_k)$ with respect to $u_k$, and
# $-q_k q_j$ with respect to another $u_j$. The information is now the matrix $I$ (not the identity)
# of minus the second derivatives,
#
# $$I = \sum_{\text{choices}} \big(\operatorname{diag}(q) - q q^\top\big).$$
#
# Try one choice between two items of equal worth. Then $q = (\frac12, \frac12)$, the slope is
# $+\frac12$ for the winner and $-\frac12$ for the loser, and the diagonal of $I$ holds $\frac14$,
# as it did for pairs.

# %%
def chances(log_worths):
    """q: each item's chance at each choice."""
    worths = offered * np.exp(log_worths)
    return worths / worths.sum(axis=1, keepdims=True)


def slope(log_worths):
    return np.sum(chosen - chances(log_worths), axis=0)


def information(log_worths):
    q = chances(log_worths)
    return np.diag(q.sum(axis=0)) - q.T @ q

# %% [markdown]
# ### Newton's method
#
# There is no formula for the point at which all the slopes are zero, so we climb to it. Near any
# point $u$, a step $h$ changes the slope $g$ to about $g - I h$. Setting that to zero gives the
# step
#
# $$h = I^{-1} g.$$
#
# This is **Newton's method**: jump to the top of the parabola that fits where you stand, and
# repeat. In the example of 30 wins in 40, a start at $u = 0$ has slope $30 - 20 = 10$ and
# information 10. One step takes us to 1, which is already near the answer of 1.10.
#
# The first candidate is our reference. Her log worth stays at 0, so we leave out her row and
# column.

# %%
estimate = np.zeros(len(poll.items))
for step in range(6):
    free_slope = slope(estimate)[1:]
    free_information = information(estimate)[1:, 1:]
    estimate[1:] += np.linalg.solve(free_information, free_slope)
    print(f"step {step + 1}: the steepest slope was {abs(free_slope).max():.4f}")

# %% [markdown]
# After a few steps the slopes vanish. Could there be a higher peak somewhere else? Not in this
# model. Each term of $I$ is the covariance matrix of a choice, and for any direction $h$ it makes
# $h^\top I h$ a sum of variances, $\sum_k q_k h_k^2 - (\sum_k q_k h_k)^2$. Those are never
# negative, so the log-likelihood curves downward in every direction, and has only one peak.
#
# The estimates' covariance matrix is the inverse of the information, and their standard errors are
# the square roots of its diagonal.

# %%
covariance = np.linalg.inv(information(estimate)[1:, 1:])
errors = np.sqrt(np.diag(covariance))

fit = rl.luce.fit(poll)
assert np.allclose(fit.params, estimate[1:]) and np.allclose(fit.bse, errors)
fit

# %% [markdown]
# `ranklib` finds the same numbers. Each is a log worth against Angela Alioto's, with a 95% interval
# of 1.96 standard errors on each side. The ratio of two worths is the exponential of the
# difference, so a candidate at 1.1 has three times her worth. The column `p` tests whether a log
# worth is 0. AIC and BIC are scores for comparing models, which we meet later.
#
# ### Comparing any two items
#
# Those standard errors all describe comparisons with the reference, which was an arbitrary choice.
# To compare two other candidates we need the variance of a difference,
# $V_{aa} + V_{bb} - 2 V_{ab}$, and so the whole covariance matrix $V$. That is awkward to print,
# and impossible to draw.
#
# The cure is to find one number $s_k$ for each item, the reference included, such that
# $s_a^2 + s_b^2$ is close to the variance of $u_a - u_b$ for every pair. These are **quasi-standard
# errors**, and they let us read the items as if they had been measured independently.

# %% alt="Log worths of eight candidates with intervals. Leno, Breed and Kim overlap at the top, Alioto stands alone, and the other four are far behind."
fit.plot();

# %% [markdown]
# The picture measures log worths from their mean, and each bar is 1.96 quasi-standard errors on
# either side. Overlap is only a rough guide. To test a gap, compare it with 1.96 times the standard
# error of the difference. The poll cannot separate Kim from either rival, and Leno's lead over
# Breed is borderline. It does show that Alioto is behind them, and well ahead of the rest.
#
# ## Worths that depend on something
#
# ### What we know of the raters
#
# In Minneapolis we know each voter's precinct. We can give each precinct its own worths by writing
# the log worth of item $k$, for a rater $i$ in group $j$, as
#
# $$u_{ik} = \alpha_k + \beta_{kj}.$$
#
# A term that added the same amount to all of a rater's items would cancel out of every choice. So a
# rater's covariate can act only by moving items differently, and each needs a coefficient for each
# item. In a formula this is written `item:precinct`, and `item * precinct` is short for that and
# `item` together. `C(precinct)` says that the precincts' numbers are only labels.
#
# Nothing in the method changes. The log worths are linear in the coefficients, so the chain rule
# gives the slope and the information, and Newton's method climbs as before.

# %%
ward = rl.datasets.load("minneapolis")
alike = rl.luce.fit(ward, "item")
apart = rl.luce.fit(ward, "item * C(precinct)")

precincts = pd.DataFrame({"precinct": range(1, 10)}, index=range(1, 10))
apart.predict(precincts).rename_axis("precinct").round(2)

# %% [markdown]
# Each row gives the chances of being put first in one precinct. Farah leads in precincts 3 and 8,
# and Schiff in precinct 6, as the mean ranks showed in chapter 1.
#
# The larger model must fit at least as well, because it contains the smaller one. Does it fit
# better than luck would explain? If the smaller model is true, each needless coefficient lies about
# one standard error from 0, and on the parabola that is worth half a unit of log-likelihood. More
# exactly, twice the gain in log-likelihood is nearly $\chi^2$, with one degree of freedom for each
# added coefficient. This is the **likelihood-ratio test**.

# %%
apart.lr_test(alike)

# %% [markdown]
# Eight more precincts, with three free worths each, make 24 coefficients. Luck would give a
# statistic near 24, and we have 284.
#
# ### What we know of the items
#
# An **attribute** describes an item, as its price would. It needs only one coefficient, since it
# already differs from item to item. Four of San Francisco's candidates had served on the city's
# Board of Supervisors. Perhaps that is all that the voters went by: $u_k = \gamma x_k$, where $x_k$
# is 1 for those four.

# %%
served = pd.Series(0, index=poll.items)
served[["Alioto", "Breed", "Kim", "Leno"]] = 1

by_office = rl.luce.fit(poll, "served", attributes={"served": served})
print(by_office.summary().round(2))
print(fit.lr_test(by_office))

# %% [markdown]
# Having served goes with a worth about $e^{1.8}$, or six, times as great. The test says that this
# is not the whole story, for seven free worths fit much better than the one coefficient. But a
# model of attributes can do what a model of names cannot, which is to predict for an item that
# nobody has ranked yet. That is why market researchers use it.
#
# ## When the model misleads
#
# ### An item that never wins
#
# Suppose that an item comes last every time. Lowering its log worth always makes the data more
# probable, so the likelihood has no peak, and a careless program will print whatever large number
# it had reached when it stopped. `ranklib` looks for this first.

# %%
hopeless = rl.Rankings.from_orderings(["a > b > c", "b > a > c"])
try:
    rl.luce.fit(hopeless)
except rl.DataError as error:
    print(error)

# %% [markdown]
# A **penalty** $\lambda$ subtracts $\frac{\lambda}{2} \sum_k (u_k - \bar u)^2$ from the
# log-likelihood. This pulls the log worths toward their mean, so there is always a peak. It
# expresses a belief that no item is infinitely bad, and where the data are silent, the answer comes
# from that belief.
#
# ### One set of worths for everyone
#
# A small standard error says that the model's parameters are pinned down. It does not say that the
# model is right. To learn that, we simulate ballots from the fit and compare them with the real
# ones. Here are the first choices of the whole election. To save time the library compares a sample
# of 20,000 voters, and `lower` and `upper` hold 90% of the simulations.

# %%
whole = rl.luce.fit(election)
table = whole.check(replicates=50)
table.loc[["Breed first", "Kim first", "Leno first"]].round(3)

# %% [markdown]
# The model gives Leno the most first choices. In fact London Breed had far more, and her real share
# lies well outside the range of the simulations. The model assumes that the same worths govern the
# first choice and the later ones. But Leno and Kim had asked their supporters to rank each other
# second, and the ballots show it.

# %%
frame = election.to_frame()
second = frame[["Breed", "Leno"]] == 2
second[frame["Kim"] == 1].mean().round(2).rename("second choice of Kim's voters")

# %% [markdown]
# By the fitted worths, Kim's voters should have divided almost evenly between the two. They chose
# Leno by more than three to one. The model has no way to say that two candidates appeal to the same
# people, so it explains Leno's many second places by raising his worth with everyone. The
# [next primer](c-camps.ipynb) mends this by allowing several kinds of voter.
#
# ## Summary
#
# - Each item has a worth, and is chosen from any set in proportion to it. A ranking is a series of
#   such choices.
# - The slope of the log-likelihood is choices observed less choices expected. Newton's method finds
#   where it is zero.
# - The curvature at the peak is the information, and its inverse is the estimates' covariance.
# - A rater's covariate needs a coefficient for each item. An item's attribute needs only one.
# - A likelihood-ratio test compares a model with a larger one. Simulating from the fit shows what
#   both may miss.
#
# ## Exercises
#
# **Exercise 1 (easy).** Items $a$, $b$, $c$ and $d$ have worths 4, 3, 2 and 1. What is the
# probability of a ballot that names $c$ first and $a$ second, and then stops?

# %% tags=["solution"]
answer = 2 / 10 * 4 / 8
answer

# %% tags=["check"]
many = rl.luce.simulate({"a": 4, "b": 3, "c": 2, "d": 1}, 200_000, top=2, seed=0)
share = many.frequencies()["c > a"] / 200_000
check(answer, share, tolerance=0.004, hint="After c is chosen, 8 is left.")

# %% [markdown]
# **Exercise 2 (medium).** Use `covariance` to find the standard error of the difference between
# Breed's and Leno's log worths in the poll. Remember that it has no row for the reference. How
# close do the quasi-standard errors in `fit.utilities()` come?

# %% tags=["solution"]
breed = poll.items.index("Breed") - 1
leno = poll.items.index("Leno") - 1
variance = covariance[breed, breed] + covariance[leno, leno]
answer = np.sqrt(variance - 2 * covariance[breed, leno])

quasi = fit.utilities()["quasi_se"]
print(f"exact {answer:.4f}, quasi {np.hypot(quasi['Breed'], quasi['Leno']):.4f}")

# %% tags=["check"]
expected = rl.luce.fit(poll, reference="Breed").bse["item[Leno]"]
check(answer, expected, tolerance=1e-4, hint="Subtract twice the covariance.")

# %% [markdown]
# **Exercise 3 (medium).** Test whether the effect of precinct could be a straight line in the
# precinct's number: fit `"item * precinct"`, without `C`, and test `apart` against it. Store the
# test's statistic. Why is the result no surprise?

# %% tags=["solution"]
line = rl.luce.fit(ward, "item * precinct")
answer = apart.lr_test(line).statistic
apart.lr_test(line)

# %% [markdown] tags=["solution"]
# The straight line is rejected, and it explains only 37 of the 284. A precinct's number is only a
# name, and there was no reason for opinion to follow it.

# %% tags=["check"]
expected = 2 * (apart.llf - rl.luce.fit(ward, "item + item:precinct").llf)
check(answer, expected, tolerance=0.01, hint="Call larger.lr_test(smaller).")

# %% [markdown]
# **Exercise 4 (hard, a derivation).** Here is another story. Each item $k$ sets off at the same moment and
# arrives after an exponential time $T_k$ with rate $\omega_k$, independently of the others. The
# ranking is the order of arrival. Show that this is the Plackett–Luce model, and deduce that the
# chance of $a$ being ranked above $b$ does not depend on the other items. Then simulate 100,000
# races with worths 3, 2 and 1, and store the share that end $b > a > c$.

# %% [markdown] tags=["solution"]
# Item $k$ is first if it arrives at some time $t$ when no other has yet arrived. Its density there
# is $\omega_k e^{-\omega_k t}$, and each other item $j$ is still on its way with probability
# $e^{-\omega_j t}$. So
#
# $$P(k \text{ first}) = \int_0^\infty \omega_k e^{-t \sum_j \omega_j} \, dt = \frac{\omega_k}{\sum_j \omega_j}.$$
#
# An exponential time has no memory, so at that moment the others start afresh, and the same
# argument gives the second place. Whether $a$ is above $b$ depends on $T_a$ and $T_b$ alone, so its
# chance is $\omega_a / (\omega_a + \omega_b)$ whatever else is in the race. This is why a rater who
# saw only some of the items can be fitted with the same worths.

# %% tags=["solution"]
times = rng.exponential(1 / np.array([3, 2, 1]), size=(100_000, 3))
a, b, c = times.T
answer = np.mean((b < a) & (a < c))
print(f"{answer:.3f}")

# %% tags=["check"]
check(answer, 1 / 4, tolerance=0.007, hint="NumPy wants the mean time, 1 / rate.")

# %% [markdown]
# ## Sources
#
# The models are those of Bradley and Terry (1952), Luce (1959) and Plackett (1975). Quasi-standard
# errors are from Firth and de Menezes (2004). See the [bibliography](../../book/bibliography.md).
# [The reference page](../../book/luce.md) covers ties, and the [data page](../../book/data.md) the
# ballots.
