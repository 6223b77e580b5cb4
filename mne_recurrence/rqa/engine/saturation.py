"""The warning that ``l_max`` or ``det`` is at its ceiling in most plots.

The cure that it names is first tried on a few of those plots.
"""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._core.recurrence.parameters import RQAParameters, state_length
from ..._core.recurrence.plots import Plots, Series
from ..._core.recurrence.rules import rule_of
from ..._core.recurrence.statistics import Statistics
from ..._core.recurrence.tiles import Bands, Grid
from ..._utils import logger, warn
from .batches import read_series
from .plan import Plan
from .problems import RATE
from .running import Values, scale

#: Between broad-band EEG at 500 Hz, and its alpha band, where noise does as well.
MAX_DET = 0.98
_CURED_DET = 0.9
_N_PROBES = 5
_PROBE_STATES = 1000
#: The names under which ``flag`` adds to the values of a run.
_FLAGS = {"l_max": "l_max at its ceiling", "det": "det saturated"}


class _Run(NamedTuple):
    plan: Plan
    #: By measure, for each plot: 1 if saturated, 0 if not, and NaN if undefined.
    flags: dict[str, np.ndarray]


_gathered: ContextVar[list[_Run] | None] = ContextVar("runs", default=None)


def flag(values: Values, grid: Grid, params: RQAParameters) -> Values:
    """Add to a batch's measures which of its plots are saturated."""
    flags = {}
    if "l_max" in values:
        flags["l_max"] = values["l_max"] >= _ceiling(grid, params.theiler)
    elif "div" in values:
        flags["l_max"] = np.rint(1 / values["div"]) >= _ceiling(grid, params.theiler)
    if "det" in values:
        flags["det"] = values["det"] > MAX_DET
    # Empty, full and blank plots have warnings of their own.
    counts = (values[RATE] > 0) & (values[RATE] < 1)
    return values | {_FLAGS[k]: np.where(counts, x, np.nan) for k, x in flags.items()}


def check_saturation(plan: Plan, values: Values) -> None:
    """Take the flags out of a run's values, and warn if most plots have one."""
    flags = {name: values.pop(key) for name, key in _FLAGS.items() if key in values}
    if logger.getEffectiveLevel() > logging.WARNING:
        return
    if (runs := _gathered.get()) is None:
        _warn([_Run(plan, flags)])
    else:
        runs.append(_Run(plan, flags))


@contextmanager
def one_saturation_warning() -> Iterator[None]:
    """Judge the plots of all the analyses within as those of one call."""
    if _gathered.get() is not None:
        yield
        return
    runs: list[_Run] = []
    token = _gathered.set(runs)
    try:
        yield
    finally:
        _gathered.reset(token)
    _warn(runs)


def _ceiling(grid: Grid, theiler: int) -> np.ndarray:
    """Return the longest line that fits between gaps, beside the Theiler window."""
    rows, columns = grid.distinct()
    longest = np.zeros(len(rows))
    for first, second in ((rows, columns[:, theiler:]), (rows[:, theiler:], columns)):
        size = min(first.shape[1], second.shape[1])
        cells = first[:, :size] & second[:, :size]
        if cells.all():
            longest = np.maximum(longest, size)
        else:
            places = np.arange(1, size + 1)
            lengths = places - np.maximum.accumulate(places * ~cells, axis=1)
            longest = np.maximum(longest, lengths.max(axis=1))
    return np.where(longest > 1, longest, np.inf)


def _warn(runs: list[_Run]) -> None:
    shares = {}
    for name in _FLAGS:
        flags = [run.flags[name] for run in runs if name in run.flags]
        n_found = sum(int((x == 1).sum()) for x in flags)
        n_plots = sum(int(np.isfinite(x).sum()) for x in flags)
        if 2 * n_found > n_plots:
            shares[name] = (
                f"{n_found} of {n_plots} plots" if n_plots > 1 else "the plot"
            )
    if not shares:
        return
    faults = {
        "l_max": "l_max is as long as a line can be in {}",
        "det": f"det is above {MAX_DET} in {{}}",
    }
    warn(
        "The recurrence measures say little: "
        + ", and ".join(faults[name].format(x) for name, x in shares.items())
        + ". Any signal that changes little from one sample to the next gives that, "
        f"noise included. {_find_cure(runs, shares)}"
    )


def _find_cure(runs: list[_Run], faults: Mapping[str, str]) -> str:
    probes = list(_read_probes(runs, next(iter(faults))))
    params = probes[0].params
    changes, incurable = [], []
    if "l_max" in faults:
        theiler = _find_theiler(probes)
        if theiler is None:
            incurable.append("l_max and div")
        else:
            probes = [probe.with_theiler(theiler) for probe in probes]
            is_auto = theiler == state_length(params)
            changes.append("theiler='auto'" if is_auto else f"theiler={theiler}")
    if any("det" in run.flags for run in runs):
        curves = [probe.det_by_l_min() for probe in probes]
        # Another Theiler window can tip det over its limit.
        is_near = [x[params.l_min :][:1].sum() > MAX_DET - 0.005 for x in curves]
        if "det" in faults or (changes and np.mean(is_near) > 0.5):
            l_min = np.median([np.argmax(x <= _CURED_DET) for x in curves])
            changes.append(f"l_min={max(int(np.ceil(l_min)), params.l_min + 1)}")
    if not changes:
        return f"No Theiler window helps here, so leave {incurable[0]} out of measures."
    cure = f"Pass {' and '.join(changes)}, and use the same in the whole study."
    if params.kind == "cross" and changes[0].startswith("theiler"):
        cure += (
            " In a cross plot that leaves out the smallest lags; to keep them, leave "
            "l_max and div out of measures instead."
        )
    return cure + "".join(f" Leave {name} out of measures." for name in incurable)


class _Probe:
    """An excerpt of one plot, counted anew."""

    def __init__(self, series: list[Series], params: RQAParameters) -> None:
        self._series, self.params = series, params
        plots, bands = Plots(series, params), Bands()
        self._grid = plots.grid
        sieves = plots.make_sieves(plots.find_radii(bands)[0])
        needs = {"diagonal", "profile"}
        self._counts = Statistics(plots.grid, sieves, params, needs, bands).counts

    @property
    def widest(self) -> int:
        """The widest Theiler window that is worth trying."""
        spare = min(self._grid.shape[1:]) - rule_of(self.params).fewest_states
        return spare // 2

    def with_theiler(self, theiler: int) -> "_Probe":
        if theiler == self.params.theiler:
            return self
        return _Probe(self._series, replace(self.params, theiler=theiler))

    def rates(self, lags: np.ndarray) -> np.ndarray:
        """Return the rate on some diagonals, on the side where it is higher."""
        assert self._counts.profile is not None
        places = self._grid.shape[1] + np.array([lags, -lags])
        cells = self._grid.count_diagonal_cells()[0, places]
        return (self._counts.profile[0, places] / np.maximum(cells, 1)).max(axis=0)

    def det_by_l_min(self) -> np.ndarray:
        """Return ``det`` for each ``l_min`` from 0, until it is 0."""
        lines = np.append(self._counts.lines["diagonal"][0], 0)
        points = np.cumsum((lines * np.arange(len(lines)))[::-1])[::-1]
        return points / max(points[0], 1)


def _find_theiler(probes: list[_Probe]) -> int | None:
    """Widen the window from "auto" until the diagonal beside it is mostly empty."""
    params, widest = probes[0].params, min(probe.widest for probe in probes)
    theiler = max(state_length(params), params.theiler + 1)
    for _ in range(5):  # at a fixed rate, a wider window raises the radius
        if theiler > widest:
            break
        lags = np.arange(theiler, widest + 1)
        rates = np.median([x.with_theiler(theiler).rates(lags) for x in probes], axis=0)
        if rates[0] <= 0.5:
            return theiler
        theiler = int(lags[rates <= max(rates.min(), 0.25)][0])
    return None


def _read_probes(runs: list[_Run], name: str) -> Iterator[_Probe]:
    """Read evenly spread plots among those in which a measure is saturated."""
    found = [np.flatnonzero(run.flags.get(name, np.zeros(0)) == 1) for run in runs]
    owners = np.repeat(np.arange(len(runs)), [len(x) for x in found])
    places = np.concatenate(found)
    chosen = (np.arange(_N_PROBES) + 0.5) * len(places) / _N_PROBES
    for k in np.unique(chosen.astype(int)):
        plan = runs[owners[k]].plan
        yield _read_probe(plan, *map(int, np.unravel_index(places[k], plan.shape)))


def _read_probe(plan: Plan, epoch: int, site: int, window: int) -> _Probe:
    params, start = plan.params, window * plan.step
    is_whole = params.window_scope == "whole"
    scaled = []
    for signals, channels, length in zip(
        plan.signals, plan.inputs.channels, plan.lengths, strict=True
    ):
        times = slice(start, start + length)
        read = np.array([epoch]), np.array(channels[site])
        series = read_series(signals, *read, slice(None) if is_whole else times)
        series = scale(series, params)[0]
        scaled.append(_crop(series, start, length) if is_whole else series)
    # Keep the excerpt with the fewest gaps, long enough for the parameters.
    scales = state_length(params), params.theiler, params.l_min, plan.rule.fewest_states
    size = max(_PROBE_STATES, 10 * max(int(np.max(x)) for x in scales))
    n_times = min(plan.lengths)
    if n_times <= size:
        return _Probe([_crop(x, 0, size) for x in scaled], params)
    missing = sum(np.isnan(x.data[0, :, :n_times]).any(axis=0) for x in scaled)
    before = np.append(0, np.cumsum(missing))
    first = int(np.argmin(before[size:] - before[:-size]))
    return _Probe([_crop(x, first, size) for x in scaled], params)


def _crop(series: Series, start: int, length: int) -> Series:
    times = slice(start, start + length)
    joins = None if series.joins is None else series.joins[:, times]
    return Series(series.data[..., times], joins)
