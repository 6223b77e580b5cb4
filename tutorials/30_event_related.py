"""
.. _tut-event-related:

Windowed and event-related RQA
==============================

RQA in a sliding window follows a signal's regularity over time, in single trials. The
result converts to Epochs, so MNE's cluster tests apply.

The data is **simulated**, so that the answer is known: during each trial of 3 s, an
alpha rhythm around C1 is steady in one condition and wanders in the other.
"""

# %%
import mne
import numpy as np

from mne_recurrence.datasets import simulate_duet

mne.set_log_level("warning")

duet = simulate_duet(n_trials=20, duration=3, frequency=10, stability=(0.99, 0.6))
raw = duet.raws[0]
options = {"dim": 4, "delay": 3, "rate": 0.1, "theiler": "auto"}
options |= {"window": 0.75, "step": 0.125}

# %%
# Along a recording
# -----------------
# ``window`` and ``step`` are in seconds. A Raw that is not preloaded is read piece by
# piece, so it may be hours long. The trials alternate, and so does the mean line.
# In a short window, much of the plot lies beside the main diagonal, where states
# overlap in time. ``theiler="auto"`` leaves that band out.

raw.compute_rqa("C1", tmax=30, **options).plot("l_mean")

# %%
# Around events
# -------------
# Each window is normalised and thresholded on its own, so a change of amplitude alone
# has no effect. ``window_scope="whole"`` would use one scale and radius for the whole
# epoch.

events, event_id = mne.events_from_annotations(raw)
epochs = mne.Epochs(raw, events, event_id, tmin=-1, tmax=4, baseline=None)
rqa = epochs.compute_rqa(**options)
rqa.plot("l_mean", picks="C1")

# %%
# A cluster test
# --------------
# ``to_epochs`` gives real Epochs, with a sample for each window. Overlapping windows
# and neighbouring channels are correlated, which a permutation test allows for.

lines = rqa.to_epochs("l_mean")
adjacency, _ = mne.channels.find_ch_adjacency(lines.info, "eeg")
_, clusters, p_values, _ = mne.stats.spatio_temporal_cluster_test(
    [lines[name].get_data().transpose(0, 2, 1) for name in ["stable", "variable"]],
    threshold=6,
    adjacency=adjacency,
    n_permutations=200,
    seed=0,
)
windows, channels = clusters[p_values.argmin()]
print(
    f"p = {p_values.min():.3f}, from {lines.times[windows.min()]:.2f} to "
    f"{lines.times[windows.max()]:.2f} s, at",
    ", ".join(np.take(lines.ch_names, np.unique(channels))),
)

# %%
# A window's time is its centre, so the effect spreads up to half a window beyond the
# trial. In the middle of the trial, it lies where it was planted:

rqa["stable"].plot_topomap("l_mean", time=1.5)
