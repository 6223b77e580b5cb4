"""Every kind of input gives the numbers of the array that it holds."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_recurrence as mr
from mne_recurrence import _methods
from mne_recurrence.rqa.engine import batches

from . import naive
from .conftest import CHANNELS, make_epochs, make_raw

FIXED = dict(dim=2, delay=3, radius=0.5)


def assert_same(found, expected):
    assert found.measures == expected.measures
    for name in expected.measures:
        assert_array_equal(found.get_data(name), expected.get_data(name))


def test_mne_objects(raw, epochs):
    for inst in (raw, epochs, epochs.average()):
        before = inst.get_data().copy()
        rqa = inst.compute_rqa(**FIXED)
        assert rqa.ch_names == CHANNELS
        assert type(rqa) is (mr.EpochsRQA if inst is epochs else mr.RQA)
        assert_same(rqa, mr.compute_rqa(inst.get_data(CHANNELS), **FIXED))
        assert_array_equal(inst.get_data(), before)


def test_source_estimates_and_label_time_courses():
    data = np.random.default_rng(0).normal(size=(2, 3, 150))
    expected = mr.compute_rqa(data, **FIXED)
    stcs = [mne.SourceEstimate(x, [[1, 5], [2]], -0.1, 0.01) for x in data]
    for inst in (stcs, iter(stcs), list(data), (x for x in data)):
        assert_same(mr.compute_rqa(inst, **FIXED), expected)
    one = mr.compute_rqa(stcs[0], **FIXED)
    assert one.ch_names == ["lh-1", "lh-5", "rh-2"]
    assert one.info["sfreq"] == 100


def test_picks_and_bad_channels(raw):
    raw.info["bads"] = ["C3"]
    assert raw.compute_rqa(**FIXED).ch_names == ["Fz", "C4", "Pz"]
    assert raw.compute_rqa("eeg", exclude=(), **FIXED).ch_names == CHANNELS
    assert raw.compute_rqa(["Pz", "C3"], **FIXED).ch_names == ["Pz", "C3"]
    assert raw.compute_rqa([2, 0], **FIXED).ch_names == ["C4", "Fz"]
    with pytest.raises(ValueError, match="selects nothing"):
        raw.compute_rqa("meg", **FIXED)


def test_regions_go_without_bad_channels(raw):
    raw.info["bads"] = ["C3"]
    rqa = raw.compute_mdrqa(rois=dict(centre=["C3", "C4", "Pz"]), radius=0.5)
    assert_same(rqa, mr.compute_mdrqa(raw.get_data(["C4", "Pz"]), radius=0.5))


def test_tmin_and_tmax(raw, epochs):
    for inst, tmin in ((raw, 2.0), (epochs, -0.2)):
        cropped = inst.copy().crop(tmin, tmin + 1).compute_rqa(**FIXED)
        assert_same(inst.compute_rqa(tmin=tmin, tmax=tmin + 1, **FIXED), cropped)


def test_data_that_is_not_preloaded(raw, monkeypatch):
    raw.apply_function(lambda x: np.where(np.arange(3000) == 800, 1e-3, x), "Fz")
    raw.save("test_raw.fif", fmt="double")
    lazy = mne.io.read_raw("test_raw.fif")
    options = dict(window=1.5, step=0.7, **FIXED)
    expected = raw.compute_rqa(**options)
    monkeypatch.setattr(batches, "BLOCK_SAMPLES", 2000)
    assert_same(lazy.compute_rqa(n_jobs=2, **options), expected)
    reject = dict(eeg=5e-4)
    epochs = make_epochs(lazy, preload=False, reject=reject)
    rqa = epochs.compute_rqa(**FIXED)
    assert_same(rqa, make_epochs(raw, reject=reject).compute_rqa(**FIXED))
    assert list(rqa.selection) == [0, 1, 3, 4, 5, 6, 7]
    assert not lazy.preload and not epochs.preload
    assert len(epochs.events) == 8


def test_bad_spans_are_gaps(raw, epochs):
    raw.set_annotations(mne.Annotations([1.2, 5], [0.4, 1], ["BAD_blink", "tap"]))
    data = raw.get_data(CHANNELS)
    assert_same(
        raw.compute_rqa(reject_by_annotation=False, **FIXED),
        mr.compute_rqa(data, **FIXED),
    )
    data[:, 120:160] = np.nan
    assert_same(raw.compute_rqa(**FIXED), mr.compute_rqa(data, **FIXED))
    kept = make_epochs(raw, reject_by_annotation=False)
    assert_same(
        kept.compute_rqa(**FIXED)[0], mr.compute_rqa(data[None, :, 100:300], **FIXED)
    )


@pytest.mark.parametrize("dim", [1, 3])
def test_nothing_crosses_a_join(dim):
    raw = mne.concatenate_raws([make_raw(seed, 100) for seed in (0, 1)])
    rqa = raw.compute_rqa("Fz", dim=dim, delay=2, radius=0.8)
    states = naive.embed(naive.zscore(raw.get_data("Fz")), dim, 2)
    states[100 - 2 * (dim - 1) : 100 + (dim == 1)] = np.nan
    d = naive.distances(states, states, "chebyshev")
    expected = naive.measures(d < 0.8, ~np.isnan(d), rqa.params)
    for name in rqa.measures:
        assert_allclose(rqa.get_data(name), expected[name])


def test_a_window_inside_a_bad_span(raw):
    raw.set_annotations(mne.Annotations(2, 2, "bad"))
    with pytest.warns(RuntimeWarning, match="No valid pair of states.*1 of the 15"):
        rqa = raw.compute_rqa("Fz", window=2, **FIXED)
    assert list(np.flatnonzero(np.isnan(rqa.get_data("rr")))) == [1]


def test_trials_pair_by_identity(epochs, partner):
    partner.reorder_channels(partner.ch_names[::-1])
    rqa = mr.compute_cross_rqa(epochs, partner, **FIXED)
    common = [0, 1, 3, 4, 6, 7]
    assert list(rqa.selection) == common
    a, b = (
        x[np.isin(x.selection, common)].get_data(CHANNELS) for x in (epochs, partner)
    )
    assert_same(rqa, mr.compute_cross_rqa(a, b, **FIXED))


def test_joint_pairs_that_share_a_channel(raw):
    a, b = raw.get_data(CHANNELS, stop=200), raw.get_data(CHANNELS, 200, 400)
    b[1, 50:60] = np.nan
    options = dict(dim=2, delay=3, rate=0.2)
    radii = mr.compute_joint_rqa(a, b, pairs="all", **options).radius
    alone = [mr.compute_joint_rqa(x, y, **options).radius[0] for x in a for y in b]
    assert_array_equal(radii, alone)


def test_results_do_not_depend_on_n_jobs():
    data = np.random.default_rng(0).normal(size=(3, 2200)).cumsum(axis=1)
    one, three = (mr.compute_rqa(data[:2], measures="all", n_jobs=n) for n in (1, 3))
    assert_same(three, one)
    assert three.params == one.params


def test_methods_never_replace_an_attribute(monkeypatch):
    theirs = object()
    monkeypatch.setattr(mne.Evoked, "compute_rqa", theirs)
    _methods.attach()
    assert mne.Evoked.compute_rqa is theirs
    assert mne.Epochs.compute_rqa is mr.compute_rqa


@pytest.mark.parametrize("pattern", ["*.bdf", "*.fif"])
def test_other_formats(shared, pattern):
    (path,) = (shared / "data" / "formats").glob(pattern)
    raw = mne.io.read_raw(path, verbose="error")
    raw.load_data().filter(None, 40, verbose="error")  # the MEG has mains noise
    rqa = raw.compute_rqa(dim=3, delay=2, rate=0.1, metric="euclidean", tmax=0.5)
    assert rqa.ch_names == raw.copy().pick("data", exclude="bads").ch_names
    assert_allclose(rqa.get_data("rr"), 0.1, rtol=0.05)
