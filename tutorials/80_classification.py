"""
.. _tut-classification:

Classify people from their recurrence features
==============================================

Guglielmo et al. told good from poor counters by the RQA measures of their EEG, with an
accuracy of up to 0.90. This tutorial builds such a table of features, scores it on
people whom no step has seen, and shows why the paper's order of steps scores higher.

It uses the paper's **real** data if that is on disk, and otherwise **simulated** people
with a planted difference. It downloads nothing. To get the data (47 MB), run
``mne_recurrence.datasets.eegmat.load_data()`` once.
"""

# %%
import warnings

import matplotlib.pyplot as plt
import mne
import numpy as np
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from mne_recurrence.datasets import eegmat, simulate_duet
from mne_recurrence.decoding import RQAFeatures, classify, make_feature_table

mne.set_log_level("warning")

# %%
# A recording for each person
# ---------------------------
# There are 26 good and 10 poor counters. The simulated poor ones have a steadier rhythm
# over the left central scalp. Four seconds of each person keep this page quick;
# :ref:`decoding` has the scores for the whole minute.

if eegmat.has_data():
    print("Real data: EEG during mental arithmetic (Zyma et al., 2019)")
    groups = eegmat.read_subjects(download=False)["group"]
    raws = [eegmat.read_raw(subject, download=False) for subject in groups.index]
else:
    print("Simulated data")
    groups = np.repeat(["good", "poor"], [26, 10])
    raws = [
        simulate_duet(
            n_trials=1,
            duration=4,
            sfreq=500,
            conditions=["counting"],
            frequency=10,
            stability={"good": 0.6, "poor": 0.75}[group],
            coupling=0,
            snr=1,
            random_state=subject,
        ).raws[0]
        for subject, group in enumerate(groups)
    ]

# %%
# The table
# ---------
# The embedding and the measures are the paper's. Its radius depends on a scaling that
# it does not state, so the recurrence rate is fixed at 5% instead and is no feature. At
# 500 Hz every state is close to the next, so ``theiler="auto"``, a window as long as a
# state, keeps those trivial lines out of ``l_max`` and the other measures.

options = {"dim": 7, "delay": 5, "rate": 0.05, "theiler": "auto", "tmin": 1, "tmax": 5}
measures = ["det", "lam", "l_max", "l_mean", "entr"]
results = [raw.compute_rqa(measures=measures, **options) for raw in raws]
table = make_feature_table(results)
table.iloc[:4, :6].round(3)

# %%
# The score
# ---------
# Imputing, scaling, the selection of five features, SMOTE and the search for the SVM's
# settings all happen inside each fold. With unequal classes, read the balanced
# accuracy: always answering "good" has an accuracy of 0.72.

result = classify(table, groups, models="svm", random_state=0)
result.scores.round(2)

# %%

figure, axes = plt.subplots(1, 2, figsize=(8, 3.8), layout="constrained")
result.plot(axes=axes[0], show=False)
result.plot_confusion_matrix(axes=axes[1], show=False)
plt.show()

# %%
# Each fold tests only two poor counters, so its score is coarse. For a study, pass
# ``n_repeats=10`` to steady the mean and ``n_permutations=999`` for a p-value.
#
# Which features, and where
# -------------------------
# Importances always sum to 1. They tell something only if the score is above chance.

figure, axes = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
result.plot_importances(10, axes=axes[0], show=False)
result.plot_topomap(raws[0].info, axes=axes[1], show=False)
plt.show()

# %%
# The leak
# --------
# The paper selects features and adds synthetic rows before it makes the folds, so the
# test rows have shaped the training set. On pure noise, that order scores far above
# chance, and it warns of that. With 36 people, one table of noise can also be lucky
# without any leak, so here are six.

noise = np.random.default_rng(0).standard_normal((6, 36, 24))
quick = {"models": "svm", "n_iter": 0, "random_state": 0}
scores = {"nested": [], "paper": []}
with warnings.catch_warnings(action="ignore"):
    for X in noise:
        for protocol, found in scores.items():
            guessed = classify(X, groups, protocol=protocol, **quick)
            found.append(guessed.scores.loc["svm", "balanced_accuracy"])

figure, ax = plt.subplots(figsize=(5, 3.8), layout="constrained")
ax.plot(["Inside the folds", "The paper's order"], list(scores.values()), "o-", c="0.3")
ax.axhline(0.5, color="0.5", linestyle="--", label="Chance")
ax.set(ylabel="Balanced accuracy", ylim=(0, 1), title="Six tables of random features")
ax.margins(x=0.3)
ax.legend(loc="lower right")
plt.show()

# %%
# Single trials in a pipeline
# ---------------------------
# :class:`~mne_recurrence.decoding.RQAFeatures` takes Epochs, so the RQA parameters can
# be searched like any others. The ``"auto"`` delay is learnt from the training epochs.
# These trials are simulated, with a steadier rhythm in one condition.

epochs, _ = simulate_duet(duration=4, ch_names=["C1", "Pz"]).epochs
pipeline = make_pipeline(
    RQAFeatures(measures=["det", "l_mean"], dim=3, theiler="auto"),
    SimpleImputer(),
    StandardScaler(),
    LogisticRegression(),
)
search = GridSearchCV(pipeline, {"rqafeatures__rate": [0.02, 0.1]}, cv=3)
search.fit(epochs, epochs.events[:, 2])
features = search.best_estimator_[0]
print(search.best_params_, f"delay {features.delay_}", features.get_feature_names_out())

# %%
# ``search.best_score_`` is the best of several tries, and so a little high. Report the
# score on other data: here, another simulated person.

unseen, _ = simulate_duet(duration=4, ch_names=["C1", "Pz"], random_state=1).epochs
print(f"Accuracy: {search.score(unseen, unseen.events[:, 2]):.2f}")

# %%
# References
# ----------
# Guglielmo, Wiltshire & Louwerse. Training machine learning models to detect group
# differences in neurophysiological data using recurrence quantification analysis based
# features.
#
# Zyma et al. (2019). Electroencephalograms during mental arithmetic task performance.
# Data, 4(1), 14.
