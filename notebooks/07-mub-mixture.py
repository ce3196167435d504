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
# In 1996, 944 Americans were asked to place Bill Clinton on a scale from 1, extremely liberal, to
# 7, extremely conservative. Some had a considered view. Others, surely, had little idea and
# answered anyway. **Can we tell what people felt from how unsure they were, with only one answer
# from each?**
#
# The model of this chapter looks at one item at a time. Its data can be one item's ranks, or
# ratings on a scale. Piccolo (2003) calls it MUB, for *mixture of uniform and binomial*. It is now
# usually called CUB. We fit it by the EM algorithm of [primer C](primers/c-camps.ipynb), and need
# no sampler.
#
# **You will learn to**
#
# - read the two parameters of the MUB distribution;
# - derive its EM algorithm, and run it by hand and with `ranklib`;
# - compare items on a map of uncertainty and feeling;
# - notice when two parameters are not enough, and test a third.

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
response = "ClinLR"  # the survey's code for placing Clinton; or "selfLR", "DoleLR"
seed = 1

# %% alt="Counts of the seven answers. They peak at 2 and fall away, with some answers in every category."
words = {"ClinLR": "Clinton", "DoleLR": "Dole", "selfLR": "self"}
voters = rl.datasets.load("anes96").rename(columns=words)
placed = words.get(response, response)

rng = np.random.default_rng(seed)
m = 7
r = np.arange(1, m + 1)  # the possible answers
counts = np.bincount(voters[placed], minlength=m + 1)[1:]

plt.bar_label(plt.bar(r, counts))
plt.xlabel("answer (1 extremely liberal, 7 extremely conservative)")
plt.ylabel("voters");

# %% [markdown]
# There is a hump around 2 and 3. There are also 19 people who found Clinton extremely conservative,
# which is a long way from the hump. A mean and a standard deviation would blur these two features
# together. We want a model that keeps them apart.
#
# ## The model
#
# An answer $R$ on a scale from 1 to $m$ comes about in one of two ways.
#
# - With probability $\pi$ the rater answers from **feeling**. She starts at 1 and meets $m - 1$
#   chances to move up a step. She stays put at each with probability $\xi$. To end at $r$ she must
#   take $r - 1$ of the steps and refuse $m - r$, so this is a binomial count, shifted to start
#   at 1.
# - With probability $1 - \pi$ she is **uncertain**, and every answer is equally likely.
#
# Adding the two ways gives
#
# $$P(R = r) = \pi \, b(r; \xi) + (1 - \pi) \frac{1}{m}, \qquad b(r; \xi) = \binom{m-1}{r-1} (1 - \xi)^{r-1} \xi^{\,m-r} .$$
#
# For ranks, the steps have a natural meaning. An item meets its $m - 1$ rivals, beats each with
# chance $\xi$, and drops one place for each defeat. On average it refuses $(m - 1)\xi$ steps, so
# the hump's mean is $m - (m - 1)\xi$.
#
# A high $\xi$ therefore means low answers. For ranks, where 1 is best, $\xi$ measures liking. For
# ratings where $m$ is best, $1 - \xi$ does. Here it measures how liberal Clinton seems.
#
# For a tiny example take $m = 4$, $\xi = 1/2$ and $\pi = 0.8$. The binomial gives $(1, 3, 3, 1)/8$.
# Four fifths of that, plus a floor of $0.2/4 = 0.05$, is $(0.15, 0.35, 0.35, 0.15)$.

# %%
mub.Distribution(4, pi=0.8, xi=0.5).probabilities().round(2)

# %% tags=["hide-input"] alt="Left: changing xi moves the hump along the scale. Right: lowering pi flattens it onto a floor."
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 2.8), sharey=True)
for value, style in [(0.2, "o-"), (0.5, "s-"), (0.9, "^-")]:
    moved = mub.Distribution(m, pi=0.8, xi=value).probabilities()
    left.plot(r, moved, style, label=f"ξ = {value}")
    flattened = mub.Distribution(m, pi=value, xi=0.7).probabilities()
    right.plot(r, flattened, style, label=f"π = {value}")
left.set(title="π = 0.8", xlabel="answer", ylabel="probability", xticks=r)
right.set(title="ξ = 0.7", xlabel="answer", xticks=r)
left.legend()
right.legend();

# %% [markdown]
# So $\xi$ moves the hump, and $\pi$ sets how far it rises above the floor. Try them. Can you find
# any setting with two humps?

# %%
explore("mub")

# %% [markdown]
# This is how one answer from each person can be enough. We never learn whether a particular voter
# was guessing. But a binomial's spread is fixed by its mean, so any extra spread in the crowd must
# come from the floor.
#
# ## EM by hand
#
# Let $n_r$ be the number of raters who answered $r$, out of $n$. We fit by maximising the
# log-likelihood,
#
# $$\sum_r n_r \log \left\{\pi \, b(r; \xi) + \frac{1 - \pi}{m}\right\}.$$
#
# The sum inside the log makes that awkward. If we knew who had answered from feeling it would be
# easy, so we treat that as missing data. EM makes a soft guess at it, maximises as if the guess
# were true, and repeats.
#
# **The E step.** By Bayes' rule, someone who answered $r$ did so from feeling with probability
#
# $$w_r = \frac{\pi \, b(r; \xi)}{\pi \, b(r; \xi) + (1 - \pi)/m} .$$
#
# In the tiny example, an answer of 1 has probability 0.15, of which 0.10 comes from feeling, so
# $w_1 = 2/3$. An answer of 2 has $w_2 = 0.30 / 0.35 = 6/7$. Answers near the hump are the more
# likely to be meant.

# %%
def e_step(pi, xi):
    """The weight w of each answer, and the log-likelihood."""
    felt = pi * stats.binom.pmf(r - 1, m - 1, 1 - xi)
    total = felt + (1 - pi) / m
    return felt / total, counts @ np.log(total)

# %% [markdown]
# **The M step.** A rater known to have answered from feeling would add $\log \pi + \log b(r; \xi)$
# to the log-likelihood, and a guesser would add $\log(1 - \pi) - \log m$. We count each rater as
# the fraction $w_r$ of the first and $1 - w_r$ of the second. Dropping constants, we must maximise
#
# $$\begin{aligned} & \sum_r n_r \big\{w_r \log \pi + (1 - w_r) \log(1 - \pi)\big\} \\ + & \sum_r n_r w_r \big\{(m - r) \log \xi + (r - 1) \log(1 - \xi)\big\}. \end{aligned}$$
#
# The first sum holds only $\pi$, and the second only $\xi$. Each has the form
# $S \log x + F \log(1 - x)$, for some total of successes $S$ and failures $F$. Its derivative is
# $S/x - F/(1 - x)$, which is zero at $x = S / (S + F)$. So
#
# $$\pi = \frac{\sum_r n_r w_r}{n}, \qquad \xi = \frac{\sum_r n_r w_r (m - r)}{(m - 1) \sum_r n_r w_r} = \frac{m - \bar r}{m - 1},$$
#
# where $\bar r$ is the mean answer, weighted by $w$. In words, $\pi$ is the share who answered from
# feeling, and $\xi$ puts the hump at their mean.

# %%
def m_step(w):
    """The best π and ξ, if each rater were the fraction w of a felt answer."""
    felt = counts * w
    mean_answer = felt @ r / felt.sum()
    return felt.sum() / counts.sum(), (m - mean_answer) / (m - 1)

# %% [markdown]
# We start with $\pi = 1/2$ and the hump at the mean of all the answers. We stop when the
# log-likelihood no longer rises.

# %%
pi, xi = 0.5, (m - counts @ r / counts.sum()) / (m - 1)
path = []
while len(path) < 2 or path[-1] - path[-2] > 1e-6:
    w, log_likelihood = e_step(pi, xi)
    path.append(log_likelihood)
    pi, xi = m_step(w)
print(f"π = {pi:.3f}, ξ = {xi:.3f}, after {len(path) - 1} steps")

# %% [markdown]
# The library takes the very same steps with `method="em"`. Its default is an accelerated version,
# which we can compare.

# %%
plain = mub.fit(voters, placed, m=7, method="em")
assert np.allclose(plain.llf_path, path)

fit = mub.fit(voters, placed, m=7)

# %% tags=["hide-input"] alt="The distance to the maximum log-likelihood, on a log scale. Plain EM falls in a straight line over dozens of steps; the accelerated version plunges in four."
for result, style, name in [(plain, "o-", "plain EM"), (fit, "s-", "accelerated")]:
    gap = np.maximum(fit.llf - result.llf_path, 1e-9)
    plt.semilogy(gap, style, markersize=4, label=name)
plt.gca().set(xlabel="step", ylabel="log-likelihood still to gain")
plt.legend();

# %% [markdown]
# EM never lowers the likelihood, but it closes only a fixed share of the gap at each step. It is
# slow because it trusts its guesses $w_r$ as if they were data. The accelerated version allows for
# that, as Newton's method in [primer B](primers/b-worths.ipynb) would, and near the top it doubles
# its correct digits at each step.
#
# ## The answer

# %%
fit

# %% [markdown]
# About 83% of the answers look like feeling, with $\xi = 0.71$: a hump centred at
# $7 - 6\xi \approx 2.7$. In the report, `~ 1` means that there are no covariates. The next chapter
# explains that, and AIC.
#
# The table is on the **logit** scale, which the next chapter needs. The logit of a probability is
# its log odds, $\log\{\pi/(1-\pi)\}$, and `expit` undoes it. `beta` is the logit of $\pi$, and
# `gamma` that of $\xi$. The method `predict` translates them, with 95% confidence intervals.

# %%
found = fit.predict().iloc[0]
for symbol, name in [("π", "pi"), ("ξ", "xi")]:
    low, high = found[f"{name}_lower"], found[f"{name}_upper"]
    print(f"{symbol} = {found[name]:.2f}, from {low:.2f} to {high:.2f}")

# %% alt="Observed shares as bars and fitted shares as dots. They agree except that the fit is too low at 2 and too high at 3."
fit.plot();

# %% [markdown]
# Two numbers describe the seven bars fairly well, though the fit is low at 2 and high at 3. The
# **dissimilarity** in the report is half the total gap between bars and dots. Its value of 0.06
# says that 6% of the voters would have to change their answer to make the fit perfect.
#
# ## Ranks, and a map of items
#
# In 2009 Burlington, Vermont, elected its mayor by ranked ballots. Taking the complete ones, we fit
# each candidate's ranks on their own, and plot each as a point. One fit gives a warning, which we
# catch and print.

# %% alt="Five candidates in the plane of uncertainty and feeling. Kiss and Wright have uncertainty above 0.8. Montroll and Smith are liked with little uncertainty, and Simpson disliked."
ballots = rl.datasets.load("burlington").complete()
with warnings.catch_warnings(record=True) as caught:
    fits = mub.fit_items(ballots)
mub.plot_items(fits)
print(caught[0].message)

# %% [markdown]
# Shaded areas are 95% confidence regions. Montroll and Smith are fairly well liked and Simpson is
# not, and voters agree about all three. Kiss and Wright, who had the most first choices, appear
# hugely uncertain. That should make us suspicious.
#
# ## When the model misleads
#
# ### Uncertainty is not always uncertainty
#
# Here is Kurt Wright, whom the map called almost wholly uncertain.

# %% alt="Wright's ranks are U-shaped, with many firsts and many lasts. The fit catches the firsts and is flat elsewhere."
fits["Wright"].plot();

# %% [markdown]
# Voters were not unsure about Wright, the Republican. They were *divided*: many put him first, and
# many last. The model has one hump, so it gives that to one camp and calls everyone else uniform.
# It even squeezes the hump onto rank 1 alone, which is the warning's $\xi = 1$. The likelihood has
# a second, lower maximum with the hump on the other camp. Here are the two log-likelihoods.

# %%
fits["Wright"].maxima.round(1)

# %% [markdown]
# So $1 - \pi$ measures whatever one hump cannot explain. Always look at the fitted plot before you
# call it indecision. For divided voters we need the camps of primer C, or
# [the wandering vector model](09-wandering-vector.ipynb).
#
# ### One category with too much
#
# Sometimes a single answer is far commoner than its neighbours. A **shelter** adds a third
# component, which with probability $\delta$ gives one fixed answer. It is named for raters who take
# refuge in an easy answer, but serves for any spike. The placements of Clinton's rival, Bob Dole,
# have one at 6.

# %%
dole = mub.fit(voters, "Dole", m=7)
sheltered = mub.fit(voters, "Dole", m=7, shelter=6)

# %% tags=["hide-input"] alt="Dole's placements with and without a shelter at 6. The plain fit is far too low at 6; the shelter fit matches all seven bars closely."
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 2.8), sharey=True)
dole.plot(ax=left).get_legend().remove()
left.set_title(f"plain: dissimilarity {dole.dissimilarity:.2f}")
sheltered.plot(ax=right)
right.set_title(f"shelter at 6: dissimilarity {sheltered.dissimilarity:.2f}");

# %% [markdown]
# The shelter fits much better, but an extra parameter always fits somewhat better. The **likelihood
# ratio test** asks whether the gain is more than chance. Its statistic is twice the gain in
# log-likelihood. If the smaller model is true, that usually has about a $\chi^2$ distribution, with
# one degree of freedom (df) for each added parameter. With one added parameter, a statistic above
# 3.84 is significant at the 5% level.

# %%
sheltered.lr_test(dole)

# %% [markdown]
# The gain is enormous. This p-value is half of what a $\chi^2$ table gives, for a reason. A
# shelter's weight cannot be negative. If it is truly 0, then in half of all samples the answer 6 is
# a little *rarer* than the plain model expects, the estimate stops at 0, and so does the statistic.
# Only the other half follow the $\chi^2$ law.
#
# We chose the category after seeing the data, which would matter if the test were close.
#
# ## Where we differ from the paper
#
# Hardly at all, in this chapter. In Piccolo's example 169 young people ranked 12 colours, and he
# modelled the rank of pink. The data are not published, but his estimates are, for four models that
# let $\pi$, $\xi$, both or neither differ between men and women. From those we can redraw his
# curves.

# %% tags=["hide-input"] alt="Four panels of the distribution of pink's rank. All peak near rank 10 or 11. The men's curve is more sharply peaked than the women's."
published = {  # π and ξ, from Piccolo's Table 5
    ("neither", "all"): (0.481, 0.180),
    ("π", "men"): (expit(0.586), 0.171),
    ("π", "women"): (expit(0.586 - 1.171), 0.171),
    ("ξ", "men"): (0.498, expit(-1.831)),
    ("ξ", "women"): (0.498, expit(-1.831 + 0.722)),
    ("both", "men"): (expit(0.506), expit(-1.678)),
    ("both", "women"): (expit(0.506 - 0.853), expit(-1.678 + 0.548)),
}
pink = mub.Distribution(12, *np.transpose(list(published.values())))
cases = pd.MultiIndex.from_tuples(published)
curves = pd.DataFrame(pink.probabilities(), cases, range(1, 13))
styles = {"all": "k-.", "men": "C0-", "women": "C1--"}

fig, axes = plt.subplots(1, 4, figsize=(7.5, 2.5), sharey=True)
for ax, model in zip(axes, ["neither", "π", "ξ", "both"], strict=True):
    for raters, curve in curves.loc[model].iterrows():
        ax.plot(curve, styles[raters], label=raters)
    ax.set(title=f"differs by sex: {model}", xlabel="rank of pink")
    ax.set_xticks([1, 4, 8, 12])
    ax.legend(loc="upper left")
axes[0].set(ylabel="probability", ylim=(0, None));

# %% [markdown]
# Both sexes dislike pink, and the men more surely. Is the difference real? Here are the likelihood
# ratio tests, from his log-likelihoods. The model in which nothing differs has $-398.995$.

# %%
tests = pd.DataFrame(index=["π differs", "ξ differs", "both differ"])
tests["log-likelihood"] = [-397.082, -397.119, -396.246]
tests["df"] = [1, 1, 2]
tests["statistic"] = 2 * (tests["log-likelihood"] + 398.995)
tests["5% point"] = stats.chi2.ppf(0.95, tests["df"])
tests.round(3)

# %% [markdown]
# All three just miss the 5% level. He prints 6.635 for the last 5% point, where the right value is
# 5.991, but the verdict is the same. His other tables agree with ours to within rounding, as the
# folded cell shows.

# %% tags=["hide-cell"]
# Tables 6 and 8 write the law as unc + imp × (m − 1 choose r − 1) × dis ** r.
printed = [
    [0.04323, 684, 4.55185, 0.596, 8.193],
    [0.02980, 486, 4.84659, 0.695, 8.824],
    [0.05351, 271, 4.84659, 0.535, 7.795],
    [0.04181, 28, 6.24271, 0.639, 8.484],
    [0.04181, 35861, 3.03226, 0.525, 7.881],
    [0.03135, 172, 5.35042, 0.699, 8.851],
    [0.04882, 24742, 3.09366, 0.497, 7.665],
]
ours = {
    "unc, the floor": pink.unc,
    "imp, the hump's scale, × 10¹²": pink.imp * 1e12,
    "dis, the odds of disliking": pink.dis,
    "P(R ≥ 9)": pink.probabilities()[:, 8:].sum(axis=1),
    "mean": pink.mean(),
}
gaps = abs(pd.DataFrame(ours) / np.array(printed) - 1).max()
assert gaps.max() < 0.01
gaps.map("{:.2%}".format).rename("largest relative difference").to_frame()

# %% [markdown]
# ## Summary
#
# - MUB mixes a shifted binomial, for feeling, with a uniform, for uncertainty. $\xi$ places the
#   hump and $\pi$ weights it.
# - EM alternates a soft guess at each rater's component with easy estimates.
# - A divided population looks uncertain, and can give the likelihood two maxima. A spike needs a
#   shelter.
#
# ## Exercises

# %% [markdown]
# **Exercise 1 (easy).** Find the mean of the MUB distribution with $m = 10$, $\pi = 0.6$ and
# $\xi = 0.25$, on paper.

# %% tags=["solution"]
answer = 0.6 * (10 - 9 * 0.25) + 0.4 * (10 + 1) / 2
print(f"{answer:.2f}")

# %% tags=["check"]
expected = mub.Distribution(10, 0.6, 0.25).mean()
check(answer, expected, hint="Average the two components' means, weighted by π.")

# %% [markdown]
# **Exercise 2 (medium).** Under the model fitted to Clinton's placements, how probable is it that a
# voter who answered 7 was guessing?

# %% tags=["solution"]
w, _ = e_step(pi, xi)
answer = 1 - w[-1]
print(f"{answer:.3f}")

# %% tags=["check"]
law = fit.distribution()
expected = (law.unc / law.probabilities()[0, -1]).item()
check(answer, expected, tolerance=1e-3, hint="e_step gives the chance of feeling.")

# %% [markdown]
# **Exercise 3 (medium, a derivation).** With a shelter at $c$, the probability of answer $r$ is
# $\delta \, [r = c] + (1 - \delta) P(r)$, where $P$ is the plain MUB distribution, and $[r = c]$ is
# 1 if $r = c$ and 0 otherwise. Holding $P$ fixed, derive the EM step for $\delta$. Take one step
# from $\delta = 0.2$, if $P(c) = 0.25$ and half of the raters answered $c$.

# %% [markdown] tags=["solution"]
# Only someone who answered $c$ can have sheltered. By Bayes' rule she did so with probability
# $v = \delta / \{\delta + (1 - \delta) P(c)\}$. The terms of the M step that hold $\delta$ are
# $n_c v \log \delta + (n - n_c v) \log(1 - \delta)$, which again has the form
# $S \log x + F \log(1 - x)$. So the new $\delta$ is $n_c v / n$. Here $v = 0.2 / 0.4$, and
# $n_c / n = 1/2$.

# %% tags=["solution"]
answer = 0.5 * 0.2 / (0.2 + 0.8 * 0.25)

# %% tags=["check"]
sheltering = rng.random(1_000_000) < 0.2
said_c = sheltering | (rng.random(1_000_000) < 0.25)
expected = 0.5 * sheltering[said_c].mean()
check(answer, expected, tolerance=0.005, hint="What share of the c's sheltered?")

# %% [markdown]
# **Exercise 4 (hard).** `mub.simulate(7, 0.6, xi, size=200)` gives the answers in one survey, and
# `mub.fit(pd.DataFrame({"answer": answers}), "answer", m=7)` fits them. Make 200 surveys with
# $\xi = 0.5$, and 200 with $\xi = 0.15$, and estimate $\pi$ in each. Store the two standard
# deviations of the estimates. In which case is $\pi$ estimated better, and why?

# %% tags=["solution"]
def estimated_pi(true_xi):
    answers = mub.simulate(7, 0.6, true_xi, size=200, seed=rng)
    found = mub.fit(pd.DataFrame({"answer": answers}), "answer", m=7)
    return expit(found.params.iloc[0])


answer = [np.std([estimated_pi(x) for _ in range(200)]) for x in [0.5, 0.15]]
np.round(answer, 3)

# %% [markdown] tags=["solution"]
# What we know of $\pi$ comes from categories that the hump hardly reaches, for an answer there must
# be a guess. A hump at one end leaves more of the scale clear than one in the middle.

# %% tags=["check"]
expected = []
for x in [0.5, 0.15]:  # from the curvature, for a survey with the expected counts
    law = mub.Distribution(7, 0.6, x).probabilities()
    huge = mub.fit_counts(np.round(200 * 100**2 * law))
    expected.append(100 * huge.bse.iloc[0] * 0.6 * 0.4)
check(answer, expected, tolerance=0.017, hint="π is expit(fit.params.iloc[0]).")

# %% [markdown]
# ## Sources
#
# Piccolo (2003), sections 2, 3 and 5, who writes $\tau$ for our $w$. The shelter is not in that
# paper. The survey is the American National Election Study of 1996. See the
# [bibliography](../book/bibliography.md) and [data page](../book/data.md).
