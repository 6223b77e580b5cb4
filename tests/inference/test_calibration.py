"""A quick part of the calibration benchmark, in the cells that are hardest to hold."""

import pytest
from scipy.stats import binom

from ..benchmarks.bench_calibration import find_cells
from ..benchmarks.calibration import ALPHA, Cell, Rates, measure

N_RUNS = 60
#: A test that holds its 5% exceeds this share of the runs once in a thousand seeds.
MOST = binom.ppf(0.999, N_RUNS, ALPHA) / N_RUNS


@pytest.fixture
def cell(request):
    found = find_cells()[f"coupling | {request.param}"]
    if found.real:
        request.getfixturevalue("shared")
    return found


@pytest.mark.parametrize(
    "cell",
    [
        "trials, lag_profile rr | steady rhythms, trials of 3 epochs",
        "trials, lag_profile rr | broad-band strangers, consecutive",
        "shift, lag_profile rr | steady rhythms, separate",
        "iaaft, joint_rqa rr | 1-30 Hz strangers, consecutive, 1 s",
    ],
    indirect=True,
)
def test_recommended_routes_hold_stay_quiet_and_have_power(cell):
    null = measure(cell, N_RUNS)
    assert null.positive <= MOST
    assert null.warned <= MOST
    assert measure(cell, 20, effect=True).positive > 2 * MOST


@pytest.mark.parametrize(
    "cell",
    [
        "trials, lag_profile rr | steady rhythms, consecutive",
        "trials, lag_profile rr | narrow-band strangers, consecutive",
        "shift, lag_profile rr | shared stimulus, separate",
    ],
    indirect=True,
)
def test_unsound_routes_warn(cell):
    assert measure(cell, N_RUNS).warned > 0.75


@pytest.mark.parametrize(
    "quiet, positive, warned, silent, holds",
    [
        (True, 0.05, 0.0, 0.05, True),
        (True, 0.08, 0.0, 0.08, False),
        (True, 0.05, 1.0, 0.0, False),
        (False, 0.5, 0.95, 0.02, True),
        (False, 0.5, 0.5, 0.25, False),
    ],
)
def test_what_a_cell_must_show(quiet, positive, warned, silent, holds):
    assert Rates(positive, warned, silent, 0).holds(Cell("", "", None, quiet)) == holds
