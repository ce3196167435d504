# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The sandwich and beyond
#
# In [the last chapter](03-why-gibbs-fails.ipynb) the Gibbs sampler could not cross between two
# states that differ only by a relabelling. But we know exactly what that relabelling is. **Why not
# jump?** That is the idea of the sandwich sampler. This chapter builds it, improves it, and then
# finds data on which it fails too, which leads to the sampler that `ranklib` uses by default.
#
# **You will learn to**
#
# - add a Metropolis step, or an exact draw, between the two steps of Gibbs;
# - compare samplers by their eigenvalues and effective sample sizes;
# - see why moving all groups together is not enough;
# - derive parallel tempering, and read its swap rates and round trips.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.special import gammaln, softmax

import ranklib as rl
from ranklib import permutations as perm
from ranklib import perturbation
from ranklib.teaching import check

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
draws = 2000
precision = 0.5
tables = 40  # random tables in the last experiment

# %% [markdown]
# ## The jump
#
# Recall from [chapter 2](02-perturbation-model.ipynb) that applying one permutation $\tau$ to every
# centre gives another state of the same *orbit*, which fits the data equally well. We write that
# state as $\tau \circ \rho = (\tau \circ \rho_1, \dots, \tau \circ \rho_g)$. The sandwich sampler
# puts such a move between the two slices of Gibbs.
#
# 1. Draw the centres $\rho$ given $\theta$.
# 2. Pick $\tau$ uniformly at random. Move to $\tau \circ \rho$ with probability
#    $p(\tau \circ \rho \mid \text{data}) \, / \, p(\rho \mid \text{data})$, or for certain if that
#    is above 1.
# 3. Draw $\theta$ given the centres.
#
# Step 2 is a Metropolis step. That simple rule needs a **symmetric** proposal, one that is as
# likely as its reverse. Otherwise we must multiply by the proposal ratio of
# [primer E](primers/e-mcmc.ipynb). Ours is symmetric, since $\tau^{-1}$ undoes the move and is
# picked as often as $\tau$.
#
# What makes the step useful is that $p(\rho \mid \text{data})$ has $\theta$ integrated out, so the
# current $\theta$ cannot hold the centres back. For the two towns, a proposed jump from CT to TC is
# always accepted, and one back is accepted with probability $0.245/0.755$, about a third. Half of
# all proposals are the identity, so the chain leaves CT at every other step. Gibbs took half a
# million.
#
# Is it right to ignore $\theta$ in step 2? Suppose that the pair $(\rho, \theta)$ has the posterior
# distribution, and follow it through.
#
# - After step 1 it still has, as after any Gibbs step. In particular $\rho$ alone has the
#   distribution $p(\rho \mid \text{data})$.
# - Step 2 is in detailed balance with $p(\rho \mid \text{data})$, so the new $\rho$ has that
#   distribution too. The old $\theta$ no longer suits it, but we never use that again.
# - Step 3 draws a fresh $\theta$ from $p(\theta \mid \rho, \text{data})$. The product of the two is
#   the joint posterior.
#
# So the posterior is stationary. Notice that the order matters: an unknown that has been integrated
# out must be drawn afresh before anything else uses it.
#
# ## The sandwich by hand
#
# We return to the three precincts of chapter 2, where the exact answer is known.

# %%
rng = np.random.default_rng(seed)
ballots = rl.datasets.load("minneapolis").select(["Cano", "Schiff", "Farah"])
data = ballots.complete().subset({"precinct": [2, 6, 8]})
exact = perturbation.exact(data, "precinct", precision)

names = exact.central().columns  # the six rankings, in lexicographic order
groups = [data.subset({"precinct": j}) for j in [2, 6, 8]]
counts = np.array([group.frequencies()[names] for group in groups])
a = perturbation.concentration(3, precision)

# %% [markdown]
# As before, we refer to a permutation by its position in lexicographic order. We need chapter 2's
# table of errors, and a multiplication table to apply $\tau$.

# %%
rankings = perm.all_permutations(3)
times = np.empty((6, 6), int)  # times[t, c] is the position of τ ∘ ρ
error_of = np.empty((6, 6), int)  # error_of[c, y] turns centre c into ballot y
for row, one in enumerate(rankings):
    times[row] = perm.lexicographic_index(perm.compose(one, rankings))
    needed = perm.compose(rankings, perm.inverse(one))
    error_of[row] = perm.lexicographic_index(needed)


def error_counts(centres):
    """N: how many raters made each error."""
    return np.bincount(error_of[centres].ravel(), weights=counts.ravel())


def log_posterior(centres):
    """Chapter 2's key formula, with θ integrated out."""
    return gammaln(error_counts(centres) + a).sum()

# %% [markdown]
# **Step 1: the centres.** Given $\theta$ the groups are independent, as the two towns were. If
# $n_{jy}$ raters of group $j$ gave ballot $y$, then
#
# $$P(\rho_j = c \mid \theta, \text{data}) \propto \prod_y \theta_{y \circ c^{-1}}^{\,n_{jy}} .$$
#
# In logs this is a sum of counts times log probabilities, which is a matrix product.

# %%
def draw_centres(theta):
    """Step 1: each group's centre, given θ."""
    log_chances = np.log(theta)[error_of]  # of each ballot, under each centre
    centres = []
    for group_counts in counts:
        centres.append(rng.choice(6, p=softmax(log_chances @ group_counts)))
    return np.array(centres)

# %% [markdown]
# **Step 2: the jump.** The ratio of two posteriors is the exponential of a difference of logs.

# %%
def metropolis(centres):
    """Step 2: try to apply one random permutation to every centre."""
    proposal = times[rng.integers(6), centres]
    log_ratio = log_posterior(proposal) - log_posterior(centres)
    return proposal if np.log(rng.random()) < log_ratio else centres

# %% [markdown]
# **Step 3: the errors' probabilities.** Given the centres, $\theta$ is Dirichlet with parameters
# $N_\sigma + a_\sigma$. We pass the middle step in as a function, so that we can try other fillings
# later.

# %%
def sample(middle_step, steps):
    theta, path = rng.dirichlet(a), []
    for _ in range(steps):
        centres = draw_centres(theta)
        centres = middle_step(centres)
        theta = rng.dirichlet(a + error_counts(centres))  # step 3
        path.append(theta)
    return np.array(path)


path = sample(metropolis, 4 * draws)
mean, error = path.mean(axis=0), rl.mcmc.mcse(path[None])
assert (abs(mean - exact.theta_mean()) < 5 * error).all()

means = {"exact": exact.theta_mean(), "sandwich": mean, "Monte Carlo error": error}
pd.DataFrame(means).round(3)

# %% [markdown]
# The posterior means of $\theta$ agree with the exact ones, to within their Monte Carlo error.
#
# ## Better fillings
#
# With many items, most uniform proposals are poor and get rejected. `ranklib` has two alternatives.
#
# - `local` proposes $\tau$ in proportion to $a_\tau$, and never the identity, so it favours small
#   moves. This is still symmetric, since $\tau$ and $\tau^{-1}$ have the same number of cycles.
# - `orbit` proposes nothing. It computes the posterior of all $p!$ states in the orbit and draws
#   one. That is a Gibbs step for the place within the orbit. It is cheap, because $\tau$ only
#   shuffles the same error counts.
#
# We run all four samplers. As in the last chapter, we silence the library's warnings, so that we
# can judge for ourselves.

# %%
def run(data, by, sampler, precision, chains=4):
    options = {"sampler": sampler, "draws": draws, "chains": chains, "seed": rng}
    with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
        return perturbation.fit(data, by, precision, **options)


samplers = ["gibbs", "sandwich", "local", "orbit"]
fits = {name: run(data, "precinct", name, precision) for name in samplers}

# %% tags=["hide-input"] alt="Traces of theta for four samplers. Gibbs stays at one level. The others move between levels, the orbit sampler most freely."
fig, axes = plt.subplots(4, figsize=(7, 4.5), sharex=True, sharey=True)
for ax, (name, fit) in zip(axes, fits.items(), strict=True):
    ax.plot(fit.posterior["theta"][0, :200, 0], linewidth=0.8)
    ax.set_ylabel(f"{name}\n$\\theta_{{123}}$")
ax.set_xlabel("draw");

# %% [markdown]
# Gibbs stays in one peak, and the others visit several. To compare them in numbers we take the
# largest error in any precinct's probabilities, and the effective sample size as a share of the
# draws made. The library reports that size for each $\theta_\sigma$ and for some features of the
# centres. We show it for $\theta_{123}$, and for whichever quantity is slowest.

# %%
def score(fit):
    share = fit.diagnostics["ess"] / (4 * draws)
    return {
        "largest error": abs(fit.central() - exact.central()).max(axis=None),
        "effective share, no error": share["theta[123]"],
        "effective share, slowest": share.min(),
    }


pd.DataFrame({name: score(fit) for name, fit in fits.items()}).round(2)

# %% [markdown]
# Gibbs scores 0 because its four chains started apart, and disagree. Any one alone would look far
# better. All three fillings get the answer right, and the orbit sampler moves $\theta$ most freely.
# But the last row shows that something is slow under all three. It is whether precinct 6 shares
# precinct 2's centre. If they share it, they still do after $\tau$ is applied to both, so no move
# along an orbit can change that. We shall come back to it.
#
# ### What the eigenvalues say
#
# For the two towns of the last chapter we can compare the samplers exactly. Here are the
# eigenvalues of their transition matrices, after the first, which is always 1.

# %%
towns = [[40, 10], [14, 36]]
spectra = pd.DataFrame(index=["second", "third", "fourth"])
for name in samplers:
    K = perturbation.transition_matrix(towns, name, concentration=[2, 1])
    spectra[name] = perturbation.spectrum(K)[1:]
spectra.round(6)

# %% [markdown]
# The eigenvalue that trapped Gibbs falls from 0.999999 to 0.34 under the sandwich, and the orbit
# step sends it to 0. (Each column is sorted, so the 0.113 now at the top is Gibbs's next
# eigenvalue, almost unchanged.) The local step proposes the jump every time, so it tends to
# alternate. That shows as a negative eigenvalue, an error that changes its sign at each step. It is
# the size that counts, so `local` forgets at the rate 0.32, hardly faster than the sandwich.
#
# ## When the sandwich fails
#
# All these moves shift every group together. None can turn one group against another, and sometimes
# that is what it takes. In this made-up table the odd groups follow one pattern, and the even
# groups another.

# %%
table = np.array([
    [2, 40, 78, 128, 41, 11],
    [171, 45, 59, 4, 18, 3],
    [0, 32, 67, 153, 32, 16],
    [161, 56, 56, 3, 17, 7],
    [0, 24, 76, 145, 40, 15],
    [172, 51, 54, 3, 14, 6],
])
trap = perturbation.from_table(table)
trap_exact = perturbation.exact(trap, "group", 0.7)

# %% tags=["hide-input"] alt="Counts of six rankings in six groups. Groups 1, 3 and 5 share one pattern and groups 2, 4 and 6 another."
bars = pd.DataFrame(table.T, trap_exact.central().columns, range(1, 7))
ax = bars.plot.bar(rot=0, width=0.8)
ax.set(xlabel="ranking", ylabel="raters")
ax.legend(title="group", ncols=2);

# %% [markdown]
# There are six ways to line up one pattern against the other, and each is an orbit of its own. Once
# a chain has chosen, $\theta$ adapts to the choice. A single group that left would then disagree
# with five others, so none does. To reach a better orbit, three groups would have to move at once.
#
# We run forty chains, and count how many end up with the right answer. For each chain we ask how
# often group 1's centre is the one that the exact posterior is sure of.

# %%
right_centre = trap_exact.central().iloc[0].argmax()
assert trap_exact.central().iloc[0].max() > 0.99

trapped = {}
for name in ["orbit", "tempered"]:
    trapped[name] = run(trap, "group", name, 0.7, chains=40)
    drawn = trapped[name].posterior["central"].to_numpy()  # chain, draw, group
    share_right = (drawn[:, :, 0] == right_centre).mean(axis=1)
    print(f"{name}: {(share_right > 0.5).sum()} of 40 chains are right")

# %% [markdown]
# Most of the orbit sampler's chains find the right orbit, but any that does not stays wrong for
# good. The second line is `ranklib`'s default sampler, whose chains all agree. Let us see how it
# works.
#
# ## Tempering
#
# The default makes two changes. First, it leaves $\theta$ out. It draws each group's centre given
# the other centres, by trying every possible centre in `log_posterior`, and then takes an orbit
# step. One such pass through the groups is a **sweep**. Sampling with an unknown integrated out is
# called **collapsing**. After each sweep it draws $\theta$ given the centres, as in step 3, so we
# still have draws of $\theta$.
#
# Second, it runs several copies of the chain, or **replicas**, on flattened versions of the
# posterior,
#
# $$p_T(\rho) \propto p(\rho \mid \text{data})^{1/T},$$
#
# for a ladder of **temperatures** $T$ from 1 upwards. Suppose that the valley between two peaks is
# lower than they are by a factor of $e^{-30}$. At $T = 10$ that factor is only $e^{-3}$, or one in
# twenty, and a chain crosses often. So hot replicas realign their groups freely, but they sample
# the wrong distribution. Only the replica at $T = 1$ has the right one, and we keep only its draws.
#
# To pass the hot replicas' discoveries down, we let neighbours on the ladder exchange their states.
# Write $L(\rho)$ for the log posterior. Take a cooler replica in state $\rho$ at temperature $T$,
# and a hotter one in state $\rho'$ at $T'$. We want them to be independent, so their joint target
# is
#
# $$\exp\{L(\rho) / T + L(\rho') / T'\}.$$
#
# An exchange is its own reverse, so it is a symmetric proposal, and the Metropolis rule applies.
# Divide the target after the exchange by the target before it:
#
# $$\frac{\exp\{L(\rho') / T + L(\rho) / T'\}}{\exp\{L(\rho) / T + L(\rho') / T'\}} = \exp\left\{\left(\frac1T - \frac1{T'}\right) \big(L(\rho') - L(\rho)\big)\right\}.$$
#
# If the hotter replica has found the better state, this is above 1, and the state always moves
# down. If its state is worse by 2, with $T = 1$ and $T' = 2$, the exchange still happens with
# chance $e^{-1} = 0.37$. This is **parallel tempering**.

# %%
tempered = trapped["tempered"]
assert abs(tempered.central() - trap_exact.central()).max(axis=None) < 0.02
tempered

# %% [markdown]
# Two numbers in that report show whether the ladder works.
#
# The **swap rates** are the shares of exchanges that were accepted, between each pair of rungs. If
# two temperatures are too far apart, the hotter state is nearly always far worse, and nothing
# passes. So the rates should have no dip near zero. The library sets the top of the ladder from the
# groups' sizes, and moves the rungs during warm-up to even out the rates.

# %% tags=["hide-input"] alt="Swap rates between neighbouring temperatures for forty chains. They are roughly level along the ladder."
between = np.sqrt(tempered.temperatures[:, 1:] * tempered.temperatures[:, :-1])
plt.semilogx(between.T, tempered.swap_rates.T, ".-", color="C0", alpha=0.4)
plt.xlabel("temperature")
plt.ylabel("swap rate (a line for each chain)")
plt.ylim(0, 1);

# %% [markdown]
# Here they are level. A **round trip** is a state's journey from the coldest rung to the hottest
# and back. Each is a fresh chance to find another peak, and `ranklib` warns if there are too few.
#
# ### Was our table a freak?
#
# We try random tables, with two patterns among six groups of 300. We count how often a single chain
# gets some probability wrong by more than 0.1.

# %%
failures = dict.fromkeys(["gibbs", "sandwich", "orbit", "tempered"], 0)
for _ in range(tables):
    patterns = rng.dirichlet(np.ones(6), size=2)
    rows = [rng.multinomial(300, patterns[j % 2]) for j in range(6)]
    random_data = perturbation.from_table(rows)
    truth = perturbation.exact(random_data, "group", 0.7).central()
    for name in failures:
        found = run(random_data, "group", name, 0.7, chains=1).central()
        failures[name] += abs(found - truth).max(axis=None) > 0.1

pd.Series(failures, name=f"failures in {tables}").to_frame()

# %% [markdown]
# It was no freak. The sandwich cures most of the failures of Gibbs. The orbit step does no better
# here, since neither middle step can leave an orbit. Only step 1 can, one group at a time. When
# groups really differ, only the tempered sampler can be trusted. When they are alike, as the sushi
# eaters of [chapter 6](06-sushi.ipynb) are, `orbit` gives the same answer more quickly.
#
# ## Where we differ from the paper
#
# The sandwich and local steps are those of Laha, Dutta and Roy (2017). The orbit and tempered
# samplers go beyond them.
#
# Their Lemma 2 says that each eigenvalue of the sandwich is at most the matching one of Gibbs, and
# our table agrees. Its proof, though, needs the middle step to be *idempotent*: taking it twice
# must be the same as taking it once. An exact draw is. A Metropolis step is not, since a second try
# can succeed where the first was rejected. So the argument as printed covers only the orbit step.

# %% tags=["hide-cell"]
gibbs_step = perturbation.transition_matrix(towns, "gibbs", concentration=[2, 1])
for name in ["sandwich", "orbit"]:
    whole_step = perturbation.transition_matrix(towns, name, concentration=[2, 1])
    R = np.linalg.solve(gibbs_step, whole_step)  # the middle step's own matrix
    print(f"{name}: the largest entry of |R² − R| is {abs(R @ R - R).max():.3f}")

# %% [markdown]
# ## Summary
#
# - The sandwich adds a move along the orbit, judged with $\theta$ integrated out. Drawing that move
#   exactly mixes faster within an orbit, but is no better at leaving one.
# - Moves along an orbit cannot realign groups. Parallel tempering can, and is the default.
# - Check the swap rates and round trips, and that chains which started apart agree.
#
# ## Exercises

# %% [markdown]
# **Exercise 1 (easy).** The sandwich sampler's error shrinks by its second eigenvalue at each step.
# Use `spectra` to find how many whole steps it needs to shrink it a thousandfold, for the two
# towns.

# %% tags=["solution"]
answer = np.ceil(np.log(0.001) / np.log(spectra.loc["second", "sandwich"]))
print(answer)

# %% tags=["check"]
remaining = spectra.loc["second", "sandwich"] ** np.arange(50)
check(answer, (remaining > 0.001).sum(), hint="Take logs, and round up.")

# %% [markdown]
# **Exercise 2 (medium).** Write the orbit step as a function like `metropolis`. Run it through
# `sample` for `4 * draws` steps, and store the mean of $\theta$.

# %% tags=["solution"]
def orbit(centres):
    candidates = times[:, centres]  # a row for each state of the orbit
    chances = softmax([log_posterior(state) for state in candidates])
    return candidates[rng.choice(6, p=chances)]


answer = sample(orbit, 4 * draws).mean(axis=0)

# %% tags=["check"]
hint = "times[:, centres] lists the orbit."
check(answer, exact.theta_mean(), tolerance=5 * error.max(), hint=hint)

# %% [markdown]
# **Exercise 3 (medium, a derivation).** With two items an orbit has two states, with posterior
# probabilities $p$ and $1 - p$, where $p > 1/2$. Derive the transition matrix of step 2 alone, and
# show that its second eigenvalue is $1 - 1 / (2p)$. (Exercise 3 of chapter 3 helps.) Store its
# value for the two towns, where $p = 0.755$, and compare it with `spectra`.

# %% [markdown] tags=["solution"]
# Half of the proposals are the identity, and change nothing. From the less likely state the other
# half are all accepted, so it is left with chance $\beta = 1/2$. From the likelier state they are
# accepted with chance $(1 - p) / p$, so it is left with chance $\alpha = (1 - p) / (2p)$. The
# second eigenvalue is $1 - \alpha - \beta = 1 - 1 / (2p)$. The Gibbs steps hardly ever move this
# chain, so this is almost exactly the whole sandwich's second eigenvalue.

# %% tags=["solution"]
answer = 1 - 1 / (2 * 0.755)
print(f"{answer:.3f}")

# %% tags=["check"]
expected = spectra.loc["second", "sandwich"]
check(answer, expected, tolerance=0.002, hint="τ is the identity half of the time.")

# %% [markdown]
# **Exercise 4 (hard).** Suppose that the middle step accepted every proposal. Predict the six means
# of $\theta$ that the sampler would then give, and store them. Then try it with two chains. Does
# $\hat R$ notice?

# %% [markdown] tags=["solution"]
# Every state of an orbit is then equally likely, so each error takes each count in turn, and all
# six means are $1/6$. The chains agree perfectly with one another. Diagnostics test whether a chain
# has reached its own target, not whether that target is the posterior.

# %% tags=["solution"]
def careless(centres):
    return times[rng.integers(6), centres]


answer = np.full(6, 1 / 6)
two_chains = np.array([sample(careless, draws) for _ in range(2)])
print("means:", two_chains.mean(axis=(0, 1)).round(2))
print(f"largest R-hat: {rl.mcmc.rhat(two_chains).max():.2f}")

# %% tags=["check"]
tried = sample(lambda centres: times[rng.integers(6), centres], 2000).mean(axis=0)
check(answer, tried, tolerance=0.01, hint="What is left to favour one labelling?")

# %% [markdown]
# ## Sources
#
# The sandwich and local steps are from section 3.2 of Laha, Dutta and Roy (2017), after Hobert and
# Marchev (2008). The ladder's tuning follows Syed and others (2022). See the
# [bibliography](../book/bibliography.md).
