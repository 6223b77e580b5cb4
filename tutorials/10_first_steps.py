"""
.. _tut-first-steps:

First steps on Epochs
=====================

A recurrence plot marks the pairs of times at which a signal is in nearly the same
state. Recurrence quantification analysis (RQA) sums up that picture in a few numbers.
This tutorial goes from Epochs to a plot, to topomaps, to a table and to a test.

It uses one **real** person, at rest and doing arithmetic, if that recording is on disk,
and otherwise a **simulated** one. To get the real data, run
``mne_recurrence.datasets.eegmat.load_data(0, ["rest", "task"])`` once.
"""

# %%
# Importing the package adds its ``compute_*`` methods to Raw, Epochs and Evoked.

import mne

import mne_recurrence as mr
from mne_recurrence.datasets import eegmat, simulate_duet

mne.set_log_level("warning")

if eegmat.has_data(0, ["rest", "task"]):
    print("Real data: EEG during mental arithmetic (Zyma et al., 2019)")
    parts = []
    for code, run in enumerate(["rest", "task"], 1):
        raw = eegmat.read_raw(0, run).crop(0, 50).filter(1, 30).resample(125)
        events = mne.make_fixed_length_events(raw, code, duration=4)
        part = mne.Epochs(raw, events, {run: code}, tmin=0, tmax=3, baseline=None)
        parts.append(part.set_annotations(None))
    epochs = mne.concatenate_epochs(parts)
else:
    print("Simulated data: an alpha rhythm that is steadier at rest")
    duet = simulate_duet(
        n_trials=12, duration=3, conditions=["rest", "task"], frequency=10, snr=2
    )
    epochs = duet.epochs[0]
epochs

# %%
# One plot
# --------
# A *state* is a few samples, ``delay`` apart. ``rate=0.1`` marks the nearest tenth of
# all pairs of states. A stretch that repeats an earlier one draws a diagonal line, so a
# steady rhythm gives long lines, one cycle apart. States that overlap in time are alike
# in any signal, so ``theiler="auto"`` leaves those pairs out of the measures.

options = {"dim": 4, "delay": 3, "rate": 0.1, "theiler": "auto"}
plot = epochs["rest"].compute_recurrence_plot("C3", epoch=0, **options)
plot.plot()

# %%
# Every epoch and channel
# -----------------------
# Without ``dim`` and ``delay``, they are estimated from the data. The next tutorial
# shows how to choose them.

rqa = epochs.compute_rqa(**options)
rqa

# %%
# ``det`` is the share of the points that lie on diagonal lines, and ``l_mean`` the mean
# length of those lines. :ref:`measures` defines them all.

mr.describe_measures().loc[rqa.measures, ["label", "unit"]]

# %%
# The result is indexed and averaged like Epochs.

print(rqa.get_data("det").shape)
rqa["rest"].average().plot_topomap(["det", "l_mean", "lam"])

# %%
# ``plot`` compares the conditions, with the standard error over epochs.

rqa.plot(["det", "l_mean"])

# %%
# A table, and a file
# -------------------
# The data frame has a row for each epoch and channel, and goes straight into pingouin
# or seaborn. ``rqa.save("name-rqa.h5")`` keeps the result for
# :func:`~mne_recurrence.read_rqa`.

table = rqa.to_data_frame()
table.query("channel == 'C3'").groupby("condition")[["det", "l_mean", "radius"]].mean()

# %%
# More than the spectrum gives?
# -----------------------------
# Noise draws lines too, if it has a peak in its spectrum. A *surrogate* is such noise,
# with the spectrum of one epoch of one channel. This test ranks each channel's measures
# among those of 99 surrogates.

test = mr.compare_rqa_to_surrogates(epochs["rest"], random_state=0, **options)
columns = ["channel", "measure", "observed", "null_mean", "z", "p_corrected"]
test.to_data_frame().nlargest(4, "z")[columns].round(3)

# %%
# The maps show z, the distance from the surrogates in their standard deviations. Where
# a map is pale, the spectrum explains the measure. Where it is deep red, and
# ``p_corrected`` is small, the signal is more regular than noise with its spectrum.
# :ref:`determinism` says what that does and does not show.

test.plot_topomap()
