# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Clever primates and star bakers
#
# People who do well on one kind of mental test tend to do well on others. **Is there such a general
# factor among primate genera,** or is each clever in its own way? And in a televised baking
# contest, **how much of a result is the baker, and how much is the day?**
#
# Both are questions about shares of variance. We use the model of
# [the last chapter](12-joint-model.ipynb), which is our reconstruction from a supplement. Its
# authors' own data are not available, so neither analysis is theirs.
#
# **You will learn to**
#
# - turn a scientific question into a set of effects;
# - rank subjects who were never all compared;
# - use predictive checks to find a poor prior;
# - compare sets of effects on held-out assessments.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy.special import ndtr, ndtri

import ranklib as rl
from ranklib import joint
from ranklib.teaching import check

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
draws = 1000

# %% [markdown]
# ## Primates
#
# Johnson, Deaner and van Schaik (2002) gathered 30 published experiments that compared genera of
# primates. The experiments measured quite different things, so they kept from each only the order.
# The experiments fall into nine **paradigms**, such as tool use and reversal learning. Our copy of
# their table was transcribed by a language model, and has not been checked against the printed
# page.

# %%
rng = np.random.default_rng(seed)
primates = rl.datasets.load("primates")
primates.head(4)

# %% tags=["hide-input"] alt="A sparse grid of 24 genera by 30 experiments, shaded by rank. Macaca, Cebus and Pan appear often; most genera appear in very few."
entrants = primates.groupby("assessment")["rank"].transform("size")
place = (primates["rank"] - 1) / (entrants - 1)
genera = place.groupby(primates["subject"]).mean().sort_values().index

fig, ax = plt.subplots(figsize=(7, 4.8))
rows = genera.get_indexer(primates["subject"])
dots = ax.scatter(primates["assessment"], rows, c=place, marker="s", cmap="cividis")
ax.set(xlabel="experiment", ylim=(23.7, -0.7))
ax.set_yticks(range(24), genera)
fig.colorbar(dots, label="place (0 best, 1 worst)", shrink=0.6);

# %% [markdown]
# The table is nearly empty: 113 ranks in 720 cells. Many genera never met, and can be compared only
# through others. The picture sorts them by their average place, but that rewards a genus for having
# had weak rivals. *Presbytis* heads the list because it won the only experiment that it entered. A
# model can allow for who the rivals were, and for how little one experiment shows.
#
# ### From a question to effects
#
# "Is there a general factor?" is not yet a question that a model can answer. To make it one, we
# give each genus two kinds of effect. If experiment $j$ belongs to paradigm $P$, the latent score
# of genus $i$ is
#
# $$z_{ij} = u_i + t_{iP} + \varepsilon_{ij} .$$
#
# The first effect, $u_i$, follows the genus everywhere, and is the general factor. The second,
# $t_{iP}$, is drawn afresh for each genus in each paradigm, and stands for special talents. An
# effect that depends on two things at once is an **interaction**. The library calls these two
# `subject` and `subject:paradigm`. The three terms are independent normals, whose variances $s_u$,
# $s_t$ and $s_\varepsilon$ add up to 1.
#
# How can ranks tell these apart? Take two scores of the same genus. Their covariance is the
# variance of whatever they have in common.
#
# | the two experiments are | they share | their correlation |
# | --- | --- | --- |
# | in different paradigms | $u_i$ | $s_u$ |
# | in the same paradigm | $u_i$ and $t_{iP}$ | $s_u + s_t$ |
#
# So consistency *across* paradigms measures the general factor. Any extra consistency *within* a
# paradigm measures special talents. With shares of 0.6, 0.2 and 0.2, the two correlations would be
# 0.6 and 0.8.
#
# We need no effect for how hard an experiment is. It would add the same amount to every score in
# that ranking, and change nothing.
#
# The sampler gains nothing new either. Each effect is drawn as in step 6 of the last chapter, from
# the scores with the other effects subtracted. The shares get a flat Dirichlet prior, so before
# seeing the data we expect a third for each.

# %% tags=["nbval-ignore-output"]
fit = joint.fit(primates, ["subject", "subject:paradigm"], draws=draws, seed=rng)
fit

# %% tags=["hide-cell"]
tests = primates.groupby(["subject", "paradigm"]).size()
assert tests[tests > 1].index.unique("subject").size == 9
assert fit.diagnostics["r_hat"].max() < 1.05
assert 0.5 < fit.summary().loc["subject", "mean"] < 0.7

# %% alt="Shares of the variance with 90% intervals. The general factor has about 0.6; the interaction and the error each about 0.2, with intervals that reach almost to zero."
ax = fit.plot()
ax.set_yticks(range(3), ["general factor", "special talents", "error"]);

# %% [markdown]
# The general factor takes about 60% of the variance, and its interval is well clear of zero. The
# data can hardly tell special talents from error. Our table of correlations says why: that needs a
# genus to be tested twice in one paradigm, and only nine of the 24 genera ever were.
#
# ### A sterner test
#
# A share is never estimated as exactly zero, so we also ask whether an effect helps to predict, as
# in [chapter 10](10-choosing-the-dimension.ipynb). Here we hold out whole experiments, and find the
# log probability of their rankings. We try four sets of effects. The last gives each branch of the
# family tree, such as the great apes, an effect that all its genera share.

# %% tags=["nbval-ignore-output"]
structures = [
    ["subject:paradigm"],
    ["subject"],
    ["subject", "subject:paradigm"],
    ["taxon_group", "subject"],
]
scores = joint.compare(primates, structures, draws=draws // 2, seed=rng)
assert scores["held_out"].idxmax() != "subject:paradigm"
scores.round(1)

# %% [markdown]
# Special talents alone predict worst. They are about 9 behind the general factor alone, and about
# two standard errors behind the best row. Adding them to the general factor gains nothing. So the
# scores lean the same way as the shares, towards a general factor and little else. The last row
# does best: some of the factor may belong to whole branches of the tree.
#
# ### Who is cleverest?

# %% alt="Abilities of 24 genera with 90% intervals. Pongo, Pan and Ateles lead; Callithrix and Miopithecus are last. The intervals are wide."
fit.plot_ranking();

# %% [markdown]
# Orangutans (*Pongo*) and chimpanzees (*Pan*) lead. *Presbytis* has dropped to fourth, with a wide
# interval. That is the pull towards zero that we saw in step 6: the fewer scores a genus has, the
# more it is taken to be ordinary.
#
# Do not compare two genera by whether their intervals overlap. Their errors are correlated, since
# the data fix differences better than levels. Count the draws in which one is above the other
# instead.

# %% alt="Probabilities that one of the eight ablest genera is abler than another. Pongo against Pan is a toss-up; both very probably beat Macaca."
fit.plot_beats(most=8);

# %% [markdown]
# The two leaders cannot be separated. But both are very probably abler than the macaques
# (*Macaca*), although the intervals overlapped.
#
# The model also fills in the empty cells. Experiment 4 was one of the largest. For three of the
# genera that missed it, here is the chance of beating a random one of those who took part.

# %% tags=["nbval-ignore-output"]
absent = fit.predict().xs(4, level="assessment")
absent = absent.sort_values("mean", ascending=False)[["mean", "lower", "upper"]]
assert absent["mean"].iloc[0] > 0.5 > absent["mean"].iloc[-1]
absent.iloc[[0, 1, -1]].round(2)

# %% [markdown]
# The intervals are very wide, as they should be.
#
# ## Bakers
#
# In each episode of *The Great British Bake Off* the judges rank one challenge blind, the
# *technical*, and name one *star baker* for the whole episode. That gives a ranking and a binary
# outcome for 120 bakers. We treat the second as one trial for each baker, so an episode is two
# assessments.

# %% alt="The share of bakers who were named star baker, by their technical rank. It is over 40% for the winner of the technical, and much lower for every other rank."
bakeoff = rl.datasets.load("bakeoff")

# One row for each baker in each episode, with both of her results.
episodes = bakeoff.groupby(["episode", "subject"])[["rank", "successes"]].max()
starred = episodes.dropna().groupby("rank")["successes"].mean()

plt.bar(starred.index, starred)
plt.gca().set(xlabel="technical rank", ylabel="share named star baker");

# %% [markdown]
# The two go together. That could be because good bakers do well in both, or because a baker who is
# having a good week does. This is the primates' question again, with episodes in place of
# paradigms. So we fit a lasting effect, `subject`, and a passing one, `subject:episode`. A baker
# has only one rank in an episode, so only the two responses together can tell the second from
# error.
#
# ### Check before you read
#
# A predictive check, as in [chapter 5](05-minneapolis-precincts.ipynb), simulates the whole contest
# from the fit. `check()` compares a few rates with the real ones, and gives an interval that holds
# 90% of the simulations. A short run is enough for this.

# %% tags=["nbval-ignore-output"]
effects = ["subject", "subject:episode"]
quick = {"draws": draws // 2, "warmup": 100, "thin": 4, "seed": rng}
rates = joint.fit(bakeoff, effects, **quick).check()
assert rates.loc["tie rate", "observed"] < rates.loc["tie rate", "lower"] / 10
rates.round(3)

# %% [markdown]
# It fails. These judges almost never tie, yet the model expects about one pair of neighbours in
# eleven to. It also expects too many star bakers.
#
# The fault is in the priors. We are used to priors being swamped by data, and there are over a
# thousand results here. But each episode has its *own* $\kappa$ and its own cutpoint, and each of
# those is informed by about a dozen bakers, or fewer. They cannot pull $\kappa$ far from the
# default prior, whose mean is 0.2. The cutpoints are likewise pulled towards 0, an even chance. The
# same small bias is then repeated in every episode, and adds up.
#
# So we put in what we know of the rules. Ties are rare, and a Gamma(1, 200) prior has mean 0.005.
# About one baker in eight is the star. A random baker's score is standard normal, so she succeeds
# with probability $\Phi(-c)$, and we can solve for the cutpoint.

# %%
for field in [12, 8, 4]:
    print(f"one star among {field} bakers: cutpoint {-ndtri(1 / field):.2f}")

# %% [markdown]
# The field shrinks from about twelve to four as a series goes on. We centre the Cauchy prior at
# 1.1, with a scale of 0.2, which puts two thirds of it in that range.

# %% tags=["nbval-ignore-output"]
priors = {"kappa_prior": (1, 200), "cutpoint_prior": (1.1, 0.2)}
bakers = joint.fit(bakeoff, effects, **priors, draws=draws, seed=rng)
bakers

# %% tags=["hide-cell"]
shares = bakers.summary()["mean"]
assert bakers.diagnostics["r_hat"].max() < 1.05
assert shares["subject"] < 0.1 and 0.4 < shares["subject:episode"] < 0.55

# %% alt="Observed rates against simulated intervals. The success rate and its spread now fall inside; the tie rate is near zero in both."
bakers.plot_check();

# %% [markdown]
# The success rates now fit, and ties are down to about 1%, though still several times commoner than
# in life.
#
# ### The baker or the day?
#
# Lasting ability is only about 5% of the variance, and the passing effect nearly half. So a baker's
# scores in two different weeks have a correlation of about 0.05. Among people good enough to get on
# the programme, last week says very little about this week. Does the passing effect help to
# predict?

# %% tags=["nbval-ignore-output"]
scores = joint.compare(bakeoff, [["subject"], effects], folds=3, **priors, **quick)
assert scores.loc["subject", "behind"] > 2 * scores.loc["subject", "se"]
scores.round(1)

# %% [markdown]
# It does: knowing how a baker did in one part of an episode helps to predict the other. It is
# tempting to conclude that bakers have good and bad days. But the judges choose the star baker
# partly *because of* the technical ranking, which would link the two even if nobody had good days.
# The model measures a correlation, and cannot say which story lies behind it. To separate them we
# would need a second challenge that was judged by other people.
#
# A ranking of bakers, in contrast, is mostly doubt.

# %% tags=["nbval-ignore-output"]
leaders = bakers.ranking().head(5)
assert (leaders["lower"] < 0.05).all() and (leaders["best"] < 0.6).all()
leaders[["mean", "lower", "upper", "best"]].round(2)

# %% [markdown]
# The number after a name is the series. Bakers from different series never met, so `best` is the
# probability of being the best of one's own series. Even these five might be no better than
# average.
#
# ## When the model misleads
#
# Three things about the contest are not in the model.
#
# - **There is normally exactly one star baker.** We treated each baker's outcome as an independent
#   trial, which it is not. The intervals are somewhat wrong as a result.
# - **The technical counts towards star baker,** as we saw. So part of the passing effect is the
#   judges using one result to decide the other.
# - **Weak bakers go home,** for reasons that are only partly in the table. Their ability is judged
#   on few episodes, and that selection may hide some lasting differences.
#
# The primate table has its own selection: it holds the comparisons that someone chose to run and to
# publish.
#
# Remember too that a share describes a population, and not a test. These bakers were picked from
# many applicants. Put a few beginners among them, and the share of ability would soar, though the
# challenges had not changed at all.
#
# ## Summary
#
# - A question about "general" against "specific" is a question about a subject's own effect against
#   an interaction. Shares of variance are correlations between scores.
# - Among primate genera a general factor takes over half the variance. Among these bakers, results
#   within an episode go together, and lasting differences are small.
# - With many small assessments, the priors on their parameters matter. Predictive checks reveal
#   priors that do not suit the data.
# - Held-out scores reveal effects that do not earn their place.
#
# ## Exercises

# %% [markdown]
# **Exercise 1 (easy).** From `fit.posterior["variance_share"]`, find the probability that the
# general factor has a larger share than special talents. `.sel(component="subject")` picks one
# share's draws.

# %% tags=["solution", "nbval-ignore-output"]
share = fit.posterior["variance_share"]
general = share.sel(component="subject")
special = share.sel(component="subject:paradigm")
answer = (general > special).mean().item()
assert 0.8 < answer < 0.97
print(f"{answer:.2f}")

# %% tags=["check"]
expected = np.mean(np.diff(fit.posterior["variance_share"])[..., 0] < 0)
check(answer, expected, tolerance=0.006, hint="Compare the two within each draw.")

# %% [markdown]
# **Exercise 2 (medium).** Fit the primates with the effects `taxon_group` and `subject`. Use
# `ranking("taxon_group")` to find the probability that the great apes are the ablest group.

# %% tags=["solution", "nbval-ignore-output"]
tree = joint.fit(primates, ["taxon_group", "subject"], draws=draws, seed=rng)
groups = tree.ranking("taxon_group")
assert groups.index[0] == "great apes"
answer = groups.loc["great apes", "best"]
groups.round(2)

# %% tags=["check"]
check(answer, 0.93, tolerance=0.03, hint="Look in the column called best.")

# %% [markdown]
# **Exercise 3 (medium, a derivation).** Two genera differ in general ability by $D = u_1 - u_2$.
# They meet in a paradigm that neither has tried. Ignoring ties, show that the first wins with
# probability $\Phi\big(D / \sqrt{2 (1 - s_u)}\big)$. Store it for $D = 1$ and $s_u = 0.6$.

# %% [markdown] tags=["solution"]
# The difference of their scores is $D$, plus a difference of two new talents, plus a difference of
# two errors. These four are independent normals, so the variance is $2 s_t + 2 s_\varepsilon$,
# which is $2 (1 - s_u)$ because the shares add up to 1. The first wins if the difference is
# positive. Notice that it does not matter how the rest is split between talents and error, so the
# doubt about that split does no harm here.

# %% tags=["solution"]
answer = ndtr(1 / np.sqrt(2 * 0.4))
print(f"{answer:.3f}")

# %% tags=["check"]
talents, errors = rng.normal(0, np.sqrt(0.2), (2, 2, 400_000))
first, second = talents + errors + [[1], [0]]
check(answer, np.mean(first > second), tolerance=0.003, hint="Add four variances.")

# %% [markdown]
# **Exercise 4 (hard).** Does the general factor survive a sceptic? Her Dirichlet prior has the
# parameters 1, 3 and 3 for the general factor, the special talents and the error. Find her
# posterior mean of the first share *without fitting again*, by giving each of our draws an
# importance weight. The weights are known only up to a constant, so divide by their sum. Compare it
# with her prior mean, and with a new fit that has `variance_prior=[1, 3, 3]`.

# %% [markdown] tags=["solution"]
# The likelihood is the same for her as for us, so her posterior over ours is proportional to her
# prior over ours. Ours is flat, and hers is proportional to $s_t^2 \, s_\varepsilon^2$. The data
# pull her share up about threefold from $1/7$, though it stays below our estimate. With 113 ranks,
# the existence of the factor is firm and its size is not.

# %% tags=["solution", "nbval-ignore-output"]
drawn = fit.posterior["variance_share"].to_numpy().reshape(-1, 3)
weights = (drawn[:, 1] * drawn[:, 2]) ** 2
answer = np.average(drawn[:, 0], weights=weights)
assert 0.35 < answer < 0.55
print(f"prior mean {1 / 7:.2f}, posterior mean {answer:.2f}")

# %% tags=["check"]
sceptic = joint.fit(
    primates, ["subject", "subject:paradigm"], variance_prior=[1, 3, 3], seed=rng
)
expected = sceptic.summary().loc["subject", "mean"]
check(answer, expected, tolerance=0.03, hint="Weight by her prior over ours.")

# %% [markdown]
# ## Sources
#
# The primate ranks are from Table 1 of Johnson, Deaner and van Schaik (2002). The contest's results
# come from the R package bakeoff. See the [data page](../book/data.md) and the
# [bibliography](../book/bibliography.md).
