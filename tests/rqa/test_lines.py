"""Lines in drawn matrices, of every length beside the rounds, blocks and bands."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from mne_recurrence._core.recurrence.lines import LineOptions, count_lines
from mne_recurrence._core.recurrence.sieves import Given
from mne_recurrence._core.recurrence.statistics import Lines
from mne_recurrence._core.recurrence.tiles import Bands, Grid, pack

from . import naive
from .test_against_naive import seeds, small_pieces

# A block holds 541 rows and 512 lanes.
sizes = st.integers(1, 40) | st.sampled_from([511, 512, 540, 541, 542, 700, 1090])


def draw_matrix(seed, shape, length, share):
    """Scatter lines of all three directions, with a mean length, over some cells."""
    rng, cells = np.random.default_rng(seed), np.zeros(shape, bool)
    lengths = rng.geometric(1 / length, min(int(share * cells.size / length) + 1, 4000))
    for n in lengths:
        down, right = [(1, 1), (1, 0), (0, 1)][rng.integers(3)]
        i, j = rng.integers(-n // 2, shape)[:, None] + np.outer([down, right], range(n))
        inside = (i >= 0) & (j >= 0) & (i < shape[0]) & (j < shape[1])
        cells[i[inside], j[inside]] = True
    return cells


@settings(max_examples=60)
@given(
    seed=seeds,
    shape=st.tuples(sizes, st.none() | sizes),
    length=st.sampled_from([1, 4, 16, 60, 900]),
    share=st.sampled_from([0.002, 0.05, 2.0]),
    theiler=st.sampled_from([0, 1, 70]),
    theiler_vertical=st.booleans(),
    border=st.sampled_from([None, None, "kelo"]),
    n_bands=st.integers(1, 5),
    n_rows=st.sampled_from([1, 16, 17, 300, 2000]),
)
def test_lines_of_a_matrix(
    seed, shape, length, share, theiler, theiler_vertical, border, n_bands, n_rows
):
    triangle = shape[1] is None
    cells = draw_matrix(seed, (shape[0], shape[1] or shape[0]), length, share)
    if triangle:
        cells |= cells.T | np.eye(len(cells), dtype=bool)
    valid = np.ones_like(cells)
    expected = naive.lines(cells, valid, theiler, theiler_vertical, border)
    grid = Grid(valid.T[:1].copy(), valid[:1], triangle)
    options = LineOptions(expected, theiler, theiler_vertical, border)
    with small_pieces(n_rows):
        counts = count_lines(grid, [Given(pack(cells))], options, Bands(n_bands))
    assert counts.points.item() == cells.sum()
    outside = cells & naive.outside(cells.shape, theiler)
    assert counts.points_outside.item() == outside.sum()
    for kind, lengths in expected.items():
        found = counts.lines[kind][0]
        assert_array_equal(found, np.bincount(lengths, minlength=len(found)), kind)


@given(
    seeds,
    st.integers(1, 70),
    st.sampled_from([0, 1, 2, 6, 10**30]),
    st.sampled_from([0, 0.1, 0.9]),
)
def test_sums_of_histograms(seed, size, minimum, share):
    rng = np.random.default_rng(seed)
    counts = rng.integers(1, 6, (3, size)) * (rng.random((3, size)) < share)
    lines = Lines(counts, minimum)
    for plot, row in enumerate(counts):
        lengths = np.repeat(np.arange(size), row).tolist()
        found = lines.share, lines.mean, lines.longest, lines.entropy, lines.number
        expected = naive.line_measures(lengths, minimum)[:5]
        assert_allclose([x[plot] for x in found], expected, 1e-12)
        assert lines.commonest[plot] == row[minimum:].max(initial=0)
