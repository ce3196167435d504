# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Primer C: Camps
#
# In Burlington's election of 2009, Kurt Wright was most often ranked either first or last.
# [Primer A](a-agreement.ipynb) found little agreement among these voters, and suspected a quarrel.
# The ballots do not say who was on which side. **Can we find the camps from the rankings alone, and
# say how large each one was?**
#
# We shall give each camp its own Plackett–Luce worths, from [primer B](b-worths.ipynb). Fitting
# them needs a new idea, the EM algorithm, which is the standard way to maximise a likelihood when
# part of the data is missing. It returns in chapters 5 and 7.
#
# **You will learn to**
#
# - write down a mixture model, and find the chance that a rater belongs to each camp;
# - derive the EM algorithm, and prove that it never goes downhill;
# - choose the number of camps with BIC and with held-out data;
# - recognise a local maximum, a boundary, and a camp that is not really there.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import ranklib as rl
from ranklib.teaching import check

rl.plots.use_style()

# %% tags=["parameters"]
seed = 1
steps = 60  # of EM by hand

# %% [markdown]
# ## One crowd does not fit
#
# We use the 3,760 complete ballots, which keeps the code short. First we fit a single set of
# worths, simulate voters from it, and compare the places that they give Wright with the real ones.

# %% alt="Bars of Wright's places. Real voters put him first or last most often, while voters simulated from one set of worths most often put him fourth."
rng = np.random.default_rng(seed)
ballots = rl.datasets.load("burlington").complete()
one = rl.luce.fit(ballots)


def plot_wright(fit):
    places = {
        "real voters": ballots.marginals().loc["Wright"],
        "simulated from the fit": fit.simulate(seed).marginals().loc["Wright"],
    }
    pd.DataFrame(places).plot.bar(rot=0, xlabel="Wright's place", ylabel="share")


plot_wright(one)

# %% [markdown]
# The real shares are high at both ends. The model gives Wright a middling worth, and so it misses
# nearly half of his first places. No single worth can make a candidate both loved and loathed.
#
# ## A mixture
#
# Suppose that there are several camps, which market researchers call **segments**. A share $\pi_s$
# of the voters belongs to segment $s$, and that segment has its own worth for each item. Write
# $f_s(y)$ for the Plackett–Luce probability of the ranking $y$ under those worths. We do not see a
# voter's segment, so the probability of her ballot is a sum over the possibilities:
#
# $$P(y) = \sum_s \pi_s f_s(y).$$
#
# This is a **mixture model**. Take three items and two segments. The first holds 60% of the raters
# and has worths $(3, 2, 1)$, and the second holds 40% and has worths $(1, 2, 3)$. The ranking
# $a > b > c$ has probability $\frac36 \times \frac23 = \frac13$ in the first and
# $\frac16 \times \frac25 = \frac1{15}$ in the second. So
#
# $$P(a > b > c) = 0.6 \times \tfrac13 + 0.4 \times \tfrac1{15} = 0.200 + 0.027 = 0.227.$$
#
# Bayes' rule turns this round. Given her ballot, the chance that a rater $i$ belongs to segment $s$
# is that segment's part of the sum:
#
# $$w_{is} = \frac{\pi_s f_s(y_i)}{\sum_t \pi_t f_t(y_i)}.$$
#
# We call this her **membership** of the segment. Our rater belongs to the first with probability
# $0.200 / 0.227 = 0.88$.
#
# To compute with rankings, we list each ballot's candidates from best to worst. The denominator of
# each choice is then the total worth from that place onward.

# %%
ranks = ballots.to_frame().to_numpy()
orders = np.argsort(ranks, axis=1)  # each voter's candidates, best first


def on_offer(in_order):
    """The total worth at each place and after it."""
    return np.cumsum(in_order[:, ::-1], axis=1)[:, ::-1]


def probabilities(orders, worths):
    """f: the Plackett-Luce probability of each ordering."""
    in_order = worths[orders]
    return np.prod(in_order / on_offer(in_order), axis=1)


probabilities(np.array([[0, 1, 2]]), np.array([3, 2, 1])).round(3)

# %% [markdown]
# ## The EM algorithm
#
# Write $\psi$ for all the unknown shares and worths together. The log-likelihood is
#
# $$\ell(\psi) = \sum_i \log \sum_s \pi_s f_s(y_i).$$
#
# The sum inside the logarithm is the difficulty. It ties every segment's worths to every other's,
# and the likelihood may have several peaks.
#
# Notice, though, that each half of the problem is easy. If we knew the segments, we would count
# them to get the shares, and fit each one's worths as in primer B. If we knew the shares and
# worths, Bayes' rule would give us the memberships. The **EM algorithm** starts from a guess and
# takes the two easy halves in turn:
#
# - The **E step** finds every rater's memberships $w_{is}$, under the current guess.
# - The **M step** fits each segment as if a fraction $w_{is}$ of each rater belonged to it.
#
# The letters stand for *expectation* and *maximisation*. It sounds circular, so let us see why it
# works.
#
# ### Why it climbs
#
# Take one rater, and any positive weights $w_s$ that sum to 1. Multiply and divide each term of her
# probability by $w_s$, so that the sum becomes a weighted average. The logarithm is concave, so the
# log of an average is at least the average of the logs. This is *Jensen's inequality*:
#
# $$\log \sum_s w_s \frac{\pi_s f_s(y)}{w_s} \;\ge\; \sum_s w_s \log \frac{\pi_s f_s(y)}{w_s}.$$
#
# Add this over the raters. The left side is $\ell(\psi)$. Call the right side $G(\psi, w)$. It is a
# floor under the log-likelihood, whatever the weights are.
#
# When does the floor touch? An average of logs equals the log of the average if all the values
# averaged are equal. Here that means that $\pi_s f_s(y) / w_s$ is the same for every $s$, so that
# $w_s$ is proportional to $\pi_s f_s(y)$. Those weights are exactly the memberships. So the E step
# raises the floor until it touches the log-likelihood at the current guess $\psi$. The M step then
# moves to a new guess $\psi'$ at which the floor is higher. Putting these together,
#
# $$\ell(\psi') \;\ge\; G(\psi', w) \;\ge\; G(\psi, w) \;=\; \ell(\psi).$$
#
# The log-likelihood never falls. The argument does not need the M step to reach the top of the
# floor, but only to go up it.
#
# ### The E step
#
# The E step is Bayes' rule for every rater at once. The denominators are the ballots'
# probabilities, so the log-likelihood comes free.

# %%
def e_step(shares, worths):
    """Each voter's memberships, a row each, and the log-likelihood."""
    within = np.column_stack([probabilities(orders, own) for own in worths])
    joint = shares * within
    total = joint.sum(axis=1, keepdims=True)
    return joint / total, np.log(total).sum()

# %% [markdown]
# ### The M step for the shares
#
# With the weights held fixed, the floor falls apart into separate pieces:
#
# $$G = \sum_s \Big(\sum_i w_{is}\Big) \log \pi_s \;+\; \sum_s \sum_i w_{is} \log f_s(y_i) \;+\; \text{a constant}.$$
#
# The logarithm now acts on each factor alone, which is what we wanted. The first piece is the
# log-likelihood of a table of counts, in which segment $s$ has the count $n_s = \sum_i w_{is}$. The
# shares must sum to 1, and at the best shares no small transfer from one to another helps, so the
# slopes $n_s / \pi_s$ must all be equal. That gives
#
# $$\pi_s = n_s / n.$$
#
# If three raters have memberships 0.9, 0.8 and 0.1 of a segment, then it has 1.8 raters, and its
# new share is 0.6.
#
# ### The M step for the worths
#
# The second piece is, for each segment, an ordinary Plackett–Luce log-likelihood in which rater $i$
# counts $w_{is}$ times. Primer B showed that at its peak, each item is chosen as often as expected:
#
# $$C_k = \sum_{\text{choices that offer } k} w_{is} \frac{\omega_k}{T},$$
#
# where $C_k$ is the weighted number of times that $k$ was chosen, and $T$ is the total worth on
# offer at a choice. We could solve this by Newton's method. A shorter way is to keep the old worths
# in the totals $T$, and solve for the $\omega_k$ that stands outside them:
#
# $$\omega_k = C_k \Big/ \sum_{\text{choices that offer } k} \frac{w_{is}}{T}.$$
#
# This raises the worth of an item that was chosen more often than expected. It does not reach the
# peak in one go, but it always goes uphill, as exercise 4 shows, and that is all that EM needs.
# Take two items with worths $(1, 1)$, where the first wins 3 of 4 contests. Every $T$ is 2, so the
# denominator is $4/2$, and the new worths are $3/2$ and $1/2$.
#
# A candidate in place $r$ of a ballot was on offer at the first $r$ choices, so the sum for her is
# a running total along the ballot. The last place is not a choice.

# %%
def improve_worths(worths, weights):
    """One step uphill, with each voter counted by her weight."""
    inverse_totals = 1 / on_offer(worths[orders])
    inverse_totals[:, -1] = 0  # the last candidate is left over, not chosen
    by_place = np.cumsum(inverse_totals, axis=1)
    by_candidate = np.take_along_axis(by_place, ranks.astype(int) - 1, axis=1)

    times_chosen = weights @ (ranks < ranks.shape[1])  # C
    new = times_chosen / (weights @ by_candidate)
    return new / new.sum()


def m_step(memberships, worths):
    shares = memberships.mean(axis=0)
    pairs = zip(worths, memberships.T, strict=True)
    return shares, np.array([improve_worths(own, w) for own, w in pairs])

# %% [markdown]
# ### Putting them together
#
# We start from equal shares and random worths.

# %% alt="The log-likelihood at each step of EM. It rises steeply for about five steps, and then slowly levels off far above the line for one segment."
def em(segments, steps):
    shares = np.full(segments, 1 / segments)
    # Random positive numbers that sum to 1, a row for each segment.
    worths = rng.dirichlet(np.ones(ranks.shape[1]), size=segments)
    path = []
    for _ in range(steps):
        memberships, log_likelihood = e_step(shares, worths)
        shares, worths = m_step(memberships, worths)
        path.append(log_likelihood)
    return shares, worths, np.array(path)


shares, worths, path = em(2, steps)
assert (np.diff(path) >= 0).all()  # as we proved

plt.plot(range(1, steps), path[1:], ".-", label="two segments, by EM")
plt.axhline(one.llf, color="C1", linestyle="--", label="the best single segment")
plt.xlabel("step")
plt.ylabel("log-likelihood")
plt.legend();

# %% [markdown]
# The curve never falls. It rises quickly at first and then creeps, which is typical of EM. Here is
# what it found.

# %%
by_hand = pd.DataFrame(worths, columns=ballots.items).assign(share=shares)
by_hand.sort_values("share", ascending=False, ignore_index=True).round(2)

# %% [markdown]
# ## The answer with `ranklib`
#
# `ranklib` begins with a few steps of EM from each of 20 random starts. To avoid the creeping, it
# finishes each climb with a relative of Newton's method, and it keeps the highest.

# %% alt="The worths of five candidates in two segments. The larger favours Kiss and then Montroll, and gives Wright almost nothing. The smaller favours Wright, and gives Kiss almost nothing."
two = rl.luce.fit(ballots, segments=2, seed=seed)
assert abs(two.llf - path[-1]) < 0.5
two.plot();

# %% [markdown]
# The worths in each segment sum to 1, so each is the chance of a first place there. About 58% of
# these voters belong to a segment in which Kiss, the Progressive, is the likeliest first choice,
# and which has almost no use for Wright, the Republican. The other 42% feel the opposite. Montroll,
# the Democrat, is the favourite of neither segment and acceptable to both, which is how he came to
# beat each rival head to head. Nobody told the model about parties.
#
# Does the mixture mend the fault that we began with?

# %% alt="Bars of Wright's places. Voters simulated from two segments now put him first or last most often, as the real ones do."
plot_wright(two)

# %% [markdown]
# It now has both ends high. The memberships tell us how sure we can be of each voter's side.

# %% alt="A histogram of voters' memberships of the first segment. Most are near 0 or near 1, and a minority lie in between."
membership = two.membership()[1]  # a row for each distinct ballot
plt.hist(membership, bins=20, weights=ballots.counts)
plt.xlabel("probability of belonging to segment 1")
plt.ylabel("voters");

# %% [markdown]
# Most ballots point clearly to one side, but a good many could have come from either. So keep the
# probabilities, and do not sort people into their likelier segment and then treat that as a fact.
#
# ## How many segments?
#
# Another segment can never lower the best log-likelihood, so we need to charge for it. The
# likelihood-ratio test of primer B does not apply here. Its parabola needs the smaller model to be
# one point inside the larger, and a segment can be removed in many ways: by giving it no share,
# whatever its worths, or by making it a copy of another.
#
# The usual tool is the **Bayesian information criterion**,
#
# $$\mathrm{BIC} = -2 \ell + m \log n,$$
#
# where $m$ is the number of free parameters and $n$ the number of raters. Lower is better. To see
# where the charge comes from, recall that $n$ raters pin a parameter down to a range of about
# $1 / \sqrt n$. A fair score for a model is not its best likelihood but its average, over all the
# values that the parameter might have had, as [primer D](d-mallows.ipynb) explains. In that average
# only that small part counts, and the log of the average loses about $\frac12 \log n$. Each new
# segment of ours has four free worths and a share, so it costs $5 \log 3760 = 41$.
#
# A more direct test is to fit on half of the voters, and score each model by the mean log
# probability that it gives to the other half. This is a **held-out score**, and higher is better. A
# needless segment fits the noise of the first half, which does not help with the second.

# %%
shuffled = ballots.to_frame().sample(frac=1, random_state=rng)  # rows at random
learn = rl.Rankings.from_ranks(shuffled[::2])
held_out = rl.Rankings.from_ranks(shuffled[1::2])

fits, scores = {}, {}
for segments in [1, 2, 3, 4]:
    fits[segments] = rl.luce.fit(ballots, segments=segments, seed=seed)
    # A slight penalty keeps every worth above 0 in the smaller sample.
    half = rl.luce.fit(learn, segments=segments, penalty=0.1, seed=seed)
    scores[segments] = {
        "BIC": round(fits[segments].bic),
        "held-out score": half.log_predictive(held_out).mean().round(3),
    }
pd.DataFrame(scores).T.rename_axis("segments")

# %% [markdown]
# Both measures agree. The second segment is an enormous gain, the third a much smaller one, and the
# fourth a slight one. Look at what the four segments are.

# %%
fits[4].worths().assign(share=fits[4].shares).round(2)

# %% [markdown]
# There is one for each serious candidate's supporters. With thousands of voters, BIC will keep
# buying segments as long as they mend any flaw in the model, so its best number need not be the
# number of camps in the town. Two segments describe the quarrel, and four predict the ballots
# better. Which to report depends on the question.
#
# ## When mixtures mislead
#
# **The labels are arbitrary.** Exchanging two segments' names changes nothing, so "segment 1" has
# no meaning from one run of our `em` to the next. `ranklib` numbers them from the largest down.
#
# **EM finds a peak, and not always the highest.** It only ever goes uphill, so it ends at the top
# of whichever hill it started on. `maxima` says how far below the best each of the 20 starts ended.

# %%
pd.Series(fits[4].maxima.round() + 0).value_counts().rename_axis("below the best")

# %% [markdown]
# With four segments, many starts end on a lower peak. One run of EM is not enough. Trust a maximum
# that several starts have reached.
#
# **A segment can run to a boundary.** It may shrink to nothing, or give some item a worth of
# exactly 0, and then its log worths have no finite estimate. `ranklib` warns, and shows those
# coefficients as missing. Use fewer segments, or a small `penalty`.
#
# **A segment need not be a camp.** Here is a crowd with no quarrel at all. Everyone perceives the
# same five values with some normal noise, and ranks what she sees.

# %%
perceived = np.array([2, 1.5, 1, 0.5, 0]) + rng.normal(size=(5000, 5))
places = pd.DataFrame(-perceived, columns=list("abcde")).rank(axis=1)
crowd = rl.Rankings.from_ranks(places)

split = rl.luce.fit(crowd, segments=2, seed=seed)
print(f"BIC falls by {rl.luce.fit(crowd).bic - split.bic:.0f}")
split.worths().assign(share=split.shares).round(2)

# %% [markdown]
# BIC much prefers two segments, because this crowd is not quite Plackett–Luce, and a mixture can
# bend to fit it. It would be easy to tell a story about admirers of $a$ and admirers of $b$, but we
# made these raters, and we know that they are all alike. Notice that the segments agree about
# everything else. Before you give a segment a name, see whether it really disagrees with the rest,
# and whether a single crowd would have gained as much. The library's automatic report asks both
# questions before it speaks of camps.
#
# ## Summary
#
# - A mixture gives each segment a share and its own parameters. Bayes' rule gives each rater's
#   memberships.
# - EM finds the memberships, then refits each segment with them as weights, and repeats. By
#   Jensen's inequality the likelihood never falls.
# - It can stop at a lower peak, so start it many times.
# - BIC and held-out scores say whether a segment helps to predict. They do not say that it is a
#   real group of people.
#
# ## Exercises
#
# **Exercise 1 (easy).** In the small example, the segments had shares 0.6 and 0.4, and worths
# $(3, 2, 1)$ and $(1, 2, 3)$. A rater names $c$ as her first choice, and nothing else. What is her
# membership of the first segment?

# %% tags=["solution"]
first, second = 0.6 * 1 / 6, 0.4 * 3 / 6
answer = first / (first + second)
print(f"{answer:.3f}")

# %% tags=["check"]
check(answer, 1 / 3, tolerance=0.005, hint="Her ballot is a single choice.")

# %% [markdown]
# **Exercise 2 (medium).** Start EM with two segments that have *the same* worths, all 0.2, and
# equal shares. Take 50 steps with `e_step` and `m_step`, and store the final log-likelihood.
# Explain what you find.

# %% tags=["solution"]
stuck_shares, stuck_worths = np.full(2, 0.5), np.full((2, 5), 0.2)
for _ in range(50):
    memberships, answer = e_step(stuck_shares, stuck_worths)
    stuck_shares, stuck_worths = m_step(memberships, stuck_worths)
print(f"{answer:.1f}, against {one.llf:.1f} for one segment")

# %% [markdown] tags=["solution"]
# Every membership is one half, so both segments get the same update and stay equal for ever. EM
# ends at the fit of a single segment. The slope is zero there, although it is not a peak. A random
# start is needed to break the symmetry.

# %% tags=["check"]
check(answer, one.llf, tolerance=0.05, hint="e_step returns the log-likelihood.")

# %% [markdown]
# **Exercise 3 (medium).** Under the fit `two`, what share of all the voters would put Montroll
# above Wright? Work it out from `two.shares` and `two.worths()`. Why can you not first average the
# worths over the segments?

# %% tags=["solution"]
table = two.worths()
within = table["Montroll"] / (table["Montroll"] + table["Wright"])
answer = two.shares @ within
print(f"{answer:.3f}")

# %% [markdown] tags=["solution"]
# Each voter follows her own segment's worths, so we must find the chance within each segment and
# average afterwards. The chance is a ratio, and the ratio of two averages is not the average of the
# ratios.

# %% tags=["check"]
expected = two.pairwise().loc["Montroll", "Wright"]
check(answer, expected, tolerance=1e-3, hint="Use Bradley-Terry in each segment.")

# %% [markdown]
# **Exercise 4 (hard, a derivation).** Prove that `improve_worths` never lowers the weighted log-likelihood. Use
# the same trick as EM: a concave function lies below its tangent, so
# $\log T \le \log T_0 + T / T_0 - 1$, where $T_0$ is a total under the old worths. Then start from
# equal worths, apply it 100 times with all weights 1, and store the result.

# %% [markdown] tags=["solution"]
# The weighted log-likelihood is $\sum_k C_k \log \omega_k - \sum w \log T$, where the second sum is
# over all choices. Replacing each $\log T$ by its tangent gives a floor that touches at the old
# worths:
#
# $$\sum_k C_k \log \omega_k - \sum w \frac{T}{T_0} + \text{a constant}.$$
#
# Each $T$ is a sum of worths, so the floor separates into a term for each item,
# $C_k \log \omega_k - \omega_k D_k$, where $D_k$ is the sum of $w / T_0$ over the choices that
# offer $k$. Its slope $C_k / \omega_k - D_k$ is zero at $\omega_k = C_k / D_k$, which is our
# update. It reaches the top of a floor that touched, so the log-likelihood cannot have fallen.
# Rescaling the worths afterwards changes nothing.

# %% tags=["solution"]
answer = np.full(5, 0.2)
for _ in range(100):
    answer = improve_worths(answer, np.ones(len(ranks)))
answer.round(3)

# %% tags=["check"]
check(answer, one.worths(), tolerance=1e-4, hint="This is a single segment.")

# %% [markdown]
# ## Sources
#
# EM was named and set out by Dempster, Laird and Rubin (1977). The update for the worths is from
# Hunter (2004), and mixtures of Plackett–Luce models for ballots from Gormley and Murphy (2008).
# See the [bibliography](../../book/bibliography.md).
