# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Do the precincts disagree?
#
# Alondra Cano won Ward 9, but a ward is made of neighbourhoods. **Do its nine precincts share one
# opinion of the three leading candidates, and if not, which stand apart?**
#
# We now have a model, and a sampler to trust. This chapter adds the rest of an analysis: a
# precision chosen by the data, all the ballots, answers to questions with their Monte Carlo errors,
# and a check of the fit.
#
# **You will learn to**
#
# - estimate the precision by Monte Carlo EM;
# - include ballots that stop early, and say what that assumes;
# - ask marginal, joint and conditional questions of the posterior;
# - check the fitted model against the data.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import gammaln

import ranklib as rl
from ranklib import perturbation
from ranklib.perturbation import placed, prefers
from ranklib.teaching import check

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
draws = 2000

# %% alt="Mean ranks of three candidates in nine precincts. Farah leads in precincts 3 and 8."
rng = np.random.default_rng(seed)
everyone = rl.datasets.load("minneapolis")
ballots = everyone.select(["Cano", "Schiff", "Farah"])
rl.plots.mean_ranks(ballots, by="precinct");

# %% [markdown]
# Precincts 3 and 8 put Farah ahead, and the others mostly Cano.
#
# ## Letting the data choose the precision
#
# So far we have set $\lambda$ by hand. **Empirical Bayes** chooses the $\lambda$ under which the
# data are most probable. That probability is the evidence of [primer D](primers/d-mallows.ipynb),
# with $\theta$ and the centres averaged out. As a function of $\lambda$ it is also called the
# **marginal likelihood**.
#
# In any one state, the Dirichlet integral gives it as $B(a + N(\rho)) / B(a)$. All $(p!)^g$ states
# are equally likely in advance, so
#
# $$p(\text{data} \mid \lambda) = \frac{1}{(p!)^g} \sum_\rho \frac{B(a + N(\rho))}{B(a)}, \qquad a_\sigma = e^{\lambda \operatorname{cyc}(\sigma)} .$$
#
# For the three precincts of earlier chapters we can do that sum exactly, and search for its
# maximum.

# %%
small = ballots.complete().subset({"precinct": [2, 6, 8]})


def log_marginal(precision):
    return perturbation.exact(small, "precinct", precision).log_marginal_likelihood


best = minimize_scalar(lambda x: -log_marginal(x), bounds=(0, 2)).x

# %% tags=["hide-input"] alt="The log marginal likelihood against the precision, with a broad peak near 0.5."
grid = np.linspace(0, 1.3, 40)
plt.plot(grid, [log_marginal(x) for x in grid])
plt.axvline(best, color="grey", linestyle=":")
plt.title(f"highest at λ = {best:.3f}")
plt.gca().set(xlabel="precision λ", ylabel="log marginal likelihood");

# %% [markdown]
# The peak is broad. However many voters there are, they show us just one $\theta$, and that is a
# single draw from the prior whose parameter we are trying to learn.
#
# ### Monte Carlo EM
#
# With more groups we cannot list the states, and we turn to the EM algorithm of
# [primer C](primers/c-camps.ipynb). There the missing data were the raters' segments. Here they are
# $\theta$ and the centres.
#
# If we knew those, we would maximise the log of their joint density with the ballots. Only one
# factor of it holds $\lambda$, the Dirichlet prior of $\theta$, and its log is
#
# $$\sum_\sigma (a_\sigma - 1) \log \theta_\sigma - \sum_\sigma \log \Gamma(a_\sigma) + \log \Gamma\Big(\sum_\sigma a_\sigma\Big).$$
#
# **The E step** averages this over the posterior, at the current $\lambda$. The unknown $\theta$
# enters only through the numbers $\log \theta_\sigma$, and linearly, so all we need is their
# posterior means. We get those from a run of the sampler, which makes this *Monte Carlo* EM.

# %%
def e_step(precision):
    """The posterior mean of log θ, for each error."""
    fit = perturbation.fit(small, "precinct", precision, seed=rng)
    theta = fit.posterior["theta"].to_numpy()  # chain, draw, error
    return np.log(theta).mean(axis=(0, 1))

# %% [markdown]
# **The M step** puts those means in place of $\log \theta_\sigma$, and maximises over the one
# number $\lambda$.

# %%
def m_step(mean_log_theta):
    """The precision under whose prior such a θ is likeliest."""

    def loss(precision):
        a = perturbation.concentration(3, precision)
        log_constant = gammaln(a.sum()) - gammaln(a).sum()
        return -((a - 1) @ mean_log_theta + log_constant)

    return minimize_scalar(loss, bounds=(0, 3)).x


path = [1.5]
for _ in range(12):
    path.append(m_step(e_step(path[-1])))

# %% [markdown]
# The library does the same with one improvement. It integrates $\theta$ out and treats only the
# centres as missing. With less missing, EM takes longer strides. The gain is slight with three
# items, and matters when most of the $p!$ errors have never been seen.

# %%
estimate = perturbation.estimate_precision(
    small, "precinct", start=1.5, draws=draws, seed=rng
)

# %% tags=["hide-input"] alt="Two EM paths from 1.5 down to the exact maximum. Both arrive within about five steps."
assert abs(estimate.value - best) < 5 * estimate.mcse
assert abs(path[-1] - best) < 0.05

plt.plot(path, "o-", label="by hand")
plt.plot(estimate.path, "s-", label="ranklib")
plt.axhline(best, color="grey", linestyle=":", label="exact")
plt.gca().set(xlabel="EM iteration", ylabel="precision λ")
plt.legend();

# %% [markdown]
# Both reach the exact maximum. The estimate has two errors, which should not be confused. The
# standard error, `se`, measures what the data leave unknown. As in
# [primer B](primers/b-worths.ipynb), it is one over the square root of the curvature at the peak.
# The Monte Carlo error, `mcse`, measures what the simulation leaves unknown, and shrinks with more
# draws.

# %%
h = 0.01  # a small step, for a numerical second derivative
below, peak, above = (log_marginal(best + step) for step in [-h, 0, h])
curvature = -(above - 2 * peak + below) / h**2
print(f"Exact standard error: {curvature**-0.5:.3f}")
estimate

# %% [markdown]
# The Monte Carlo error is about a hundredth of the standard error, so more draws would tell us
# nothing useful.
#
# ## All the ballots
#
# A voter who marks only Farah has one of two full rankings in mind: Farah > Cano > Schiff, or
# Farah > Schiff > Cano. Her likelihood is the sum of their two probabilities.
#
# Sums would spoil the Dirichlet integral, so we use the data augmentation of
# [primer E](primers/e-mcmc.ipynb). At each sweep the sampler fills in her ballot, in proportion to
# those probabilities. If they are 0.10 and 0.05 under her precinct's current centre, she gets the
# first ranking two times in three. All the ballots are then complete, and the other steps go on as
# before. Ties are treated in the same way.
#
# This assumes that **stopping early says nothing more about the rest of the ranking**. Her hidden
# second choice is taken to be like that of the Farah voters who did go on. The ballots cannot test
# that.
#
# Leaving out `precision` makes `fit` estimate it.

# %%
fit = perturbation.fit(ballots, by="precinct", draws=draws, seed=rng)
assert fit.diagnostics["r_hat"].max() < 1.05
fit

# %% alt="Posterior over central rankings for nine precincts. Six share Cano, Farah, Schiff. Precincts 3 and 8 favour rankings with Farah first, and precinct 4 Cano, Schiff, Farah."
fit.plot(most=6);

# %% [markdown]
# Six precincts have the same bar. Their likeliest centre puts Farah second, although Schiff has the
# better mean rank in most of them. A centre is not an average: it is the ranking that makes the
# common errors small ones. Precincts 3 and 8 probably put Farah first, and precinct 4 puts Schiff
# second.
#
# No probability is near 1, because of the orbit. But whether two precincts *share* a centre is the
# same throughout an orbit, so the data can settle that. `agreement()` gives that probability for
# each pair. Here it is for precinct 2 and each of the others, with and without the short ballots.

# %%
complete_only = perturbation.fit(
    ballots.complete(), by="precinct", draws=draws, seed=rng
)
shared = {
    "all ballots": fit.agreement()[2],
    "complete ballots": complete_only.agreement()[2],
}
pd.DataFrame(shared).T.round(2)

# %% [markdown]
# With all ballots, precinct 3 surely differs. With complete ballots only, it surely does not. We
# saw why in [chapter 1](01-rank-data.ipynb): many of Farah's supporters marked him alone, and
# dropping short ballots drops them.
#
# ## Asking questions
#
# Build a statement from `placed` and `prefers`, and ask for its probability. Statements combine
# with `&` for "and", `|` for "or" and `~` for "not". A statement must hold in every group that
# `where` selects, and the default is all of them. Each answer comes with its Monte Carlo error.

# %%
cano_first, farah_first = placed("Cano", 1), placed("Farah", 1)

print("Cano first in precinct 2:")
print("   ", fit.probability(cano_first, where={"precinct": 2}))
print("Farah first in both 3 and 8:")
print("   ", fit.probability(farah_first, where={"precinct": [3, 8]}))
print("Cano first everywhere:")
print("   ", fit.probability(cano_first))

# %% [markdown]
# That error comes from **batch means**. Cut the chains into long stretches, whose averages are
# nearly independent, and take the usual standard error of the mean of those.
#
# ### Better than counting
#
# We could get these probabilities by counting the draws in which the statement $A$ is true. But for
# each draw of $\theta$ we know the probability of $A$ exactly, from step 1 of
# [chapter 4](04-sandwich-and-beyond.ipynb). So the library averages those instead, over the draws
# $\theta^{(1)}, \dots, \theta^{(M)}$:
#
# $$P(A \mid \text{data}) \approx \frac{1}{M} \sum_{t=1}^{M} P(A \mid \theta^{(t)}, \text{data}).$$
#
# Replacing a 0 or 1 by its expectation is called **Rao-Blackwellisation**. Let $I$ be that 0 or 1,
# and let $q$ be its expectation given $\theta$. Both have the right mean. By the law of total
# variance,
#
# $$\operatorname{Var}(I) = \operatorname{Var}(q) + E\{q(1 - q)\},$$
#
# so $q$ is the less variable. The gain is the last term. It is nothing if $\theta$ settles the
# matter, for then $q$ is 0 or 1. It is large for a small group, whose centre stays in doubt even
# when $\theta$ is known. Going back to the complete ballots in `small`, we try one question of each
# kind, about precinct 2 with its thousand ballots and precinct 8 with its 42.

# %%
small_fit = perturbation.fit(small, "precinct", best, draws=5 * draws, seed=rng)
rankings = small_fit.central().columns

for precinct, ranking in [(2, rankings[1]), (8, rankings[3])]:
    first, second, _ = ranking.split(" > ")
    event = placed(first, 1) & placed(second, 2)
    drawn = small_fit.posterior["central"].sel(group=str(precinct)).to_numpy()
    counted = rl.mcmc.batch_means(rankings.to_numpy()[drawn] == ranking)
    averaged = small_fit.probability(event, where={"precinct": precinct})
    print(f"Precinct {precinct} holds {ranking}")
    print(f"    by counting {counted}, by averaging {averaged}")

# %% [markdown]
# For the large precinct the two errors are the same. For the small one, averaging has the smaller
# error. An error falls with the square root of the number of draws, so counting would need two or
# three times as many to match it.
#
# ### Conditional probabilities need a ratio
#
# Now suppose that we want $P(A \mid B)$. By definition it is $P(A \text{ and } B) / P(B)$, so we
# estimate the top and the bottom as above, and divide:
#
# $$P(A \mid B, \text{data}) \approx \frac{\sum_t P(A \text{ and } B \mid \theta^{(t)}, \text{data})}{\sum_t P(B \mid \theta^{(t)}, \text{data})} .$$
#
# It is tempting to find $P(A \mid B, \theta)$ for each draw, and average that. But learning that
# $B$ is true changes what we believe about $\theta$, and this average ignores it. Take two equally
# likely values of $\theta$. Under the first, $B$ has probability 0.9, and $A$ never goes with it.
# Under the second, $B$ has probability 0.1, and $A$ always does. The average says 0.5. The ratio
# says $0.1 / (0.9 + 0.1) = 0.1$, and it is right, because nine times in ten $B$ comes from the
# first.
#
# We try both where the answer is known. Given that Cano is last in precinct 2's centre, is Farah
# above Schiff there?

# %%
question = {
    "event": prefers("Farah", "Schiff"),
    "given": placed("Cano", 3),
    "where": {"precinct": 2},
}
truth = perturbation.exact(small, "precinct", best).probability(**question)
ratio = small_fit.probability(**question)
assert abs(ratio.value - truth) < 5 * ratio.mcse

print(f"exact    {truth:.4f}")
print("ratio   ", ratio)
print("average ", small_fit.probability(**question, estimator="average"))

# %% [markdown]
# The average is three times too large, and its small Monte Carlo error gives no hint of that.
#
# ## When the model misleads
#
# ### Does it fit?
#
# A **posterior predictive check** simulates new data from the fitted model, and compares them with
# the real data. For each simulation we take one posterior draw of $\theta$ and the centres, and
# give every voter a new ballot. If the model is adequate, the real ballots should look like one
# more simulation. We look at Farah's share of first choices in each precinct.

# %%
def farah_share(data):
    """In each precinct, among the voters who ranked somebody."""
    frame = data.to_frame().dropna(how="all", subset=data.items)
    return (frame["Farah"] == 1).groupby(frame["precinct"]).mean()


simulated = pd.DataFrame([farah_share(fit.simulate(seed=rng)) for _ in range(200)])
low, high = simulated.quantile(0.025), simulated.quantile(0.975)
observed = farah_share(ballots)
outside = ~observed.between(low, high)
print("Precincts outside their intervals:", *observed.index[outside])

# %% tags=["hide-input"] alt="Farah's share of first choices by precinct, against 95% predictive intervals. Several precincts fall outside their intervals."
plt.vlines(low.index, low, high, "C4", linewidth=6, label="95% of simulations")
plt.plot(observed, "o", color="black", label="observed")
plt.xlabel("precinct")
plt.ylabel("Farah's share of first choices")
plt.ylim(0, 0.7)
plt.legend(loc="upper left", ncols=2);

# %% [markdown]
# The model gets the broad picture and misses the detail. It plainly overstates Farah in precincts 2
# and 3, and some others lie at the edge of their intervals. Groups with one centre must have
# *identical* distributions, and groups with different centres must be exact relabellings of one
# another. It has no way to say "the same, but a little more for Farah".
#
# So precinct 4 gets a centre of its own with quite ordinary mean ranks, and precinct 6 does not,
# although Schiff leads there. Take a different centre as a hint to look at the ballots, and treat
# the near-certain probabilities with caution.
#
# ### An estimate on the boundary
#
# Why did we leave out the fourth candidate? Put him back.

# %%
with warnings.catch_warnings(record=True) as caught:
    perturbation.estimate_precision(everyone.complete(), "precinct", seed=rng)
print(caught[0].message)

# %% [markdown]
# Few voters ranked Peterson high, so many of the 24 errors almost never happen. The Cayley prior
# cannot expect that, as every $a_\sigma$ is at least 1, and raising $\lambda$ only makes it worse.
# At $\lambda = 0$ the prior treats all errors alike, so all 24 central rankings are equally likely
# whatever the ballots say. `agreement()` still means something, and the centres do not. You can
# then choose items as we did, or use the prior that the warning names, which is the subject of
# [chapter 16](16-many-items.ipynb).
#
# ## Where we differ from the paper
#
# The EM that we wrote by hand is that of Laha, Dutta and Roy (2017). Their formula for its standard
# error has a slip, which `estimate_precision(..., method="paper")` corrects. They offer both the
# ratio and the average for a conditional probability, and prefer the ratio for its smaller
# variance. As we saw, the average does not even converge to the right number. They leave short
# ballots to future work.
#
# ## Summary
#
# - Monte Carlo EM estimates the precision. Its standard error stays large in any sample, and it can
#   land on a boundary.
# - Short ballots can be included, if stopping early says nothing about what was left out. Here they
#   change the conclusion.
# - Average probabilities in place of counting, and estimate a conditional probability as a ratio of
#   averages.
# - Precincts 3 and 8 stand apart in favouring Farah. The model is too rigid to describe smaller
#   differences.
#
# ## Exercises

# %% [markdown]
# **Exercise 1 (easy).** Find the probability that Schiff is last in precinct 6's centre, by adding
# up entries of `fit.central()`.

# %% tags=["solution"]
schiff_last = ["Cano > Farah > Schiff", "Farah > Cano > Schiff"]
answer = fit.central().loc[6, schiff_last].sum()
print(f"{answer:.2f}")

# %% tags=["check"]
expected = fit.probability(placed("Schiff", 3), where={"precinct": 6}).value
check(answer, expected, tolerance=0.006, hint="Two rankings end in Schiff.")

# %% [markdown]
# **Exercise 2 (medium).** A journalist is sure that Cano leads in every precinct, and gives each
# ranking with Cano first ten times the weight of the others. Pass that to `perturbation.fit` as
# `prior`, a dictionary from rankings to weights, with `precision=fit.precision`. Store the
# probabilities that Cano is first in precincts 2 and 3. Does the prior bring precinct 3 round?

# %% tags=["solution"]
weights = {name: 10 if name.startswith("Cano") else 1 for name in rankings}
informed = perturbation.fit(
    ballots, "precinct", fit.precision, prior=weights, draws=draws, seed=rng
)
answer = informed.by_group(cano_first).loc[[2, 3], "probability"]
answer.round(2)

# %% [markdown] tags=["solution"]
# It removes all doubt in most precincts, since the prior is what chooses within an orbit. But it
# cannot overrule the data on how precincts differ. Precinct 3 cannot follow the others, so Cano
# becomes *less* likely to lead there.

# %% tags=["check"]
check(answer, [1, 0], tolerance=0.02, hint="Use probability(..., where=...) twice.")

# %% [markdown]
# **Exercise 3 (medium, a derivation).** Derive the formula for $\operatorname{Var}(I)$ in the text,
# from $I^2 = I$. Then suppose that $q$ is 0.1 for half of the draws and 0.3 for the rest, and that
# the draws are independent. How many times as many draws does counting need, to be as accurate as
# averaging?

# %% [markdown] tags=["solution"]
# Since $I^2 = I$, its variance is $E(I) - E(I)^2 = E(q) - E(q)^2$. Add and subtract $E(q^2)$ to get
# $\{E(q^2) - E(q)^2\} + \{E(q) - E(q^2)\}$, and these are the two terms. In the example
# $E(q) = 0.2$, so $\operatorname{Var}(I) = 0.16$, while $\operatorname{Var}(q) = 0.01$. The
# variance of a mean falls in proportion to the number of draws.

# %% tags=["solution"]
answer = 0.16 / 0.01

# %% tags=["check"]
q = rng.choice([0.1, 0.3], 1_000_000)
expected = (rng.random(len(q)) < q).var() / q.var()
check(answer, expected, tolerance=0.2, hint="Divide one variance by the other.")

# %% [markdown]
# **Exercise 4 (hard).** We fixed $\lambda$ at its estimate, though it is very uncertain. For the
# three precincts in `small`, give it a uniform prior on `np.linspace(0, 1.5, 16)` instead. Find the
# probability that Cano is first in precinct 2, averaged over the posterior of $\lambda$. Compare it
# with the value at `best`.

# %% tags=["solution"]
def cano_leads(precision):
    found = perturbation.exact(small, "precinct", precision)
    return found.probability(cano_first, where={"precinct": 2})


values = np.linspace(0, 1.5, 16)
logs = np.array([log_marginal(x) for x in values])
posterior = np.exp(logs - logs.max())  # the prior is flat
answer = np.average([cano_leads(x) for x in values], weights=posterior)
print(f"averaged {answer:.2f}; at the estimate {cano_leads(best):.2f}")

# %% [markdown] tags=["solution"]
# The average is a little lower. A higher precision would sharpen the centre and a lower one blur
# it, and the marginal likelihood allows more of the lower ones. Empirical Bayes is usually somewhat
# too sure, since it treats an estimate as known.

# %% tags=["check"]
each = [perturbation.exact(small, "precinct", x / 10) for x in range(16)]
odds = [np.exp(found.log_marginal_likelihood - peak) for found in each]
chances = [found.central().loc[2].iloc[:2].sum() for found in each]
hint = "Weight each precision by its marginal likelihood."
check(answer, np.average(chances, weights=odds), tolerance=0.005, hint=hint)

# %% [markdown]
# ## Sources
#
# Laha, Dutta and Roy (2017), sections 3.3 and 3.4 and Appendix A. See the
# [bibliography](../book/bibliography.md).
