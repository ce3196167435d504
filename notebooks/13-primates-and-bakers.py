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
# People who do well on one kind of mental test tend to do well on others. **Is there such a general factor among primate genera,** or is each clever in its own way? And in a televised baking contest, **how much of a result is the baker, and how much is the day?**
#
# Both are questions about shares of variance. We use the model of [the last chapter](12-joint-model.ipynb), which is our reconstruction from a supplement. Its authors' own data are not available, so neither analysis is theirs.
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
# Johnson, Deaner and van Schaik (2002) gathered 30 published experiments that compared genera, and kept from each only the order. The experiments fall into nine **paradigms**, such as tool use and reversal learning. Our copy of their table was transcribed by a language model, and has not been checked against the printed page.

# %% alt="A sparse grid of 24 genera by 30 experiments, shaded by rank. Macaca, Cebus and Pan appear often; most genera appear in very few."
rng = np.random.default_rng(seed)
primates = rl.datasets.load("primates")
place = (primates["rank"] - 1) / (primates.groupby("assessment")["rank"].transform("size") - 1)
genera = place.groupby(primates["subject"]).mean().sort_values().index

fig, ax = plt.subplots(figsize=(7, 4.8))
dots = ax.scatter(primates["assessment"], genera.get_indexer(primates["subject"]), c=place, marker="s", cmap="cividis")
ax.set(xlabel="experiment", yticks=range(24), yticklabels=genera, ylim=(23.7, -0.7))
fig.colorbar(dots, label="place (0 best, 1 worst)", shrink=0.6);

# %% [markdown]
# The table is nearly empty: 113 ranks in 720 cells. Many genera never met, and can be compared only through others. Averaging places would reward a genus for having had weak rivals.
#
# ### Is there a general factor?
#
# We give each genus two effects. `subject` follows it everywhere, and is the general factor. `subject:paradigm` is an **interaction**, a separate effect for each genus in each paradigm, and stands for special talents.

# %% tags=["nbval-ignore-output"]
fit = joint.fit(primates, ["subject", "subject:paradigm"], draws=draws, seed=rng)

assert fit.diagnostics["r_hat"].max() < 1.05 and 0.5 < fit.summary().loc["subject", "mean"] < 0.7
fit

# %% alt="Shares of the variance with 90% intervals. The general factor has about 0.6; the interaction and the error each about 0.2, with intervals that reach almost to zero."
fit.plot();

# %% [markdown]
# The general factor takes about 60% of the variance. The data can hardly tell special talents from error, since a genus was seldom tested twice in one paradigm. A sterner test is whether an effect helps to predict experiments that the fit has not seen, as in [chapter 10](10-choosing-the-dimension.ipynb).

# %% tags=["nbval-ignore-output"]
structures = [["subject:paradigm"], ["subject"], ["subject", "subject:paradigm"], ["taxon_group", "subject"]]
scores = joint.compare(primates, structures, draws=draws // 2, seed=rng)

assert scores["held_out"].idxmax() != "subject:paradigm"
scores.round(1)

# %% [markdown]
# Special talents alone predict worst, though by less than two standard errors. Adding them to the general factor gains nothing. So the scores lean the same way as the shares, towards a general factor and little else. The last row lets related genera resemble each other, and does at least as well: some of the factor may belong to whole branches of the family tree.
#
# ### Who is cleverest?

# %% alt="Abilities of 24 genera with 90% intervals. Pongo, Pan and Ateles lead; Callithrix and Miopithecus are last. The intervals are wide."
fit.plot_ranking();

# %% alt="Probabilities that one of the eight ablest genera is abler than another. Pongo against Pan is a toss-up; both very probably beat Macaca."
fit.plot_beats(most=8);

# %% [markdown]
# Orangutans (*Pongo*) and chimpanzees (*Pan*) lead, and cannot be separated. *Presbytis* comes fourth on the strength of one experiment, and its interval says so.
#
# The model also fills in the empty cells. Here is the chance that a genus would have beaten a random one of those who took part in experiment 4.

# %% tags=["nbval-ignore-output"]
absent = fit.predict().xs(4, level="assessment").sort_values("mean", ascending=False)

assert absent["mean"].iloc[0] > 0.5 > absent["mean"].iloc[-1]
absent.iloc[[0, 1, -1]].round(2)

# %% [markdown]
# ## Bakers
#
# In each episode of *The Great British Bake Off* the judges rank one challenge blind, the *technical*, and name one *star baker* for the whole episode. That gives a ranking and a binary outcome for 120 bakers.

# %% alt="The share of bakers who were named star baker, by their technical rank. It is over 40% for the winner of the technical and falls quickly."
bakeoff = rl.datasets.load("bakeoff")
episodes = bakeoff.groupby(["episode", "subject"])[["rank", "successes"]].max().dropna()

episodes.groupby("rank")["successes"].mean().rename(int).plot.bar(rot=0, figsize=(7, 3))
plt.gca().set(xlabel="technical rank", ylabel="share named star baker");

# %% [markdown]
# The two go together. That could be because good bakers do well in both, or because a baker who is having a good week does. So we fit a lasting effect, `subject`, and a passing one, `subject:episode`. Only the two responses together can tell the second from error.
#
# ### Check before you read
#
# A predictive check simulates the whole contest from the fit, and compares a few rates with the real ones.

# %% tags=["nbval-ignore-output"]
effects = ["subject", "subject:episode"]
rates = joint.fit(bakeoff, effects, draws=draws // 2, warmup=100, thin=10, seed=rng).check()

assert rates.loc["tie rate", "observed"] < rates.loc["tie rate", "lower"] / 10
rates.round(3)

# %% [markdown]
# It fails. These judges almost never tie, yet the model expects about one pair of neighbours in eleven to. Each episode has its own $\kappa$, and a dozen bakers cannot pull it far from the default prior, whose mean is 0.2. The cutpoints are likewise pulled towards 0, an even chance, when we know that about one baker in eight is the star.
#
# With many small assessments, the priors on their parameters matter. We put in what we know of the rules. A Gamma(1, 200) prior has mean 0.005, so ties are rare. A standard normal score passes 1.1 about one time in seven or eight, so we
# centre the cutpoints there.

# %% tags=["nbval-ignore-output"]
priors = {"kappa_prior": (1, 200), "cutpoint_prior": (1.1, 0.2)}
bakers = joint.fit(bakeoff, effects, draws=draws, seed=rng, **priors)
shares = bakers.summary()["mean"]

assert bakers.diagnostics["r_hat"].max() < 1.05 and shares["subject"] < 0.1 and 0.4 < shares["subject:episode"] < 0.55
bakers

# %% alt="Observed rates against simulated intervals. The success rate and its spread now fall inside; the tie rate is near zero in both."
bakers.plot_check();

# %% [markdown]
# The success rates now fit, and ties are down to about 1%, though still several times commoner than in life.
#
# ### The baker or the day?
#
# Lasting ability is only about 5% of the variance, and form on the day nearly half. Among people good enough to get on the programme, last week says very little about this week.

# %% tags=["nbval-ignore-output"]
scores = joint.compare(bakeoff, [["subject"], effects], folds=3, draws=draws // 2, seed=rng, **priors)

assert scores.loc["subject", "behind"] > 2 * scores.loc["subject", "se"]
scores.round(1)

# %% [markdown]
# The held-out score agrees that knowing how a baker did in one part of an episode helps to predict the other. That need not be form. The judges choose the star baker partly *because of* the technical ranking, which would link the two even if nobody had good days. A ranking of bakers, in contrast, is mostly doubt.

# %% tags=["nbval-ignore-output"]
leaders = bakers.ranking().head(5)

assert (leaders["lower"] < 0.05).all() and (leaders["best"] < 0.6).all()
leaders.round(2)

# %% [markdown]
# The number after a name is the series. Bakers from different series never met, so `group` keeps them apart, and `best` is the probability of being the best of one's own series.
#
# ## When the model misleads
#
# Three things about the contest are not in the model.
#
# - **There is normally exactly one star baker.** We treated each baker's outcome as an independent trial, which it is not. The intervals are somewhat wrong as a result.
# - **The technical counts towards star baker.** So part of "form on the day" is the judges using one result to decide the other.
# - **Weak bakers go home,** for reasons that are only partly in the table. Their ability is judged on few episodes, and that selection may hide some lasting differences.
#
# The primate table has its own selection: it holds the comparisons that someone chose to run and to publish.
#
# ## Summary
#
# - A question about "general" against "specific" is a question about a main effect against an interaction.
# - Among primate genera a general factor takes over half the variance. Among these bakers, form on the day dwarfs lasting ability.
# - Predictive checks reveal priors that do not suit the data. Held-out scores reveal effects that do not earn their place.
#
# ## Exercises
#
# **Exercise 1 (easy).** From `fit.posterior`, find the probability that the general factor has a larger share than special talents.

# %% tags=["solution", "nbval-ignore-output"]
share = fit.posterior["variance_share"]
answer = (share.sel(component="subject") > share.sel(component="subject:paradigm")).mean().item()
assert 0.8 < answer < 0.97
print(f"{answer:.2f}")

# %% tags=["check"]
check(answer, np.mean(np.diff(fit.posterior["variance_share"])[..., 0] < 0), hint="Compare the two within each draw.")

# %% [markdown]
# **Exercise 2 (medium).** Fit the primates with the effects `taxon_group` and `subject`, and rank the groups.

# %% tags=["solution", "nbval-ignore-output"]
groups = joint.fit(primates, ["taxon_group", "subject"], draws=draws, seed=rng).ranking("taxon_group")
assert groups.index[0] == "great apes"
groups.round(2)

# %% [markdown]
# **Exercise 3 (hard).** Does the general factor survive a sceptic? Refit with `variance_prior=[1, 3, 3]`, the Dirichlet weights of the general factor, the special talents and the error, and compare the prior mean of its share with the posterior mean.

# %% tags=["solution", "nbval-ignore-output"]
sceptic = joint.fit(primates, ["subject", "subject:paradigm"], variance_prior=[1, 3, 3], draws=draws, seed=rng)
general = sceptic.summary().loc["subject", "mean"]
assert 0.35 < general < 0.55
print(f"prior mean {1 / 7:.2f}, posterior mean {general:.2f}")

# %% [markdown] tags=["solution"]
# The data pull the share up about threefold, though it stays below the first estimate. With 113 ranks, the existence of the factor is firm and its size is not.

# %% [markdown]
# ## Sources
#
# The primate ranks are from Table 1 of Johnson, Deaner and van Schaik (2002). The contest's results come from the R package bakeoff. See the [data page](../book/data.md) and the [bibliography](../book/bibliography.md).
