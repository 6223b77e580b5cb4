"""
.. _tut-parameters:

Choose the delay, dimension, radius and Theiler window
======================================================

RQA always returns numbers, whether or not its parameters suit the signal. This tutorial
chooses them one by one. Do so once for a study, and use the same values throughout.

It uses **real** EEG if that is on disk, and otherwise **simulated** EEG. To get the
real data, run ``mne_recurrence.datasets.eegmat.load_data(0)`` once.
"""

# %%
import textwrap
import warnings

import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd

import mne_recurrence as mr
from mne_recurrence.datasets import eegmat, simulate_duet

mne.set_log_level("warning")

if eegmat.has_data(0):
    print("Real data: EEG during mental arithmetic (Zyma et al., 2019)")
    raw = eegmat.read_raw(0)
else:
    print("Simulated data: an alpha rhythm over a 1/f background")
    raw = simulate_duet(
        n_trials=1, duration=30, sfreq=500, frequency=10, stability=0.95
    ).raws[0]
raw.pick(["C3", "Cz", "C4", "Pz"]).filter(6, 14)
epochs = mne.make_fixed_length_epochs(raw, 4, preload=True)[1:-1]

# %%
# Delay and dimension
# -------------------
# The delay should make the coordinates of a state as different as they can be: it is
# the first minimum of their mutual information. The dimension should be just large
# enough that neighbours stay neighbours when one more coordinate is added. Look at the
# spread, too: if it is wide, no one value suits all your data. ``theiler="auto"``
# follows from the two, and is explained below.

estimate = mr.estimate_embedding(epochs)
estimate.plot()
embedding = {"dim": estimate.dim, "delay": estimate.delay, "theiler": "auto"}

# %%
# The radius
# ----------
# Too small a radius leaves the plot empty, and too large a one fills it. Choose one
# where the rate grows as a straight line on these logarithmic axes, usually at 1% to
# 10%.

sweep = epochs.compute_radius_sweep("C3", radii=np.geomspace(0.1, 3, 12), **embedding)
sweep.plot(["rr", "l_mean"])

# %%
# Or fix the rate, and let each plot have its own radius. Differences in the line
# measures then cannot come from one plot simply having more points.

fig, axes = plt.subplots(1, 3, figsize=(11, 4), layout="constrained")
for rate, ax in zip([0.01, 0.05, 0.3], axes, strict=True):
    plot = epochs.compute_recurrence_plot("C3", tmax=1.5, rate=rate, **embedding)
    plot.plot(measures=["rr", "l_mean"], axes=ax, show=False)
plt.show()

# %%
# The Theiler window and the shortest line
# ----------------------------------------
# At 500 Hz, an alpha cycle has 50 samples, so neighbouring states are always near each
# other and every point has a neighbour on its diagonal. With the defaults, ``det`` is
# close to 1 even for noise, and ``l_max`` is the line beside the main diagonal. A
# warning tells you when that happens in most plots, and names settings that help.

with warnings.catch_warnings(record=True, action="always") as caught:
    epochs.compute_rqa(dim=estimate.dim, delay=estimate.delay)
print(textwrap.fill(str(caught[0].message)))

# %%
# ``theiler="auto"`` leaves out the pairs of states that overlap in time, which frees
# ``l_max``. A higher ``l_min`` frees ``det``: here only lines that last a cycle count.
# The alpha rhythm and low-pass filtered noise now differ in both measures. The call
# uses ``verbose="error"`` because the first settings are unsound on purpose.

noise = np.random.default_rng(0).normal(size=epochs.get_data("C3").shape)
noise = mne.filter.filter_data(noise, 500, None, 20)
rules = {"defaults": {"theiler": 1}, "sound": {"l_min": 50}}
rows = {}
for rule, lines in rules.items():
    for name, data in {"alpha": epochs.get_data("C3"), "noise": noise}.items():
        rqa = mr.compute_rqa(data, verbose="error", **embedding | lines).average()
        rows[rule, name] = {key: rqa.get_data(key)[0] for key in ["det", "l_max"]}
pd.DataFrame(rows).T.round(2)

# %%
# Is it more than the spectrum?
# -----------------------------
# That noise has another spectrum, so the difference may show no more than a spectrum
# would. Surrogates are noise with the *same* spectrum. Compare ``observed`` with
# ``null_mean``: the surrogates account for most of the determinism. Lower sampling
# rates are quicker to test, and saturate less.

slow = epochs.copy().resample(125)
test = mr.compare_rqa_to_surrogates(
    slow, measures="det", theiler="auto", random_state=0
)
test.to_data_frame()[["channel", "observed", "null_mean", "z", "p_corrected"]].round(3)

# %%
# From a known rhythm
# -------------------
# If the frequency is known, as in a tapping study, it can set these parameters: a
# quarter of a cycle for the delay, and an eighth for the others.

mr.parameters_from_rhythm(10, sfreq=500)
