# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Rank data
#
# In November 2017, Ward 9 of Minneapolis elected its member of the city council. The ballot did not
# ask voters to pick one of the four candidates. It asked for a first, a second and a third choice.
# **What did the ward think, and what can those extra choices tell us that a count of first choices
# cannot?**
#
# Rankings turn up wherever it is easier to compare things than to measure them: in elections, taste
# tests, races and surveys. They are awkward data. The numbers in a ranking are not free to vary on
# their own, for if one item moves up, another must move down. This chapter fits no model. It sets
# out the words, tables and arithmetic that every later chapter uses.
#
# **You will learn to**
#
# - tell a ranking from an ordering, and move between them;
# - hold rankings, with their ties and gaps, in a `Rankings` object;
# - summarise them with mean ranks, marginal tables and pairwise tables;
# - compose permutations, and measure the distance between two rankings.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import ranklib as rl
from ranklib import permutations as perm
from ranklib.teaching import check

rl.plots.use_style()

# %% [markdown]
# Every chapter keeps its settings in one cell, so that you can change them and run it again.

# %% tags=["parameters"]
precinct = 3  # the precinct for the exercises

# %% [markdown]
# ## The ballots
#
# The ballots come with `ranklib`. We call the things that are ranked **items**, and the people who
# rank them **raters**. Here is a description of the data, and a picture of the ten commonest ways
# of filling in the ballot. The sign > means "is preferred to".

# %%
ballots = rl.datasets.load("minneapolis")
ballots

# %% alt="Bars of the ten commonest ballots. Cano alone is the commonest, with 741 voters."
rl.plots.frequencies(ballots);

# %% [markdown]
# The commonest ballot names Alondra Cano and nobody else. Fewer than half of the 5,650 voters used
# all three choices, and some ranked nobody. Real rank data are usually like this, and we shall have
# to decide what the silences mean.
#
# ### A word on tables
#
# We compute with NumPy, and show results in the tables of the library pandas. You need very little
# of it. A `DataFrame` is a two-dimensional array whose rows and columns have labels, and a `Series`
# is one labelled column.
#
# | code | meaning |
# | --- | --- |
# | `table["Cano"]` | the column called Cano |
# | `table.loc["Farah", "Cano"]` | the entry in row Farah and column Cano |
# | `table.iloc[0, 1]` | an entry by its position, as in NumPy |
# | `table[2]` | the column *labelled* 2, and not the third row |
# | `table[:10]`, `table[::2]` | a slice picks rows |
# | `table.sum()`, `table.mean()` | one result for each column, unlike NumPy |
# | `column.idxmax()` | the label of the largest entry |
# | `table.T`, `table.round(2)` | the table transposed, or rounded |
# | `table.to_numpy()` | the plain array, without its labels |
#
# Some cells of the book are folded. They only draw a picture, or check that the text still agrees
# with the numbers, and you can pass over them.
#
# ## Rankings and orderings
#
# There are two ways to write down one voter's preferences.
#
# An **ordering** lists the items from best to worst: Farah, Cano, Schiff. A **ranking** keeps the
# items in a fixed order, say (Cano, Schiff, Farah), and gives each its place: $(2, 3, 1)$. An
# ordering answers "who came second?", and a ranking answers "where did Cano come?". Throughout this
# book rank 1 is best.
#
# The trouble starts when items have numbers in place of names. Call Cano 1, Schiff 2 and Farah 3.
# The same voter's ordering is then $(3, 1, 2)$, which looks just like a ranking, and is a different
# one. No program can tell which you mean, so `ranklib` has a constructor for each. With names there
# is no danger, and we often display a ranking as Farah > Cano > Schiff.

# %%
three = ["Cano", "Schiff", "Farah"]
voter = rl.Rankings.from_orderings([["Farah", "Cano", "Schiff"]], items=three)
voter.to_frame()  # a row for each voter, holding her ranks

# %% [markdown]
# Hand the ordering's numbers to the wrong constructor and you get another voter, with no error.

# %%
mistaken = rl.Rankings.from_ranks(pd.DataFrame([[3, 1, 2]], columns=three))
print("meant:", voter.orderings()[0])
print("got:  ", mistaken.orderings()[0])

# %% [markdown]
# Her favourite has dropped to second, and her last choice has come first. So after reading any
# file, print a few orderings and compare them with what you know.
#
# ### Ties and unranked items
#
# Tied items share the mean of the places that they fill, their **mid-rank**. Two items tied for
# second and third both get 2.5. This keeps the total of the ranks at $1 + 2 + 3$, so that a voter
# who ties counts for as much as one who does not. An item that was not ranked is `NaN`, which
# stands for "not a number".

# %%
two_voters = ["Cano > Schiff = Farah", "Farah"]
examples = rl.Rankings.from_orderings(two_voters, items=three)
examples.to_frame()

# %% [markdown]
# A gap can mean two things. A voter who marks only Farah likes him better than the others, so the
# unranked items come **last**. A critic who has seen only some of the films says nothing about the
# rest, so their place is **unknown**. You say which with `unranked="last"` or `unranked="unknown"`.
# Until you do, anything that depends on the answer stops and asks.

# %%
try:
    examples.mean_ranks()
except rl.DataError as error:
    print(error)

# %% [markdown]
# ## Three summaries
#
# ### Mean ranks
#
# The ballots were loaded with `unranked="last"`. The simplest summary is each candidate's **mean
# rank**. A voter's unranked candidates share the places that are left. So a ballot that names only
# Cano gives her rank 1, and gives each of the other three the mean of 2, 3 and 4, which is 3.

# %%
ballots.mean_ranks().round(2)

# %% [markdown]
# With four candidates the mean ranks always average 2.5. Cano is well ahead of that, Peterson is
# far behind, and Schiff and Farah are close together.
#
# ### The marginal table
#
# A mean cannot tell a candidate who divides people from one who is everybody's second choice. The
# **marginal table** can: it gives the share of voters who put each candidate in each place.

# %% alt="Stacked bars of the ranks given to each candidate. Cano has the most firsts, Farah the most seconds and Peterson the most fourths."
ballots.plot();

# %% [markdown]
# Schiff and Farah reach similar means by different roads. Schiff has more first places, and Farah
# more seconds.
#
# The table holds more than was written. A short ballot is shared equally among the places that it
# left open, so the ballot that names only Cano gives Peterson a third of a second place. Let us
# compare the table's second places with those that voters really marked.

# %%
marked = ballots.to_frame()[ballots.items]  # a row a voter; NaN where left blank
seconds = {
    "in the table": ballots.marginals()[2],
    "really marked": (marked == 2).mean(),
}
pd.DataFrame(seconds).round(3)

# %% [markdown]
# Peterson gets 12.6% of the second places, though only 3.0% of voters marked him second. The rest
# is our own filling in.
#
# ### The pairwise table
#
# The **pairwise table** asks how each two-way contest would have gone, among the voters who ranked
# one of the pair above the other.

# %% alt="A table of pairwise preferences. Cano beats each of the others, and Schiff beats Farah with 54%."
rl.plots.pairwise(ballots);

# %% [markdown]
# Read along Cano's row: she beats each rival head to head. Such a candidate is called a **Condorcet
# winner**. There need not be one. If three voters say $a > b > c$, $b > c > a$ and $c > a > b$,
# then $a$ beats $b$, $b$ beats $c$ and $c$ beats $a$, each by two votes to one.
#
# A table like this is quick to make by hand, which is a good way to see what `Rankings` holds. One
# of its rows may stand for several voters. Here `filled()` has a row for each distinct ballot in
# each precinct, with unranked candidates tied last, and `counts` says how many voters cast it.
# (Data that you build with `from_ranks` keep the rows that you gave.)

# %%
ranks, counts = ballots.filled(), ballots.counts

wins = np.zeros((4, 4), int)
for candidate in range(4):
    for rival in range(4):
        above = ranks[:, candidate] < ranks[:, rival]  # a lower rank is better
        wins[candidate, rival] = counts[above].sum()

assert (wins == ballots.pairwise(share=False).to_numpy()).all()
pd.DataFrame(wins, ballots.items, ballots.items)

# %% [markdown]
# So 2,982 voters put Cano above Schiff, and 1,934 did the reverse. Cano's share of those is the
# 0.61 in the picture. The other voters ranked neither.
#
# ### Groups of raters
#
# We also know each voter's precinct. Anything known about the raters is a **covariate**, and splits
# them into groups.

# %% alt="Mean ranks in the nine precincts. Cano leads in most, Farah in precincts 3 and 8, and Schiff in precinct 6."
rl.plots.mean_ranks(ballots, by="precinct");

# %% [markdown]
# Cano leads in six precincts, Farah in precincts 3 and 8, and Schiff narrowly in precinct 6.
# Whether such differences are more than chance is a question for a test or a model.
#
# ## Rankings are permutations
#
# A complete ranking of $p$ items uses each of the numbers $1, \dots, p$ once. It is a
# **permutation**, a function $y$ that takes item $k$ to its rank $y(k)$. The first item has $p$
# ranks to choose from, the second $p - 1$, and so on, so there are $p!$ permutations. That is 6 for
# three items, 120 for five, and over three million for ten. We list them in **lexicographic
# order**, as a dictionary would.

# %%
perm.all_permutations(3)

# %% [markdown]
# Being functions, permutations can be undone and combined.
#
# The **inverse** $y^{-1}$ takes a rank to the item that holds it. Our voter has $y(1) = 2$,
# $y(2) = 3$ and $y(3) = 1$. Reading those backwards gives $y^{-1}(1) = 3$, $y^{-1}(2) = 1$ and
# $y^{-1}(3) = 2$. That is her ordering: a ranking and its ordering are inverses.

# %%
perm.inverse([2, 3, 1])

# %% [markdown]
# The **composition** $\sigma \circ y$ applies $y$ and then $\sigma$, so item $k$ ends at rank
# $\sigma(y(k))$. Take $\sigma = (2, 1, 3)$, which exchanges 1 and 2, and our voter's
# $y = (2, 3, 1)$.
#
# | item $k$ | $y(k)$ | $\sigma(y(k))$ | $\sigma(k)$ | $y(\sigma(k))$ |
# | --- | --- | --- | --- | --- |
# | 1, Cano | 2 | 1 | 2 | 3 |
# | 2, Schiff | 3 | 3 | 1 | 2 |
# | 3, Farah | 1 | 2 | 3 | 1 |
#
# Applied after her ranking, $\sigma$ exchanges her first and second *choices*, Farah and Cano.
# Applied before it, $\sigma$ exchanges the first and second *candidates*, Cano and Schiff. The
# order matters.

# %%
sigma, y = [2, 1, 3], [2, 3, 1]
print("σ ∘ y =", perm.compose(sigma, y))
print("y ∘ σ =", perm.compose(y, sigma))

# %% [markdown]
# The **identity** $(1, 2, 3)$ moves nothing. Composing a permutation with its inverse, in either
# order, gives the identity. So we can solve an equation such as $y = \sigma \circ z$ for $\sigma$,
# by composing both sides with $z^{-1}$ on the right: $\sigma = y \circ z^{-1}$. This is the change
# of places that turns ranking $z$ into ranking $y$.
#
# Follow a number through a permutation again and again, and it comes back to its start. That loop
# is a **cycle**. The permutation $(2, 1, 3)$ has two cycles, $1 \to 2 \to 1$ and $3 \to 3$. The
# permutation $(2, 3, 1)$ has only one, $1 \to 2 \to 3 \to 1$. We write $\operatorname{cyc}(\sigma)$
# for the number of cycles. The identity has the most, since each number is a cycle of its own.
#
# ## How far apart are two rankings?
#
# Count the swaps that it takes to turn one into the other. There are two usual rules for what a
# swap may be.
#
# The **Kendall distance** allows only swaps of two items that are next to each other in the
# *ordering*, such as the second and third choices. It equals the number of pairs of items on which
# the two rankings disagree. To see why, notice that swapping two neighbours changes the order of
# that pair and of no other, so we need at least one swap for each disagreement. And until the
# rankings are equal, some two neighbours are the wrong way round, so there is always a swap that
# mends one.
#
# The **Cayley distance** allows swaps of any two items. Draw a permutation as arrows, from each
# number to its image. A swap exchanges the heads of two arrows. If they lie on one cycle, that cuts
# it in two, and otherwise it joins their two cycles. We want to take $y \circ z^{-1}$ to the
# identity, with its $p$ cycles, and each well-chosen swap gains one. So the distance between $y$
# and $z$ is
#
# $$p - \operatorname{cyc}(y \circ z^{-1}).$$
#
# For example, $(2, 3, 1)$ has one cycle. Swapping its first and last entries gives $(1, 3, 2)$,
# which has two. One more swap gives the identity. Here is the distance of each ranking of three
# items from the identity.

# %%
everything, identity = perm.all_permutations(3), [1, 2, 3]
distances = {
    "cycles": perm.cycles(everything),
    "Cayley distance": perm.cayley_distance(everything, identity),
    "Kendall distance": perm.kendall_distance(everything, identity),
}
pd.DataFrame(distances, index=[str(row) for row in everything.tolist()])

# %% [markdown]
# Look at the last row. To Kendall, reversing the ranking is as far as one can go. To Cayley it is a
# single slip. Kendall's distance suits raters who confuse items that they think nearly equal, and
# [primer D](primers/d-mallows.ipynb) builds a model on it. [Chapter 2](02-perturbation-model.ipynb)
# builds one on Cayley's.
#
# A voter who ranked three of the four candidates has ranked them all. Let us see how far those
# voters are from the order of the mean ranks.

# %% alt="Two bar charts of the distance from Cano, Schiff, Farah, Peterson. Both peak at a distance of one."
complete = ballots.complete()
consensus = "Cano > Schiff > Farah > Peterson"

fig, (left, right) = plt.subplots(1, 2, figsize=(7, 2.8), sharey=True)
rl.plots.distances(complete, consensus, "kendall", ax=left)
rl.plots.distances(complete, consensus, "cayley", ax=right);

# %% [markdown]
# On either measure, more voters are one step from the consensus than agree with it. That is partly
# because there is only one way to agree, and there are several ways to be one step away. A ranking
# can describe a crowd well although few people in the crowd hold it.
#
# ## When summaries mislead
#
# It is tempting to keep only the complete ballots, since most methods like them best. Compare first
# choices among those voters with first choices among the rest.

# %%
def first_choices(data):
    """Each candidate's share of the first choices."""
    firsts = (data.to_frame()[data.items] == 1).sum()
    return firsts / firsts.sum()


short = ballots.subset(~ballots.is_complete)
shares = {"complete": first_choices(complete), "short": first_choices(short)}
pd.DataFrame(shares).round(2)

# %% [markdown]
# Farah has 23% of the first choices on short ballots, and only 16% on complete ones. Dropping the
# short ballots is not a neutral piece of tidying: it takes votes from one candidate. In
# [chapter 5](05-minneapolis-precincts.ipynb) it will change a conclusion.
#
# ## Summary
#
# - A ranking gives each item's place. An ordering gives each place's item. They are inverses.
# - Ties are mid-ranks. An unranked item is either last or unknown, and you must say which.
# - Mean ranks, marginal tables and pairwise tables each show something that the others hide.
# - The Kendall distance counts swaps of neighbours, and the Cayley distance swaps of any two items.
#
# Next come five primers on the classical methods, starting with
# [agreement](primers/a-agreement.ipynb).
#
# ## Exercises
#
# Put the result of each exercise in a variable called `answer`. The cell that follows checks it,
# and offers a hint if it is wrong.

# %% [markdown]
# **Exercise 1 (easy).** Four items are ranked $(2, 4, 3, 1)$. Work out the ordering on paper, and
# store it as a list in `answer`.

# %% [markdown] tags=["solution"]
# Rank 1 belongs to item 4, rank 2 to item 1, rank 3 to item 3, and rank 4 to item 2.

# %% tags=["solution"]
answer = [4, 1, 3, 2]

# %% tags=["check"]
check(answer, perm.inverse([2, 4, 3, 1]), hint="The item of rank 1 goes first.")

# %% [markdown]
# **Exercise 2 (medium).** Among the voters of `precinct` who separated Farah from Cano, what share
# preferred Farah? Work from `ranks` and `counts`. Each row's precinct is in
# `ballots.covariates["precinct"]`.

# %% tags=["solution"]
here = (ballots.covariates["precinct"] == precinct).to_numpy()
cano, farah = ranks[:, 0], ranks[:, 2]
for_farah = counts[here & (farah < cano)].sum()
for_cano = counts[here & (cano < farah)].sum()
answer = for_farah / (for_farah + for_cano)
print(f"{answer:.3f}")

# %% tags=["check"]
expected = ballots.subset({"precinct": precinct}).pairwise().loc["Farah", "Cano"]
check(answer, expected, tolerance=1e-3, hint="Use the counts; leave out ties.")

# %% [markdown]
# **Exercise 3 (medium, a derivation).** A rater picks one of the $p!$ rankings at random. Show that
# her expected Kendall distance from any fixed ranking is $p(p - 1)/4$. Store its value for five
# items.

# %% [markdown] tags=["solution"]
# The distance is a sum over the $p(p - 1)/2$ pairs, of 1 if she disagrees on that pair and 0 if she
# does not. Exchanging the two items' ranks matches each ranking that agrees on the pair with one
# that disagrees, so each term has expectation $1/2$. The expectation of a sum is the sum of the
# expectations, even though the terms are not independent. That gives $p(p - 1)/4$.

# %% tags=["solution"]
answer = 5 * 4 / 4

# %% tags=["check"]
expected = perm.kendall_distance(perm.all_permutations(5), [2, 5, 1, 4, 3]).mean()
check(answer, expected, hint="Take the pairs one at a time.")

# %% [markdown]
# **Exercise 4 (hard).** The *Kemeny ranking* has the smallest total Kendall distance from the
# voters. Find it for `local = ballots.subset({"precinct": precinct})` by trying all 24 rankings,
# and store the ranks of Cano, Schiff, Farah and Peterson. `local.distances(ordering)` gives each
# row's distance from a list of names, counting a pair that the voter left open as a half. Then
# explain why that precinct's pairwise table would have given the answer.

# %% tags=["solution"]
local = ballots.subset({"precinct": precinct})


def total_distance(ranking):
    ordering = [ballots.items[k - 1] for k in perm.inverse(ranking)]
    return local.counts @ local.distances(ordering)


answer = min(perm.all_permutations(4), key=total_distance)
answer

# %% [markdown] tags=["solution"]
# The total is a sum over pairs of candidates, and each pair costs least when it is ordered as the
# majority orders it. Here the majorities fit together into one ranking, so that ranking is best for
# every pair at once. When majorities run in a circle, some pair must give way.

# %% tags=["check"]
votes = ballots.subset({"precinct": precinct}).pairwise(share=False).to_numpy()
defeats = (votes < votes.T).sum(axis=1)
check(answer, 1 + defeats, hint="Store the ranks, not the ordering.")

# %% [markdown]
# ## Sources
#
# The ballots are the City of Minneapolis's cast vote record. Skipped choices, write-ins and
# overvotes (two marks for one choice) are passed over; [the data page](../book/data.md) has the
# details. For permutations in statistics, see Diaconis (1988) in the
# [bibliography](../book/bibliography.md).
