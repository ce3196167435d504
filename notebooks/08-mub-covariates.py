# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Covariates and honest errors
#
# Voters did not all see the same Bill Clinton. **Did a voter's party change where she placed him,
# and did her education change how sure she was?**
#
# To find out, we let the $\pi$ and $\xi$ of [the last chapter](07-mub-mixture.ipynb) depend on who
# is answering. We then need standard errors, to say whether an effect is real. EM offers some for
# free, and they are wrong. We shall derive the right ones, and test them.
#
# **You will learn to**
#
# - put covariates on feeling and on uncertainty, with formulas;
# - see the M step as two logistic regressions;
# - choose between models, and predict for new raters;
# - find the information that missing data take away, and test a standard error by simulation.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from scipy.optimize import minimize
from scipy.special import expit, log_expit

import ranklib as rl
from ranklib import mub
from ranklib.teaching import check

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
replicates = 500  # simulated surveys

# %% [markdown]
# ## Two things about each voter
#
# The survey has party identification from 0, strong Democrat, to 6, strong Republican. It has
# education from 1, no high school, to 7, a doctorate. We centre both, so that zero is an
# independent with some college. That will give the intercepts a meaning.

# %%
survey = rl.datasets.load("anes96")
voters = pd.DataFrame({
    "Clinton": survey["ClinLR"],
    "Dole": survey["DoleLR"],
    "party": survey["PID"] - 3,
    "education": survey["educ"] - 4,
})

# %% tags=["hide-input"] alt="Left: Republicans place Clinton further towards liberal than Democrats do. Right: voters with less education spread their answers more widely."
sides = ["Democrat", "independent", "Republican"]
splits = {
    "party": pd.cut(voters["party"], [-4, -1, 0, 3], labels=sides),
    "education": np.where(voters["education"] < 0, "no college", "college"),
}
fig, axes = plt.subplots(1, 2, figsize=(7.5, 2.8), sharey=True)
for ax, (title, split) in zip(axes, splits.items(), strict=True):
    shares = pd.crosstab(voters["Clinton"], split, normalize="columns")
    shares.plot(ax=ax, style=["o-", "s-", "^-"])
    ax.set_xlabel("placement of Clinton (1 is most liberal)")
    ax.set_ylabel("share of voters")
    ax.legend(title=title)

# %% [markdown]
# Party seems to move the hump: Republicans saw Clinton as further left. Less education seems to
# flatten it. We could fit the plain model to each group separately, but there are 49 combinations
# of party and education, and most hold few voters. A regression shares the information between
# them.
#
# ## The model
#
# Rater $i$ has her own $\pi_i$ and $\xi_i$. We cannot make these straight lines in her covariates,
# since a line leaves the range from 0 to 1. A logit can take any value, so we make the logits
# linear:
#
# $$\log\frac{\pi_i}{1 - \pi_i} = \beta_0 + \beta_1 \, \text{education}_i, \qquad \log\frac{\xi_i}{1 - \xi_i} = \gamma_0 + \gamma_1 \, \text{party}_i .$$
#
# For example, if $\gamma = (1, 0.2)$ then a strong Republican has a logit of
# $1 + 3 \times 0.2 = 1.6$. So $\xi = 1 / (1 + e^{-1.6}) = 0.83$, and her hump is at
# $7 - 6\xi = 2.0$. A strong Democrat has a logit of 0.4, so $\xi = 0.60$, and her hump is at 3.4.
#
# To handle any number of covariates, we put each rater's in a column vector $x_i$, with a 1 at the
# top for the intercept. Her logit is then $x_i \cdot \beta$. Laid down as rows, these stack up into
# a **design matrix**, and we have one for $\pi$ and one for $\xi$.

# %%
m, r = 7, voters["Clinton"].to_numpy()  # now r has an entry for each voter
ones = np.ones(len(r))
X_pi = np.column_stack([ones, voters["education"]])
X_xi = np.column_stack([ones, voters["party"]])

# %% [markdown]
# ## EM by hand
#
# **The E step** is as before, except that each rater has her own weight. The chance that she
# answered from feeling is
#
# $$w_i = \frac{\pi_i \, b(r_i; \xi_i)}{\pi_i \, b(r_i; \xi_i) + (1 - \pi_i)/m} .$$

# %%
def e_step(beta, gamma):
    """Each voter's π and ξ, and the chance that she answered from feeling."""
    pi, xi = expit(X_pi @ beta), expit(X_xi @ gamma)
    felt = pi * stats.binom.pmf(r - 1, m - 1, 1 - xi)
    return pi, xi, felt / (felt + (1 - pi) / m)

# %% [markdown]
# **The M step** maximises the same two sums as in the last chapter, now taken over raters:
#
# $$\begin{aligned} & \sum_i \big\{w_i \log \pi_i + (1 - w_i) \log(1 - \pi_i)\big\} \\ + & \sum_i w_i \big\{(m - r_i) \log \xi_i + (r_i - 1) \log(1 - \xi_i)\big\}. \end{aligned}$$
#
# Each has the form
#
# $$\sum_i \big\{S_i \log q_i + F_i \log(1 - q_i)\big\}, \qquad q_i = \operatorname{expit}(x_i \cdot c),$$
#
# which is the log-likelihood of $S_i$ successes and $F_i$ failures, with a chance $q_i$ that
# depends on covariates. Maximising it over the coefficients $c$ is called **logistic regression**.
# So the M step is two logistic regressions, with fractional counts.
#
# - For $\beta$, rater $i$ counts as $w_i$ successes and $1 - w_i$ failures.
# - For $\gamma$, she counts as $w_i (m - r_i)$ successes and $w_i (r_i - 1)$ failures. These are
#   the steps that she refused, and those that she took. A voter who answered 2, with $w_i = 0.9$,
#   counts as 4.5 successes and 0.9 failures.
#
# There is no formula for the maximum, so we let SciPy's `minimize` search for it. It helps that
# $1 - \operatorname{expit}(x) = \operatorname{expit}(-x)$.

# %%
def logistic_regression(X, successes, failures, start):
    def loss(coefficients):
        logits = X @ coefficients
        return -(successes @ log_expit(logits) + failures @ log_expit(-logits))

    return minimize(loss, start).x


beta, gamma = np.zeros(2), np.zeros(2)
for _ in range(300):
    pi, xi, w = e_step(beta, gamma)
    beta = logistic_regression(X_pi, w, 1 - w, beta)
    gamma = logistic_regression(X_xi, w * (m - r), w * (r - 1), gamma)

print("β =", beta.round(3), " γ =", gamma.round(3))

# %% [markdown]
# ## The answer
#
# In the library we name the covariates of each parameter, and it builds the design matrices.

# %%
fit = mub.fit(voters, "Clinton", m=7, pi="education", xi="party")
assert np.allclose(fit.params, [*beta, *gamma], atol=1e-3)
fit

# %% [markdown]
# Both effects are clear. Each step towards the Republicans raises $\xi$, moving Clinton leftwards.
# Each step of education raises $\pi$: it multiplies the odds of a considered answer by $e^{1.09}$,
# which is about 3.
#
# Coefficients on the logit scale are hard to feel, so let us predict for three particular voters.

# %%
profiles = pd.DataFrame({"party": [-3, 3, 3], "education": [2, 2, -2]})
profiles.index = [
    "Democrat, master's degree",
    "Republican, master's degree",
    "Republican, some high school",
]
fit.predict(profiles).set_axis(profiles.index)[["pi", "xi", "mean"]].round(2)

# %% alt="Fitted distributions with confidence bands. The educated Democrat's peaks at 3 and the educated Republican's at 2. The less educated Republican's is much flatter."
ax = fit.plot_profiles(profiles)
ax.set_xlabel("placement of Clinton (1 is most liberal)");

# %% [markdown]
# A strong Democrat with a master's degree places Clinton at 3.45 on average, and an equally
# educated strong Republican at 2.12. For a Republican who did not finish high school the hump is in
# the same place, but half of the answers look like guesses. Her mean, 3.08, is nearer to the
# Democrat's. An analysis of means alone would say that she sees Clinton much as a Democrat does,
# where this model says that she may simply not know.
#
# ## Which covariates?
#
# As in [primer B](primers/b-worths.ipynb), a formula can say more than a name. `1` means no
# covariate, `C(party)` gives each level its own effect, and `party * education` means both and
# their product.
#
# To compare models of different sizes we charge for each parameter. With $k$ parameters, $n$ raters
# and a maximised log-likelihood $\ell$,
#
# $$\text{AIC} = -2\ell + 2k, \qquad \text{BIC} = -2\ell + k \log n .$$
#
# Lower is better. AIC aims at the model that will predict best. BIC, which we met in
# [primer C](primers/c-camps.ipynb), charges more, here $\log 944 = 6.9$ for each parameter, and so
# prefers simpler models.

# %%
formulas = [
    ("1", "1"),
    ("education", "1"),
    ("1", "party"),
    ("education", "party"),
    ("education", "C(party)"),
    ("education", "party * education"),
]
fits, rows = {}, {}
for pair in formulas:
    found = fits[pair] = mub.fit(voters, "Clinton", 7, pi=pair[0], xi=pair[1])
    rows[pair] = [len(found.params), found.llf, found.aic, found.bic]

scores = pd.DataFrame(rows, ["parameters", "log-likelihood", "AIC", "BIC"]).T
scores.rename_axis(["π", "ξ"]).astype({"parameters": int}).round(1)

# %% [markdown]
# In the first four rows, each covariate earns its place by a wide margin. The last row lets
# education move the hump too, which AIC likes and BIC narrowly does not. When one model is a
# special case of another, there is also the likelihood ratio test. Does party need a separate
# effect for each of its seven levels?

# %%
fits["education", "C(party)"].lr_test(fit)

# %% [markdown]
# It does: the steps from one level to the next are not equal. AIC agrees. BIC, which charges more
# for five extra parameters, narrowly prefers the slope, and we keep that for its simplicity.
#
# ## Honest standard errors
#
# A standard error comes from the curvature of the log-likelihood at its peak. Minus the matrix of
# second derivatives is the **observed information**. Invert it, and the square roots of the
# diagonal are the standard errors.
#
# The two regressions of the M step have curvatures of their own, and any regression program would
# print standard errors from them. Those would be right if we had *seen* who was guessing, so their
# information is called the **complete information**. We only estimated who was guessing, and must
# pay for that.
#
# Let us find the price in the simplest case, with one logit $\beta$ for everybody and $\xi$ known.
# A rater's log-likelihood is $\log\{\pi b + (1 - \pi)/m\}$. The derivative of $\pi$ with respect to
# its logit is $\pi(1 - \pi)$, so the chain rule gives the slope
#
# $$\frac{(b - 1/m) \, \pi (1 - \pi)}{\pi b + (1 - \pi)/m} = w (1 - \pi) - (1 - w) \pi = w - \pi .$$
#
# Now differentiate again. The odds of $w$ are the odds of $\pi$ times $m b$, so the logit of $w$ is
# $\beta$ plus a constant, and the derivative of $w$ is $w(1 - w)$. The information from one rater
# is therefore
#
# $$\underbrace{\pi (1 - \pi)}_{\text{complete}} - \underbrace{w (1 - w)}_{\text{missing}} .$$
#
# The second term is the variance of the thing that we did not see, whether she answered from
# feeling. If her answer gives her away, $w$ is 0 or 1, and nothing is lost. If it tells us nothing,
# $w = \pi$, and everything is. This holds in general (Louis 1982):
#
# $$\text{observed information} = \text{complete information} - \text{missing information} .$$
#
# With covariates, each rater's term is multiplied by the matrix $x_i x_i^\top$, since each
# differentiation with respect to $\beta$ brings out a factor $x_i$. Here are the errors for
# $\beta$, both ways.

# %%
def standard_errors(X, information):
    """From each rater's information about her own logit."""
    matrix = X.T @ (X * information[:, None])
    return np.sqrt(np.diag(np.linalg.inv(matrix)))


complete, missing = pi * (1 - pi), w * (1 - w)
print("complete information:", standard_errors(X_pi, complete).round(3))
print("less what is missing:", standard_errors(X_pi, complete - missing).round(3))

# %% [markdown]
# Most of the information about $\beta$ is missing, and the honest errors are about twice as large.
# They are still a little too small, since we pretended to know $\xi$. The library does the whole
# calculation, for $\beta$ and $\gamma$ together. It can also give the errors from the complete
# information, under the name `"paper"`.

# %%
errors = pd.DataFrame({
    "observed": fit.summary()["se"],
    "complete": fit.summary(information="paper")["se"],
})
assert np.allclose(errors["complete"][:2], standard_errors(X_pi, complete), 0.01)
errors.round(3)

# %% [markdown]
# ### Testing the promise
#
# We need not take the theory on trust. A 95% interval makes a promise that can be tested. We take
# the fitted model as the truth, simulate the survey many times, and count how often each kind of
# interval covers the true value.

# %%
rng = np.random.default_rng(seed)
kinds = {"observed": "observed", "complete": "paper"}
coverage = pd.DataFrame(0.0, fit.params.index, list(kinds))

for _ in range(replicates):
    again = mub.fit(fit.simulate(seed=rng), "Clinton", 7, "education", "party")
    for name, kind in kinds.items():
        interval = again.conf_int(information=kind)
        covered = fit.params.between(interval["lower"], interval["upper"])
        coverage[name] += covered / replicates

coverage.round(2)

# %% tags=["hide-input"] alt="Coverage of 95% intervals. Those from the observed information are near 95%. Those from the complete information cover the two betas only about 60% of the time."
error = np.sqrt(0.95 * 0.05 / replicates)
assert (abs(coverage["observed"] - 0.95) < 4 * error).all()

labels = ["π: intercept", "π: education", "ξ: intercept", "ξ: party"]
ax = coverage.set_axis(labels).plot(style=["o", "s"], figsize=(7, 3))
ax.axhspan(0.95 - 2 * error, 0.95 + 2 * error, color="grey", alpha=0.2)
ax.set(xlabel="coefficient", ylabel="share of intervals that cover it")
ax.set(xticks=range(4), xticklabels=labels, xlim=(-0.5, 3.5))
ax.legend(title="information");

# %% [markdown]
# The grey band is where a true 95% should fall, given the number of simulations. The observed
# information keeps its promise. The complete information's intervals for $\beta$ miss four times in
# ten.
#
# ## When the model misleads
#
# Give each level of education its own $\pi$, and something breaks.

# %%
with warnings.catch_warnings(record=True) as caught:
    separate = mub.fit(voters, "Clinton", 7, pi="C(education)", xi="party")
print(caught[0].message)

# %%
levels = pd.DataFrame({"education": range(-3, 4), "party": 0})
table = separate.predict(levels).filter(like="pi").set_axis(levels["education"])
table["voters"] = voters["education"].value_counts()
table.round(2)

# %% [markdown]
# Where a group's answers are no more scattered than a binomial allows, the best $\pi$ is exactly 1.
# Its logit is then infinite, and has no standard error. This is **separation**. (In the warning,
# `[T.2]` names the effect of level 2, measured against the lowest level.) Merge levels, or use a
# slope as we did. Notice too how wide the other intervals are: uncertainty is much harder to
# measure than feeling.
#
# Remember also that these are associations, and need not be causes. And as with Kurt Wright, a low
# $\pi$ may mean that a group is divided, not that its members are unsure.
#
# ## Where we differ from the paper
#
# Our EM is that of Piccolo (2003), derived afresh because the printed steps have
# [several misprints](../book/papers.md). With covariates he takes standard errors from the complete
# information, which is why the library calls those `"paper"`. His own Table 5 holds a hint of the
# trouble. Without covariates he uses a correct formula, and $\pi$ has a standard error of 0.063.
# Adding a covariate to $\xi$ switches to the other formula, and the error falls to 0.038 on the
# same data.
#
# ## Summary
#
# - Covariates enter through the logits of $\pi$ and $\xi$, and the M step becomes two logistic
#   regressions.
# - Compare models by AIC, BIC or a likelihood ratio test, and present them through predictions.
# - Use the observed information. The curvature of the M step ignores what is missing, and gives
#   intervals that are too short.
#
# ## Exercises

# %% [markdown]
# **Exercise 1 (easy).** From `fit.params`, work out $\pi$ for a voter with a doctorate
# (`education` = 3).

# %% tags=["solution"]
logit = fit.params["beta[Intercept]"] + 3 * fit.params["beta[education]"]
answer = expit(logit)
print(f"{answer:.3f}")

# %% tags=["check"]
expected = fit.predict({"education": 3, "party": 0})["pi"].item()
check(answer, expected, tolerance=1e-3, hint="expit undoes a logit.")

# %% [markdown]
# **Exercise 2 (medium).** Fit the same model to `Dole`, with a shelter at 6, and store the
# coefficient of party. Does party matter as much for Dole as for Clinton?

# %% tags=["solution"]
dole = mub.fit(voters, "Dole", 7, pi="education", xi="party", shelter=6)
answer = dole.params["gamma[party]"]
print(f"{answer:.3f}, with standard error {dole.bse['gamma[party]']:.3f}")

# %% [markdown] tags=["solution"]
# No. Party moves Dole's hump less than half as much: the two sides disagreed more about Clinton.

# %% tags=["check"]
check(answer, 0.075, tolerance=0.001, hint="Pass shelter=6, and look in params.")

# %% [markdown]
# **Exercise 3 (medium, a derivation).** Show that the slope of a logistic regression's
# log-likelihood is $\sum_i \{S_i - (S_i + F_i) q_i\} \, x_i$, and that its information is
# $\sum_i (S_i + F_i) \, q_i (1 - q_i) \, x_i x_i^\top$. Use that to compute the two standard errors
# of $\gamma$ from the complete information.

# %% [markdown] tags=["solution"]
# The derivative of $q$ with respect to its logit is $q(1 - q)$. So the derivative of
# $S \log q + F \log(1 - q)$ is $S(1 - q) - F q = S - (S + F) q$. Differentiating again gives
# $-(S + F) \, q (1 - q)$. The logit is $x_i \cdot c$, so each differentiation with respect to $c$
# brings out a factor $x_i$. For $\gamma$, a rater has $S + F = w (m - 1)$ trials.

# %% tags=["solution"]
answer = standard_errors(X_xi, w * (m - 1) * xi * (1 - xi))
answer.round(4)

# %% tags=["check"]
hint = "Each rater has w × (m − 1) trials."
check(answer, errors["complete"][2:], tolerance=1e-4, hint=hint)

# %% [markdown]
# **Exercise 4 (hard).** The *bootstrap* finds a standard error with no derivatives. Draw 944 voters
# at random from the survey, with replacement, and refit. Do that 200 times, and store the standard
# deviation of the estimates of `gamma[party]`. Does it agree with the observed information? Why
# might it not?

# %% tags=["solution"]
estimates = []
for _ in range(200):
    resampled = voters.sample(len(voters), replace=True, random_state=rng)
    again = mub.fit(resampled, "Clinton", 7, pi="education", xi="party")
    estimates.append(again.params["gamma[party]"])
answer = np.std(estimates)
print(f"{answer:.3f}")

# %% [markdown] tags=["solution"]
# It is close. For this coefficient little information is missing, and the two kinds of error are
# too near for the bootstrap to choose between them. Our simulation of coverage drew its surveys
# from the model, so it could test only the formula. The bootstrap draws from the real voters, so it
# would also show the damage if the model were badly wrong. With 200 resamples its own error is
# about 5%.

# %% tags=["check"]
hint = "Use voters.sample(944, replace=True)."
check(answer, fit.bse["gamma[party]"], tolerance=0.004, hint=hint)

# %% [markdown]
# ## Sources
#
# Piccolo (2003), sections 3 and 4; Louis (1982). See the [bibliography](../book/bibliography.md).
