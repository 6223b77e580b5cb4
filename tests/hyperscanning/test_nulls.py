"""Shifts and Fourier surrogates of a dyad: what they use, and when they warn."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mne_recurrence import Dyad
from mne_recurrence.datasets import simulate_duet
from mne_recurrence.hyperscanning import surrogate_test
from mne_recurrence.hyperscanning.coupling.statistic import Statistic

from .conftest import make_epochs, make_info, make_raw

PLAIN = {"dim": 2, "delay": 1, "rate": 0.1, "n_surrogates": 19, "random_state": 0}
DUET = {"sfreq": 32, "ch_names": ["C1"], "coupling": 0}


@pytest.fixture
def seen(monkeypatch):
    """Collect the data of b that is analysed."""
    found, compute = [], Statistic.compute

    def spy(self, a, b, in_a, in_b):
        found.append(b.data)
        return compute(self, a, b, in_a, in_b)

    monkeypatch.setattr(Statistic, "compute", spy)
    return found


def with_break_and_gaps(data):
    raws = []
    for each in data:
        parts = [mne.io.RawArray(x[None], make_info(["Fz"])) for x in np.split(each, 2)]
        raw = mne.concatenate_raws(parts)
        raw.annotations.append(2, 0.5, "BAD_both")
        raws.append(raw)
    raws[1].annotations.append(8, 0.2, "BAD_b")
    return Dyad(*raws)


def test_a_shift_never_wraps_or_crosses_a_break_or_gap(seen):
    ramp = np.arange(1000.0)
    dyad = with_break_and_gaps([np.random.default_rng(0).normal(size=1000), ramp])
    surrogate_test(dyad, "joint_rqa", null="shift", **PLAIN)
    copies = seen[0][:, 0]
    steps = np.diff(copies)
    assert (steps[np.isfinite(steps)] == 1).all()
    assert not np.isin(copies, [*range(200, 250), 500, *range(800, 820)]).any()
    assert len(np.unique(copies[:, 0])) > 10


@pytest.mark.parametrize("null", ["phase", "iaaft"])
def test_fourier_surrogates_stay_on_their_side_of_a_break_or_gap(null, seen):
    data = np.random.default_rng(0).normal(size=(2, 1000))
    level = 100 * np.digitize(np.arange(1000), [200, 500, 800])
    data[1] += level
    surrogate_test(with_break_and_gaps(data), "joint_rqa", null=null, **PLAIN)
    assert np.nanmax(abs(seen[0] - level)) < 10


def test_a_shift_finds_a_lag_in_short_continuous_data():
    a, b = np.random.default_rng(0).normal(size=(2, 1, 1000))
    raws = [mne.io.RawArray(x, make_info(["Fz"])) for x in (a, b + np.roll(a, 7))]
    options = PLAIN | {"n_surrogates": 199}
    test = surrogate_test(
        Dyad(*raws), "lag_profile", null="shift", max_lag=0.25, **options
    )
    assert (test.peak_lag[0], test.p_corrected.min()) == (0.07, 1 / 200)


@pytest.mark.parametrize("is_cut", [False, True])
def test_a_shift_finds_coupled_rhythms_in_one_long_trial(is_cut):
    options = DUET | {"coupling": 0.95, "stability": 0.8, "conditions": ["duet"]}
    dyad = Dyad(*simulate_duet(n_trials=1, duration=120, **options).raws)
    dyad = dyad.make_epochs(duration=1) if is_cut else dyad
    options = PLAIN | {"delay": 4, "n_surrogates": 99}
    test = surrogate_test(dyad, "lag_profile", null="shift", max_lag=0.1, **options)
    assert test.p_corrected.min() <= 0.05


@pytest.mark.parametrize("null", ["shift", "phase", "iaaft"])
def test_joint_plots_are_tested_outside_the_span(null):
    dyad = Dyad(make_epochs(0), make_epochs(1))
    options = PLAIN | {"dim": (3, 2), "delay": 4, "null": null}
    test = surrogate_test(dyad, "joint_rqa", **options)
    named = surrogate_test(dyad, "joint_rqa", theiler="auto", **options)
    assert test.params.theiler == named.params.theiler == 9
    assert_array_equal(test.null, named.null)


def test_a_narrow_theiler_window():
    dyad = Dyad(make_epochs(0), make_epochs(1))
    assert surrogate_test(dyad, "joint_rqa", **PLAIN).params.theiler == 1
    test = surrogate_test(dyad, "joint_rqa", null="shift", theiler=1, **PLAIN)
    assert test.params.theiler == 1
    for options in {"theiler": 1}, {"delay": 60}:  # the second leaves no room for more
        with pytest.warns(RuntimeWarning, match="theiler=1 a joint plot"):
            surrogate_test(dyad, "joint_rqa", null="iaaft", **PLAIN | options)


def test_no_room_to_shift():
    dyad = Dyad(make_raw(0, seconds=1), make_raw(1, seconds=1))
    with pytest.warns(RuntimeWarning, match="room for only 0 shifts"):
        test = surrogate_test(dyad, "cross_rqa", null="shift", window=1, **PLAIN)
    assert (test.p == 1).all()


def test_fourier_surrogates_of_a_steady_rhythm_warn():
    dyad = Dyad(*simulate_duet(duration=2, stability=0.99, **DUET).epochs)
    with pytest.warns(RuntimeWarning, match="keeps its amplitude.*null='shift'"):
        surrogate_test(dyad, "joint_rqa", null="phase", **PLAIN)


def test_a_stimulus_is_noticed_at_the_events_of_continuous_data():
    def run(stimulus):
        raws = simulate_duet(n_trials=8, duration=4, stimulus=stimulus, **DUET).raws
        options = {"max_lag": 0.1, "tmin": 0.4, **PLAIN}
        surrogate_test(Dyad(*raws), "lag_profile", null="shift", **options)

    run(0)
    with pytest.warns(RuntimeWarning, match="shared stimulus") as caught:
        run(1)
    assert len(caught) == 1


@pytest.mark.parametrize("null", ["shift", "phase"])
def test_resting_together_between_annotated_trials_is_no_coupling(null):
    rng, p = np.random.default_rng(0), []
    for _ in range(10):
        data = rng.normal(size=(2, 1, 2, 400)) * np.repeat([1, 0.1], [300, 100])
        raws = [mne.io.RawArray(x.reshape(1, -1), make_info(["Fz"])) for x in data]
        raws[0].set_annotations(mne.Annotations([0, 4], 3, "trial"))
        p.append(surrogate_test(Dyad(*raws), "joint_rqa", null=null, **PLAIN).p[0])
    assert np.median(p) > 0.15


def test_a_shared_change_of_power_is_a_stimulus_too():
    dyad = Dyad(make_epochs(0, n_epochs=20), make_epochs(1, n_epochs=20))
    dyad.members[0].get_data(copy=False)[..., 50:] *= 0.4
    surrogate_test(dyad, "joint_rqa", null="shift", **PLAIN)
    dyad.members[1].get_data(copy=False)[..., 50:] *= 0.4
    with pytest.warns(RuntimeWarning, match="shared stimulus"):
        surrogate_test(dyad, "joint_rqa", null="shift", **PLAIN)
