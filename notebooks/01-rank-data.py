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
# In November 2017, Ward 9 of Minneapolis elected its member of the city council. The ballot
# did not ask voters to pick one of the four candidates. It asked for a first, a second and a third
# choice. **What did the ward think, and what can those extra choices tell us that a count of
# first choices cannot?**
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
# The ballots come with `ranklib`. Here they are, with the ten commonest ways of filling one in.

# %%
ballots = rl.datasets.load("minneapolis")
ballots

# %% alt="Bars of the ten commonest ballots. Cano alone is the commonest, with 741 voters."
rl.plots.frequencies(ballots);

# %% [markdown]
# The commonest ballot names Alondra Cano and nobody else. Fewer than half of the 5,650 voters
# used all three choices. Real rank data are usually like this, and we shall have to decide
# what the silences mean.
#
# ## Rankings and orderings
#
# There are two ways to write down one voter's preferences.
#
# An **ordering** lists the items from best to worst: Farah, Cano, Schiff. A **ranking** keeps the
# items in a fixed order, say (Cano, Schiff, Farah), and gives each its place: $(2, 3, 1)$.
# Throughout this book rank 1 is best.
#
# The trouble starts when items have numbers in place of names. Call Cano 1, Schiff 2 and Farah 3.
# The same voter's ordering is then $(3, 1, 2)$, which looks just like a ranking, and is a different
# one. No program can tell which you mean, so `ranklib` has a constructor for each. With names there is no danger, and we
# often display a ranking as Farah > Cano > Schiff.

# %%
three = ["Cano", "Schiff", "Farah"]
voter = rl.Rankings.from_orderings([["Farah", "Cano", "Schiff"]], items=three)
voter.to_frame()

# %% [markdown]
# Hand the ordering's numbers to the wrong constructor and you get another voter, with no error.

# %%
mistaken = rl.Rankings.from_ranks(pd.DataFrame([[3, 1, 2]], columns=three))
voter.orderings(), mistaken.orderings()

# %% [markdown]
# So after reading any file, print a few orderings and compare them with what you know.
#
# ### Ties and unranked items
#
# Tied items share the mean of the places that they fill, their **mid-rank**. Two items tied for
# second and third both get 2.5. An item that was not ranked is `NaN`.

# %%
examples = rl.Rankings.from_orderings(["Cano > Schiff = Farah", "Farah"], items=three)
examples.to_frame()

# %% [markdown]
# A gap can mean two things. A voter who marks only Farah likes him better than the others, so
# the unranked items come **last**. A critic who has seen only some of the films says nothing about the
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
# The ballots were loaded with `unranked="last"`. The simplest summary is each candidate's
# **mean rank**. A voter's unranked candidates share the places that are left.

# %%
ballots.mean_ranks().round(2)

# %% [markdown]
# Cano is ahead, and Schiff and Farah are close together. But a mean cannot tell a candidate who
# divides people from one who is everybody's second choice. The **marginal table** can: it gives the
# share of voters who put each candidate in each place. A short ballot is shared equally among the
# places that it left open, so the table holds more than was written. Peterson gets 12.6% of second
# places, though only 3.0% of voters marked him second.

# %% alt="Stacked bars of the ranks given to each candidate. Cano has the most firsts, Farah the most seconds and Peterson the most fourths."
ballots.plot();

# %% [markdown]
# Schiff and Farah reach similar means by different roads. Schiff has more first places, and Farah
# more seconds.
#
# The **pairwise table** asks how each two-way contest would have gone, among the voters who
# ranked one of the pair above the other.

# %% alt="A table of pairwise preferences. Cano beats each of the others, and Schiff beats Farah with 54%."
rl.plots.pairwise(ballots);

# %% [markdown]
# Read along Cano's row: she beats each rival head to head. Such a candidate is called a *Condorcet
# winner*, and there need not be one.
#
# A table like this is quick to make by hand, which is a good way to see what `Rankings` holds.
# `filled()` has a row for each distinct ballot in each precinct, with unranked candidates tied
# last, and `counts` says how many voters cast it.

# %%
ranks, counts = ballots.filled(), ballots.counts
above = ranks[:, :, None] < ranks[:, None, :]  # (row, candidate, rival)
wins = np.tensordot(counts, above, axes=1)

assert (wins == ballots.pairwise(share=False).to_numpy()).all()
wins

# %% [markdown]
# We also know each voter's precinct. Anything known about the raters is a **covariate**, and
# splits them into groups.

# %% alt="Mean ranks in the nine precincts. Cano leads in most, Farah in precincts 3 and 8, and Schiff in precinct 6."
rl.plots.mean_ranks(ballots, by="precinct");

# %% [markdown]
# Cano leads in six precincts, Farah in precincts 3 and 8, and Schiff narrowly in precinct 6. Whether
# such differences are more than chance is a question for a model.
#
# ## Rankings are permutations
#
# A complete ranking of $p$ items uses each of the numbers $1, \dots, p$ once. It is a
# **permutation**, a function $y$ that takes item $k$ to its rank $y(k)$. There are $p!$ of them, and
# we list them in **lexicographic order**, as a dictionary would.

# %%
perm.all_permutations(3)

# %% [markdown]
# Being functions, permutations can be undone and combined. The **inverse** $y^{-1}$ takes a rank to
# the item that holds it. That is the ordering.

# %%
perm.inverse([2, 3, 1])

# %% [markdown]
# The **composition** $\sigma \circ y$ applies $y$ and then $\sigma$, so item $k$ ends at rank
# $\sigma(y(k))$. Take $\sigma = (2, 1, 3)$, which exchanges 1 and 2. Applied after our voter's ranking
# $y = (2, 3, 1)$, it exchanges her first and second *choices*. Applied before, it exchanges the first
# and second *candidates*. The order matters.

# %%
perm.compose([2, 1, 3], [2, 3, 1]), perm.compose([2, 3, 1], [2, 1, 3])

# %% [markdown]
# Follow an item through a permutation again and again, and it comes back to its start. That loop is a
# **cycle**. The permutation $(2, 1, 3)$ has two cycles, $1 \to 2 \to 1$ and $3 \to 3$. We write
# $\operatorname{cyc}(\sigma)$ for the number of cycles. The **identity** $(1, 2, 3)$, which moves
# nothing, has the most.
#
# ## How far apart are two rankings?
#
# Count the swaps that it takes to turn one into the other.
#
# - The **Kendall distance** allows swaps of neighbours only. It equals the number of pairs of items
#   on which the two rankings disagree.
# - The **Cayley distance** allows swaps of any two items. Each well-chosen swap splits one cycle in two,
#   so the distance between $y$ and $z$ is $p - \operatorname{cyc}(y \circ z^{-1})$.
#
# Here is the distance of each ranking of three items from the identity.

# %%
everything = perm.all_permutations(3)
pd.DataFrame(
    {
        "cycles": perm.cycles(everything),
        "Cayley": perm.cayley_distance(everything, [1, 2, 3]),
        "Kendall": perm.kendall_distance(everything, [1, 2, 3]),
    },
    index=[str(row) for row in everything.tolist()],
)

# %% [markdown]
# Look at the last row. To Kendall, reversing the ranking is as far as one can go. To Cayley it is a
# single slip. The next chapter's model is built on the Cayley distance, so keep this in mind.
#
# A voter who ranked three of the four candidates has ranked them all. Let us see how far those
# voters are from the order of the mean ranks.

# %% alt="Two bar charts of the distance from Cano, Schiff, Farah, Peterson. Both peak at a distance of one."
complete = ballots.complete()
consensus = "Cano > Schiff > Farah > Peterson"

fig, axes = plt.subplots(1, 2, figsize=(7, 2.8), sharey=True)
for ax, metric in zip(axes, ["kendall", "cayley"], strict=True):
    rl.plots.distances(complete, consensus, metric, ax=ax)

# %% [markdown]
# On either measure, more voters are one step from the consensus than agree with it. A ranking can
# describe a crowd well although few people in the crowd hold it.
#
# ## When summaries mislead
#
# It is tempting to keep only the complete ballots, since most methods like them best. Compare first
# choices among those voters with first choices among the rest.

# %%
def first_choices(data):
    firsts = (data.to_frame()[data.items] == 1).sum()
    return firsts / firsts.sum()


short = ballots.subset(~ballots.is_complete)
pd.DataFrame({"complete": first_choices(complete), "short": first_choices(short)}).round(2)

# %% [markdown]
# Farah has 23% of the first choices on short ballots, and only 16% on complete ones. Dropping the short ballots is not a neutral
# piece of tidying: it takes votes from one candidate. In
# [chapter 5](05-minneapolis-precincts.ipynb) it will change a conclusion.
#
# ## Summary
#
# - A ranking gives each item's place. An ordering gives each place's item. They are inverses.
# - Ties are mid-ranks. An unranked item is either last or unknown, and you must say which.
# - Mean ranks, marginal tables and pairwise tables each show something that the others hide.
# - The Kendall distance counts swaps of neighbours, and the Cayley distance swaps of any two items.
#
# ## Exercises
#
# A coding exercise ends with a cell that checks your `answer` and offers a hint.
#
# **Exercise 1 (easy).** Four items are ranked $(3, 1, 4, 2)$. Work out the ordering on paper, and
# store it as a list in `answer`.

# %% [markdown] tags=["solution"]
# Rank 1 belongs to item 2, rank 2 to item 4, rank 3 to item 1, and rank 4 to item 3.

# %% tags=["solution"]
answer = [2, 4, 1, 3]

# %% tags=["check"]
check(answer, perm.inverse([3, 1, 4, 2]), hint="Which item has rank 1? It goes first.")

# %% [markdown]
# **Exercise 2 (medium).** Among the voters of `precinct` who separated Farah from Cano, what share
# preferred Farah? Work from `ranks`, `counts` and `ballots.covariates`.

# %% tags=["solution"]
here = (ballots.covariates["precinct"] == precinct).to_numpy()
for_farah = counts[here & (ranks[:, 2] < ranks[:, 0])].sum()
for_cano = counts[here & (ranks[:, 0] < ranks[:, 2])].sum()
answer = for_farah / (for_farah + for_cano)
print(f"{answer:.3f}")

# %% tags=["check"]
table = ballots.subset({"precinct": precinct}).pairwise()
check(answer, table.loc["Farah", "Cano"], hint="Weight rows by counts, and leave out the ties.")

# %% [markdown]
# **Exercise 3 (hard).** The *Kemeny ranking* has the smallest total Kendall distance from the voters.
# Find it for the whole ward by trying all 24 rankings. `ballots.distances(ordering)` gives each row's distance from a list of names,
# counting a pair that the voter left open as a half. Then explain why the pairwise table already
# gave the answer.

# %% tags=["solution"]
def total_distance(ranking):
    ordering = [ballots.items[k - 1] for k in perm.inverse(ranking)]
    return counts @ ballots.distances(ordering)


kemeny = min(perm.all_permutations(4), key=total_distance)
dict(zip(ballots.items, kemeny.tolist(), strict=True))

# %% [markdown] tags=["solution"]
# The total is a sum over pairs of candidates, and each pair costs least when it is ordered as the
# majority orders it. Here the majorities fit together into one ranking, so that ranking is best
# for every pair at once. When majorities run in a circle, some pair must give way.

# %% [markdown]
# ## Sources
#
# The ballots are the City of Minneapolis's cast vote record. Skipped choices, overvotes and write-ins
# are passed over; [the data page](../book/data.md) has the details. For permutations in
# statistics, see Diaconis (1988) in the [bibliography](../book/bibliography.md).
