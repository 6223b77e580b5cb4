"""The results behave like MNE's own containers."""

import pickle

import mne
import mne_connectivity
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import mne_recurrence as mr

from .conftest import CHANNELS

FIXED = dict(dim=2, delay=3, rate=0.1)


@pytest.fixture
def rqa(epochs):
    return epochs.compute_rqa(**FIXED)


@pytest.fixture
def windowed(epochs):
    return epochs.compute_rqa(window=0.8, step=0.3, **FIXED)


@pytest.mark.parametrize(
    "item",
    [1, -1, slice(1, 4), [4, 0], "slow", "tap", ["fast"], "block == 1 and rt > 0.45"],
)
def test_indexing_matches_epochs(epochs, rqa, item):
    found, expected = rqa[item], epochs[item].compute_rqa(**FIXED)
    assert_array_equal(found.events, expected.events)
    assert_array_equal(found.radius, expected.radius)
    assert found.event_id == expected.event_id
    assert_frame_equal(found.to_data_frame(), expected.to_data_frame())


def test_bad_indexing(rqa):
    with pytest.raises(KeyError, match="medium"):
        rqa["medium"]
    with pytest.raises(TypeError, match="has no epochs"):
        rqa.average()[0]
    with pytest.raises(ValueError, match="selection is empty"):
        rqa["rt > 5"].average()
    with pytest.raises(ValueError, match="no measure 'trend'.*measures="):
        rqa.get_data("trend")


def test_average(rqa):
    mean, median = rqa.average(), rqa.average("median")
    assert type(mean) is mr.RQA
    assert mean.nave == 7
    assert_allclose(mean.get_data("det"), rqa.get_data("det").mean(axis=0))
    assert_allclose(median.radius, np.median(rqa.radius, axis=0))


def test_pick_works_in_place_and_copies_are_independent(rqa):
    det, copy = rqa.get_data("det"), rqa.copy()
    assert copy.pick(["Pz", "Fz"]) is copy
    assert_array_equal(copy.get_data("det"), det[:, [3, 0]])
    assert copy.radius.shape == (7, 2)
    copy.metadata["rt"] = 0
    rqa.get_data("det")[:] = 0
    assert rqa.ch_names == CHANNELS
    assert rqa.metadata["rt"].any()
    assert_array_equal(rqa.get_data("det"), det)


def test_data_frame(windowed):
    windowed.metadata = windowed.metadata.assign(det="mine")
    table = windowed.to_data_frame()
    first, last = ["condition", "epoch", "channel", "ch_type", "time"], ["block", "rt"]
    last += ["det_metadata", "settings"]
    assert list(table) == [*first, *windowed.measures, "radius", *last]
    assert len(table) == 7 * 4 * 5
    row = table.query("epoch == 3 and channel == 'C4'").iloc[1]
    assert (row["condition"], row["rt"]) == ("tap/fast", 0.3)
    assert row["time"] == pytest.approx(-0.5 + 0.3 + 0.395)
    assert row["lam"] == windowed.get_data("lam")[2, 2, 1]


def test_to_epochs_and_evoked(epochs, rqa, windowed):
    found = windowed.to_epochs("det")
    assert_array_equal(found.get_data(), windowed.get_data("det"))
    assert_allclose(found.times, windowed.times)
    assert_array_equal(found.selection, epochs.selection)
    assert_frame_equal(found.metadata, epochs.metadata)
    evoked = windowed.to_evoked("det")
    assert_allclose(evoked.data, found.average().data)
    assert_allclose(evoked.times, windowed.times)
    assert evoked.nave == 7
    assert evoked.get_montage().ch_names == CHANNELS
    assert rqa.to_evoked("det").data.shape == (4, 1)


def test_projectors_do_not_touch_measures(epochs):
    epochs.set_eeg_reference(projection=True)
    with pytest.warns(RuntimeWarning, match="Unapplied projectors"):
        rqa = epochs.compute_rqa(**FIXED)
    found = rqa.to_epochs("det").apply_proj().get_data()
    assert_array_equal(found[..., 0], rqa.get_data("det"))


def test_a_cluster_test_finds_a_burst():
    data = np.random.default_rng(0).normal(size=(24, 1, 400))
    data[12:, :, 200:300] += 3 * np.sin(np.arange(100) / 3)
    rqa = mr.compute_rqa(data, sfreq=100, window=0.5, step=0.25, **FIXED)
    found = rqa.to_epochs("det")
    _, clusters, p, _ = mne.stats.permutation_cluster_test(
        np.split(found.get_data()[:, 0], 2), 8.0, n_permutations=100, tail=1, seed=0
    )
    times = found.times[clusters[p.argmin()]]
    assert p.min() <= 0.01
    assert 1.9 < times.min() < 2.3 and 2.7 < times.max() < 3.1


@pytest.mark.parametrize("window", [None, 1.0])
@pytest.mark.parametrize("average", [False, True])
def test_to_connectivity(epochs, partner, window, average):
    rqa = mr.compute_cross_rqa(epochs, partner, pairs="all", window=window, **FIXED)
    rqa = rqa.average() if average else rqa
    rqa.to_connectivity("det").save("links.h5")
    links = mne_connectivity.read_connectivity("links.h5")
    dense = np.moveaxis(links.get_data("dense"), (1 - average, 2 - average), (0, 1))
    source, target = links.names.index("A-C3"), links.names.index("B-Pz")
    expected = rqa.get_data("det", "C3 x Pz").squeeze(1 - average)
    assert_array_equal(dense[source, target], expected)
    assert np.isnan(dense[0, 1]).all()


def test_only_pairs_are_connectivity(rqa):
    with pytest.raises(ValueError, match="compute_cross_rqa"):
        rqa.to_connectivity("det")


def test_a_joint_plot_has_two_radii(epochs, partner):
    rqa = mr.compute_joint_rqa(epochs, partner, dim=2, delay=3, radius=(0.5, 0.9))
    assert_array_equal(rqa.radius, np.broadcast_to([0.5, 0.9], (6, 4, 2)))
    assert {"radius_a", "radius_b"} < set(rqa.to_data_frame())


def test_curves_have_epochs_too(epochs, partner):
    profile = mr.compute_lag_profile(epochs, partner, max_lag=0.05, **FIXED)
    assert profile["fast"].get_data().shape == (3, 4, 11)
    assert_allclose(profile.average().get_data(), profile.get_data().mean(axis=0))
    assert_allclose(profile.to_data_frame()["lag"][:11], np.arange(-5, 6) / 100)
    sweep = epochs.compute_radius_sweep("Fz", radii=[0.3, 1], dim=2, delay=3)
    assert sweep["slow"].average().to_data_frame()["radius"].tolist() == [0.3, 1]


def test_reprs(epochs):
    epochs.rename_channels({"Fz": "<b>Fz"})
    rqa, plot = epochs.compute_rqa(**FIXED), epochs.compute_recurrence_plot(**FIXED)
    assert repr(rqa).startswith("<EpochsRQA | 7 epochs × 4 channels | auto, dim=2")
    assert "197 × 197 states" in repr(plot)
    for result in (rqa, plot):
        assert "&lt;b&gt;Fz" in result._repr_html_()
        assert "<b>" not in result._repr_html_()


def test_pickling(windowed):
    again = pickle.loads(pickle.dumps(windowed))
    assert_frame_equal(again.to_data_frame(), windowed.to_data_frame())


def test_setting_metadata_checks_its_length(rqa):
    with pytest.raises(ValueError, match="7 rows"):
        rqa.metadata = pd.DataFrame(dict(a=[1]))


def test_a_plot_agrees_with_compute_rqa(epochs, rqa):
    plot = epochs.compute_recurrence_plot("C4", epoch=2, **FIXED)
    assert plot.radius == rqa.radius[2, 2]
    assert plot.compute_rqa().get_data("entr") == rqa.get_data("entr")[2, 2]
    assert_allclose(plot.times, epochs.times[:197])
    assert_array_equal(plot.to_sparse().toarray(), plot.get_data())
