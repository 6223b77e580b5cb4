"""The warning that the measures say little: when it fires, and that its cure works."""

import ast
import re
import warnings

import mne
import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

import mne_recurrence as mr

PHRASE = "The recurrence measures say little"


def smooth(shape=(4, 2, 1000), band=(8, 12), sfreq=500, seed=0):
    """Simulate oversampled noise."""
    noise = np.random.default_rng(seed).normal(size=(*shape[:-1], shape[-1] + 1000))
    sections = butter(4, band, "bandpass", fs=sfreq, output="sos")
    return sosfiltfilt(sections, noise)[..., 500:-500]


def said(function, *args, **options):
    """Return the text of the warning, or "", and check that it came at most once."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(*args, **options)
    found = [str(x.message) for x in caught if str(x.message).startswith(PHRASE)]
    assert len(found) <= 1
    return "".join(found)


def cure(message):
    named = re.findall(r"(theiler|l_min)=('auto'|\d+)", message)
    return {name: ast.literal_eval(value) for name, value in named}


def with_gaps(data):
    data = data.copy()
    data[:, 0, 300:340] = data[1:, 1, 700:705] = np.nan
    return data


X = smooth()
LABELS = np.repeat(np.random.default_rng(0).integers(0, 4, 40), 30)
UNSOUND = {
    "defaults": (mr.compute_rqa, [X], {}),
    "short state": (
        mr.compute_rqa,
        [smooth(band=(2, 4))],
        dict(dim=2, delay=1, rate=0.2, theiler="auto"),
    ),
    "wide plots": (mr.compute_rqa, [X], dict(dim=3, delay=12, rate=0.2)),
    "long series": (mr.compute_rqa, [smooth((1, 1, 8000))], dict(dim=3, delay=12)),
    "gaps": (mr.compute_rqa, [with_gaps(X)], dict(dim=3, delay=12, measures="l_max")),
    "div": (mr.compute_rqa, [X], dict(dim=3, delay=12, measures="div")),
    "windows": (mr.compute_rqa, [X], dict(dim=3, delay=12, window=400, step=200)),
    "whole": (
        mr.compute_rqa,
        [X],
        dict(dim=3, delay=12, window=400, window_scope="whole", radius=0.7),
    ),
    "neighbours": (mr.compute_rqa, [X], dict(dim=3, delay=12, n_neighbors=60)),
    "accrqa": (mr.compute_rqa, [X], dict(dim=3, delay=12, convention="accrqa")),
    "pyunicorn": (mr.compute_rqa, [X], dict(dim=3, delay=12, convention="pyunicorn")),
    "kelo": (mr.compute_rqa, [X], dict(dim=3, delay=12, border="kelo")),
    "l_min": (mr.compute_rqa, [X], dict(dim=3, delay=12, l_min=1, measures="det")),
    "mdrqa": (mr.compute_mdrqa, [X], dict(dim=2, delay=12)),
    "joint": (mr.compute_joint_rqa, [X, X[::-1]], dict(dim=3, delay=12, rate=0.1)),
    "cross": (mr.compute_cross_rqa, [X, X[::-1]], dict(dim=3, delay=12, rate=0.1)),
    "cross of twins": (mr.compute_cross_rqa, [X, X], dict(dim=3, delay=12)),
    "labels": (mr.compute_rqa, [LABELS], dict(categorical=True)),
    "sine": (mr.compute_rqa, [np.sin(np.arange(600) / 9)], dict(dim=2, delay=14)),
}


@pytest.mark.parametrize("name", UNSOUND)
def test_it_fires_and_its_cure_works(name):
    function, data, options = UNSOUND[name]
    changes = cure(said(function, *data, **options))
    assert changes
    assert not said(function, *data, **options | changes)


def test_it_names_only_what_was_computed():
    options = dict(dim=3, delay=12, rate=0.1)
    both = said(mr.compute_rqa, X, **options)
    assert "l_max is as long as a line can be in 8 of 8 plots" in both
    assert cure(both).keys() == {"theiler", "l_min"}
    longest = said(mr.compute_rqa, X, measures="l_max", **options)
    assert cure(longest) == {"theiler": "auto"}
    assert "l_max" not in said(mr.compute_rqa, X, measures="det", **options)
    assert not said(mr.compute_rqa, X, measures=["rr", "l_mean"], **options)


def test_a_drift_has_no_window():
    message = said(mr.compute_rqa, np.arange(300.0), dim=2, delay=1, measures="l_max")
    assert "No Theiler window helps" in message


def test_it_takes_most_plots():
    noise = np.random.default_rng(0).normal(size=(3, 1000))
    options = dict(dim=3, delay=12)
    assert not said(mr.compute_rqa, np.vstack([X[0], noise]), **options)
    # A flat channel has no plot, and so no vote.
    assert said(mr.compute_rqa, np.vstack([X[0], noise[:1], 0 * noise]), **options)


def test_a_full_plot_has_its_own_warning():
    assert not said(mr.compute_rqa, X, dim=3, delay=12, radius=100)


def test_repeated_analyses_give_it_once():
    info = mne.create_info(2, 500.0, "eeg")
    raws = [mne.io.RawArray(x, info) for x in X]
    options = dict(dim=3, delay=12)
    features = mr.decoding.RQAFeatures(**options)
    assert "8 of 8 plots" in said(features.fit_transform, raws)
    options |= dict(measures="l_max", n_surrogates=19)
    assert said(mr.compare_rqa_to_surrogates, raws[0], **options)


@pytest.mark.parametrize("sfreq", [125, 250, 500])
@pytest.mark.parametrize("person", range(4))
def test_real_eeg(shared, person, sfreq):
    fname = shared / "data" / "eegmat" / f"Subject{person:02}_2.edf"
    raw = mne.io.read_raw(fname).pick(range(0, 19, 3)).crop(0, 20).load_data()
    broad = raw.copy().filter(1, 40).resample(sfreq)
    epochs = mne.make_fixed_length_epochs(broad, 2)
    assert not said(epochs.compute_rqa, theiler="auto")
    if sfreq == 500:
        assert cure(said(epochs.compute_rqa)) == {"theiler": "auto"}
        alpha = mne.make_fixed_length_epochs(raw.filter(8, 12), 2)
        changes = cure(said(alpha.compute_rqa))
        assert changes.keys() == {"theiler", "l_min"}
        assert not said(alpha.compute_rqa, **changes)
