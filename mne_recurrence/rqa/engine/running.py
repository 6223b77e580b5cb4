"""Run an analysis over every plot of a plan."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ..._core.recurrence.measures import MEASURES, needs_of
from ..._core.recurrence.parameters import RQAParameters
from ..._core.recurrence.plots import Plots, Series
from ..._core.recurrence.rules import rule_of
from ..._core.recurrence.states import normalize
from ..._core.recurrence.statistics import Statistics
from ..._core.recurrence.tiles import Bands, Grid, Sieve
from ..._core.runner import chunks, run_batches
from ..._signals import is_flat
from ..._utils import progress
from .batches import Batch, Batches, batch_size
from .plan import Plan
from .problems import CONNECTED, RATE, Problems
from .sizes import check_result

#: Arrays by name, each with the plots along its first axis.
Values = dict[str, np.ndarray]
#: (plots, their radii, bands) -> values. ``RATE`` among them feeds the warnings.
Analysis = Callable[[Plots, np.ndarray, Bands], Values]

# Plots are shared out among the threads by rows when they are few and at least this
# large, or so large that each thread should not hold one of its own.
_SPLIT_CELLS = 1 << 22
_HUGE_CELLS = 1 << 33


def quantify(
    grid: Grid,
    sieves: list[Sieve],
    params: RQAParameters,
    measures: tuple[str, ...],
    bands: Bands,
    *,
    for_advice: bool = False,
) -> Values:
    """Compute measures, which are NaN for a plot without cells.

    ``for_advice`` adds ``CONNECTED``, if a measure has found it.
    """
    counted = Statistics(grid, sieves, params, needs_of(measures), bands)
    has_cells = counted.cells_outside > 0
    values = {
        name: np.where(has_cells, MEASURES[name].compute(counted), np.nan)
        for name in measures
    }
    if for_advice and "path_length" in measures:
        values[CONNECTED] = counted.connected
    return values | {RATE: counted.rate}


def name_radii(radii: np.ndarray) -> Values:
    """Name the one row of radii, or the two of joint plots."""
    names = ["radius"] if len(radii) == 1 else ["radius_a", "radius_b"]
    return dict(zip(names, radii, strict=True))


def make_bands(n_cells: int, n_threads: int) -> Bands:
    """Spread the rows of one batch over threads, with progress if it is huge."""

    def run(function: Callable[[range], Any], bands: list[range]) -> Iterable[Any]:
        results = run_batches(function, bands, n_threads)
        if n_cells < _HUGE_CELLS:
            return results
        return progress(results, len(bands), "Rows of the plot")

    if n_cells < _SPLIT_CELLS:
        return Bands()
    return Bands(n_threads * int(np.clip(n_cells >> 29, 1, 16)), run)


def scale(series: Series, params: RQAParameters) -> tuple[Series, np.ndarray]:
    """Normalise series, and blank the flat ones where no radius suits them.

    Returns which were flat, too.
    """
    flat = np.zeros(series.data.shape[:-1], bool)
    if rule_of(params).allows_flat:
        return series, flat
    flat = is_flat(series.data)
    data = normalize(series.data, params.normalize, flat)
    if flat.any():
        flat &= ~np.isnan(series.data).all(axis=-1)
    return series._replace(data=data), flat


def run(
    plan: Plan,
    analysis: Analysis,
    message: str,
    n_values: int = 1,
    *,
    review: bool = True,
) -> Values:
    """Return the values and radii, each of shape (epochs, sites, windows, ...).

    ``n_values`` is how many numbers the analysis gives for one plot. Without
    ``review``, the caller is the one to warn of unsuitable thresholds.
    """
    check_result(plan.shape, n_values)
    whole = plan.window is not None and plan.params.window_scope == "whole"
    n_cells, n_threads = plan.n_states[0] * plan.n_states[-1], plan.n_threads
    n_plots = int(np.prod(plan.shape[: 2 if whole else 3]))
    is_uneven = n_plots < 4 * n_threads and n_plots % n_threads > 0
    bands = Bands()
    if n_cells >= (_SPLIT_CELLS if is_uneven else _HUGE_CELLS):
        bands, n_threads = make_bands(n_cells, n_threads), 1
    batches = Batches(plan, whole=whole, n_threads=n_threads)
    problems = Problems(plan)
    results: Values = {}

    def work(batch: Batch) -> None:
        """Store in the worker, or the calling thread would take turns with it."""
        for index, values in _run_batch(plan, analysis, bands, whole, problems, batch):
            for name, array in values.items():
                if name not in results:  # of two threads that get here, the first wins
                    results.setdefault(name, np.empty((*plan.shape, *array.shape[1:])))
                results[name][tuple(index)] = array

    for _ in progress(run_batches(work, batches, n_threads), len(batches), message):
        pass
    batches.warn()
    problems.warn(results.pop(RATE, None), review)
    return results


def _run_batch(
    plan: Plan,
    analysis: Analysis,
    bands: Bands,
    whole: bool,
    problems: Problems,
    batch: Batch,
) -> list[tuple[np.ndarray, Values]]:
    params = plan.params
    series, copies = zip(*batch.series(), strict=True)
    signals, flats = zip(*(scale(x, params) for x in series), strict=True)
    flats = tuple(x if k is None else x[k] for x, k in zip(flats, copies, strict=True))
    plots = Plots(list(signals), params, copies)
    radii, rates = plots.find_radii(bands)
    problems.note(batch.channels, flats, rates)

    def analyse(plots: Plots, radii: np.ndarray) -> Values:
        has_cells = plots.grid.valid_rows.any(1) & plots.grid.valid_columns.any(1)
        used = name_radii(np.where(has_cells, radii, np.nan))
        return used | analysis(plots, radii, bands)

    if not whole:
        return [(batch.places, analyse(plots, radii))]
    shape = len(radii[0]), plan.shape[2]
    size = batch_size(plan.lengths, signals[0].data.shape[1])
    parts = []
    for part in chunks(shape[0] * shape[1], size):
        rows, windows = np.unravel_index(np.arange(part.start, part.stop), shape)
        cuts = [
            x.cut(
                rows if k is None else k[rows],
                np.arange(x.data.shape[1]),
                windows * plan.step,
                length,
            )
            for x, k, length in zip(signals, copies, plan.lengths, strict=True)
        ]
        index = np.array([*batch.places[:2, rows], windows])
        parts.append((index, analyse(Plots(cuts, params), radii[:, rows])))
    return parts
