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
# The Gibbs sampler could not cross between two states that differ only by a relabelling. But we know exactly what that
# relabelling is. **Why not jump?** That is the idea of the sandwich sampler. This chapter builds it, improves it, and then
# finds data on which it fails too.
#
# **You will learn to**
#
# - add a Metropolis step, or an exact draw, between the two steps of Gibbs;
# - compare samplers by their eigenvalues and effective sample sizes;
# - see why moving all groups together is not enough;
# - read the swap rates and round trips of parallel tempering.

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
# We return to the three precincts of [chapter 2](02-perturbation-model.ipynb), where the exact answer is known. Recall
# that applying one permutation $\tau$ to every centre gives another state of the same *orbit*, which fits the data equally
# well. The sandwich sampler puts such a move between the two slices of Gibbs.
#
# 1. Draw the centres $\rho$ given $\theta$.
# 2. Pick $\tau$ uniformly at random. Move to $\tau \circ \rho = (\tau \circ \rho_1, \dots, \tau \circ \rho_g)$ with probability
#    $p(\tau \circ \rho \mid \text{data}) / p(\rho \mid \text{data})$, or for certain if that is above 1.
# 3. Draw $\theta$ given the centres.
#
# Step 2 is a **Metropolis step**: propose a move, always accept it if it goes uphill, and sometimes if it goes down.
# That simple rule needs a **symmetric** proposal, one that is as likely as its reverse. Otherwise we must multiply by the
# proposal ratio of [primer E](primers/e-mcmc.ipynb). Ours is symmetric, since $\tau^{-1}$ undoes the move and is picked as often as $\tau$.
#
# What makes the step useful is that $p(\rho \mid \text{data})$ has $\theta$ integrated out, so the current $\theta$ cannot hold the centres
# back. For the two towns, a proposed jump from CT to TC is always accepted, and one back is accepted with probability
# $0.245/0.755$, about a third.
#
# ## The sandwich by hand
#
# As before, permutations are positions in lexicographic order. `times[t, c]` is the position of $\tau \circ \rho$, and `error_of` is chapter 2's table of errors.

# %%
rng = np.random.default_rng(seed)
ballots = rl.datasets.load("minneapolis").select(["Cano", "Schiff", "Farah"])
data = ballots.complete().subset({"precinct": [2, 6, 8]})
exact = perturbation.exact(data, "precinct", precision)

names = exact.central().columns
counts = np.array([data.subset({"precinct": j}).frequencies()[names] for j in [2, 6, 8]])
a = perturbation.concentration(3, precision)

rankings = perm.all_permutations(3)
times = perm.lexicographic_index(perm.compose(rankings[:, None], rankings))  # [τ, ρ] is τ ∘ ρ
error_of = times[:, perm.lexicographic_index(perm.inverse(rankings))].T  # [centre, answer]


# %% [markdown]
# `metropolis` is step 2. In `sample`, `chances` holds each group's probabilities for the six centres (step 1), and the Dirichlet draw is step 3.

# %%
def error_counts(centres):
    return np.bincount(error_of[centres].ravel(), counts.ravel())


def log_posterior(centres):
    return gammaln(error_counts(centres) + a).sum()


def metropolis(centres):
    proposal = times[rng.integers(6), centres]
    accept = np.log(rng.random()) < log_posterior(proposal) - log_posterior(centres)
    return proposal if accept else centres


def sample(middle_step, steps):
    theta, path = rng.dirichlet(a), []
    for _ in range(steps):
        chances = softmax(counts @ np.log(theta)[error_of].T, axis=1)  # (group, centre)
        centres = np.array([rng.choice(6, p=row) for row in chances])
        centres = middle_step(centres)
        theta = rng.dirichlet(a + error_counts(centres))
        path.append(theta)
    return np.array(path)

# %% [markdown]
# We check the posterior mean of $\theta$ against the exact one, allowing for Monte Carlo error.

# %%
path = sample(metropolis, 4 * draws)
found = pd.DataFrame({"sandwich": path.mean(axis=0), "mcse": rl.mcmc.mcse(path[None]), "exact": exact.theta_mean()})

assert (abs(found["sandwich"] - found["exact"]) < 5 * found["mcse"]).all()
found.round(3)

# %% [markdown]
# ## Better fillings
#
# With many items, most uniform proposals are poor and get rejected. `ranklib` has two alternatives.
#
# - `local`, which the paper suggests, proposes $\tau$ in proportion to $a_\tau$, and never the identity. It favours small moves.
# - `orbit` proposes nothing. It computes the posterior of all $p!$ states in the orbit and draws one. This is cheap, because
#   $\tau$ only shuffles the same error counts.

# %% alt="Traces of theta for four samplers. Gibbs stays at one level. The others move between levels, the orbit sampler most freely."
def run(data, by, sampler, lam=precision, **options):
    with warnings.catch_warnings(action="ignore", category=rl.ConvergenceWarning):
        return perturbation.fit(data, by, lam, sampler=sampler, draws=draws, seed=rng, **options)


fits = {name: run(data, "precinct", name) for name in ["gibbs", "sandwich", "local", "orbit"]}

fig, axes = plt.subplots(4, figsize=(7, 4.5), sharex=True, sharey=True)
for ax, (name, fit) in zip(axes, fits.items(), strict=True):
    ax.plot(fit.posterior["theta"][0, :200, 0], linewidth=0.8)
    ax.set_ylabel(f"{name}\n$\\theta_{{123}}$")
ax.set_xlabel("draw");

# %%
def score(fit, truth):
    return {
        "acceptance": fit.acceptance,
        "worst error": abs(fit.central() - truth.central()).max(axis=None),
        "ESS a draw of θ123": fit.diagnostics.loc["theta[123]", "ess"] / (4 * draws),
        "smallest ESS a draw": fit.diagnostics["ess"].min() / (4 * draws),
    }


pd.DataFrame([score(fit, exact) for fit in fits.values()], list(fits)).round(2)

# %% [markdown]
# All three fillings get the answer right, and the orbit sampler moves $\theta$ most freely. (Its "acceptance" is how often it
# drew a state other than the current one.) But the last column shows that something is slow under all three. It is whether
# precinct 6 shares precinct 2's centre, which no move along an orbit can change. We shall come back to that.
#
# ### What the eigenvalues say
#
# For the two towns of the last chapter we can compare the samplers exactly. Here are the eigenvalues after the first.

# %%
towns = [[40, 10], [14, 36]]
K = {name: perturbation.transition_matrix(towns, name, concentration=[2, 1]) for name in fits}
spectra = pd.DataFrame({name: perturbation.spectrum(matrix)[1:] for name, matrix in K.items()}, [2, 3, 4])
spectra.round(6)

# %% [markdown]
# The eigenvalue that trapped Gibbs falls from 0.999999 to 0.34 under the sandwich, and the orbit step sends it to 0. (Each column is sorted, so the 0.113
# now at the top is Gibbs's next eigenvalue, almost unchanged.) The local
# step proposes the jump every time, so it tends to alternate, which shows as a negative eigenvalue.
#
# The paper's Lemma 2 says that each sandwich eigenvalue is at most the matching Gibbs one, and the table agrees. Its proof, though,
# needs the middle step $R$ to be *idempotent*: taking it twice must be the same as taking it once. A Metropolis step is not,
# since a second try can succeed where the first was rejected. As matrices, a full step is the Gibbs step times $R$, so we can solve for $R$ and test it.

# %%
for name in ["sandwich", "orbit"]:
    R = np.linalg.solve(K["gibbs"], K[name])
    print(f"{name}: the largest entry of |R² − R| is {abs(R @ R - R).max():.3f}")

# %% [markdown]
# So the argument as printed covers the orbit step, and not the Metropolis one.
#
# ## When the sandwich fails
#
# All these moves shift every group together. None can turn one group against another, and sometimes that is what it takes. In this
# made-up table the odd groups follow one pattern, and the even groups another.

# %% alt="Shares of six rankings in six groups. Groups 1, 3 and 5 share one pattern and groups 2, 4 and 6 another."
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

ax = pd.DataFrame(table.T, trap_exact.central().columns, range(1, 7)).plot.bar(rot=0, width=0.8)
ax.set(xlabel="ranking", ylabel="raters")
ax.legend(title="group", ncols=2);

# %% [markdown]
# There are six ways to line up one pattern against the other, and each is an orbit of its own. Once a chain has chosen, $\theta$ adapts
# to the choice and no single group gains by leaving. We run forty chains, and count them by the permutation that takes group 1's
# centre to group 2's.

# %%
def alignments(fit):
    centres = rankings[fit.posterior["central"].to_numpy()]
    relative = perm.compose(perm.inverse(centres[:, :, 0]), centres[:, :, 1])
    commonest = [np.bincount(chain).argmax() for chain in perm.lexicographic_index(relative)]
    return ["".join(map(str, rankings[k])) for k in commonest]


trapped = {name: run(trap, "group", name, 0.7, chains=40) for name in ["orbit", "tempered"]}
chosen = {name: pd.Series(alignments(fit)).value_counts() for name, fit in trapped.items()}
pd.DataFrame(chosen).fillna(0).astype(int).rename_axis("alignment")

# %% [markdown]
# The exact posterior puts nearly everything on alignment 312. Most of the orbit sampler's chains find it, but any that does not stays wrong for good. The second column is
# `ranklib`'s default sampler, whose chains all agree.
#
# ## Tempering
#
# The default makes two changes. First, it leaves $\theta$ out: it draws each group's centre given the other centres, directly from
# $p(\rho \mid \text{data})$, and then takes an orbit step. Second, it runs several copies, or **replicas**, on flattened versions of
# the posterior,
#
# $$
# p_T(\rho) \propto p(\rho \mid \text{data})^{1/T},
# $$
#
# for a ladder of **temperatures** $T$ from 1 upwards. At a high temperature the valleys are shallow and groups realign freely.
# After each **sweep** through the groups, replicas on neighbouring rungs may swap by a Metropolis step. Good states sink to $T = 1$, and only
# draws made there are kept. This is **parallel tempering**.

# %%
tempered = trapped["tempered"]
assert abs(tempered.central() - trap_exact.central()).max(axis=None) < 0.02
tempered

# %% alt="Swap rates between neighbouring temperatures for forty chains. They are roughly level along the ladder."
between = np.sqrt(tempered.temperatures[:, 1:] * tempered.temperatures[:, :-1])
plt.semilogx(between.T, tempered.swap_rates.T, ".-", color="C0", alpha=0.4)
plt.gca().set(xlabel="temperature", ylabel="swap rate (a line a chain)", ylim=(0, 1));

# %% [markdown]
# Two numbers show whether the ladder works. The **swap rates** should have no dip near zero, or replicas could not pass. The top of the ladder
# is set from the groups' sizes, and during **warm-up**, an opening stretch of the chain that is then thrown away, the rungs are moved to even out the rates. A **round trip** is a replica's journey from the coldest
# rung to the hottest and back. Each is a fresh chance to find another peak, and `ranklib` warns if there are too few.
#
# Was our table a freak? We try random ones, with two patterns among six groups of 300, and count how often a single chain gets some probability wrong by more than 0.1.

# %%
def fails(sampler, data, truth):
    fit = run(data, "group", sampler, 0.7, chains=1)
    return abs(fit.central() - truth).max(axis=None) > 0.1


failures = dict.fromkeys(["gibbs", "sandwich", "orbit", "tempered"], 0)
for _ in range(tables):
    patterns = rng.dirichlet(np.ones(6), size=2)
    random_data = perturbation.from_table([rng.multinomial(300, patterns[j % 2]) for j in range(6)])
    truth = perturbation.exact(random_data, "group", 0.7).central()
    for sampler in failures:
        failures[sampler] += fails(sampler, random_data, truth)
pd.Series(failures, name=f"failures in {tables}").to_frame()

# %% [markdown]
# It was no freak. The sandwich cures most of the failures of Gibbs, and the orbit step does no better here, since neither can leave an orbit. When groups really differ only the tempered sampler can be trusted. When they are alike, as the sushi eaters of
# [chapter 6](06-sushi.ipynb) are, `orbit` gives the same answer in a fraction of the time.
#
# ## Summary
#
# - The sandwich adds a move along the orbit, judged with $\theta$ integrated out. Drawing that move exactly mixes faster within an orbit, but is no better at leaving one.
# - Moves along an orbit cannot realign groups. Parallel tempering can, and is the default.
# - Check the swap rates and round trips, and that chains which started apart agree.
#
# ## Exercises
#
# **Exercise 1 (easy).** The error of a chain shrinks by its second eigenvalue at each step. Use `spectra` to find how many steps the Gibbs and
# sandwich samplers need to shrink it a thousandfold for the two towns.

# %% tags=["solution"]
steps = np.ceil(np.log(0.001) / np.log(spectra.loc[2, ["gibbs", "sandwich"]]))
steps.map("{:,.0f}".format).to_dict()

# %% [markdown]
# **Exercise 2 (medium).** Write the orbit step as a function like `metropolis`. Run it through `sample` for `4 * draws` steps, and store the mean of $\theta$ in `answer`.

# %% tags=["solution"]
def orbit(centres):
    candidates = times[:, centres]
    return candidates[rng.choice(6, p=softmax([log_posterior(c) for c in candidates]))]


answer = sample(orbit, 4 * draws).mean(axis=0)

# %% tags=["check"]
check(answer, exact.theta_mean(), tolerance=5 * found["mcse"].max(), hint="times[:, centres] lists the orbit.")

# %% [markdown]
# **Exercise 3 (hard).** Suppose the middle step accepted every proposal. Predict the mean of $\theta$ that the sampler would then give, and try it.
# Would $\hat R$ notice?

# %% tags=["solution"]
careless = np.array([sample(lambda centres: times[rng.integers(6), centres], draws) for _ in range(2)])
print("mean:", careless.mean(axis=(0, 1)).round(2), " R-hat:", rl.mcmc.rhat(careless).max().round(2))

# %% [markdown] tags=["solution"]
# Every state of an orbit is then equally likely, so each error takes each count in turn and all six means are near $1/6$. The chains agree
# perfectly with one another. Diagnostics test whether a chain has reached its own target, not whether that target is the posterior.

# %% [markdown]
# ## Sources
#
# The sandwich and local steps are from section 3.2 of Laha, Dutta and Roy (2017), after Hobert and Marchev (2008). The orbit and tempered samplers go
# beyond the paper; the ladder's tuning follows Syed and others (2022). See the [bibliography](../book/bibliography.md).
