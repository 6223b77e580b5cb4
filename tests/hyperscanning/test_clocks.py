"""Recordings on separate clocks."""

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from mne_recurrence import Dyad
from mne_recurrence.hyperscanning.dyad.clocks import _Triggers, match_triggers

from .conftest import make_epochs, make_raw

ONSETS = 2 + np.cumsum(np.random.default_rng(0).uniform(2, 6, 45))


def record(start, drift=0.0, sfreq=200.0, onsets=ONSETS, stim=True, first_samp=0):
    """Record a 1 Hz wave and triggers for 200 s, on a clock that gains ``drift``."""
    n_times = round(200 * sfreq)
    world = start + np.arange(n_times) / sfreq / (1 + drift)
    local = (onsets[onsets > start] - start) * (1 + drift)
    data = np.array([np.sin(2 * np.pi * world), np.zeros(n_times)])
    for sample in np.rint(local * sfreq).astype(int) if stim else ():
        data[1, sample : sample + 4] = 5
    info = mne.create_info(["Cz", "STI"], sfreq, ["eeg", "stim"])
    raw = mne.io.RawArray(data, info, first_samp)
    return raw.set_annotations(mne.Annotations(local, 0, "go"))


@pytest.mark.parametrize(
    "start, drift, sfreq, stim",
    [(13.3, 2e-4, 200.0, True), (-4.1, -3e-4, 256.0, False), (0.0, 0.0, 200.0, True)],
)
def test_offset_and_drift_are_found_and_removed(start, drift, sfreq, stim):
    a, b = record(0, stim=stim), record(start, drift, sfreq, stim=stim, first_samp=999)
    before = b.get_data()
    dyad = Dyad.from_triggers(a, b)
    assert dyad.alignment.offset == pytest.approx(start, abs=0.003)
    assert dyad.alignment.drift == pytest.approx(drift, abs=2e-5)
    assert dyad.alignment.n_triggers == (start < ONSETS).sum()
    waves = dyad.get_data()[:, 0, 100:-100]
    assert_allclose(*waves, atol=2 * np.pi * 1.5 / 200)  # a sample and a half
    times = [raw.annotations.onset - raw.first_time for raw in dyad.members]
    assert_allclose(*times, atol=1.5 / 200)
    assert "ppm" in dyad.make_epochs(tmax=0.5)._repr_html_()
    assert_array_equal(b.get_data(), before)


@given(st.integers(0, 1000), st.floats(-5e-4, 5e-4), st.integers(1, 4))
def test_matching_survives_missed_and_stray_triggers(seed, drift, n_codes):
    rng = np.random.default_rng(seed)
    world = np.cumsum(rng.uniform(0.5, 8, 150))
    codes = rng.integers(n_codes, size=150)
    seen = rng.random((2, 150)) > 0.1
    seen[0, : rng.integers(40)] = seen[1, 110 + rng.integers(40) :] = False
    on_b = (world - 33) * (1 + drift) + rng.uniform(-0.004, 0.004, 150)
    a, b = (_Triggers(t[s], codes[s]) for t, s in zip((world, on_b), seen, strict=True))
    both = seen.all(axis=0)
    assert_array_equal(match_triggers(a, b, 0.02), [world[both], on_b[both]])


def test_regular_triggers():
    beats = np.arange(10.0, 150.0)
    dyad = Dyad.from_triggers(record(0, onsets=beats), record(3.5, onsets=beats))
    assert dyad.alignment.offset == pytest.approx(3.5)
    a, b = record(0, onsets=beats), record(13.5, onsets=beats)
    with pytest.raises(ValueError, match="more than one offset"):
        Dyad.from_triggers(a, b)
    dyad = Dyad.from_triggers(a, b, times=([14, 149], [0.5, 135.5]))
    assert dyad.alignment.offset == pytest.approx(13.5)


@pytest.mark.parametrize("seed", range(5))
def test_recordings_of_different_sessions_are_refused(seed):
    other = 2 + np.cumsum(np.random.default_rng(seed + 1).uniform(2, 6, 40))
    with pytest.raises(ValueError, match="of one session"):
        Dyad.from_triggers(record(0), record(0, onsets=other))


@pytest.mark.parametrize(
    "options, message",
    [
        ({}, "needs 3 shared triggers"),
        ({"times": ([1, 2], [1])}, "equal length"),
        ({"times": ([1], [1])}, "two or more"),
        ({"times": ([1, 2, 3], [1, 2.5, 3])}, "do not fit"),
        ({"times": ([1, 2], [100, 200])}, "do not fit"),
        ({"times": ([101, 102], [1, 2])}, "do not overlap"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        Dyad.from_triggers(make_raw(), make_raw(1), **options)


def test_epochs_cannot_be_aligned():
    with pytest.raises(TypeError, match="Align first"):
        Dyad.from_triggers(make_epochs(), make_epochs())
