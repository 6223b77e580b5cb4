"""
.. _tut-dyads:

Dyads from BIDS, tested against a null model
============================================

Find the pairs in a BIDS data set, measure the recurrence between their brains, and test
it against people who never met. :doc:`/dyads` describes each step, and
:doc:`/significance` says which test suits which design.

The data are simulated. In each of six dyads, the follower's rhythm trails the leader's
by 125 ms and is strongest at C1. Everybody also hears the same music, which makes
brains alike without coupling them.
"""

# %%
# Find the dyads
# --------------
# This study names the pairs in the column ``dyad_id`` of ``participants.tsv``. For your
# own, give its folder to :func:`~mne_recurrence.find_dyads`, and say with ``by`` how it
# stores a pair.

import tempfile

import mne

import mne_recurrence as mr

mne.set_log_level("warning")
folder = tempfile.TemporaryDirectory()
roles = ("leader", "follower")
bids_root = mr.datasets.simulate_bids_study(
    folder.name,
    n_dyads=6,
    roles=roles,
    ch_names=["Fp1", "Fp2", "T7", "C1", "T8", "O1", "O2"],
    n_trials=8,
    duration=5,
    sfreq=32,
    coupling=0.9,
    lag=0.125,
    stimulus=0.3,
    snr=1,
)
records = mr.find_dyads(bids_root, by="dyad_id", task="duet", roles=roles)
print(*records, sep="\n")

# %%
# Read one dyad
# -------------
# A record reads its two files as a :class:`~mne_recurrence.Dyad`. Whatever is done to a
# dyad is done to both people, and a trial that is rejected for one is dropped for both.


def prepare(dyad):
    """Filter both people, and cut an epoch at each event."""
    dyad.apply(lambda raw: raw.filter(1, 8))
    return dyad.make_epochs(tmin=0, tmax=4.9, reject={"eeg": 200e-6})


dyad = prepare(records[0].read())
print(dyad)

# %%
# Within and between the brains
# -----------------------------
# The rhythm is near 2 Hz, so a delay of 4 samples is a quarter of its cycle. First,
# each brain alone. ``theiler="auto"`` leaves out the states that share samples, which
# recur for no other reason.

embedding = {"dim": 3, "delay": 4, "rate": 0.1}
within = dyad.compute_rqa(theiler="auto", measures="l_mean", **embedding)
within.plot_topomap("l_mean")
within.to_data_frame().groupby(["person", "condition"])["l_mean"].mean()

# %%
# A cross recurrence plot marks where the leader's state matches the follower's. Long
# diagonal lines are stretches in which both run the same course.

dyad.compute_recurrence_plot("C1", epoch=0, **embedding).plot()

# %%
# The same for every channel of the leader with every channel of the follower. Long
# lines do not show coupling: two regular rhythms give them too, whether or not the two
# people ever met.

cross = dyad.compute_cross_rqa(pairs="all", measures="l_mean", **embedding)
cross.plot_matrix("l_mean")

# %%
# Test the study against pseudo-pairs
# -----------------------------------
# The null gives each leader the follower of another dyad, in the same condition. The
# rhythms and the music are then part of the null, and only what needs the real partner
# stands out. The p-values are corrected over all links and lags.

test = mr.hyperscanning.pseudo_pair_test(
    records,
    "lag_profile",
    pairs="all",
    max_lag=0.25,
    prepare=prepare,
    random_state=0,
    **embedding,
)
test.plot_links()
print(test)

# %%
# The rhythm spreads over the scalp, so neighbours of C1 take part. The link between the
# two C1 peaks within a sample of the planted lag. The null rises there too, as some of
# its arrangements leave a few dyads together.

test.plot_lags(("C1", "C1"))
test.to_data_frame().nlargest(3, "observed")

# %%
# Test one dyad
# -------------
# With a single dyad, shuffle the trials within each condition. That too keeps the music
# in the null. Each epoch here is a trial of its own. Epochs that were cut from one
# trial would move together, and a warning would tell you if too few trials were left to
# shuffle.

single = mr.hyperscanning.surrogate_test(
    dyad, "lag_profile", pairs="all", max_lag=0.25, random_state=0, **embedding
)
single.plot_matrix("observed")
folder.cleanup()
