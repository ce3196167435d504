# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Ranks and trials on one scale
#
# The joint model explains ranks and successes by hidden scores, and splits their variance among the effects. It is a reconstruction from the supplement to Barney and others (2015).

# %% [markdown] tags=["notebook-only"]
# This notebook is a template. Run it on your own file with `ranklib report joint FILE -p NAME VALUE -o DIR`, or with papermill, or by editing the parameters below.

# %%
import ranklib as rl
from ranklib.reports import Report

# %% tags=["parameters"]
file = None  # default: the bundled primates data
output = None  # a folder for the tables and the saved fit
effects = None  # columns, or interactions such as "species:domain"; default: the subject
# Your names for the standard columns. False says that there is no such column
subject = None
assessment = None
rank = None
successes = None
trials = None
kappa_prior = [1, 5]
cutpoint_prior = [0, 1]
variance_prior = 1
ties = True  # False if ties cannot occur
update = "collapsed"
draws = None  # default: 1,000, and more if needed
warmup = 300
thin = None
chains = 4
seed = 1
# How to read the file
missing = None  # further marks for no answer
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
table = report.read_table("primates", **report.reading)
if file is None and effects is None:
    given["effects"] = ["subject", "subject:paradigm"]
report.table("first_rows", table.head(8))

# %%
roles = report.options("subject", "assessment", "rank", "successes", "trials")
columns = {role: name or None for role, name in roles.items() if name is not None}
model = report.options("effects", "kappa_prior", "cutpoint_prior", "variance_prior", "ties")
sampling = report.options("update", "draws", "warmup", "thin", "chains", "seed")
fit = rl.joint.fit(table, columns=columns, **model, **sampling)
report.say(f"Assessments by rank: {len(fit.ties())}. Assessments by trials: {len(fit.cutpoints())}.", *fit.notes)

# %% [markdown]
# ## Can the fit be trusted?

# %%
report.verdict(fit)
report.table("diagnostics", fit.diagnostics, rows=0)

# %% [markdown]
# ## Findings

# %%
shares = fit.summary()
for name, row in shares.sort_values("mean", ascending=False).iterrows():
    what = "Error" if name == "error" else f"The effect {name}"
    report.say(f"{what} takes {row['mean']:.0%} of the variance, with 90% interval {row['lower']:.0%} to {row['upper']:.0%}.")

report.headline(**{f"share of {name}": share for name, share in shares["mean"].items()})
report.table("shares", shares, rows=0)
for number, name in enumerate(shares.index[:-1], 1):
    report.table(f"effect_{number}", fit.effects(name).assign(effect=name), rows=0)
report.table("cutpoints", fit.cutpoints(), rows=0)
report.table("ties", fit.ties(), rows=0)

# %% alt="Each effect's share of the variance, with a 90% interval."
fit.plot();

# %% alt="The abilities of the highest and lowest subjects, with 90% intervals."
try:
    ranking = fit.ranking()
except ValueError as error:
    report.say(str(error))
else:
    among = "of those it is compared with" if "group" in ranking else "of all"
    report.say(f"{ranking.index[0]} has the highest estimated ability, and is the best {among} with probability {ranking['best'].iloc[0]:.2f}.")
    report.table("ranking", ranking, rows=10)
    fit.plot_ranking()

# %% [markdown]
# ## Does the model fit?

# %%
report.check(fit.check())

# %% [markdown]
# ## How this was made

# %%
report.finish(fit)
