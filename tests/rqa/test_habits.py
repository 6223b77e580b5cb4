"""Results behave like MNE's Spectrum."""

from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_recurrence as mr

FIXED = {"dim": 2, "delay": 3}
CHANNELS = ["Fz", "C3", "C4", "Pz", "Oz"]


@pytest.fixture(scope="module")
def epochs():
    info = mne.create_info(CHANNELS, 100.0, "eeg").set_montage("biosemi64")
    data = np.random.default_rng(0).normal(size=(3, 5, 150))
    return mne.EpochsArray(data, info, verbose="error")


@pytest.fixture(params=["rqa", "sweep", "lags"])
def result(request, epochs):
    if request.param == "lags":
        return mr.compute_lag_profile(epochs, epochs, max_lag=0.03, **FIXED)
    if request.param == "sweep":
        return epochs.compute_radius_sweep(radii=[0.5, 1], **FIXED)
    return epochs.compute_rqa(**FIXED)


def test_iteration(result):
    parts = [each.to_data_frame() for each in result]
    assert len(parts) == 3
    pd.testing.assert_frame_equal(
        pd.concat(parts, ignore_index=True), result.to_data_frame()
    )
    with pytest.raises(TypeError, match="no epochs"):
        iter(result.average())
    with pytest.raises(TypeError, match="get_data"):
        np.asarray(result)


def test_picks_and_dropping(result):
    table = (
        result.to_data_frame().query("channel in ['C3', 'Pz']").reset_index(drop=True)
    )
    pd.testing.assert_frame_equal(result.to_data_frame(picks=["C3", "Pz"]), table)
    assert result.drop_channels(["Fz", "C4"]).drop_channels("Oz") is result
    pd.testing.assert_frame_equal(result.to_data_frame(), table)
    with pytest.raises(ValueError, match="Cz"):
        result.drop_channels("Cz")
    assert result.drop_channels("Cz", on_missing="ignore").ch_names == ["C3", "Pz"]


def test_options_of_topomaps(epochs, monkeypatch):
    calls, draw = [], mne.viz.plot_topomap

    def spy(*args, **kwargs):
        calls.append(kwargs)
        return draw(*args, **kwargs)

    monkeypatch.setattr(mne.viz, "plot_topomap", spy)
    mask = np.array(CHANNELS) == "C4"
    options = {"sphere": 0.11, "extrapolate": "local"}
    test = mr.compare_rqa_to_surrogates(epochs, n_surrogates=19, **FIXED)
    for result in (epochs.compute_rqa(**FIXED), test):
        figure = result.plot_topomap("det", mask=mask, colorbar=False, **options)
        assert options.items() <= calls[-1].items() and not figure.axes[0].child_axes
        assert_array_equal(calls[-1]["mask"], mask)
        assert result.plot_topomap("det").axes[0].child_axes
        with pytest.raises(ValueError, match="each of the 5 channels"):
            result.plot_topomap("det", mask=[True])
    both = mr.Dyad(epochs, epochs).compute_rqa(**FIXED)
    both.plot_topomap("det", mask=np.r_[0 * mask, mask] > 0)
    assert calls[-2]["mask"] is None and calls[-1]["mask"].tolist() == mask.tolist()
    assert test.to_data_frame("Pz")["channel"].tolist() == ["Pz", "Pz"]


def test_a_plot_as_a_table(epochs):
    plot = epochs.compute_recurrence_plot("Fz", **FIXED)
    table = plot.to_data_frame()
    assert_array_equal(table[["i", "j"]], np.argwhere(plot.get_data()))
    assert_allclose(table["other_time"], table["j"] / 100)


def test_an_estimate_is_saved(epochs):
    estimate = mr.estimate_embedding(epochs)
    estimate.save("own.h5")
    table = estimate.to_data_frame()
    for path in ("own.h5", Path(__file__).parent / "data" / "embedding-v1.h5"):
        read = mr.read_rqa(path)
        pd.testing.assert_frame_equal(read.to_data_frame(), table)
        assert_allclose(read.false_neighbors, estimate.false_neighbors)
    assert_array_equal(read.to_data_frame("C3")["dim"], estimate.dims[:, 1])


def test_epochs_of_labels_keep_their_names_and_events():
    labels = np.random.default_rng(0).integers(3, size=(2, 1, 50)).astype(float)
    info = mne.create_info(["gaze"], 10.0, "misc")
    epochs = mne.EpochsArray(labels, info, np.array([[0, 0, 1], [90, 0, 2]]))
    rqa = mr.compute_rqa(epochs, "gaze", categorical=True)
    assert (rqa.ch_names, rqa.events[:, 2].tolist()) == (["gaze"], [1, 2])
    plain = mr.compute_rqa(labels, categorical=True)
    np.testing.assert_array_equal(rqa.get_data("det"), plain.get_data("det"))
