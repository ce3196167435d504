# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # A map of the items
#
# The wandering vector model draws items as points and judges as directions. A judge prefers what lies further in her direction, so items that are close together are liked by the same people.

# %% [markdown] tags=["notebook-only"]
# This notebook is a template. Run it on your own file with `ranklib report wandering FILE -p NAME VALUE -o DIR`, or with papermill, or by editing the parameters below.

# %%
import ranklib as rl
from ranklib.reports import Report

# %% tags=["parameters"]
file = None  # default: the bundled burlington data
output = None  # a folder for the tables and the saved fit
dims = None  # default: 2, or 1 for three items
prior_variance = 4.0
sampler = "collapsed"
evidence = True  # whether to estimate the log evidence
draws = 1000
warmup = 200
thin = 5
chains = 4
seed = 1
# How to read the file
layout = None  # "ranks", "positions", "cell" or "long"
question = None  # part of its title, if the file has several
columns = None  # the columns of the question
items = None  # all the items, or with a column an item, those to keep
covariates = None
counts = None  # the column of counts
unranked = None  # "last" or "unknown"
best = None  # "high" if a high number is best
missing = None  # further marks for no answer
recode = False  # keep only the order of numbers that are not valid ranks
invalid = "raise"  # or "drop"
transpose = None  # True if each rater has a column
sheet = None
header = None  # the line number of the header
footer = None  # how many rows at the end are not raters
encoding = None
delimiter = None
decimal = None

# %%
report = Report()
given = report.parameters  # those above, each checked against its type

# %% [markdown]
# ## The data

# %%
data = report.read_rankings("burlington", **report.reading)
report.table("rankings", data.frequencies().to_frame(), rows=0)
data

# %% alt="The share of judges who gave each item each rank."
data.plot();

# %% [markdown]
# ## Can the fit be trusted?

# %%
dims = (2 if len(data.items) > 3 else 1) if given["dims"] is None else given["dims"]
sampling = report.options("sampler", "draws", "warmup", "thin", "chains", "seed")
fit = rl.wandering.fit(data, dims, given["prior_variance"], **sampling)
report.verdict(fit)
report.table("diagnostics", fit.diagnostics, rows=0)

# %% [markdown]
# ## Findings

# %%
utilities, firsts, pairwise = fit.utilities(), fit.first_choice(), fit.pairwise()
top, favourite = utilities.index[0], firsts["mean"].idxmax()
highest = (fit.posterior["expected_utility"].idxmax("item") == top).mean().item()
rival = pairwise.loc[top].idxmin()

report.say(
    f"{top} has the highest expected utility; the probability that it truly has is {highest:.2f}.",
    f"Its hardest contest is with {rival}, where {pairwise.loc[top, rival]:.0%} of judges would prefer it.",
    f"The commonest first choice would be {favourite}, with {firsts.loc[favourite, 'mean']:.0%}.",
)
report.headline(raters=len(data), best_item=top, probability=highest)
report.table("utilities", utilities.assign(first_choice=firsts["mean"]))
report.table("pairwise", pairwise, rows=0)
report.table("points", fit.aligned()["points"].mean(["chain", "draw"]).to_pandas(), rows=0)

# %% alt="The map of the items, with 90% regions."
fit.plot();

# %% alt="Box plots of each item's expected utility."
fit.plot_utilities();

# %%
if given["evidence"]:
    found = fit.log_evidence()
    report.say(f"The log evidence for the {dims}-dimensional map is {found.value:.2f}, with Monte Carlo error {found.mcse:.2g}.")
    report.headline(log_evidence=found.value, log_evidence_mcse=found.mcse)

# %% [markdown]
# ## Does the model fit?
#
# Each rate below is a share of the judges, observed and then simulated from the fit.

# %%
report.check(fit.check())

# %% [markdown]
# The most surprising answers come next. A `backwards` above about 3 suggests a judge who misread the scale.

# %%
report.table("surprising", fit.surprising(5))

# %% [markdown]
# ## How this was made

# %%
report.finish(fit)
