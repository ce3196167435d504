# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Your own data
#
# You ran a survey, and now you have a file. It has a title, a column of ids, a few blanks and
# someone's typo. **How do you get from there to an analysis that you can trust and hand on?**
#
# Until now our data came clean. A mistake in reading a file is easy to make, and may give no
# warning and plausible results. This chapter follows one small survey from the file to a report. We
# make the survey up, so that we know what the answer should be.
#
# **You will learn to**
#
# - read rankings from a survey export, and confirm how they were understood;
# - deal with invalid rows openly, and bound the harm that they could do;
# - get an overview, and then a model's report, with one command each;
# - save a fit, repeat it, and say how many raters the next survey needs.

# %%
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import ranklib as rl
from ranklib.teaching import check

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
people = 120

# %% [markdown]
# ## A file with problems
#
# Students ranked four drinks. We give first-year students the central ranking Cocoa > Tea >
# Coffee > Maté, and final-year students Coffee > Tea > Maté > Cocoa. The folded cell simulates
# their answers, spoils two of them, and saves the result in a scratch folder. It saves them as a
# European spreadsheet would, with semicolons and an old Windows encoding.

# %% tags=["hide-input"]
scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
os.chdir(scratch.name)

tastes = {
    "first": "Cocoa > Tea > Coffee > Maté",
    "final": "Coffee > Tea > Maté > Cocoa",
}
made = rl.perturbation.simulate(tastes, people // 2, precision=1.2, seed=seed)
answers = made.to_frame().sample(frac=1, random_state=seed)

ordinals = {1: "1st", 2: "2nd", 3: "3rd", 4: "4th"}
export = answers[made.items].map(ordinals.get)
export.columns = [f"Rank these [{drink}]" for drink in made.items]
export.insert(0, "Response ID", range(1001, 1001 + len(export)))
export["Year of study"] = answers["group"]
export.iloc[2, 1:5] = ["1st", "1st", "2nd", "3rd"]
export.iloc[3, 1:5] = ["-99", "1st", "-99", "2nd"]

text = export.to_csv(sep=";", index=False, lineterminator="\n")
Path("survey.csv").write_bytes(f"Drinks survey\n\n{text}".encode("cp1252"));

# %% [markdown]
# Always begin by looking at the file itself, as text. A spreadsheet program hides things.

# %%
lines = Path("survey.csv").read_text(encoding="cp1252").splitlines()
print(*lines[:7], sep="\n")

# %% [markdown]
# There is a title above the header. The drinks' names are buried in the headings, and the ranks are
# words. Respondent 1003 has two first choices, and 1004 has $-99$, a common code for "no answer".
# Before reading any file, ask four questions of it.
#
# 1. What is a row? Here it is one rater, but it might be one rater's rank for one item, or a
#    ranking with a count.
# 2. Are the cells ranks, or items? That is [chapter 1](01-rank-data.ipynb)'s difference between a
#    ranking and an ordering.
# 3. Is 1 the best?
# 4. What does a blank mean?
#
# ## Reading it
#
# `read_rankings` works out the encoding, the separator, the header and the layout. It does not
# guess about answers.

# %%
try:
    rl.read_rankings("survey.csv")
except rl.DataError as error:
    print(error)

# %% [markdown]
# The message gives the line, so you can look. Then you have three honest choices. You can correct
# the file, if the paper form shows what was meant. You can take the answer as a tie, with
# `recode=True`. Or you can leave the row out, which we do. We also say what an unranked drink
# means. The question asked people to rank the drinks that they like, so a blank one comes last.

# %%
data = rl.read_rankings("survey.csv", invalid="drop", unranked="last")
data

# %% [markdown]
# Read those notes every time. They list each decision that was made about your file, and they stay
# with the data into any report. One of them puts a row into words. Compare it with line 4 of the
# file, where Coffee is indeed 1st and Cocoa 4th. That answers the second question. Here the words
# 1st and 4th answer the third. With bare numbers, only the questionnaire can.
#
# Then look at a picture, and ask whether it is believable.

# %% alt="Mean ranks of four drinks by year of study. First-years put cocoa first. Final-years put it last, with coffee and tea almost level at the top."
rl.plots.mean_ranks(data, by="Year of study");

# %% [markdown]
# First-years like cocoa best, and final-years like it least, as we arranged. Tea and coffee are
# level among first-years, but a centre need not follow the mean ranks.
#
# ### Does the dropped row matter?
#
# Leaving out a row is harmless if it is like the others, and we can seldom know that. But we can
# find the worst that it could do. Suppose that $k$ of the $n$ raters whom we kept prefer cocoa to
# coffee, and that we dropped $d$. At one extreme none of the dropped did, and at the other all of
# them did. So the share among everybody lies between
#
# $$\frac{k}{n + d} \quad \text{and} \quad \frac{k + d}{n + d} .$$

# %%
ranks = data.filled()  # a row for each rater, with unranked drinks tied last
cocoa, coffee = data.items.index("Cocoa"), data.items.index("Coffee")
k = data.counts[ranks[:, cocoa] < ranks[:, coffee]].sum()
n, d = len(data), 1  # the notes say that one row was dropped
print(f"between {k / (n + d):.3f} and {(k + d) / (n + d):.3f}")

# %% [markdown]
# The range is under one percentage point, and far smaller than the sampling error, so we can forget
# it. Had a fifth of the rows been invalid, the range would be twenty points. Then the question
# itself must have confused people, and no option of the reader would mend that.
#
# ### Other layouts
#
# Survey programs lay out the same answers in different ways. Here is one rater, who likes tea best,
# then cocoa, then coffee.
#
# | layout | headings | her row or rows |
# | --- | --- | --- |
# | `ranks` | Cocoa, Coffee, Tea | 2, 3, 1 |
# | `positions` | First choice, Second choice, Third choice | Tea, Cocoa, Coffee |
# | `cell` | Your order | Tea;Cocoa;Coffee |
# | `long` | rater, item, rank | three rows, such as: 17, Tea, 1 |
#
# The same function reads all four, from text files, spreadsheets and statistics packages. Let us
# try the second.

# %%
Path("places.csv").write_text(
    "First choice,Second choice,Third choice\n"
    "Tea,Cocoa,Coffee\n"
    "Coffee,Tea,Cocoa\n"
)
rl.read_rankings("places.csv").to_frame()

# %% [markdown]
# Ratings for MUB, and tables for the joint model, are not rankings, and come through
# `rl.read_table`. [The page on files](../book/files.md) has the details.
#
# ## An overview in one command
#
# Start with the classical methods of the primers, before any model. In a terminal you would type
# this. Each `-p` sets one parameter, under the name that the library uses, and `-o` names a folder
# for the results.
#
# ```
# ranklib report survey.csv -p invalid drop -p unranked last -o overview
# ```
#
# From a notebook we run the same command through Python.

# %%
def ranklib(*arguments):
    """Run a ranklib command, and return what it printed."""
    command = [sys.executable, "-m", "ranklib", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True)
    return (done.stdout + done.stderr).strip()


reading = ["-p", "invalid", "drop", "-p", "unranked", "last"]
ranklib("report", "survey.csv", *reading, "-o", "overview")
assert Path("overview/report.html").exists()

# %% [markdown]
# Open `report.html` in a browser. It gives the overall order and how sure that is, whether people
# agree, which covariates matter, and whether there are camps. None of it is new to you. Its tests
# are those of [primer A](primers/a-agreement.ipynb), and we can run them ourselves.

# %%
overall = rl.agreement.uniformity(data)
between = rl.agreement.between(data, by="Year of study", seed=seed)
print(f"Kendall's W: {overall.concordance:.2f}, with p = {overall.pvalue:.3f}")
print(f"Do the years differ? p = {between.pvalue:.4f}")

# %% [markdown]
# Taken together, the students agree only a little. That is not because they have no opinions. The
# two years have opposite opinions, which cancel. A low $W$ with a clear difference between groups
# is the signal to fit a model with groups.
#
# ## A model's report
#
# Our question is now which ranking each year holds. [The guide](../book/guide.md) sends that
# question to the perturbation model. We name the model before the file, and say which column makes
# the groups.

# %%
groups = ["-p", "by", "Year of study"]
ranklib("report", "perturbation", "survey.csv", *groups, *reading, "-o", "drinks")
print(*sorted(path.name for path in Path("drinks").iterdir()), sep="  ")

# %% [markdown]
# `report.html` is a single page to read or send. `report.ipynb` is the notebook behind it, which
# you can carry on editing. The tables are for your spreadsheet. Read the page in this order, and
# stop if a step fails.
#
# 1. **The data as read.** Are the numbers of raters and items right?
# 2. **Convergence.** If the chains disagree, the page says so before its findings, and those mean
#    nothing yet.
# 3. **The check of fit.** Could the model have produced data like these?
# 4. **The findings.**
#
# The check is a table of rates, such as how often each drink came first in each year. Beside each
# is an interval that holds 90% of the same rate in simulations from the fit.

# %%
rates = pd.read_csv("drinks/check.csv")
inside = rates["observed"].between(rates["lower"], rates["upper"])
print(f"{inside.sum()} of {len(rates)} rates lie inside their intervals.")

# %% [markdown]
# Do not expect all of them to. Even under the true model up to one in ten may stray, and ours is
# the true model. Worry when many do, or when one is far out, and then look at which: a pattern
# among them tells you what the model lacks. This one passes, so we may read the findings.

# %%
pd.read_csv("drinks/summary.csv").round(2)

# %% [markdown]
# Those are the tastes that we simulated. `fit.nc` is the fit itself, so a new question needs no new
# run. Any fit's `save` method writes such a file, and later versions of `ranklib` will open it.

# %%
fit = rl.load("drinks/fit.nc")
fit.by_group(rl.perturbation.prefers("Coffee", "Tea")).round(2)

# %% [markdown]
# A slip of the fingers stops the command, and leaves the earlier report as it was.

# %%
slip = ["-p", "unrankd", "last"]
message = ranklib("report", "perturbation", "survey.csv", *slip, "-o", "drinks")
print(message.partition(" The choices")[0])

# %% [markdown]
# ## Many runs
#
# We made several choices on the way, and a careful reader will ask whether they mattered. The
# honest answer is to try the others. This is a **sensitivity analysis**. Give a parameter several
# values, or name several files, and `ranklib sweep` makes a report for each combination and gathers
# one table. If it is interrupted, the same command carries on from where it stopped.
#
# Here we ask whether it matters if errors permute positions or items, the choice that we met in
# [chapter 2](02-perturbation-model.ipynb).

# %%
choices = [*groups, *reading, "-p", "errors", "positions", "items"]
ranklib("sweep", "perturbation", "survey.csv", *choices, "-o", "both")

gathered = pd.read_csv("both/sweep.csv")
assert (gathered["status"] == "done").all()
gathered[["errors", "converged", "ranking", "probability"]].round(2)

# %% [markdown]
# Each row gives a run's headline, which is the likeliest centre in the largest group, the final
# year. For them the choice makes no difference, and each run's own report has the first year too.
# Decide on your main analysis before you see the sweep, and report the whole table. A sweep from
# which you pick the nicest row is worse than none.
#
# ### Handing it on
#
# Someone else should be able to get your numbers from your file. Keep the export as it came, and
# never edit it by hand without keeping the original. Keep the command. The report records its
# parameters, its seed and the versions of the software, so the page itself says how to repeat it.
# In your write-up, say how many rows you left out and why, and what you took a blank to mean.
#
# ## When a file misleads
#
# Some things cannot be told from the file. Under these headings, is the first row a ranking of
# three items, or does it say that item 3 came first?

# %%
Path("codes.csv").write_text("Rank 1,Rank 2,Rank 3\n3,1,2\n1,3,2\n")
try:
    rl.read_rankings("codes.csv")
except rl.DataError as error:
    print(error)

# %% [markdown]
# There the reader can see the doubt, and asks. The dangerous case is the one that it cannot see.
# Suppose that your survey gave 3 points to the favourite, and the heading does not say so.

# %%
Path("points.csv").write_text("Tea,Coffee,Cocoa\n3,2,1\n3,1,2\n")
print("as read:", rl.read_rankings("points.csv").orderings())
print("as meant:", rl.read_rankings("points.csv", best="high").orderings())

# %% [markdown]
# The file is a perfectly valid set of ranks, all backwards. Every model would converge, and every
# check would pass. Only you know to pass `best="high"`. That is why the first picture matters.
#
# The survey itself can mislead too. If every rater sees the items in the same order, the hurried
# ones will leave them so, and that order will look like an opinion.
# [Chapter 16](16-many-items.ipynb) finds this in a real survey. Shuffle the items for each rater,
# if your survey program allows it.
#
# ## Summary
#
# - Look at the file, and know what a row, a cell and a blank mean.
# - `read_rankings` takes files as they come, says how it understood them, and names the line of any
#   fault. Check the direction of the scale yourself.
# - Begin with the overview. `ranklib report` then writes a page, a notebook, tables and a saved
#   fit, and `ranklib sweep` does so for a grid.
# - Say what you left out, and show that your choices did not decide the result.
#
# ## Exercises

# %% [markdown]
# **Exercise 1 (easy).** Read `survey.csv` so that nobody is left out. How many raters are there,
# and what has become of respondent 1003?

# %% tags=["solution"]
kept = rl.read_rankings("survey.csv", recode=True, unranked="last")
answer = len(kept)
kept.orderings()[2]

# %% tags=["check"]
check(answer, len(export), hint="One option turns repeated ranks into a tie.")

# %% [markdown]
# **Exercise 2 (medium).** In `codes.csv` the columns are places, and the numbers are the codes of
# three wines. Find the mean rank of wine 3. Items' names are text, so it is called `"3"`.

# %% tags=["solution"]
answer = rl.read_rankings("codes.csv", layout="positions").mean_ranks()["3"]
print(answer)

# %% tags=["check"]
expected = rl.permutations.inverse([[3, 1, 2], [1, 3, 2]])[:, 2].mean()
check(answer, expected, hint="The error message names the option.")

# %% [markdown]
# **Exercise 3 (medium, a derivation).** You are planning a survey of $p$ items. Show that, if
# raters answer at random, the difference between two items' ranks has variance $p(p + 1)/6$. You
# may use that one rank has variance $(p^2 - 1)/12$. (Raters who agree are less variable than that,
# but a pair that divides them can be more so.) With four items, how many random raters do you need
# for the difference between two mean ranks to have a standard error of 0.1?

# %% [markdown] tags=["solution"]
# A rater's ranks always have the same total, so an item's rank has covariance 0 with that total.
# This covariance is its own variance, plus $p - 1$ equal covariances with the other items. So each
# of those is $-(p^2 - 1) / \{12 (p - 1)\} = -(p + 1)/12$. The variance of a difference is twice the
# variance minus twice the covariance, which is $(p^2 - 1)/6 + (p + 1)/6 = p(p + 1)/6$. The mean of
# $n$ raters has that over $n$, and we set this equal to $0.1^2$.

# %% tags=["solution"]
answer = (4 * 5 / 6) / 0.1**2
print(f"about {answer:.0f} raters")

# %% tags=["check"]
every = rl.permutations.all_permutations(4)
expected = np.var(every[:, 0] - every[:, 1]) / 0.01
check(answer, expected, tolerance=1, hint="Two ranks are negatively correlated.")

# %% [markdown]
# **Exercise 4 (hard).** Write `data` to a file in the long layout, with the headings
# `rater,drink,rank` and a row for each rater and drink. Leave the rank blank where there is none.
# Read it back, and store the mean ranks in the order of `data.items`.

# %% tags=["solution"]
rows = ["rater,drink,rank"]
for rater, given in enumerate(data.to_frame()[data.items].to_numpy()):
    for drink, rank in zip(data.items, given, strict=True):
        rows.append(f"{rater},{drink},{'' if np.isnan(rank) else int(rank)}")
Path("long.csv").write_text("\n".join(rows), encoding="utf-8")

answer = rl.read_rankings("long.csv", unranked="last").mean_ranks()[data.items]
answer.round(2).to_dict()

# %% tags=["check"]
check(answer, data.mean_ranks(), hint="Say what a blank means when you read it.")

# %% [markdown]
# ## Sources
#
# The survey is simulated. See the reference pages on [files](../book/files.md) and
# [commands](../book/commands.md).
