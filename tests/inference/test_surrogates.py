"""What each kind of surrogate keeps, and what it destroys."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

from mne_recurrence._inference import (
    SURROGATES,
    Windows,
    blank_joins,
    circular_shift,
    iaaft,
    match_ends,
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


def test_matched_ends_keep_a_rhythm_steady():
    rhythm = np.sin(2 * np.pi * 3.78 * np.arange(256) / 256 + 1)

    def error(data):
        """How far the surrogates' peaks stray from the rhythm's amplitude of 1."""
        copies = phase_randomize(np.tile(data, (50, 1, 1)), np.random.default_rng(0))
        return abs(np.nanmax(abs(copies), axis=-1) - 1).mean()

    trimmed = match_ends(rhythm)
    assert np.isfinite(trimmed).sum() == round(3 * 256 / 3.78)
    assert error(trimmed) < 0.01 < 0.1 < error(rhythm)


@given(st.integers(1, 200), st.integers(1, 200), st.integers(0, 9))
def test_matching_only_trims_and_leaves_enough(n_times, shortest, seed):
    data = noise(2, n_times, seed=seed)
    trimmed = match_ends(data, shortest=shortest)
    (kept,) = np.nonzero(np.isfinite(trimmed[0]))
    assert_array_equal(trimmed[:, kept], data[:, kept[0] : kept[-1] + 1])
    assert len(kept) >= max(2 * n_times / 3, min(shortest, n_times))


def test_ends_are_matched_between_gaps_and_breaks():
    data = noise(1, 3, 400)
    data[..., 200:] += 100
    data[0, 1, 100:110], data[0, 2] = np.nan, 0.1
    trimmed = match_ends(blank_joins(data, [np.array([200])]))
    result = phase_randomize(trimmed, np.random.default_rng(0))[0]
    assert np.nanmax(result[:, :200]) < 20 < np.nanmin(result[:2, 200:])
    assert np.isnan(result[1, 99:111]).all()
    assert np.isfinite(result[0, 99:111]).all()


def test_windows_slide_within_their_pieces():
    gap = np.isin(np.arange(30), [21, 22, 23])
    windows = Windows(30, [12], gap)
    offsets = windows.draw(np.random.default_rng(0), 200)
    pieces = np.split(windows.index(offsets), windows.joins, axis=1)
    assert [(x.min(), x.max(), x.shape[1]) for x in pieces] == [
        (0, 11, 8),
        (12, 20, 6),
        (24, 29, 4),
    ]
    assert all((np.diff(x) == 1).all() for x in pieces)
    taken = windows.take(np.arange(60).reshape(2, 30), offsets)
    assert_array_equal(np.isnan(taken).any(axis=(0, 1)).nonzero()[0], [8, 14])
    assert_array_equal(taken[:, 1, :8], pieces[0] + 30)
    assert Windows(30, [12], shortest=14).rooms.tolist() == [0, 4]
