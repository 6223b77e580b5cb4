"""Make one recurrence plot."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any, Literal

import numpy as np

from .._core.checks import check_names, check_option, list_some
from .._core.recurrence.parameters import (
    Border,
    Count,
    Counting,
    Embedding,
    Metric,
    Normalize,
    Number,
    RadiusScale,
    Samples,
    Theiler,
    Threshold,
    Tool,
)
from .._core.recurrence.plots import Plots
from .._core.recurrence.rules import make_parameters
from .._signals import Inspector, Reading, Signals, tell
from .._utils import verbose
from .engine import (
    MAX_STATES,
    MULTIVARIATE,
    RATE,
    Inputs,
    Plan,
    Problems,
    Running,
    Sites,
    make_bands,
    make_plan,
    open_signals,
    plain_info,
    quantify,
    read_series,
    scale,
)
from .results import RecurrencePlot, find_origin
from .signatures import fill_doc


@verbose
@fill_doc
def compute_recurrence_plot(
    inst: Any,
    picks: Any = None,
    *,
    other: Any = None,
    other_picks: Any = None,
    kind: Literal["auto", "cross", "joint"] | None = None,
    epoch: int = 0,
    dim: Samples = "auto",
    delay: Samples = "auto",
    radius: Number = None,
    radius_scale: RadiusScale = None,
    rate: Number = None,
    n_neighbors: Count = None,
    perpendicular: float | None = None,
    metric: Metric = "chebyshev",
    normalize: Normalize = "zscore",
    categorical: bool = False,
    theiler: Theiler = None,
    theiler_vertical: bool | None = None,
    l_min: int = 2,
    v_min: int = 2,
    w_min: int | None = None,
    border: Border = None,
    convention: Tool = "crptoolbox",
    match: str = "selection",
    names: tuple[str, str] = ("A", "B"),
    exclude: str | Sequence[str] = "bads",
    tmin: float | None = None,
    tmax: float | None = None,
    reject_by_annotation: bool = True,
    sfreq: float | None = None,
    ch_names: Sequence[str] | None = None,
    max_states: int | None = MAX_STATES,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> RecurrencePlot:
    """Make one recurrence plot, to draw or to take apart.

    Several channels make one multivariate plot. The result keeps the signals and the
    radius rather than the cells, so it is small whatever the length.

    Parameters
    ----------
    %(inst)s
    %(picks)s
    other : same type as inst | None
        The second recording of a cross or joint plot.
    other_picks : str | array-like | slice | None
        The channels of ``other``. None takes those with the same names.
    kind : 'auto' | 'cross' | 'joint' | None
        None is ``"cross"`` if there is an ``other``, and else ``"auto"``.
    epoch : int
        The position of the epoch, among the common ones if there are two Epochs.
    %(embedding)s
    %(radius_rate)s
    %(n_neighbors)s
    %(perpendicular)s
    %(metric_normalize)s
    %(categorical)s
    %(lines)s
    %(convention)s
    %(match_names)s
    %(exclude)s
    %(tmin_tmax)s
    %(reject_by_annotation)s
    %(sfreq_ch_names)s
    %(max_states)s
    %(n_jobs)s
    %(verbose)s

    Returns
    -------
    plot : RecurrencePlot
        The plot.

    %(marwan)s

    Examples
    --------
    >>> import mne_recurrence as mr
    >>> plot = mr.compute_recurrence_plot(
    ...     [0, 1, 0, 1], dim=1, radius=0.5, normalize=None
    ... )
    >>> plot.get_data().astype(int)
    array([[1, 0, 1, 0],
           [0, 1, 0, 1],
           [1, 0, 1, 0],
           [0, 1, 0, 1]])
    """
    params = make_parameters(
        _check_kind(kind, other),
        Embedding(dim, delay, metric, normalize),
        Threshold(radius, radius_scale, rate, n_neighbors, categorical, perpendicular),
        Counting(theiler, theiler_vertical, l_min, v_min, w_min, border, convention),
    )
    reading = Reading(exclude, tmin, tmax, reject_by_annotation, sfreq, ch_names)
    if other is None:
        signals = open_signals([inst], [picks], reading, params=params)
    else:
        both = [picks, picks if other_picks is None else other_picks]
        signals = open_signals([inst, other], both, reading, match, params)
        if other_picks is None and params.kind == "cross":
            signals = _common_channels(*signals)
    n_epochs = signals[0].shape[0]
    if not isinstance(epoch, Integral) or not -n_epochs <= epoch < n_epochs:
        raise IndexError(
            f"epoch must be a position from 0 to {n_epochs - 1}, but got {epoch!r}."
        )
    channels = [[tuple(range(x.shape[1]))] for x in signals]
    inputs = Inputs(signals, channels, _make_site(signals, names))
    plan, epoch = (
        make_plan(inputs, params, Running(max_states, n_jobs)),
        epoch % n_epochs,
    )
    return _make_plot(plan, epoch, find_origin(inst, signals[0], epoch))


def _check_kind(kind: str | None, other: Any) -> str:
    check_option("kind", kind, (None, "auto", "cross", "joint"))
    kind = kind or ("auto" if other is None else "cross")
    if (kind == "auto") != (other is None):
        raise ValueError(
            "kind='cross' and kind='joint' need a second recording in other, and "
            f"kind='auto' takes none, but got kind={kind!r}."
        )
    return kind


def _common_channels(a: Signals, b: Signals) -> list[Signals]:
    """Put the channels of both in one order; two single ones pair as they are."""
    if a.shape[1] == b.shape[1] == 1:
        return [a, b]
    common = [name for name in a.ch_names if name in b.ch_names]
    if not common:
        raise ValueError(
            f"The recordings share no channel name: {list_some(a.ch_names, 4)} against "
            f"{list_some(b.ch_names, 4)}. Name those of other in other_picks."
        )
    return [
        x.take_channels([x.ch_names.index(name) for name in common]) for x in (a, b)
    ]


def _make_site(signals: list[Signals], names: tuple[str, str]) -> Sites:
    sfreq = signals[0].sfreq
    infos = [
        x.info if x.shape[1] == 1 else plain_info([MULTIVARIATE], sfreq)
        for x in signals
    ]
    if len(infos) == 1:
        return Sites.of_channels(infos[0])
    a, b = (info["ch_names"][0] for info in infos)
    info = infos[0] if a == b else plain_info([f"{a} x {b}"], sfreq)
    columns = {"channel": info["ch_names"], "channel_a": [a], "channel_b": [b]}
    return Sites(info, columns, tuple(infos), check_names(names))


def _make_plot(plan: Plan, epoch: int, origin: Any) -> RecurrencePlot:
    params, epochs = plan.params, np.array([epoch])
    series, flats = [], []
    inspectors = [Inspector(signals) for signals in plan.signals]
    for signals, inspector in zip(plan.signals, inspectors, strict=True):
        channels = np.arange(signals.shape[1])
        raw = read_series(signals, epochs, channels, slice(None))
        if not plan.rule.reads_labels:
            inspector.scan(raw.data, epochs, channels)
        scaled, flat = scale(raw, params)
        series.append(scaled)
        flats.append(flat)
    tell(inspectors, plan.inputs.sites.names)
    plots = Plots(series, params)
    bands = make_bands(plan.n_states[0] * plan.n_states[-1], plan.n_threads)
    radii, rates = plots.find_radii(bands)
    problems = Problems(plan)
    problems.note([np.array(x) for x in plan.inputs.channels], flats, rates)
    counted = quantify(plots.grid, plots.make_sieves(radii), params, (), bands)
    problems.warn(counted[RATE].reshape(1, 1, 1))
    return RecurrencePlot(
        {
            "series": [(x.data, x.joins) for x in series],
            "radii": radii,
            "matrix": None,
            "params": vars(params),
            "sites": vars(plan.inputs.sites),
            "channels": [x.ch_names for x in plan.signals],
            "tmin": [x.tmin for x in plan.signals],
            "origin": origin,
            "has_sfreq": plan.signals[0].has_sfreq,
        }
    )
