"""Arrangements and p-values, against SciPy and naive loops."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from statsmodels.stats.multitest import multipletests

from mne_recurrence._inference import (
    Tally,
    correct,
    count_p,
    draw_arrangements,
    draw_groups,
    draw_signs,
    make_blocks,
    p_values,
    stack_arrangements,
)


def test_blocks_keep_labels_and_neighbours_together():
    blocks = make_blocks(list("abababaaa"), 4)
    assert [block.tolist() for block in blocks] == [[0, 2, 4], [6, 7, 8], [1, 3, 5]]


@pytest.mark.parametrize("tail, alternative", [(1, "greater"), (-1, "less")])
def test_exact_p_is_that_of_scipy(tail, alternative):
    table = np.random.default_rng(0).normal(size=(5, 5)) + 0.7 * np.eye(5)
    stack = stack_arrangements([table[..., None]], draw_arrangements([5], 999, None))
    expected = stats.permutation_test(
        (np.arange(5),),
        lambda partners: table[np.arange(5), partners].mean(),
        permutation_type="pairings",
        alternative=alternative,
    )
    assert len(stack) == 120
    assert p_values(stack, tail, None)[0] == pytest.approx([expected.pvalue])


@given(st.lists(st.integers(1, 5), max_size=3), st.integers(0, 99))
def test_stack_is_the_naive_mean(sizes, seed):
    sizes = [4, *sizes]
    rng = np.random.default_rng(seed)
    tables = [rng.normal(size=(k, k, 2, 3)) for k in sizes]
    tables[-1][0, :, 0] = np.nan
    arrangements = draw_arrangements(sizes, 30, rng)
    stack = stack_arrangements(tables, arrangements)
    for draw, row in enumerate(stack):
        values = []
        for table, partners in zip(tables, arrangements, strict=True):
            assert sorted(partners[draw]) == partners[0].tolist()
            values += [table[i, j] for i, j in enumerate(partners[draw])]
        assert_allclose(row, np.nanmean(values, axis=0), atol=1e-12)


@pytest.mark.parametrize("tail", [1, 0, -1])
def test_the_maximum_statistic_is_exact(tail):
    """Whichever row is called the observed one, just 5 of 100 are significant."""
    rng = np.random.default_rng(0)
    stack = rng.exponential(size=(100, 30)) * rng.uniform(0.01, 100, 30)
    smallest = [
        p_values(np.roll(stack, k, axis=0), tail, "max")[1].min() for k in range(100)
    ]
    assert_array_equal(np.sort(smallest), np.arange(1, 101) / 100)


def test_fdr_and_links_without_a_value():
    stack = np.random.default_rng(0).normal(size=(200, 8))
    stack[0, :3] += 2.5
    stack[:, 6], stack[:, 7] = 0.1, np.nan
    p, corrected = p_values(stack, 1, "fdr")
    assert_allclose(p[:7], (stack >= stack[0]).mean(axis=0)[:7])
    assert_allclose(corrected[:7], multipletests(p[:7], method="fdr_bh")[1])
    assert_array_equal(p_values(stack, 1, "max")[1][6:], [1, np.nan])


def test_too_few_arrangements():
    with pytest.warns(RuntimeWarning, match="only 12 ways.*0.083"):
        draw_arrangements([3, 2], 999, None)


@pytest.mark.parametrize(
    "method, expected",
    [
        ("bonferroni", [0.12, 0.03, 0.09]),
        ("holm", [0.06, 0.03, 0.06]),
        ("fdr", [0.04, 0.03, 0.04]),
        (None, [0.04, 0.01, 0.03]),
    ],
)
def test_corrections_leave_out_nan(method, expected):
    found = correct([[0.04, 0.01], [0.03, np.nan]], method)
    assert_allclose(found.ravel(), [*expected, np.nan])
    assert np.isnan(correct([np.nan], method)).all()


def test_the_observed_value_is_a_draw_and_nan_is_none():
    null = np.array([[1, 1, 1], [2 - 1e-13, np.nan, 1], [3, 0, 1]])
    found = count_p(np.array([2, 5, np.nan]), null, 1e-12)
    assert_allclose(found, [3 / 4, 1 / 3, np.nan])


def test_a_tally_does_not_depend_on_its_batches():
    scores = np.random.default_rng(0).normal(size=(50, 4))
    tally = Tally(scores[0]).add(scores[:7]).add(scores[7:])
    assert_allclose(tally.p, (scores >= scores[0]).mean(axis=0))
    assert_allclose(tally.p_max, (scores.max(axis=1)[:, None] >= scores[0]).mean(0))


@pytest.mark.parametrize("n_draws, n_rows", [(999, (128, 35)), (20, (21, 21))])
def test_signs_and_groups_start_with_the_real_ones(n_draws, n_rows):
    in_a, rng = np.array([0, 1, 0, 1, 1, 0, 0], bool), np.random.default_rng(0)
    signs, groups = draw_signs(7, n_draws, rng), draw_groups(in_a, n_draws, rng)
    assert (len(signs), len(groups)) == n_rows
    assert signs[0].all()
    assert_array_equal(groups[0], in_a)
    assert (groups.sum(axis=1) == 3).all()
    if n_draws == 999:
        assert len(np.unique(groups, axis=0)) == 35
