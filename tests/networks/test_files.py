"""Saved vectors and states come back whole, also from format version 1."""

from pathlib import Path

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import mne_recurrence as mr
from mne_recurrence.networks import (
    read_leading_eigenvectors,
    read_leida,
    read_leida_sweep,
    read_state_comparison,
    read_state_sequence,
)

from .conftest import BAND, make_epochs, make_raw, noise

DATA = Path(__file__).parent / "data"


@pytest.mark.parametrize("epoched", [True, False])
def test_vectors_and_states(epoched):
    raw = mne.concatenate_raws([make_raw(noise(4, n)) for n in (200, 110, 100)])
    inst = (make_epochs() if epoched else raw).set_meas_date(1e9)
    vectors = inst.compute_leading_eigenvectors(fmin=8)
    leida = mr.LEiDA(3, n_init=2, random_state=np.random.default_rng(0)).fit(vectors)
    vectors.save("vectors.h5")
    leida.save("leida.h5")
    back, states = read_leading_eigenvectors("vectors.h5"), read_leida("leida.h5")
    assert_array_equal(back.get_data(), vectors.get_data())
    assert_array_equal(states.cluster_centers_, leida.cluster_centers_)
    assert (repr(back), repr(states)) == (repr(vectors), repr(leida))
    before = leida.predict(vectors)
    before.save("sequence.h5")
    for after in (states.predict(back), read_state_sequence("sequence.h5")):
        table = after.to_data_frame()
        assert_frame_equal(before.to_data_frame(), table, check_exact=True)
        assert_array_equal(before.transitions, after.transitions)
        assert before.to_annotations() == after.to_annotations()


def test_comparison(study, vectors, leida):
    sequences = leida.predict(vectors)
    result = mr.networks.compare_states(sequences, study.groups, random_state=0)
    sequences[0].save("sequence.h5")
    sequences[0] = read_state_sequence("sequence.h5")
    again = mr.networks.compare_states(sequences, study.groups, random_state=0)
    assert_frame_equal(again.to_data_frame(), result.table, check_exact=True)
    result.table = result.table.iloc[:2].assign(note="kept")
    result.save("tests.h5")
    back = read_state_comparison("tests.h5")
    assert_frame_equal(back.to_data_frame(), result.table, check_exact=True)
    assert repr(back) == repr(result)
    drawn = [
        [bar.get_height() for bar in x.plot_groups().axes[0].patches]
        for x in (back, result)
    ]
    assert drawn[0] and drawn[0] == drawn[1]


def test_sweep(sweep):
    sweep.save("sweep.h5")
    back = read_leida_sweep("sweep.h5")
    assert_frame_equal(back.scores, sweep.scores)
    assert_array_equal(back[6].cluster_centers_, sweep[6].cluster_centers_)


def test_nothing_is_lost(leida):
    with pytest.raises(RuntimeError, match="Call fit"):
        mr.LEiDA(2).save("leida.h5")
    leida.save("leida.h5")
    with pytest.raises(FileExistsError):
        leida.save("leida.h5")
    with pytest.raises(ValueError, match="holds a LEiDA"):
        read_leading_eigenvectors("leida.h5")


def test_version_1():
    vectors = read_leading_eigenvectors(DATA / "eigenvectors-v1.h5")
    fresh = make_epochs().compute_leading_eigenvectors(**BAND)
    assert_allclose(vectors.get_data(), fresh.get_data(), atol=1e-9)
    assert repr(vectors) == repr(fresh)
    assert vectors.metadata["tempo"].tolist() == [1.5, 2.5, 1e-12]
    leida = read_leida(DATA / "leida-v1.h5")
    sweep = read_leida_sweep(DATA / "leida-sweep-v1.h5")
    assert list(sweep) == sweep.scores.index.tolist() == [2, 3]
    assert_array_equal(sweep[3].cluster_centers_, leida.cluster_centers_)
    sequence = leida.predict(vectors)
    assert_allclose(sequence.occupancy, leida.occupancy_)
    assert_allclose(sequence.to_annotations().onset[0], 0.5)


def test_sequence_and_comparison_of_version_1():
    vectors = read_leading_eigenvectors(DATA / "eigenvectors-v1.h5")
    fresh = read_leida(DATA / "leida-v1.h5").predict(vectors)
    sequence = read_state_sequence(DATA / "state-sequence-v1.h5")
    assert_frame_equal(sequence.to_data_frame("window"), fresh.to_data_frame("window"))
    assert sequence.to_annotations() == fresh.to_annotations()
    parts = [fresh[0], fresh[1], fresh[2], fresh[:2]]
    with pytest.warns(RuntimeWarning, match="only 6 permutations"):
        expected = mr.networks.compare_states(parts, ["slow", "fast"] * 2)
    comparison = read_state_comparison(DATA / "state-comparison-v1.h5")
    assert_frame_equal(comparison.table, expected.table)
    assert comparison.plot_groups().axes
