# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Feeling and uncertainty
#
# In 1996, 944 Americans were asked to place Bill Clinton on a scale from 1, extremely liberal, to 7, extremely conservative. Some had a
# considered view. Others, surely, had little idea and answered anyway. **Can we tell what people felt from how unsure they were, with only one
# answer from each?**
#
# The model of this chapter looks at one item at a time. Its data can be one item's ranks, or ratings on a scale. Piccolo (2003) calls it
# MUB, for *mixture of uniform and binomial*. It is now usually called CUB.
#
# **You will learn to**
#
# - read the two parameters of the MUB distribution;
# - fit it by the EM algorithm, by hand and with `ranklib`;
# - compare items on a map of uncertainty and feeling;
# - notice when two parameters are not enough.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import expit

import ranklib as rl
from ranklib import mub
from ranklib.teaching import check, explore

rl.plots.use_style()

# %% tags=["parameters"]
response = "ClinLR"  # or "selfLR" or "DoleLR"
seed = 1

# %% alt="Counts of the seven answers. They peak at 2 and fall away, with some answers in every category."
voters = rl.datasets.load("anes96")
m = 7
r = np.arange(1, m + 1)
counts = np.bincount(voters[response], minlength=m + 1)[1:]

plt.bar_label(plt.bar(r, counts))
plt.gca().set(xlabel="answer (1 extremely liberal, 7 extremely conservative)", ylabel="voters");

# %% [markdown]
# There is a hump around 2 and 3. There are also 19 people who found Clinton extremely conservative, which is a long way from the hump.
#
# ## The model
#
# An answer $R$ on a scale from 1 to $m$ comes about in one of two ways.
#
# - With probability $\pi$ the rater answers from **feeling**. She starts at 1 and meets $m - 1$ chances to move up a step. She stays put at each
#   with probability $\xi$. This is a binomial count, shifted to start at 1.
# - With probability $1 - \pi$ she is **uncertain**, and every answer is equally likely.
#
# $$
# P(R = r) = \pi \, b(r; \xi) + (1 - \pi) \frac{1}{m},
# \qquad
# b(r; \xi) = \binom{m-1}{r-1} (1 - \xi)^{r-1} \xi^{\,m-r} .
# $$
#
# A high $\xi$ means low answers. For ranks, where 1 is best, $\xi$ measures liking. For ratings where $m$ is best, $1 - \xi$ does. Here it measures
# how liberal Clinton seems.
#
# For a tiny example take $m = 4$, $\xi = 1/2$ and $\pi = 0.8$. The binomial gives $(1, 3, 3, 1)/8$. Four fifths of that, plus a floor of $0.2/4 = 0.05$, is
# $(0.15, 0.35, 0.35, 0.15)$.

# %%
mub.Distribution(4, pi=0.8, xi=0.5).probabilities().round(2)

# %% alt="Left: changing xi moves the hump along the scale. Right: lowering pi flattens it onto a floor."
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 2.8), sharey=True)
for value, marker in zip([0.2, 0.5, 0.9], "os^", strict=True):
    left.plot(r, mub.Distribution(m, 0.8, value).probabilities(), marker + "-", label=f"ξ = {value}")
    right.plot(r, mub.Distribution(m, value, 0.7).probabilities(), marker + "-", label=f"π = {value}")
left.set(title="π = 0.8", xlabel="answer", ylabel="probability", xticks=r)
right.set(title="ξ = 0.7", xlabel="answer", xticks=r)
left.legend()
right.legend();

# %% [markdown]
# $\xi$ moves the hump, and $\pi$ sets how far it rises above the floor. Try them. Can you find any setting with two humps?

# %%
explore("mub")

# %% [markdown]
# ## EM by hand
#
# We fit by maximum likelihood. If we knew who had answered from feeling, that would be easy: $\pi$ would be their share, and $\xi$ would follow from their
# mean answer, which is $m - (m - 1)\xi$. The **EM algorithm** makes a soft guess at who they are, and improves it in turns.
#
# **E step.** By Bayes' rule, someone who answered $r$ did so from feeling with probability
#
# $$
# w_r = \frac{\pi \, b(r; \xi)}{\pi \, b(r; \xi) + (1 - \pi)/m} .
# $$
#
# **M step.** Count each rater as the fraction $w_r$ of a person, and use the easy estimates.

# %%
def e_step(pi, xi):
    felt = pi * stats.binom.pmf(r - 1, m - 1, 1 - xi)
    total = felt + (1 - pi) / m
    return felt / total, counts @ np.log(total)


def m_step(w):
    mean_answer = np.average(r, weights=counts * w)
    return np.average(w, weights=counts), (m - mean_answer) / (m - 1)


pi, xi = 0.5, (m - np.average(r, weights=counts)) / (m - 1)
path = []
while len(path) < 2 or path[-1] - path[-2] > 1e-6:
    w, log_likelihood = e_step(pi, xi)
    path.append(log_likelihood)
    pi, xi = m_step(w)
print(f"π = {pi:.3f}, ξ = {xi:.3f}, after {len(path) - 1} steps")

# %% [markdown]
# This is the paper's Table 1. The library takes the very same steps with `method="em"`. Its default is an accelerated version, which we can compare.

# %% alt="The distance to the maximum log-likelihood, on a log scale. Plain EM falls in a straight line over dozens of steps; the accelerated version plunges in four."
plain = mub.fit(voters, response, m=7, method="em")
fit = mub.fit(voters, response, m=7)
assert np.allclose(plain.llf_path, path)

for result, style in [(plain, "o-"), (fit, "s-")]:
    gap = np.maximum(fit.llf - result.llf_path, 1e-9)
    plt.semilogy(gap, style, markersize=4, label=result.method)
plt.gca().set(xlabel="step", ylabel="log-likelihood still to gain")
plt.legend(title="method");

# %% [markdown]
# EM never lowers the likelihood, but it closes only a fixed share of the gap at each step. It is slow because it trusts its guesses $w_r$ as if they were data.
# The accelerated version allows for that, and near the top it doubles its correct digits at each step.
#
# ## The answer

# %%
fit

# %% alt="Observed shares as bars and fitted shares as dots. They agree except that the fit is too low at 2 and too high at 3."
fit.plot();

# %% [markdown]
# About 83% of the answers look like feeling, with $\xi = 0.71$: a hump centred at $7 - 6\xi \approx 2.7$. The table is on the **logit** scale,
# $\log\{\pi/(1-\pi)\}$, which the next chapter needs: `beta` is the logit of $\pi$ and `gamma` that of $\xi$. The function `expit` undoes a logit. `predict` translates it, with 95% confidence intervals.

# %%
fit.predict().round(2)

# %% [markdown]
# The **dissimilarity** of 0.06 says that 6% of the voters would have to change their answer to make the fit perfect.
#
# ## Ranks, and a map of items
#
# In 2009 Burlington, Vermont, elected its mayor by ranked ballots. Taking the complete ones, we fit each candidate's ranks on their own, and plot each as a point.

# %% alt="Five candidates in the plane of uncertainty and feeling. Kiss and Wright have uncertainty above 0.8. Montroll and Smith are liked with little uncertainty, and Simpson disliked."
ballots = rl.datasets.load("burlington").complete()
with warnings.catch_warnings(record=True) as caught:
    fits = mub.fit_items(ballots)
mub.plot_items(fits)
print(*(warning.message for warning in caught))

# %% [markdown]
# Shaded areas are 95% confidence regions. Montroll and Smith are fairly well liked and Simpson is not, and voters agree about all three. Kiss and Wright, who had
# the most first choices, appear hugely uncertain, and Wright's fit comes with a warning. We return to him below.
#
# ## The paper's example
#
# In Piccolo's example 169 young people ranked 12 colours, and he modelled the rank of pink. The data are not published, but the paper's Table 5 gives its estimates for
# four models, which let $\pi$, $\xi$, both or neither differ between men and women. From those we can recompute its Tables 6 and 8.
#
# The paper rewrites the distribution as $P(R = r) = \mathit{unc} + \mathit{imp} \binom{m-1}{r-1} \mathit{dis}^{\,r}$. Here *unc* is the floor $(1-\pi)/m$, *dis* is the odds of
# disliking $(1-\xi)/\xi$, and the impact *imp* scales the hump.

# %%
table_5 = {
    ("neither", "all"): (0.481, 0.180),
    ("π", "men"): (expit(0.586), 0.171),
    ("π", "women"): (expit(0.586 - 1.171), 0.171),
    ("ξ", "men"): (0.498, expit(-1.831)),
    ("ξ", "women"): (0.498, expit(-1.831 + 0.722)),
    ("both", "men"): (expit(0.506), expit(-1.678)),
    ("both", "women"): (expit(0.506 - 0.853), expit(-1.678 + 0.548)),
}
pink = mub.Distribution(12, *np.transpose(list(table_5.values())))

ours = pd.DataFrame(
    {"unc": pink.unc, "imp × 10¹²": pink.imp * 1e12, "dis": pink.dis, "P(R ≥ 9)": pink.probabilities()[:, 8:].sum(axis=1), "mean": pink.mean()},
    index=pd.MultiIndex.from_tuples(table_5, names=["depends on sex", "raters"]),
)
ours.round(3)

# %%
printed = [
    [0.04323, 684, 4.55185, 0.596, 8.193],
    [0.02980, 486, 4.84659, 0.695, 8.824],
    [0.05351, 271, 4.84659, 0.535, 7.795],
    [0.04181, 28, 6.24271, 0.639, 8.484],
    [0.04181, 35861, 3.03226, 0.525, 7.881],
    [0.03135, 172, 5.35042, 0.699, 8.851],
    [0.04882, 24742, 3.09366, 0.497, 7.665],
]
abs(ours / np.array(printed) - 1).max().map("{:.2%}".format).to_dict()

# %% [markdown]
# Those are the largest relative differences from the printed tables, and are what rounding the estimates would give. Next come the paper's Figure 2, whose last panel is also its Figure 1.

# %% alt="Four panels of the distribution of pink's rank. All peak near rank 10 or 11. The men's curve is more sharply peaked than the women's."
curves = pd.DataFrame(pink.probabilities(), ours.index, range(1, 13))
styles = {"all": "k-.", "men": "C0-", "women": "C1--"}

fig, axes = plt.subplots(1, 4, figsize=(7.5, 2.5), sharey=True)
for ax, model in zip(axes, ["neither", "π", "ξ", "both"], strict=True):
    for raters, curve in curves.loc[model].iterrows():
        ax.plot(curve, styles[raters], label=raters)
    ax.set(title=f"depends on sex: {model}", xlabel="rank of pink", xticks=[1, 4, 8, 12])
    ax.legend(loc="upper left")
axes[0].set(ylabel="probability", ylim=(0, None));

# %% [markdown]
# Both sexes dislike pink, and the men more surely. Is the difference real? The first model has log-likelihood $-398.995$, and twice the gain over it is the **likelihood ratio statistic**. If the sexes do not differ, that has roughly
# a $\chi^2$ distribution, with one degree of freedom for each added parameter. This is the paper's Table 7.

# %%
table_7 = pd.DataFrame({"log-likelihood": [-397.082, -397.119, -396.246], "df": [1, 1, 2]}, ["π", "ξ", "both"])
table_7["statistic"] = 2 * (table_7["log-likelihood"] + 398.995)
table_7["5% point"] = stats.chi2.ppf(0.95, table_7["df"])
table_7["p"] = stats.chi2.sf(table_7["statistic"], table_7["df"])
table_7.round(3)

# %% [markdown]
# All three just miss the 5% level. The paper prints 6.635 for the last 5% point, which is the 1% point for one degree of freedom; the right value is 5.991.
#
# ## When the model misleads
#
# ### Uncertainty is not always uncertainty
#
# Here is Kurt Wright, whom the map called almost wholly uncertain.

# %% alt="Wright's ranks are U-shaped, with many firsts and many lasts. The fit catches the firsts and is flat elsewhere."
fits["Wright"].plot();

# %% [markdown]
# Voters were not unsure about Wright, the Republican. They were *divided*: many put him first, and many last. The model has one hump, so it gives that to one camp and calls
# everyone else uniform. The likelihood has a second, lower maximum with the hump on the other camp. Here are the two log-likelihoods.

# %%
fits["Wright"].maxima.round(1)

# %% [markdown]
# So $1 - \pi$ measures whatever one hump cannot explain. Always look at the fitted plot before you call it indecision. For divided voters we need
# [the wandering vector model](09-wandering-vector.ipynb).
#
# ### One category with too much
#
# The paper notes that pink came last more often than its model allows. A **shelter** adds a third component, which with probability $\delta$ gives one fixed answer. It is named for
# raters who take refuge in an easy answer, but serves for any spike. Bob Dole's placements have one at 6.

# %% alt="Dole's placements with and without a shelter at 6. The plain fit is far too low at 6; the shelter fit matches all seven bars closely."
dole = mub.fit(voters, "DoleLR", m=7)
sheltered = mub.fit(voters, "DoleLR", m=7, shelter=6)

fig, axes = plt.subplots(1, 2, figsize=(7.5, 2.8), sharey=True)
for ax, result, name in zip(axes, [dole, sheltered], ["plain", "shelter at 6"], strict=True):
    result.plot(ax=ax).set(title=f"{name}: dissimilarity {result.dissimilarity:.2f}")
axes[0].get_legend().remove()
sheltered.lr_test(dole)

# %% [markdown]
# The gain is enormous. This p-value is half of what the $\chi^2$ table gives. A shelter's weight cannot be negative, so if it is truly 0, the estimate stops at 0 in half of all samples and the statistic is then 0. Only the other half follow the $\chi^2$ law.
#
# We chose the category after seeing the data, which would matter if the test were close.
#
# ## Summary
#
# - MUB mixes a shifted binomial, for feeling, with a uniform, for uncertainty. $\xi$ places the hump and $\pi$ weights it.
# - EM alternates a soft guess at each rater's component with easy estimates.
# - A divided population looks uncertain, and can give the likelihood two maxima. A spike needs a shelter.
#
# ## Exercises
#
# **Exercise 1 (easy).** Find the mean of the MUB distribution with $m = 10$, $\pi = 0.6$ and $\xi = 0.25$, on paper.

# %% tags=["solution"]
answer = 0.6 * (10 - 9 * 0.25) + 0.4 * (10 + 1) / 2
print(f"{answer:.2f}")

# %% tags=["check"]
check(answer, mub.Distribution(10, 0.6, 0.25).mean(), hint="Average the two components' means, with weights π and 1 − π.")

# %% [markdown]
# **Exercise 2 (medium).** Under the fitted model, how probable is it that a voter who answered 7 was guessing?

# %% tags=["solution"]
answer = 1 - e_step(pi, xi)[0][-1]
print(f"{answer:.3f}")

# %% tags=["check"]
law = fit.distribution()
check(answer, (law.unc / law.probabilities()[0, -1]).item(), tolerance=1e-3, hint="e_step gives the chance of feeling.")

# %% [markdown]
# **Exercise 3 (hard).** Use `mub.simulate(m, pi, xi, size=200)` to make 500 surveys with $m = 7$ and $\pi = 0.6$, once with $\xi = 0.5$ and once with $\xi = 0.15$. In which is $\pi$ estimated better, and why?

# %% tags=["solution"]
rng = np.random.default_rng(seed)


def estimated_pi(true_xi):
    answers = pd.DataFrame({"r": mub.simulate(7, 0.6, true_xi, size=200, seed=rng)})
    return expit(mub.fit(answers, "r", m=7).params.iloc[0])


for true_xi in [0.5, 0.15]:
    print(f"ξ = {true_xi}: the estimates of π have sd {np.std([estimated_pi(true_xi) for _ in range(500)]):.3f}")

# %% [markdown] tags=["solution"]
# What we know of $\pi$ comes from categories that the hump hardly reaches, for an answer there must be a guess. A hump at one end leaves more of the scale clear than one in the middle.

# %% [markdown]
# ## Sources
#
# Piccolo (2003), sections 2, 3 and 5, who writes $\tau$ for our $w$. The paper's definition of $b$ has a stray factor $\pi$. The shelter is not in the paper. The survey is the American National
# Election Study of 1996. See the [bibliography](../book/bibliography.md) and [data page](../book/data.md).
