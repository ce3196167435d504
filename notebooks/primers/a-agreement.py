# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Primer A: Do they agree?
#
# In March 2009, the voters of Burlington, Vermont, ranked five candidates for mayor. Kurt Wright
# had the most first choices. Bob Kiss won the election. Andy Montroll would have beaten either of
# them in a two-way contest. **Did these voters agree about anything, and if so, which order did
# they agree on?**
#
# This primer answers with methods that need no model. They are the first things to try on any set
# of rankings, and they are what the library's automatic report, in
# [chapter 15](../15-your-own-data.ipynb), starts from. It uses the rankings, mid-ranks and Kendall
# distance of [chapter 1](../01-rank-data.ipynb).
#
# **You will learn to**
#
# - measure how alike two rankings are, with Spearman's and Kendall's correlations;
# - test whether a crowd agrees more than chance would make it, and say how much;
# - test whether groups differ, by shuffling their labels;
# - sum up a crowd in one ordering, in the ways of Borda, Condorcet and Kemeny.

# %%
import itertools

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

import ranklib as rl
from ranklib.teaching import check

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
shuffles = 5000  # for each test by simulation

# %% [markdown]
# ## The ballots
#
# Here is the share of voters who gave each candidate each place. We start with the complete
# ballots, which keep the formulas simple, and bring the others back later.

# %% alt="Stacked bars of the places given to five candidates. Montroll is seldom last, Simpson is usually last, and Wright is most often either first or last."
rng = np.random.default_rng(seed)
ballots = rl.datasets.load("burlington")
complete = ballots.complete()
complete.plot();

# %% [markdown]
# Two things stand out. Four in five put James Simpson fourth or fifth, so there is some agreement.
# And Wright is most often either first or last, so there is a real quarrel too. We want numbers for
# both impressions.
#
# ## How alike are two rankings?
#
# Take two voters and four items. One ranks them $y = (1, 2, 3, 4)$, and the other
# $z = (3, 1, 2, 4)$. The second voter has taken the first voter's favourite and dropped it two
# places.
#
# ### Spearman's correlation
#
# The plainest idea is to treat the ranks as numbers and find their ordinary correlation. This is
# **Spearman's correlation**, $r_S$. Because a ranking of $p$ items always holds the numbers
# $1, \dots, p$, it always has the same mean, $c = (p + 1) / 2$, and the same sum of squares about
# that mean,
#
# $$Q = \sum_{k=1}^{p} (k - c)^2 = \frac{p (p^2 - 1)}{12}.$$
#
# So the correlation is $r_S = \sum_k (y_k - c)(z_k - c) / Q$. Now let $D$ be the sum of the squared
# differences between the two rankings. Write $y_k - z_k$ as $(y_k - c) - (z_k - c)$, and expand the
# square:
#
# $$D = \sum_k (y_k - z_k)^2 = Q + Q - 2 Q r_S, \qquad \text{so} \qquad r_S = 1 - \frac{D}{2Q}.$$
#
# For our two voters the differences are $-2, 1, 1, 0$, so $D = 6$. With $p = 4$ we have $Q = 5$,
# and so $r_S = 1 - 6/10 = 0.4$.
#
# ### Kendall's correlation
#
# Kendall's idea ignores how far an item moved, and asks about each pair of items only whether the
# two voters put it the same way round. There are $p (p - 1) / 2$ pairs. If they disagree on $d$ of
# them, which is the Kendall distance, then **Kendall's correlation** is the share of pairs that
# agree less the share that disagree:
#
# $$r_K = 1 - \frac{2 d}{p (p - 1) / 2}.$$
#
# Our voters disagree on two of the six pairs, so $r_K = 1 - 4/6 = 1/3$.

# %%
def spearman(y, z):
    p = len(y)
    squares = p * (p**2 - 1) / 12  # Q
    return 1 - np.sum((y - z) ** 2) / (2 * squares)


def kendall(y, z):
    pairs = itertools.combinations(range(len(y)), 2)
    same_way = [np.sign(y[a] - y[b]) * np.sign(z[a] - z[b]) for a, b in pairs]
    return np.mean(same_way)


y, z = np.array([1, 2, 3, 4]), np.array([3, 1, 2, 4])
print(f"Spearman {spearman(y, z):.3f}, Kendall {kendall(y, z):.3f}")

# %% tags=["hide-cell"]
assert np.isclose(spearman(y, z), stats.spearmanr(y, z).statistic)
assert np.isclose(kendall(y, z), stats.kendalltau(y, z).statistic)

# %% [markdown]
# Both are 1 for equal rankings and −1 for opposite ones, and both average 0 if one ranking is drawn
# at random. Spearman's punishes one long move more than several short ones. They seldom tell
# different stories.
#
# ## Does a crowd agree?
#
# With many raters we could average the correlations of all pairs of them, but there is a shorter
# road. If the raters agree, the items' mean ranks are spread out. If they rank at random, every
# mean rank is near the middle, $c$. So we measure the spread of the mean ranks $\bar y_k$:
#
# $$S = \sum_{k=1}^{p} (\bar y_k - c)^2.$$
#
# If all $n$ raters give the same ranking, the mean ranks are $1, \dots, p$ and $S = Q$, which is
# the most that it can be. The ratio
#
# $$W = S / Q$$
#
# is **Kendall's coefficient of concordance**. It runs from 0 to 1.
#
# Take three raters and three items, with rankings $(1, 2, 3)$, $(1, 3, 2)$ and $(1, 2, 3)$. The
# mean ranks are $1$, $7/3$ and $8/3$, and $c = 2$. So $S = 1 + 1/9 + 4/9 = 14/9$. With $Q = 2$, the
# concordance is $7/9$.

# %%
def concordance(ranks):
    """Kendall's W, from a row of ranks for each rater."""
    p = ranks.shape[1]
    spread = np.sum((ranks.mean(axis=0) - (p + 1) / 2) ** 2)  # S
    return spread / (p * (p**2 - 1) / 12)


print(f"{concordance(np.array([[1, 2, 3], [1, 3, 2], [1, 2, 3]])):.3f}")

# %% [markdown]
# ### Is it more than chance?
#
# Even raters who rank at random will not give $W = 0$, because their mean ranks will differ a
# little by luck. How large a $W$ does luck give? Suppose that each rater draws her ranking
# uniformly from all $p!$. This is our *null hypothesis*. An item's rank is then uniform on
# $1, \dots, p$, with variance $Q / p$, and its mean over $n$ independent raters has variance
# $Q / (np)$. Each of the $p$ terms of $S$ has that expectation, so $E[S] = Q / n$ and
#
# $$E[W] = 1 / n.$$
#
# By the central limit theorem the mean ranks are nearly normal, so $S$ is a sum of squared normals.
# They must add up to $pc$, which leaves $p - 1$ of them free, and by symmetry each free direction
# has the same variance. So $S$ is nearly a multiple of a $\chi^2$ variable with $p - 1$ degrees of
# freedom. Such a variable has mean $p - 1$, which fixes the multiple:
#
# $$F = n (p - 1) W \quad \text{is nearly } \chi^2_{p-1}.$$
#
# $F$ is **Friedman's statistic**. We need not take the approximation on trust. Let us draw a small
# panel of twelve voters, and then shuffle each one's ranks many times over, to see what luck alone
# gives.

# %% alt="A histogram of Friedman's statistic under shuffling, which follows the chi-squared curve. The panel's own value lies far out in the right tail."
ranks = complete.to_frame().to_numpy()
panel = rng.choice(ranks, 12, replace=False)
n, p = panel.shape


def friedman(ranks):
    n, p = ranks.shape
    return n * (p - 1) * concordance(ranks)


by_luck = [friedman(rng.permuted(panel, axis=1)) for _ in range(shuffles)]

grid = np.linspace(0, 20, 200)
plt.hist(by_luck, bins=30, density=True, color="C4", label="shuffled ranks")
plt.plot(grid, stats.chi2.pdf(grid, p - 1), label="$\\chi^2_4$")
plt.axvline(friedman(panel), color="black", label="the panel")
plt.xlabel("Friedman's statistic")
plt.ylabel("density")
plt.legend();

# %% [markdown]
# The curve fits the histogram well with only twelve raters. The **p-value** is the chance that luck
# gives a statistic at least as large as the panel's. We can read it from the shuffles or from the
# curve.

# %%
print(f"W = {concordance(panel):.2f}, F = {friedman(panel):.2f}")
print(f"p by shuffling   {np.mean(by_luck >= friedman(panel)):.3f}")
print(f"p by chi-squared {stats.chi2.sf(friedman(panel), p - 1):.3f}")

# %% [markdown]
# Twelve voters are enough to show that Burlington did not vote at random. Now for all the complete
# ballots, by hand and with `ranklib`.

# %%
test = rl.agreement.uniformity(complete)
assert np.isclose(test.statistic, friedman(ranks))
test

# %% [markdown]
# The p-value is too small for the computer to tell from zero, and yet $W$ is only 0.22. The two
# numbers answer different questions. The p-value says whether there is *any* agreement, and with
# thousands of raters there nearly always is. $W$ says *how much*.
#
# ### Ties and gaps
#
# A rater who ties some items has less spread in her ranks, and one who saw only some items says
# nothing of the rest. `uniformity` keeps the same idea for both: it asks what would happen if each
# rater's own ranks were shuffled among the items that she ranked, and scales the statistic by the
# variance that this gives. So we can use all 8,980 ballots, with unranked candidates tied last.

# %%
rl.agreement.uniformity(ballots)

# %% [markdown]
# ## Do groups differ?
#
# Burlington's ballots come with nothing about the voters, so for this question we return to
# Minneapolis, where we know each voter's precinct. In chapter 1, precincts 3 and 8 both put Farah
# first, but precinct 8 did so by a wider margin. It is also very small. Is that difference real?

# %%
two = rl.datasets.load("minneapolis").subset({"precinct": [3, 8]})
two.mean_ranks("precinct").round(2)

# %% [markdown]
# We need a statistic that is large when groups differ. Let group $j$ have $n_j$ raters and mean
# ranks $\bar y_{jk}$. Add up the squared gaps between each group's means and the overall means,
# counting each group as often as it has raters:
#
# $$B = \sum_j n_j \sum_k (\bar y_{jk} - \bar y_k)^2.$$
#
# What would luck give? The null hypothesis is now that the precinct has nothing to do with the
# ballot. If so, the precinct labels might as well have been dealt out to the ballots at random. So
# we deal them out at random, many times, and see how often $B$ is as large as the real one. This is
# a **permutation test**. It assumes nothing about how people rank, because every shuffle keeps the
# ballots exactly as they are.

# %%
cast = np.repeat(two.filled(), two.counts, axis=0)  # a row for each voter
precinct = np.repeat(two.covariates["precinct"].to_numpy(), two.counts)


def between_groups(labels):
    total = 0
    for label in np.unique(labels):
        members = cast[labels == label]
        gaps = members.mean(axis=0) - cast.mean(axis=0)
        total += len(members) * np.sum(gaps**2)
    return total


observed = between_groups(precinct)
dealt = [between_groups(rng.permutation(precinct)) for _ in range(shuffles)]

# The real labels are one more way of dealing, so they count too.
p_value = (1 + np.sum(dealt >= observed)) / (1 + shuffles)
print(f"B = {observed:.2f}, p = {p_value:.2f}")

# %% [markdown]
# About one deal in ten gives a gap as large as the real one, so these ballots do not show that the
# two precincts differ. That is not the same as showing that they are alike. `ranklib` agrees, up to
# the noise of its own shuffles. Over all nine precincts the verdict is different.

# %%
pair = rl.agreement.between(two, by="precinct", seed=seed)
assert np.isclose(pair.statistic, observed)

ward = rl.datasets.load("minneapolis")
print(pair)
print(rl.agreement.between(ward, by="precinct", seed=seed))

# %% [markdown]
# No shuffle of the 9,999 came up to the real labels, so the precincts certainly differ. But $B$ is
# only 2.5% of the total sum of squares of the ranks. Neighbours disagree with each other far more
# than precincts do.
#
# ## Which order do they agree on?
#
# Back in Burlington, we want one ordering that stands for the whole town. The obvious count is of
# first choices.

# %%
first_choices = (ballots.to_frame() == 1).sum()
first_choices.sort_values(ascending=False)

# %% [markdown]
# Wright leads. But the count throws away everything below the first line of each ballot, and so it
# cannot see how many voters put him last.
#
# The election itself used an **instant runoff**. The candidate with the fewest first choices is
# removed, each of those ballots passes to its next choice, and this repeats until one candidate has
# a majority of the ballots that are left. Montroll was removed in third place, and Kiss then
# overtook Wright. Three older rules use the whole ballot at once.
#
# ### Borda: order by mean rank
#
# **Borda's rule** gives an item a point for each item that a rater puts below it. An item at rank
# $r$ gets $p - r$ points, so ordering by points is ordering by mean rank.

# %%
rl.agreement.consensus(ballots, method="borda").scores.round(2)

# %% [markdown]
# ### Condorcet: hold every two-way contest
#
# Condorcet looked at the items two at a time. Let $N_{ab}$ be the number of raters who put $a$
# above $b$. Then $a$ **beats** $b$ if $N_{ab} > N_{ba}$, and an item that beats every other is the
# **Condorcet winner**.

# %%
wins = ballots.pairwise(share=False)
wins

# %% [markdown]
# Montroll beats Kiss by 4,064 to 3,476, and Wright by 4,597 to 3,664. He beats the other two as
# well. So he is the Condorcet winner, although he came third in first choices. Ordering all the
# items by contests won less contests lost is **Copeland's rule**. Kiss beats all but Montroll, so
# it puts him second.
#
# It is tempting to think that majorities must always fit together like this. They need not. Three
# raters are enough to show it.

# %%
circle = rl.Rankings.from_orderings(["a > b > c", "b > c > a", "c > a > b"])
rl.agreement.condorcet(circle)

# %% [markdown]
# Two of the three put $a$ above $b$, two put $b$ above $c$, and two put $c$ above $a$. Each rater
# is consistent, and the majority goes round in a circle. This is a **Condorcet cycle**. Whatever
# ordering we then report, it must overrule some majority.
#
# ### Kemeny: overrule as few as possible
#
# **Kemeny's rule** picks the ordering whose total Kendall distance from the raters is least. It is
# to rankings what the median is to numbers. An ordering that puts $a$ above $b$ disagrees on that
# pair with the $N_{ba}$ raters who said the opposite. Pairs that a voter left open add the same to
# every ordering, so we leave them out, and the total distance is
#
# $$K = \sum_{a \text{ above } b} N_{ba}.$$
#
# The table of pairs is all that we need, however many raters there are. With five candidates we can
# try all 120 orderings.

# %%
def total_distance(ordering):
    pairs = itertools.combinations(ordering, 2)  # each with the higher item first
    return sum(wins.loc[lower, higher] for higher, lower in pairs)


best = min(itertools.permutations(ballots.items), key=total_distance)
print(" > ".join(best), total_distance(best))

# %% [markdown]
# Twenty items have over $10^{18}$ orderings, so `ranklib` does not try them all. It gives each pair
# a 0 or 1 for which comes first, and uses a search that rules out most orderings without trying
# them. `exact` tells you whether it proved its answer to be the best.

# %%
kemeny = rl.agreement.consensus(ballots, method="kemeny")
assert kemeny.ordering == list(best) and kemeny.exact
kemeny

# %% [markdown]
# Here Borda, Copeland and Kemeny all put Montroll first and Kiss second. That is common when there
# is a clear order, and it is worth checking, since it shows that the answer does not hang on the
# rule.
#
# ## When these methods mislead
#
# $W$ is built from mean ranks, and opposite opinions cancel in a mean. Take a crowd in which half
# hold one ranking and half its reverse.

# %%
divided = rl.Rankings.from_orderings(
    ["a > b > c > d", "d > c > b > a"], counts=[500, 500]
)
rl.agreement.uniformity(divided)

# %% [markdown]
# Nothing could be less like random ranking, and yet $W$ is 0 and the test finds nothing. Something
# like this is going on in Burlington. Leave out Simpson, on whom most agree, and little agreement
# seems to remain.

# %%
rl.agreement.uniformity(complete.select(["Kiss", "Montroll", "Smith", "Wright"]))

# %% [markdown]
# A $W$ of 0.03 does not mean that these voters hardly cared. They had strong views, which pulled in
# opposite directions. A consensus has the same weakness: every rule returns an ordering, whether or
# not anyone holds it. So look at the picture of places first, and if it suggests a quarrel, look
# for camps, as [primer C](c-camps.ipynb) does.
#
# ## Summary
#
# - Spearman's correlation compares ranks as numbers. Kendall's counts the pairs that agree.
# - Kendall's $W$ measures how far the mean ranks are spread. Friedman's statistic, $n (p - 1) W$,
#   tests whether that is more than luck.
# - A permutation test finds out what luck would give, by shuffling whatever the null hypothesis
#   says is irrelevant.
# - Borda orders by mean rank, Condorcet by majorities, and Kemeny by the fewest pairs overruled.
#   Majorities can run in a circle.
# - A low $W$ can mean indifference or a quarrel, and it cannot tell you which.
#
# ## Exercises
#
# **Exercise 1 (easy).** Two judges rank five wines $(1, 2, 3, 4, 5)$ and $(2, 3, 1, 5, 4)$. Work
# out Spearman's and Kendall's correlations on paper, and store them in that order as a list.

# %% [markdown] tags=["solution"]
# The differences are $-1, -1, 2, -1, 1$, so $D = 8$. With $Q = 10$, $r_S = 1 - 8/20 = 0.6$. The
# judges disagree on three of the ten pairs, which are wines 1 and 3, 2 and 3, and 4 and 5. So
# $r_K = 1 - 6/10 = 0.4$.

# %% tags=["solution"]
answer = [0.6, 0.4]

# %% tags=["check"]
wines = [1, 2, 3, 4, 5], [2, 3, 1, 5, 4]
expected = [stats.spearmanr(*wines).statistic, stats.kendalltau(*wines).statistic]
check(answer, expected, hint="Find D, and count the pairs that disagree.")

# %% [markdown]
# **Exercise 2 (medium).** Three raters say $a > b > c$, and two say $b > c > a$. Who is the
# Condorcet winner, and who wins by Borda's rule? Store the mean ranks of $a$, $b$ and $c$ as a
# list. Then remove $c$, whom nobody puts first. What happens to Borda's winner?

# %% tags=["solution"]
five = np.array([[1, 2, 3]] * 3 + [[3, 1, 2]] * 2)
answer = five.mean(axis=0)
answer

# %% [markdown] tags=["solution"]
# Three of the five put $a$ above each of the others, so $a$ is the Condorcet winner. But $b$ has
# the best mean rank, 1.6 against 1.8. Without $c$, the mean ranks are 1.4 for $a$ and 1.6 for $b$,
# and $a$ wins. Under Borda's rule, the order of two items can depend on which others are on the
# list.

# %% tags=["check"]
voters = rl.Rankings.from_orderings(["a > b > c", "b > c > a"], counts=[3, 2])
check(answer, voters.mean_ranks(), hint="Under b > c > a, item a has rank 3.")

# %% [markdown]
# **Exercise 3 (medium).** Did precincts 1 and 5 of Minneapolis differ? Store the p-value of the
# permutation test. If you tested all 36 pairs of precincts and none really differed, how many would
# you expect to have a p-value under 0.05?

# %% tags=["solution"]
others = ward.subset({"precinct": [1, 5]})
answer = rl.agreement.between(others, by="precinct", seed=seed).pvalue
print(f"{answer:.3f}")

# %% [markdown] tags=["solution"]
# The p-value is a little under 0.05. But among 36 tests with nothing to find,
# $36 \times 0.05 = 1.8$ would pass that mark on average, so a pair that was picked out after
# looking at all of them would prove little. The simplest cure, Bonferroni's, multiplies each
# p-value by the number of tests.

# %% tags=["check"]
expected = rl.agreement.between(
    ward.subset({"precinct": [1, 5]}), by="precinct", seed=0
)
check(answer, expected.pvalue, tolerance=0.015, hint="Subset, then use between.")

# %% [markdown]
# **Exercise 4 (hard, a derivation).** Show that the mean of Spearman's correlation over all pairs of different
# raters is $(n W - 1) / (n - 1)$. Then check it: compute that mean directly for `panel`, and store
# it.

# %% [markdown] tags=["solution"]
# Let $u_i$ be rater $i$'s vector of ranks less $c$. Then $u_i \cdot u_i = Q$, and
# $u_i \cdot u_j = Q r_{ij}$, where $r_{ij}$ is the Spearman correlation of raters $i$ and $j$. The
# mean ranks less $c$ are $\frac1n \sum_i u_i$, so
#
# $$S = \frac{1}{n^2} \sum_i \sum_j u_i \cdot u_j = \frac{Q}{n^2} \big(n + n (n - 1) \bar r\big),$$
#
# because $n$ of the terms have $i = j$, and the other $n (n - 1)$ have mean $Q \bar r$. Divide by
# $Q$ to get $n W = 1 + (n - 1) \bar r$, and solve for $\bar r$. So in a large crowd, $W$ is just
# the typical correlation between two raters.

# %% tags=["solution"]
pairs = itertools.combinations(panel, 2)
answer = np.mean([spearman(one, other) for one, other in pairs])
print(f"{answer:.3f}")

# %% tags=["check"]
expected = (n * concordance(panel) - 1) / (n - 1)
check(answer, expected, hint="Leave out each rater's correlation with herself.")

# %% [markdown]
# ## Sources
#
# The test is Friedman's (1937), and its form for gaps is Prentice's (1979). $W$ is from Kendall and
# Babington Smith (1939), and the median ordering from Kemeny (1959). See the
# [bibliography](../../book/bibliography.md), and for the ballots the
# [data page](../../book/data.md).
