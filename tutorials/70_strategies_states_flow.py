"""
.. _tut-strategies-states-flow:

Tapping strategies, brain states and the direction of flow
==========================================================

Heggli et al. (2020) sorted pairs of musicians by how they kept time together, looked
for phase-locking states that set the groups apart, and then asked which way
information flows inside such a state's network.

This tutorial takes the same steps on **simulated** taps and EEG, so that each result
can be held against what was planted. :doc:`/networks` shows how to begin from your own
recordings and a template head.
"""

# %%
# Who adapts to whom?
# -------------------
# In five dyads, neither person corrects much for the other. In six, both do. Mutual
# adaptation shows in the correlation of the two people's intervals at lags -1 and +1.

import matplotlib.pyplot as plt
import mne
from mne.minimum_norm import make_inverse_operator

import mne_recurrence as mr

mne.set_log_level("warning")

taps = mr.datasets.simulate_taps([(0.02, 0.02)] * 5 + [(0.5, 0.5)] * 6, n_trials=40)
patterns = mr.tapping.lag_patterns(taps)
strategies = mr.tapping.classify_strategies(patterns)
mr.tapping.plot_lag_patterns(strategies, by="strategy")
mr.tapping.plot_dendrogram(mr.tapping.cluster_dyads(patterns))

# %%
# From electrodes to regions
# --------------------------
# The EEG of the 22 people comes from 12 regions in a spherical head, which move
# between four states. The adapting dyads spend more time in one of them. Everyone wore
# the same cap, so one inverse operator serves them all.

study = mr.datasets.simulate_states((5, 6), sfreq=100, effect=0.2, forward="sphere")
groups = strategies.set_index("dyad").loc[study.dyads, "strategy"]

info = study.epochs[0].info
inverse = make_inverse_operator(info, study.forward, mne.make_ad_hoc_cov(info))
rois = [mr.extract_label_epochs(x, inverse, study.labels) for x in study.epochs]

# %%
# Phase-locking states
# --------------------
# Each window of 200 ms becomes one vector, its main pattern of phase-locking in the
# alpha band. k-means then sorts the vectors of all people into states. The paper tries
# 4 to 20 states with 50 starts each, which is the default; fewer will do here.

alpha = {"fmin": 8, "fmax": 12}
vectors = [x.compute_leading_eigenvectors(**alpha, window=0.2) for x in rois]
sweep = mr.networks.sweep_leida(vectors, range(2, 8), n_init=10, random_state=0)
sweep.plot()

# %%
# The scores point to four states, and know nothing of the groups. A state's network
# is the set of regions that part from the rest.

leida = sweep[4]
leida.plot("brain")
leida.predict(vectors[0]).plot()

# %%
# Do the groups differ?
# ---------------------
# A strategy belongs to a dyad, so ``blocks`` makes partners change group together.
# Since the whole sweep is tested at once, ``p_corrected`` stays valid whichever number
# of states is reported.

comparison = mr.networks.compare_states(
    sweep.predict(vectors), groups, blocks=study.dyads, random_state=0
)
comparison.plot()
comparison.plot_groups(4)

tests = comparison.table.query("n_states == 4").set_index("state")
print(tests[["mean_a", "mean_b", "cohen_d", "p", "p_corrected"]].round(3))

# %%
# Shares sum to 1, so when one state gains, the others lose. The state with the largest
# effect has the network that was planted.

network = leida.get_network(tests["cohen_d"].abs().idxmax())
print("Found:  ", network)
print("Planted:", study.networks[0])

# %%
# Which way does it flow?
# -----------------------
# A dPTE above 0.5 says that the source's phase predicts the target's better than the
# other way round. Plain dPTE also leaves 0.5 for independent signals, if one is noisier
# or broader in band, and ``debias=True`` takes that part off. Each group was given
# another driver in this network.

dpte = [x.compute_dpte(network, debias=True, random_state=0, **alpha) for x in rois]
flow = mr.networks.compare_flow(dpte, groups, nodes=network, blocks=study.dyads)
print(flow[["node", "mean_a", "mean_b", "p_corrected"]].round(3))
print("Planted drivers:", study.drivers[0], "and", study.drivers[-1])

_, axes = plt.subplots(1, 2, figsize=(9, 4.5), layout="constrained")
for ax, name in zip(axes, groups.unique(), strict=True):
    members = [x for x, group in zip(dpte, groups, strict=True) if group == name]
    mr.networks.plot_flow(
        members, rois[0].info, nodes=network, vmax=0.2, title=name, axes=ax, show=False
    )
plt.show()

# %%
# Would independent regions look the same?
# ----------------------------------------
# To test one recording, shift its regions against each other in time. That keeps their
# spectra and removes their coupling. Here is the first person.

table = mr.networks.compare_dpte_to_surrogates(
    rois[0], network, **alpha, random_state=0
)
print(table.query("z > 0")[["source", "target", "dpte", "z", "p_corrected"]].round(3))
