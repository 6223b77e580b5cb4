"""A quick part of the calibration benchmark, for group statistics and networks."""

import pytest
from scipy.stats import binom

from ..benchmarks import calibration_flow, calibration_stats
from ..benchmarks.calibration import ALPHA, measure

N_RUNS = 80
#: A test that holds its 5% exceeds this share of the runs once in a thousand seeds.
MOST = binom.ppf(0.999, N_RUNS, ALPHA) / N_RUNS
CELLS = {x.name: x for x in (*calibration_flow.CELLS, *calibration_stats.CELLS)}


@pytest.fixture
def cell(request):
    if CELLS[request.param].real:
        request.getfixturevalue("shared")
    return CELLS[request.param]


@pytest.mark.parametrize(
    "cell",
    [
        "mixed_model | simulated, one of 3 levels in only 3 of 12 units",
        "mixed_model | simulated, groups of 4 and 12 with SDs 3 and 1",
        "compare_dpte_to_surrogates, shift | strangers, continuous with gaps",
        "compare_flow, debias=True | strangers, paired, noise added to one node",
    ],
    indirect=True,
)
def test_recommended_routes_hold_stay_quiet_and_have_power(cell):
    null = measure(cell, N_RUNS)
    assert null.positive <= MOST and null.warned <= MOST
    assert measure(cell, 20, effect=True).positive > 2 * MOST


@pytest.mark.parametrize(
    "cell",
    ["compare_flow, debias=False | strangers, paired, noise added to one node"],
    indirect=True,
)
def test_plain_flow_fails_and_warns(cell):
    null = measure(cell, 30)
    assert null.positive > MOST and null.warned == 1
