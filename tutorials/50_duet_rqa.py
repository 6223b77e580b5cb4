"""
.. _tut-duet-rqa:

Recurrence within and between two tapping partners
==================================================

Scheurich et al. (2019) had a participant tap at a steady 1.89 Hz while a confederate
tapped at half ("1-2") or twice ("4-2") that rate. They asked whether the EEG at the
participant's rate is more stable in one rhythm than in the other, within each brain and
between the two.

This tutorial follows their steps from taps and continuous EEG to their two tables. The
data is **simulated**: eight pairs, with a more stable brain rhythm planted in "1-2".
"""

# %%
import matplotlib.pyplot as plt
import mne

import mne_recurrence as mr
from mne_recurrence import preprocessing, stats, tapping

mne.set_log_level("warning")

duets = {
    f"pair {k}": mr.datasets.simulate_duet(
        n_trials=2,
        duration=32,
        sfreq=512,
        ch_names=["FCz", "C3", "C1", "Cz", "C2"],
        conditions=("1-2", "4-2"),
        tap_ratio=(0.5, 2),
        stability=(0.98, 0.92),
        snr=0.5,
        coupling=0.9,
        random_state=k,
    )
    for k in range(1, 9)
}
first = duets["pair 1"]

# %%
# The taps
# --------
# ``A`` is the participant and ``B`` the confederate. For your own taps, get this table
# from :func:`~mne_recurrence.tapping.read_taps` or
# :func:`~mne_recurrence.tapping.extract_taps`.

first.taps.head()

# %%
# Did the confederate keep to the ratio? The Rayleigh test says so for each trial.

trials = tapping.synchronization(first.taps, "A", ratio={"1-2": "1:2", "4-2": "4:2"})
trials[["condition", "trial", "ratio", "asynchrony_mean", "rayleigh_p"]].round(3)

# %%
# The channel
# -----------
# Real recordings first go through :func:`~mne_recurrence.preprocessing.clean_eeg`;
# these have no blinks. The channel to analyse has the most power at the tapping rate,
# on average over everyone.

everyone = [epochs for duet in duets.values() for epochs in duet.epochs]
ranking = preprocessing.rank_channels(everyone, 1.89)
channel = ranking.index[0]
ranking.round(2)

# %%
# Filter and cut
# --------------
# Both people's EEG is filtered at the participant's observed rate ± 2 SD in each
# condition, and each trial is cut into three epochs of 10.56 s.

dyads = {}
for name, duet in duets.items():
    bands = tapping.tapping_band(duet.taps.query("person == 'A'"))
    members = []
    for raw in duet.raws:
        raw, passed = preprocessing.filter_trials(raw, bands, order=1000, picks=channel)
        members.append(preprocessing.cut_trials(raw, 10.56, n_epochs=3))
    dyads[name] = mr.Dyad(*members, names=("participant", "confederate"))

# %%
# The paper's filter is too short to resolve that band. Report the one that it passed:

passed.round(2)

# %%
# Recurrence
# ----------
# The delay is a quarter of a cycle, and the Theiler window and the shortest line an
# eighth: 68 and 34 samples. Cross plots need no Theiler window. Only the paper's two
# measures are computed.

measures = ["rr", "l_mean"]
within = mr.parameters_from_rhythm(1.89, sfreq=512) | {"dim": 4, "radius": 0.49}
between = within | {"theiler": 0}
auto = {
    name: dyad.compute_rqa(measures=measures, **within) for name, dyad in dyads.items()
}
cross = {
    name: dyad.compute_cross_rqa(measures=measures, **between)
    for name, dyad in dyads.items()
}

# %%
# The diagonals of a cross plot are one tap apart. They bend where one person's phase
# drifts against the other's, and break where the two amplitudes differ.

figure = dyads["pair 1"].compute_recurrence_plot(epoch=0, **between).plot()

# %%
# Table 1: within each brain
# --------------------------
# The pair is the unit. Its epochs are averaged, so each F has 1 and 7 degrees of
# freedom. The planted effect of rhythm appears in both measures.

columns = ["measure", "effect", "F", "ddof1", "ddof2", "p", "eta2_p", "eta2_g"]
stats.rm_anova(auto, measures, ["condition", "person"], "pair")[columns].round(3)

# %%

stats.condition_means(auto, measures, "condition", "pair").round(3)

# %%

figure, axes = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
for measure, ax in zip(measures, axes, strict=True):
    stats.plot_means(
        auto, measure, ["condition", "person"], "pair", axes=ax, show=False
    )
plt.show()

# %%
# Table 2: between the brains
# ---------------------------

stats.rm_anova(cross, measures, "condition", "pair")[columns].round(3)

# %%

stats.condition_means(cross, measures, "condition", "pair").round(3)

# %%
# The coupling is the same in both rhythms here, and yet cross-recurrence differs: two
# steadier rhythms resemble each other more, whether or not they interact. To claim
# coupling, compare real pairs with pseudo-pairs. Shuffling one pair's epochs would not
# do here: the three epochs of a trial share its rhythm, and two trials of each kind are
# too few to shuffle whole. :doc:`/significance` explains this.
#
# Two checks
# ----------
# Longer lines may just reflect more recurrent points. With the rate fixed at 10%, they
# cannot:

at_ten = within | {"radius": None, "rate": 0.1}
fixed = {
    name: dyad.compute_rqa(measures="l_mean", **at_ten) for name, dyad in dyads.items()
}
stats.rm_anova(fixed, ["l_mean"], ["condition", "person"], "pair")[columns].round(3)

# %%
# A mixed model on the single epochs, with a random slope for each pair, agrees with
# Table 2.

stats.mixed_model(cross, "l_mean", "condition", "pair").round(3)

# %%
# References
# ----------
# Scheurich, Demos, Zamm, Mathias & Palmer (2019). Capturing intra- and inter-brain
# dynamics with recurrence quantification analysis. Proceedings of the Annual Meeting of
# the Cognitive Science Society, 41.
