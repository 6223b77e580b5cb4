"""Each path of the kernels, forced in turn, against the naive implementation."""

from contextlib import ExitStack
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import mne_recurrence as mr
from mne_recurrence._core.recurrence import (
    lines,
    selection,
    short_kernels,
    sieves,
    sorting,
    tiles,
)
from mne_recurrence._core.recurrence.distances import Distances
from mne_recurrence._core.recurrence.states import States

from . import naive
from .test_against_naive import (
    assert_measures,
    conventions,
    line_rules,
    make_series,
    metrics,
    seeds,
    small,
    small_pieces,
)

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning:mne_recurrence")

sizes = small | st.sampled_from([500, 511, 512, 513, 600, 1030])
embeddings = st.tuples(st.integers(1, 4), st.sampled_from([1, 3, 21, 64, 70]))
rates = st.sampled_from([1e-5, 0.01, 0.05, 0.4, 1.0])


def rough_series(seed, n_times, n_channels=1):
    """Add to ties and gaps some outliers, far or a rounding error apart."""
    x, rng = make_series(seed, n_times, n_channels), np.random.default_rng(seed)
    places = rng.integers(n_times, size=rng.integers(4))
    x[0, places] = rng.choice([1e12, -1e150, 1 + 2e-16, 1e-300], len(places))
    return x


def forced(is_short):
    """Choose the path, and fill the words that no kernel should read with ones."""
    stack, allocate = ExitStack(), tiles.empty_words

    def dirty(*shape):
        words = allocate(*shape)
        words[:] = np.iinfo(np.uint64).max
        return words

    for name in ("_TABLE_BYTES", "_SEARCH_BYTES"):
        stack.enter_context(patch.object(sieves, name, is_short << 30))
    for module in (tiles, sieves, selection, lines):
        stack.enter_context(patch.object(module, "empty_words", dirty))
    return stack


def make_case(seed, sizes, embedding, n_channels=1):
    dim, delay = embedding
    x, y = (
        n and rough_series(seed + k, n + (dim - 1) * delay, n_channels)
        for k, n in enumerate(sizes)
    )
    a, b = naive.embed(x, dim, delay), naive.embed(x if y is None else y, dim, delay)
    return x, a, b, dict(other=y, dim=dim, delay=delay, normalize=None)


@settings(max_examples=60)
@given(
    seed=seeds,
    sizes=st.tuples(sizes, st.none() | sizes),
    embedding=embeddings,
    metric=metrics,
    radius=st.sampled_from([0.1, 0.5, 1.0, 3.0]),
    rules=line_rules,
    is_short=st.booleans(),
    n_bands=st.integers(1, 4),
    n_rows=st.sampled_from([1, 7, 64, 2000]),
)
def test_lines_of_both_paths(
    seed, sizes, embedding, metric, radius, rules, is_short, n_bands, n_rows
):
    x, a, b, options = make_case(seed, sizes, embedding)
    rules |= {"border": None}
    plot = mr.compute_recurrence_plot(
        x, radius=radius, metric=metric, **options, **rules
    )
    d, p = naive.distances(a, b, metric), plot.params
    cells = naive.threshold(d, radius, rules["convention"])
    expected = naive.lines(cells, ~np.isnan(d), p.theiler, p.theiler_vertical)
    with small_pieces(n_rows), forced(is_short):
        assert_array_equal(plot.get_data(), cells)
        wanted = lines.LineOptions(expected, p.theiler, p.theiler_vertical)
        counts = lines.count_lines(*plot._cells.open(), wanted, tiles.Bands(n_bands))
    assert counts.points.item() == cells.sum()
    for kind, lengths in expected.items():
        assert_array_equal(
            np.trim_zeros(counts.lines[kind][0], "b"),
            np.trim_zeros(np.bincount(lengths, minlength=1), "b"),
            kind,
        )


@settings(max_examples=100)
@given(
    seed=seeds,
    sizes=st.tuples(sizes, st.none() | sizes),
    embedding=embeddings,
    rate=rates,
    theiler=st.sampled_from([0, 1, 9]),
    convention=conventions,
)
def test_both_searches_find_the_rate(seed, sizes, embedding, rate, theiler, convention):
    x, a, b, options = make_case(seed, sizes, embedding)
    d = naive.distances(a, b, "chebyshev")
    counted = naive.outside(d.shape, theiler) & ~np.isnan(d)
    assume(counted.any())
    options.update(rate=rate, theiler=theiler, convention=convention)
    radii, best = set(), naive.at_rate(d, rate, theiler)
    best = [each[counted] for each in best]
    for is_short in (False, True):
        with forced(is_short):
            plot = mr.compute_recurrence_plot(x, **options)
            cells = plot.get_data()
        assert_array_equal(cells, naive.threshold(d, plot.radius, convention))
        assert any((each == cells[counted]).all() for each in best)
        radii.add(plot.radius)
    assert len(radii) == 1


@pytest.mark.parametrize("n_times", [1024, 1025, 4096, 4097])
def test_sizes_beside_the_switch(n_times):
    x = np.random.default_rng(0).normal(size=n_times).cumsum()
    options = dict(dim=2, delay=5, rate=0.05, normalize=None, measures="det")
    with (
        patch.object(short_kernels, "select", wraps=short_kernels.select) as search,
        patch.object(short_kernels, "keep_near", wraps=short_kernels.keep_near) as draw,
    ):
        rqa = mr.compute_rqa(x, **options)
    assert (search.called, draw.called) == (n_times <= 4096, n_times <= 1024)
    states = naive.embed(x, 2, 5)
    d = naive.distances(states, states, "chebyshev")
    cells = np.triu(d < rqa.radius.item(), 1)
    # Up to two states share a largest difference, so a few distances tie.
    assert abs(cells.sum() - 0.05 * len(d) * (len(d) - 1) / 2) <= 1
    padded = np.pad(cells, 1)
    in_lines = cells & (padded[:-2, :-2] | padded[2:, 2:])
    assert_allclose(rqa.get_data("det").item(), in_lines.sum() / cells.sum(), 1e-12)


@settings(max_examples=20)
@given(seeds, st.integers(2, 3), rates, st.booleans())
def test_several_channels_at_a_rate(seed, n_channels, rate, is_short):
    x, a, b, options = make_case(seed, (90, None), (2, 3), n_channels)
    del options["other"]
    with forced(is_short):
        rqa = mr.compute_mdrqa(x, rate=rate, **options)
    d = naive.distances(a, b, "chebyshev")
    cells, counted = d < rqa.radius.item(), naive.outside(d.shape, 1) & (d >= 0)
    assert any((each == cells)[counted].all() for each in naive.at_rate(d, rate, 1))
    assert_measures(rqa, cells, d >= 0)


@settings(max_examples=15)
@given(seeds, rates, st.booleans(), st.sampled_from([None, 40]))
def test_all_pairs_share_their_series(seed, rate, is_short, window):
    x, y = (
        np.array([rough_series(seed + k + j, 80)[0] for j in range(3)]) for k in (0, 3)
    )
    options = dict(dim=2, delay=3, rate=rate, normalize=None)
    options |= {"window": window, "step": 20} if window else {}
    with forced(is_short):
        together = mr.compute_cross_rqa(x, y, pairs="all", **options)
    for link, (i, j) in enumerate(np.ndindex(3, 3)):
        alone = mr.compute_cross_rqa(x[i], y[j], **options)
        assert_array_equal(together.radius[link], alone.radius[0])
        for name in alone.measures:
            assert_allclose(together.get_data(name)[link], alone.get_data(name)[0])


@settings(max_examples=15)
@given(seeds, rates)
def test_each_window_starts_its_search_from_the_last(seed, rate):
    x = rough_series(seed, 90)[0]
    options = dict(dim=2, delay=2, rate=rate, normalize=None)
    rqa = mr.compute_rqa(x, window=40, step=1, **options)
    for start, radius in enumerate(rqa.radius[0]):
        states = naive.embed(x[start : start + 40], 2, 2)
        d = naive.distances(states, states, "chebyshev")
        counted = naive.outside(d.shape, 1) & (d >= 0)
        cells = naive.threshold(d, radius)
        assert any((each == cells)[counted].all() for each in naive.at_rate(d, rate, 1))


@settings(max_examples=40)
@given(seeds, sizes, embeddings, metrics, st.sampled_from([1, 2, 9]), st.integers(0, 2))
def test_neighbors_among_ties_and_outliers(seed, size, embedding, metric, k, theiler):
    assume(size > 30)
    x, a, b, options = make_case(seed, (size, None), embedding)
    d = naive.distances(a, b, metric)
    plot = mr.compute_recurrence_plot(
        x, n_neighbors=k, metric=metric, theiler=theiler, **options
    )
    outside = naive.outside(d.shape, theiler)
    assert_array_equal(
        plot.get_data() & outside, naive.nearest(d, k, theiler) & outside
    )


@given(seeds, st.integers(1, 300), st.sampled_from([1e-310, 1e-6, 1, 1e157]))
def test_sorting_in_buckets(seed, n_times, unit):
    x = np.nan_to_num([rough_series(seed + k, n_times + 20)[0] for k in range(3)])
    x = np.array([x * unit, 0 * x])
    order, ascending = sorting.sort(x, n_times)
    assert_array_equal(ascending[..., :n_times], np.sort(x[..., :n_times]))
    assert_array_equal(np.take_along_axis(x, order, -1), ascending[..., :n_times])
    assert (np.sort(order) == np.arange(n_times)).all()
    assert np.isnan(ascending[..., n_times:]).all()


@given(seeds, st.integers(1, 120), st.lists(st.integers(-4, 5), min_size=1, max_size=9))
def test_sorting_from_the_window_before(seed, n_times, steps):
    """The starts may also be wrong, as between the last window and another series."""
    starts = 81 + np.cumsum(steps)
    x = np.nan_to_num(rough_series(seed, 300, 2))
    x = np.array([x[:, k : k + n_times + 1] for k in starts])
    for told in (starts, np.arange(len(x))):
        order, ascending = sorting.sort(x, n_times, told)
        assert_array_equal(ascending[..., :n_times], np.sort(x[..., :n_times]))
        assert_array_equal(np.take_along_axis(x, order, -1), ascending[..., :n_times])
        assert (np.sort(order) == np.arange(n_times)).all()


@settings(max_examples=40)
@given(
    seeds,
    st.tuples(sizes, st.none() | sizes),
    embeddings,
    st.sampled_from([0, 1, 2, 70, 600]),
    st.booleans(),
)
def test_tiles_that_start_without_the_window(seed, sizes, embedding, window, is_short):
    x, a, b, options = make_case(seed, sizes, embedding)
    d = naive.distances(a, b, "chebyshev")
    plot = mr.compute_recurrence_plot(x, radius=0.8, **options)
    with small_pieces(100), forced(is_short):
        grid, near = plot._cells.open()
        for used, cells in ((near, d < 0.8), ([], d >= 0)):
            cells &= naive.outside(d.shape, window)
            cells = np.triu(cells) if grid.triangle else cells
            rows = tiles.pack(np.pad(cells, [(0, 1), (0, 0)]))
            for tile in grid.tiles(range(len(rows)), used, window):
                defined = np.arange(grid.n_words) >= tile.starts[:, None]
                expected = rows[tile.first_row :][: len(defined)]
                assert_array_equal(tile.bits[0][defined], expected[defined])


@settings(max_examples=40)
@given(seeds, sizes, sizes, embeddings, st.booleans(), st.integers(1, 2))
def test_diagonals_from_one_comparison_of_samples(
    seed, n_rows, n_columns, embedding, same_delay, n_channels
):
    dim, delay = embedding
    delays = delay, delay + (not same_delay)
    x, y = (
        rough_series(seed + k, n + (dim - 1) * delays[k], n_channels)
        for k, n in enumerate([n_rows, n_columns])
    )
    a, b = States(x[None], dim, delays[0]), States(y[None], dim, delays[1])
    lags = np.arange(-n_rows - 70, n_columns + 70, 7)
    rates = Distances(a, b, "chebyshev").diagonal_rates(
        tiles.Grid(a.valid, b.valid, False), np.ones(1), lags
    )
    d = naive.distances(
        naive.embed(x, dim, delays[0]), naive.embed(y, dim, delays[1]), "chebyshev"
    )
    diagonals = (np.diagonal(d, lag) for lag in lags)
    expected = [naive.ratio((x <= 1).sum(), (x >= 0).sum()) for x in diagonals]
    assert_array_equal(rates[0], expected)


@given(
    seeds,
    st.sampled_from(["euclidean", "manhattan"]),
    st.sampled_from([1e-150, 1e-40, 1e-21, 1e-13, 1, 1e17, 1e40]),
    st.sampled_from([0, 1e3, 1e9]),
    st.booleans(),
)
def test_single_precision_decides_no_close_cell(seed, metric, unit, offset, inclusive):
    """Distances lie on the radius and a rounding error beside it."""
    rng = np.random.default_rng(seed)
    x = rng.integers(4, size=150) + rng.choice([0, 1e-12, 3e-8, 1e-6], 150)
    x, convention = (x + offset) * unit, "julia" if inclusive else "crptoolbox"
    states = naive.embed(x, 3, 2)
    d = naive.distances(states, states, metric)
    radius = rng.choice(d[d > 0])
    options = dict(dim=3, delay=2, metric=metric, convention=convention, normalize=None)
    plot = mr.compute_recurrence_plot(x, radius=radius, **options)
    assert_array_equal(plot.get_data(), naive.threshold(d, radius, convention))


@settings(max_examples=25)
@given(seeds, sizes, sizes, st.integers(1, 17), st.tuples(*[st.integers(1, 90)] * 2))
def test_stages_cover_every_coordinate(seed, n_rows, n_columns, dim, delays):
    x, y = (
        np.random.default_rng(seed + k).normal(size=n + (dim - 1) * delays[k])
        for k, n in enumerate([n_rows, n_columns])
    )
    options = dict(dim=dim, delay=delays, radius=2.5, normalize=None)
    with small_pieces(20), forced(False):
        cells = mr.compute_recurrence_plot(x, other=y, **options).get_data()
    a, b = naive.embed(x, dim, delays[0]), naive.embed(y, dim, delays[1])
    assert_array_equal(cells, naive.distances(a, b, "chebyshev") < 2.5)
