# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The sushi study
#
# Toshihiro Kamishima asked 5,000 people in Japan to rank ten kinds of sushi. Laha, Dutta and Roy
# (2017) took four of them and asked: **does the favourite depend on a person's gender, age or
# region?**
#
# This chapter is a case study, with no new sampler. We answer that question with the tools of the
# last four chapters, and learn to read a posterior over two dozen groups. Then we set our figures
# beside the published ones. Reproducing an analysis is one of the best ways to understand it, and
# here it turns up a surprise.
#
# The data may not be redistributed. To run this chapter, first run `ranklib fetch sushi`. Without
# them you can still read its saved results.
#
# **You will learn to**
#
# - fit the model with groups formed from several covariates;
# - work out by hand how a posterior is shared within an orbit;
# - tell a finding about people from an effect of a small sample;
# - reproduce a published analysis, and track down a difference.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.special import gammaln, softmax

import ranklib as rl
from ranklib import permutations as perm
from ranklib import perturbation
from ranklib.perturbation import placed, prefers
from ranklib.teaching import check

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
draws = 12_500  # a chain; four make the paper's 50,000

# %% [markdown]
# ## Four fish
#
# They are *toro* (fatty tuna), *maguro* (tuna), *tekka maki* (tuna roll) and *anago* (sea eel).
# Each person's ranking of the four is the order in which they came among her ten.

# %% alt="Stacked bars of the ranks of four kinds of sushi. Toro is first for well over half of the people."
rng = np.random.default_rng(seed)
sushi = rl.datasets.load("sushi")
sushi.plot();

# %% [markdown]
# Toro is the clear favourite. We know three things about each person, and the model has no way to
# treat them separately. It has only groups, so we make a group of each combination. Two genders,
# six ages and two regions make 24 groups, of very different sizes.

# %%
by = ["gender", "age", "region"]
people = sushi.to_frame()
sizes = people.groupby(by).size()
sizes.unstack("age")

# %% [markdown]
# Note the two groups of women over 60, with 12 and 5 people. Before fitting anything, let us see
# how often toro comes first in each group.

# %%
toro_share = (people["toro"] == 1).groupby([people[name] for name in by]).mean()
toro_share.unstack("age").round(2)

# %% [markdown]
# In the large groups the share is never far from the overall 56%. It does vary, and the most
# extreme values are in the smallest groups, as we should expect from chance. Our question is
# whether any group differs so much that its *central ranking* is another one.
#
# ## Setting up the model
#
# There are two choices to make.
#
# The first is what an error permutes. [Chapter 2](02-perturbation-model.ipynb) offered positions or
# items. Three of these four dishes are tuna, and it is plausible that people mix up particular
# dishes, wherever those stand in their lists. We take `errors="items"`, and try the other at the
# end.
#
# The second is the precision, which we estimate as in [chapter 5](05-minneapolis-precincts.ipynb).
# There are $24^{24}$ states, so we must sample. The groups look alike, so the quick orbit sampler
# will do for this.

# %%
estimate = perturbation.estimate_precision(
    sushi, by, errors="items", sampler="orbit", draws=2 * draws, seed=rng
)
estimate

# %% [markdown]
# The estimate is about 0.16, and is less than its own standard error. With so low a precision, each
# swap divides an error's prior weight by only $e^{0.16} = 1.17$. The published analysis used 0.175,
# which is under a tenth of a standard error away. To compare like with like, we use that value from
# here on.
#
# ## The central rankings

# %%
fit = perturbation.fit(sushi, by, 0.175, errors="items", draws=draws, seed=rng)
assert fit.converged

# %% alt="Posterior over central rankings in 24 groups. The bars are nearly identical except for women over 60, and no ranking has over a quarter."
fit.plot();

# %% [markdown]
# Two things stand out. The groups are strikingly alike: every bar is nearly the same, except for
# the smallest groups. And within a bar nothing is certain. The likeliest centre is toro > maguro >
# tekka maki > anago, but its probability is just under a quarter. How can 5,000 people leave so
# much doubt?
#
# ### The orbit, by hand
#
# Suppose that all the groups do share one centre. That leaves only 24 states, one for each ranking,
# and they form a single orbit. We can weigh them exactly with the key formula of chapter 2,
#
# $$p(\rho \mid \text{data}) \propto \prod_\sigma \Gamma\big(N_\sigma(\rho) + a_\sigma\big).$$
#
# With one centre we may pool the groups, and the error counts are just the 24 counts of the
# rankings. A centre decides only which count is paired with which $a_\sigma$. The people who gave
# ranking $y$ made an error with $\operatorname{cyc}(y \circ \rho^{-1})$ cycles, which is 4 minus
# their Cayley distance from the centre.

# %%
rankings = perm.all_permutations(4)
names = fit.central().columns  # the same rankings, in words
pooled = sushi.frequencies().reindex(names, fill_value=0).to_numpy()


def log_weight(centre, precision):
    """The log posterior of one centre for everybody, plus a constant."""
    cycles = 4 - perm.cayley_distance(rankings, centre)
    return gammaln(pooled + np.exp(precision * cycles)).sum()


by_hand = softmax([log_weight(centre, 0.175) for centre in rankings])
largest_group = fit.central().loc[sizes.idxmax()]
assert abs(by_hand - largest_group).max() < 0.01

both = {"people": pooled, "by hand": by_hand, "sampler": largest_group}
pd.DataFrame(both).nlargest(5, "by hand").round(3)

# %% [markdown]
# A few lines reproduce what the sampler found for the largest group. So the posterior really is
# little more than one orbit, and we can see why it is so flat. When $N$ is large, $\Gamma(N + a)$
# is close to $\Gamma(N) \, N^a$, as exercise 3 shows for whole $a$. The product of the
# $\Gamma(N_\sigma)$ is the same throughout the orbit, which leaves
#
# $$p(\rho \mid \text{data}) \;\propto\; \prod_\sigma N_\sigma(\rho)^{\,a_\sigma} \quad \text{approximately}.$$
#
# The counts are no longer exponents. They are the bases, and the exponents are the $a_\sigma$,
# which at our precision run only from 1.2 to 2.0. It is as if we had a handful of observations with
# which to choose the centre, and not 5,000. Double every count, and each state's weight is
# multiplied by the same factor, so nothing changes.
#
# The same doubt gives $\theta$ many peaks. Under each centre, the probability of no error is about
# the share of people who gave that very ranking. We also run chapter 4's sandwich sampler, to see
# how it copes with so many peaks.

# %%
sandwich = perturbation.fit(
    sushi, by, 0.175, "items", sampler="sandwich", draws=draws, seed=rng
)

# %% tags=["hide-input"] alt="Left: the density of the probability of no error has many peaks. Right: autocorrelations of the 24 error probabilities die out within four lags."
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3))
left.hist(fit.posterior["theta"][..., 0].to_numpy().ravel(), bins=120, density=True)
left.set_xlabel("probability of no error, $\\theta_{1234}$")
left.set_ylabel("posterior density")
for theta in sandwich.posterior["theta"][:, ::5].transpose("error", ...):
    right.plot(rl.mcmc.autocorrelation(theta, 20), color="C0", alpha=0.3)
right.set(xlabel="kept draws apart", xticks=range(0, 21, 5))
right.set_ylabel("autocorrelation (a line an error)");

# %% [markdown]
# The right panel shows that the sandwich sampler moves between those peaks well enough. We kept
# every fifth draw, which is called **thinning**, and the autocorrelation is gone within four kept
# draws. Thinning saves memory, but it never adds information.
#
# ### What the data do settle
#
# The doubt is about labels, and not about people. Two kinds of question have the same answer
# throughout an orbit, and for those all 5,000 raters count.
#
# The first is whether groups share a centre. Here are the groups that are least likely to share
# that of the largest.

# %%
shares_centre = fit.agreement()[sizes.idxmax()]
doubtful = pd.DataFrame({"people": sizes, "shares its centre": shares_centre})
doubtful.nsmallest(5, "shares its centre").round(2)

# %% [markdown]
# Only the five older women in the west are in real doubt, and even they are as likely as not to
# agree with everybody else.
#
# The second is what a *new* person would say. Every state of an orbit predicts the same answers.
# `predictive()` gives each group's probabilities for the 24 rankings, and we add up those that
# begin with toro.

# %%
toro_on_top = names.str.startswith("toro")
group = ("male", "20-29", "east")
of_centre = fit.central().loc[group, toro_on_top].sum()
of_rater = fit.predictive().loc[group, toro_on_top].sum()
print(f"Toro heads the centre: {of_centre:.2f}. It heads a ballot: {of_rater:.2f}.")

# %% [markdown]
# These two numbers mean quite different things. The second is a share of people, known to within
# about a percentage point. The first is our belief about a parameter, and it rests heavily on the
# prior. Notice also that the prediction is the overall share. Groups with one centre have one
# distribution, so the model smooths away all the differences in our table of shares, whether or not
# they are real.
#
# ## When the analysis misleads
#
# ### An interaction?
#
# Two covariates **interact** when the effect of one depends on the other. To look for that, we can
# ask whether toro is first in all six age groups, for each gender and region. We also ask whether
# maguro is second in all six, given that.

# %%
toro, maguro = placed("toro", 1), placed("maguro", 2)


def by_gender_and_region(ages):
    """Two probabilities, each for all these ages at once."""
    rows = {}
    for gender in ["male", "female"]:
        for region in ["east", "west"]:
            where = {"gender": gender, "region": region, "age": ages}
            rows[gender, region] = {
                "toro first": fit.probability(toro, where=where).value,
                "then maguro": fit.probability(maguro, toro, where).value,
            }
    return pd.DataFrame(rows).T


ages = list(sizes.index.unique("age"))
panels = {
    "all ages": by_gender_and_region(ages),
    "under 60": by_gender_and_region(ages[:-1]),
}

# %% tags=["hide-input"] alt="Probabilities by gender and region. With all ages, the probability that toro is first drops sharply for women in the west. Under 60, men and women coincide."
fig, axes = plt.subplots(1, 2, figsize=(7.5, 3.8), sharey=True)
for ax, (title, found) in zip(axes, panels.items(), strict=True):
    for gender, marker in [("male", "C0^"), ("female", "C1.")]:
        for name, line in [("toro first", "-"), ("then maguro", "--")]:
            values, label = found.loc[gender, name], f"{gender}: {name}"
            ax.plot(values, marker + line, markersize=11, label=label)
    ax.set(title=title, xlabel="region", xlim=(-0.2, 1.2))
axes[0].set_ylabel("probability, for all these ages at once")
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=2);

# %% [markdown]
# In the left panel men are alike in east and west, and women are not. That looks like an
# interaction of gender and region, and it is easy to invent a story for it.
#
# The right panel leaves out people over 60, and the interaction is gone: the lines for men and
# women coincide. It rested on the five women over 60 in the west. "Toro is first in all six age
# groups" can be no more probable than it is in the least certain of them, and five people leave
# much uncertain. A group with *no* people would give toro a chance of one in four, and would drag
# the line down further still.
#
# So a low posterior probability can mean little information as well as a different taste. To claim
# that a group differs, look for a low probability that it shares the others' centre. Here that was
# about a half.
#
# ### A stuck sampler
#
# The sampler can mislead too. Here is one plain Gibbs chain, started with maguro first, beside our
# two other fits.

# %%
start = ["maguro > toro > anago > tekka_maki"] * len(sizes)
options = {"start": [start], "chains": 1, "draws": 4 * draws, "seed": rng}
with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
    gibbs = perturbation.fit(sushi, by, 0.175, "items", "gibbs", **options)

rows = {}
for result in [gibbs, sandwich, fit]:
    effective = rl.mcmc.ess(result.posterior["theta"][..., 0], "mean")
    rows[result.sampler] = {
        "effective share of draws": effective / (4 * draws),
        "toro first in all groups": result.probability(toro).value,
    }
pd.DataFrame(rows).T.round(2)

# %% [markdown]
# Gibbs reports nearly independent draws, and rules out what is in fact quite likely. The failure of
# [chapter 3](03-why-gibbs-fails.ipynb) is no curiosity of toy examples.
#
# ## Where we differ from the paper
#
# To reproduce an analysis, collect every figure that it prints, and compute the same ones. Where
# they disagree, first ask whether Monte Carlo error could explain it. If not, change one assumption
# at a time. Here are the published probabilities, beside ours under both conventions for the
# errors. `placed("toro", 1, 2)` means first or second, and `by_group` answers for each group
# separately.

# %%
def answers(fit):
    oldest_west = {"gender": "female", "age": "60+", "region": "west"}
    others = fit.by_group(toro)["probability"].drop(tuple(oldest_west.values()))
    return {
        "toro first: lowest of 23 groups": others.min(),
        "toro first: highest of them": others.max(),
        "toro first: women 60+, west": fit.probability(toro, where=oldest_west),
        "toro first in all groups": fit.probability(toro),
        "toro in the top two in all": fit.probability(placed("toro", 1, 2)),
        "then maguro second in all": fit.probability(maguro, given=toro),
        "then anago second in all": fit.probability(placed("anago", 2), given=toro),
    }


by_positions = perturbation.fit(
    sushi, by, 0.175, "positions", sampler="orbit", draws=draws, seed=rng
)
table = pd.DataFrame({"items": answers(fit), "positions": answers(by_positions)})
table = table.map(float)
table.insert(0, "published", [0.66, 0.69, 0.443, 0.37, 0.78, 0.47, 0.26])
table.round(3)

# %% tags=["hide-cell"]
error = fit.probability(maguro, given=toro).mcse  # the largest in the table
assert (abs(table["items"] - table["published"])[2:] < 0.01 + 5 * error).all()
print(f"Monte Carlo errors are at most about {error:.3f}.")

# %% [markdown]
# The last two rows are given that toro is first in all groups. With errors that permute **items**,
# the published figures come out, to within their rounding and Monte Carlo error. With errors that
# permute **positions**, several do not: toro is first in all groups with a probability of about
# 0.6, against 0.37. Yet positions are how the text of Laha, Dutta and Roy defines the model. The
# likely explanation is that their analysis was run on orderings, the form in which these data are
# distributed.
#
# Why should the convention matter, when the groups nearly all share a centre? Look at the one that
# may not.

# %%
oldest = ("female", "60+", "west")
for name, result in [("items", fit), ("positions", by_positions)]:
    chance = result.agreement().loc[oldest, sizes.idxmax()]
    print(f"{name}: the five share the common centre with probability {chance:.2f}")

# %% [markdown]
# With positions, those five women probably do have a centre of their own, and every statement about
# all the groups inherits that. Both models are sensible, so a verdict on five people hangs on a
# convention. The paper reads the left panel of our last figure as an interaction. We would not
# build on so little.
#
# ## Summary
#
# - Every group but the smallest probably shares one central ranking.
# - Which ranking stays uncertain, because within an orbit the counts have only small exponents.
#   Toro's lead among the people themselves is beyond doubt.
# - The apparent interaction of gender and region comes from one group of five.
# - The published results reproduce when errors permute items.
#
# ## Exercises

# %% [markdown]
# **Exercise 1 (easy).** Find the probability that maguro is above anago in the central ranking of
# eastern men in their twenties.

# %% tags=["solution"]
where = {"gender": "male", "age": "20-29", "region": "east"}
answer = fit.probability(prefers("maguro", "anago"), where=where).value
print(f"{answer:.2f}")

# %% tags=["check"]
above = [name.index("maguro") < name.index("anago") for name in names]
expected = fit.central().loc[group, above].sum()
check(answer, expected, tolerance=0.006, hint="Use prefers(), and take .value.")

# %% [markdown]
# **Exercise 2 (medium).** Use `log_weight` to find the probability that toro heads the common
# centre, at precisions 0, 0.175 and 0.5. Store the three values, and explain the first.

# %% tags=["solution"]
answer = []
for precision in [0, 0.175, 0.5]:
    weights = softmax([log_weight(centre, precision) for centre in rankings])
    answer.append(weights[toro_on_top].sum())
np.round(answer, 2)

# %% [markdown] tags=["solution"]
# At precision 0 all the $a_\sigma$ are equal, so every state of the orbit has the same weight, and
# toro heads one ranking in four. By 0.5 we are nearly certain. Both precisions are within two
# standard errors of the estimate, which shows how little the data say about this question.

# %% tags=["check"]
found = [perturbation.exact(sushi, precision=x) for x in [0, 0.175, 0.5]]
expected = [each.probability(toro) for each in found]
check(answer, expected, tolerance=0.006, hint="toro_on_top picks the rankings.")

# %% [markdown]
# **Exercise 3 (medium, a derivation).** For a whole number $a$, show that
# $\Gamma(N + a) / \Gamma(N)$ is close to $N^a$ when $N$ is large, and that it is too large by a
# share of about $a(a - 1) / (2N)$. Store that share for $a = 3$ and $N = 200$, a typical count
# here.

# %% [markdown] tags=["solution"]
# Use $\Gamma(x + 1) = x \, \Gamma(x)$ repeatedly, to get $N (N + 1) \cdots (N + a - 1)$. Taking $N$
# out of each factor leaves $N^a (1 + 1/N) \cdots (1 + (a - 1)/N)$. When we multiply out, the terms
# in $1/N$ add up to $(1 + 2 + \dots + (a - 1)) / N = a(a - 1)/(2N)$, and the rest are far smaller.
# The result holds for fractional $a$ too.

# %% tags=["solution"]
answer = 3 * 2 / (2 * 200)

# %% tags=["check"]
expected = np.exp(gammaln(203) - gammaln(200)) / 200**3 - 1
check(answer, expected, tolerance=2e-4, hint="Write the ratio as a product.")

# %% [markdown]
# **Exercise 4 (hard).** The model says that men and women have one distribution of rankings. Check
# that. Store the share of men who put toro first, minus the share of women who do. Then find the
# same difference in 200 data sets from `fit.simulate(seed=rng)`. What do you conclude?

# %% tags=["solution"]
def gap(data):
    frame = data.to_frame()
    shares = (frame["toro"] == 1).groupby(frame["gender"]).mean()
    return shares["male"] - shares["female"]


answer = gap(sushi)
simulated = [gap(fit.simulate(seed=rng)) for _ in range(200)]
print(f"observed {answer:.3f}; simulated: sd {np.std(simulated):.3f}")

# %% [markdown] tags=["solution"]
# Men put toro first more often than women do, by about three times the standard deviation of the
# simulations. So the check fails: gender does affect taste. The effect is just far too small to
# change a central ranking, and that is the only kind of difference that this model can report. The
# models of [primer B](primers/b-worths.ipynb) and [chapter 17](17-who-stands-where.ipynb) can
# measure small ones.

# %% tags=["check"]
first = pd.crosstab(people["gender"], people["toro"], normalize="index")[1]
expected = first["male"] - first["female"]
check(answer, expected, tolerance=1e-3, hint="to_frame() has a row a person.")

# %% [markdown]
# ## Sources
#
# Laha, Dutta and Roy (2017), section 5. The data were collected by Toshihiro Kamishima (2003). See
# the [bibliography](../book/bibliography.md).
