"""The tables of vectors, states and tests, and dropping nodes."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import mne_recurrence as mr

from .conftest import BAND, make_epochs, make_raw, noise


def test_vectors_of_epochs():
    vectors = make_epochs().compute_leading_eigenvectors(**BAND)
    table = vectors.to_data_frame()
    assert list(table) == ["condition", "epoch", "node", "time", "element", "tempo"]
    assert len(table) == vectors.get_data().size
    rows = table.query("epoch == 2 and node == 'E3'")
    assert_array_equal(rows["element"], vectors.get_data()[1, 3])
    assert_array_equal(rows["time"], vectors.times)
    assert set(zip(rows["condition"], rows["tempo"], strict=True)) == {("fast", 2.5)}
    picked = vectors.copy().pick(["E3", "E1"]).to_data_frame()
    assert_frame_equal(vectors.to_data_frame(picks=["E3", "E1"]), picked)
    assert vectors[[]].to_data_frame().shape == (0, 6)


def test_vectors_of_raw():
    vectors = make_raw(noise(3, 300)).compute_leading_eigenvectors(**BAND)
    table = vectors.to_data_frame("E1")
    assert list(table) == ["node", "time", "element"]
    assert_array_equal(table["element"], vectors.get_data()[1])


def test_drop_channels():
    vectors = make_epochs().compute_leading_eigenvectors(**BAND)
    vectors.info["bads"] = ["E2"]
    data = vectors.get_data()
    assert vectors.drop_channels("E1") is vectors
    assert vectors.ch_names == ["E0", "E2", "E3"]
    with pytest.raises(ValueError, match="no node 'E1'"):
        vectors.drop_channels(["E0", "E1"])
    with pytest.raises(ValueError, match="would leave none"):
        vectors.drop_channels(vectors.ch_names)
    with pytest.raises(ValueError, match="on_missing must be"):
        vectors.drop_channels("E0", on_missing="skip")
    vectors.drop_channels("E1", on_missing="ignore")
    with pytest.warns(RuntimeWarning, match="no node 'E1'"):
        vectors.drop_channels(["E1", "E3"], on_missing="warn")
    assert_array_equal(vectors.get_data(), data[:, [0, 2]])


def test_states(leida, sweep):
    table = leida.to_data_frame()
    for state, rows in table.groupby("state"):
        assert_array_equal(rows["element"], leida.cluster_centers_[state])
        assert rows["node"][rows["in_network"]].tolist() == leida.get_network(state)
        assert_array_equal(np.unique(rows["occupancy"]), leida.occupancy_[state])
    node = leida.ch_names[2]
    expected = table[table["node"] == node].reset_index(drop=True)
    assert_frame_equal(leida.to_data_frame(picks=node), expected)
    assert_frame_equal(sweep.to_data_frame().set_index("n_states"), sweep.scores)
    with pytest.raises(RuntimeError, match="Call fit"):
        mr.LEiDA(2).to_data_frame()
