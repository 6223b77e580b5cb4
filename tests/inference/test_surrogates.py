"""What each kind of surrogate keeps, and what it destroys."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

from mne_recurrence._inference import (
    SURROGATES,
    circular_shift,
    iaaft,
    phase_randomize,
)


def noise(*shape, seed=0):
    return lfilter([1], [1, -0.8], np.random.default_rng(seed).normal(size=shape))


def cross_spectra(data):
    spectrum = np.fft.rfft(data)
    return spectrum[..., None, :] * spectrum[..., None, :, :].conj()


@pytest.mark.parametrize("method", SURROGATES)
@pytest.mark.parametrize("shape", [(1,), (2,), (50,), (3, 51), (2, 3, 50)])
def test_shape_seed_and_input_are_kept(method, shape):
    data = noise(*shape)
    first, again = (
        SURROGATES[method](data, np.random.default_rng(1)) for _ in range(2)
    )
    assert first.shape == shape
    assert_array_equal(first, again)
    assert_array_equal(data, noise(*shape))


@pytest.mark.parametrize("method", SURROGATES)
def test_epochs_come_loose_and_flat_channels_stay_flat(method):
    data = np.tile([noise(400), np.full(400, 0.1)], (30, 1, 1))
    result = SURROGATES[method](data, np.random.default_rng(0))
    assert abs(np.corrcoef(result[:, 0])[np.triu_indices(30, 1)].mean()) < 0.05
    assert not np.ptp(result[:, 1], axis=-1).any()


@pytest.mark.parametrize("min_shift, shifts", [(0, range(10)), (3, range(3, 8))])
def test_shifts_cover_their_range(min_shift, shifts):
    data = np.tile(np.arange(10), (300, 2, 1))
    result = circular_shift(data, np.random.default_rng(0), min_shift=min_shift)
    found = result[:, 0].argmin(axis=-1)
    assert set(found) == set(shifts)
    assert_array_equal(result, [np.roll(data[0], k, axis=-1) for k in found])


def test_too_long_a_shift():
    with pytest.raises(ValueError, match="needs 12 samples, but there are 10"):
        circular_shift(np.arange(10), np.random.default_rng(0), min_shift=6)


@given(st.integers(1, 40), st.integers(0, 100))
def test_phase_keeps_cross_spectra(n_times, seed):
    data = noise(2, 3, n_times, seed=seed) + 3
    result = phase_randomize(data, np.random.default_rng(seed))
    assert_allclose(cross_spectra(result), cross_spectra(data), atol=1e-8)


def test_iaaft_keeps_values_spectra_and_correlations():
    source = noise(2, 2000)
    data = np.array([np.exp(source[0] / 4), 1e-6 * (source[0] + source[1])])
    result = iaaft(data, np.random.default_rng(0))
    assert_array_equal(np.sort(result), np.sort(data))
    before, after = (abs(np.fft.rfft(x))[:, 1:] for x in (data, result))
    error = np.linalg.norm(after - before, axis=1) / np.linalg.norm(before, axis=1)
    assert error.max() < 0.15
    assert_allclose(np.corrcoef(result), np.corrcoef(data), atol=0.03)
    assert abs(np.corrcoef(result[0], data[0])[0, 1]) < 0.2


@pytest.mark.parametrize("method", [phase_randomize, iaaft])
def test_nothing_crosses_a_gap(method):
    data = noise(3, 100)
    data[:, 50:] += 100
    data[:2, 45:50] = data[2] = np.nan
    result = method(data, np.random.default_rng(0))
    assert_array_equal(np.isnan(result), np.isnan(data))
    assert result[:2, :45].max() < 20 < result[:2, 50:].min()
    assert not np.allclose(result[:2, :45], data[:2, :45])
