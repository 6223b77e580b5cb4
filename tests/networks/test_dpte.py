"""PTE against its definition, within and between people."""

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mne_connectivity import Connectivity, EpochConnectivity, read_connectivity
from numpy.testing import assert_allclose, assert_array_equal

import mne_recurrence as mr
from mne_recurrence._core import pte as core

from . import naive
from .conftest import BAND, make_epochs, make_raw, noise

NO_JOINS = np.array([], int)


@pytest.mark.parametrize("delay", ["hillebrand", "fraschini", 3])
@pytest.mark.parametrize("bins", ["scott", "otnes", 5])
def test_against_definition(delay, bins):
    data = noise(2, 3, 400)
    options = dict(sfreq=100, delay=delay, bins=bins, **BAND)
    result = mr.compute_dpte(data, normalize=False, **options)
    directed = mr.compute_dpte(data, **options).get_data()
    for k, theta in enumerate(naive.phases(data, (8, 12), 100)):
        lag = naive.delay(theta, delay) if isinstance(delay, str) else delay
        width = naive.bin_width(theta, lag, bins)
        bits = naive.pte(theta, lag, width)
        assert result.attrs["delay"][k] == lag
        assert_allclose(result.attrs["bin_width"][k], width)
        assert_allclose(result.get_data()[k], bits, atol=1e-12)
        assert_allclose(directed[k], bits / (bits + bits.T + np.eye(3)), atol=1e-11)


@given(
    st.integers(2, 4),
    st.integers(2, 40),
    st.integers(1, 6),
    st.sampled_from([0, 0.02, 0.3]),
    st.lists(st.integers(1, 79), max_size=2),
    st.integers(0, 999),
)
def test_kernel_with_gaps(n_nodes, n_bins, lag, share, joins, seed):
    rng = np.random.default_rng(seed)
    theta = rng.uniform(-np.pi, np.pi, (n_nodes, 80))
    theta[:, 5], theta[:, 9] = np.pi, -np.pi
    theta[rng.random(theta.shape) < share] = np.nan
    width = 2 * np.pi / n_bins
    symbols = core.make_symbols(theta, np.array(joins, int), lag, n_bins, width)
    expected = naive.pte(theta, lag, width, joins)
    assert_allclose(core.transfer_entropy(symbols, 2), expected, atol=1e-12)


def test_a_copied_coin_carries_one_bit():
    # Every pair of neighbouring tosses is equally frequent.
    source = np.resize([-np.pi, -np.pi, np.pi, np.pi], 401)
    theta = np.array([source, np.roll(source[:400], 1)[np.arange(401) % 400]])
    bits = core.transfer_entropy(core.make_symbols(theta, NO_JOINS, 1, 2, np.pi))
    assert_allclose(bits[0, 1], 1)


def test_delays_of_alpha():
    time = np.arange(3000) / 250
    data = np.cos(2 * np.pi * 9.8 * time + noise(4, 1))
    rules = ("hillebrand", "fraschini")
    assert [mr.compute_dpte(data, delay=x).attrs["delay"] for x in rules] == [13, 6]


@pytest.mark.filterwarnings("ignore:The dPTE is not debiased")
@pytest.mark.parametrize("debias", [False, True])
def test_means_stay_complementary(debias):
    dpte = make_epochs().compute_dpte(debias=debias, random_state=0, **BAND)
    mean = dpte.combine().get_data("dense")
    assert_allclose(mean + mean.T, 1 - np.eye(4))
    assert abs(mr.networks.compute_net_flow(dpte).sum()) < 1e-12


@pytest.mark.filterwarnings("ignore:The dPTE is not debiased")
def test_containers():
    epochs = make_epochs()
    dpte = epochs.compute_dpte(**BAND)
    assert type(dpte) is EpochConnectivity
    assert_array_equal(dpte.events, epochs.events)
    for other in (
        epochs.compute_dpte(n_jobs=2, **BAND),
        mr.compute_dpte(iter(epochs.get_data()), sfreq=100, **BAND),
    ):
        assert_array_equal(other.get_data(), dpte.get_data())
    single = make_raw(epochs.get_data()[0]).compute_dpte(fmin=8, n_jobs=2)
    assert type(single) is Connectivity
    for saved in (dpte, single):
        saved.save(f"{saved.is_epoched}.h5")
        back = read_connectivity(f"{saved.is_epoched}.h5")
        assert_array_equal(back.attrs["delay"], saved.attrs["delay"])
        flows = map(mr.networks.compute_net_flow, (back, saved))
        assert_array_equal(*flows)


def test_two_people():
    a, b = make_epochs(3), make_epochs(2, seed=1).drop([0])
    dpte = mr.compute_dpte(a, other=b, names=("Ann", "Bo"), **BAND)
    assert dpte.names == ["Ann-E0", "Ann-E1", "Ann-E2", "Bo-E0", "Bo-E1"]
    both = np.concatenate([a.get_data()[1:], b.get_data()], axis=1)
    expected = mr.compute_dpte(both, sfreq=100, **BAND).get_data()
    assert_array_equal(dpte.get_data(), expected)
    by_dyad = mr.Dyad(a, b, names=("Ann", "Bo")).compute_dpte(**BAND)
    assert by_dyad.names == dpte.names
    assert_array_equal(by_dyad.get_data(), expected)
    with pytest.raises(ValueError, match="two different"):
        mr.compute_dpte(a, other=b, names=("A", "A"))


def test_two_raws_of_unequal_length():
    a, b = noise(2, 500), noise(2, 400, seed=1)
    dpte = mr.compute_dpte(make_raw(a), other=make_raw(b), **BAND)
    expected = make_raw(np.vstack([a[:, :400], b])).compute_dpte(**BAND)
    assert_array_equal(dpte.get_data(), expected.get_data())


def test_gaps_and_joins():
    parts = noise(2, 3, 200)
    raw = mne.concatenate_raws([make_raw(part.copy()) for part in parts])
    raw.annotations.append(3.0, 0.5, "BAD_blink")
    stretches = parts[0], parts[1, :, :100], parts[1, :, 150:]
    theta = [naive.phases(x, (8, 12), 100) for x in stretches]
    theta = np.hstack([*theta[:2], np.full((3, 50), np.nan), theta[2]])
    bits = raw.compute_dpte(delay=4, bins=6, normalize=False, **BAND).get_data()
    assert_allclose(bits, naive.pte(theta, 4, np.pi / 3, [200]), atol=1e-12)


def test_flat_node_and_empty_epoch():
    data = noise(3, 4, 200)
    data[:, 1], data[2] = 0, np.nan
    with pytest.warns(RuntimeWarning, match="Flat .*: 1") as caught:
        dpte = mr.compute_dpte(data, sfreq=100, **BAND).get_data()
    assert len(caught) == 1
    assert np.isnan(dpte[:, 1]).all() and np.isnan(dpte[:, :, 1]).all()
    assert np.isnan(dpte[2]).all()
    live = [0, 2, 3]
    rest = mr.compute_dpte(data[:2, live], sfreq=100, **BAND).get_data()
    assert_allclose(dpte[np.ix_([0, 1], live, live)], rest)


def test_identical_nodes_have_no_direction():
    data = noise(2, 300)[[0, 0, 1]]
    assert mr.compute_dpte(data, normalize=False).get_data()[0, 1] == 0
    assert np.isnan(mr.compute_dpte(data).get_data()[0, 1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"delay": "hilebrand"}, "Did you mean 'hillebrand'"),
        ({"delay": 99}, "at most 98"),
        ({"delay": 0}, "at least 1"),
        ({"bins": 1}, "at least 2"),
        ({"bins": 10**6}, "at most 2048"),
        ({"normalize": "zscore"}, "True, False"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        mr.compute_dpte(noise(3, 100), **options)


def test_no_rhythm():
    with pytest.raises(ValueError, match="no rhythm. Pass fmin"):
        mr.compute_dpte(100 + np.sin(np.linspace(0, 2 * np.pi, 9)[:4] + [[0], [0.1]]))


def test_too_many_pairs():
    data = np.broadcast_to(noise(400), (1000, 400, 400))
    with pytest.raises(ValueError, match="400 nodes and 1000 epochs.*limit"):
        mr.compute_dpte(data)
    with pytest.raises(ValueError, match="fewer surrogates"):
        mr.networks.compare_dpte_to_surrogates(data[0], n_surrogates=1000)
