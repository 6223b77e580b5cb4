"""Net flow, its group comparison and the surrogate test."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import mne_recurrence as mr
from mne_recurrence._io.connectivity import make_connectivity
from mne_recurrence.networks import (
    compare_dpte_to_surrogates,
    compare_flow,
    compute_net_flow,
)

from .conftest import BAND, make_epochs, noise

MATRIX = np.array([[0, 0.7, 0.6], [0.3, 0, 0.5], [0.4, 0.5, 0]])
FOURIER = pytest.mark.filterwarnings("ignore:method=.* assumes rhythms of steady power")


def wrap(matrix, names="abc", method="dpte"):
    return make_connectivity(matrix, list(names), method=method, debiased=True)


def test_net_flow():
    assert_allclose(compute_net_flow(wrap(MATRIX)), [0.15, -0.1, -0.05])
    flow = compute_net_flow(wrap(MATRIX), ["c", "a"])
    assert flow.to_dict() == pytest.approx({"c": -0.1, "a": 0.1})
    table = compute_net_flow([wrap(MATRIX), wrap(MATRIX[::-1, ::-1], "cba")])
    assert_allclose(table.iloc[0], table.iloc[1])


def test_net_flow_skips_a_flat_node():
    matrix = MATRIX.copy()
    matrix[1] = matrix[:, 1] = np.nan
    assert_allclose(compute_net_flow(wrap(matrix)), [0.1, np.nan, -0.1])


def test_bad_flow():
    with pytest.raises(TypeError, match="normalize=True"):
        compute_net_flow(wrap(MATRIX, method="pte"))
    with pytest.raises(ValueError, match="recording 1 .* lacks c and adds d"):
        compute_net_flow([wrap(MATRIX), wrap(MATRIX, "abd")])
    with pytest.raises(ValueError, match="no node 'A'. Did you mean 'a'"):
        compute_net_flow(wrap(MATRIX), ["A", "b"])
    with pytest.raises(ValueError, match="at least 2 nodes"):
        compute_net_flow(wrap(MATRIX), ["a"])


def test_compare_flow(study):
    nodes = study.networks[0]
    dpte = [
        x.compute_dpte(nodes, debias=True, random_state=0, **BAND) for x in study.epochs
    ]
    table = compare_flow(dpte, study.groups, blocks=study.dyads)
    flow = compute_net_flow(dpte).to_numpy()
    assert_allclose(table["t"], stats.ttest_ind(flow[:8], flow[8:], equal_var=False)[0])
    assert_allclose(table["p_fdr"], stats.false_discovery_control(table["p"]))
    assert table["node"].tolist() == nodes


@FOURIER
@pytest.mark.parametrize("method", ["shift", "phase", "iaaft"])
def test_surrogates_find_the_driver(method):
    study = mr.datasets.simulate_states(1, n_epochs=8, sfreq=100, noise=0.2)
    epochs, pair = study.epochs[0], study.networks[0][:2]
    options = dict(method=method, n_surrogates=19, random_state=0, **BAND)
    table = compare_dpte_to_surrogates(epochs, pair, **options)
    forth, back = table.itertuples()
    assert (forth.source, forth.target) == (study.drivers[0], pair[1])
    assert forth.z > 2 and forth.p == back.p == 0.05 and back.z == -forth.z
    dpte = epochs.compute_dpte(pair, **BAND).get_data().mean(axis=0)
    assert_allclose(table["dpte"], [dpte[0, 1], dpte[1, 0]])


@FOURIER
@pytest.mark.parametrize("method", ["shift", "phase"])
def test_surrogates_allow_for_bandwidth(method):
    """Independent nodes of unequal bandwidth have a dPTE far from 0.5."""
    white = noise(2, 2, 12, 1000)
    narrow = mne.filter.filter_data(white[0], 100, 9.5, 10.5, method="iir")
    data = np.concatenate([narrow, white[1]], axis=1)
    table = compare_dpte_to_surrogates(
        data, sfreq=100, method=method, n_surrogates=39, random_state=0, **BAND
    )
    across = table[
        (table["source"].astype(int) < 12) & (table["target"].astype(int) >= 12)
    ]
    assert abs(across["dpte"].mean() - 0.5) > 0.05
    assert (across["p"] <= 0.05).mean() < 0.12


def test_surrogates_of_two_people_with_gaps():
    a, b = make_epochs(2), make_epochs(2, seed=1)
    a.get_data(copy=False)[0, 0, 80:90] = np.nan
    options = dict(other=b, n_surrogates=5, random_state=1, **BAND)
    table = compare_dpte_to_surrogates(a, **options)
    assert_frame_equal(table, compare_dpte_to_surrogates(a, n_jobs=2, **options))
    assert set(table["source"]) == {"A-E0", "A-E1", "B-E0", "B-E1"}
    assert len(table) == 12 and table.notna().all(axis=None)
