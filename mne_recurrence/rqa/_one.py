"""RQA of one recording."""

from collections.abc import Mapping, Sequence
from typing import Any

from .._core.recurrence.parameters import make_parameters
from .._utils import verbose
from ._docs import fill_doc
from ._inputs import one_recording
from ._plan import MAX_STATES
from ._rqa import RQA, EpochsRQA, compute_measures


@verbose
@fill_doc
def compute_rqa(
    inst: Any,
    picks: Any = None,
    *,
    dim: int | str = "auto",
    delay: int | str = "auto",
    radius: float | None = None,
    radius_scale: str | None = None,
    rate: float | None = None,
    n_neighbors: int | None = None,
    metric: str = "chebyshev",
    normalize: str | None = "zscore",
    categorical: bool = False,
    theiler: int | str | None = None,
    theiler_vertical: bool | None = None,
    l_min: int = 2,
    v_min: int = 2,
    w_min: int | None = None,
    border: str | None = None,
    measures: str | Sequence[str] | None = None,
    window: float | None = None,
    step: float | None = None,
    window_scope: str = "window",
    convention: str = "crptoolbox",
    exclude: str | Sequence[str] = "bads",
    tmin: float | None = None,
    tmax: float | None = None,
    reject_by_annotation: bool = True,
    sfreq: float | None = None,
    ch_names: Sequence[str] | None = None,
    max_states: int | None = MAX_STATES,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> RQA | EpochsRQA:
    """Quantify the recurrence plot of each channel, in each epoch and window.

    A state is ``x[i], x[i + delay], ..., x[i + (dim - 1) * delay]``, and two states
    recur when they are near each other. The results are exact, and the plot is never
    stored. :ref:`measures` has the definitions and the pitfalls.

    Parameters
    ----------
    %(inst)s
    %(picks)s
    %(embedding)s
    %(radius_rate)s
    %(n_neighbors)s
    %(metric_normalize)s
    %(categorical)s
    %(lines)s
    %(measures)s
    %(windows)s
    %(convention)s
    %(exclude)s
    %(tmin_tmax)s
    %(reject_by_annotation)s
    %(sfreq_ch_names)s
    %(max_states)s
    %(n_jobs)s
    %(verbose)s

    %(rqa)s

    See Also
    --------
    compute_recurrence_plot : One plot, to look at.
    compute_radius_sweep : Help in choosing a radius.

    %(marwan)s

    Examples
    --------
    >>> import mne_recurrence as mr
    >>> epochs, _ = mr.datasets.simulate_duet(n_trials=2).epochs
    >>> rqa = epochs.compute_rqa(["C1", "Cz"], dim=4, delay=10, rate=0.1)
    >>> rqa.get_data("det").shape
    (4, 2)
    """
    arguments = dict(locals())
    params = make_parameters("auto", arguments)
    return compute_measures(one_recording(arguments), params, arguments)


@verbose
@fill_doc
def compute_mdrqa(
    inst: Any,
    picks: Any = None,
    *,
    rois: Mapping[str, Any] | None = None,
    dim: int | str = 1,
    delay: int | str = "auto",
    radius: float | None = None,
    radius_scale: str | None = None,
    rate: float | None = None,
    n_neighbors: int | None = None,
    metric: str = "chebyshev",
    normalize: str | None = "zscore",
    categorical: bool = False,
    theiler: int | str | None = None,
    theiler_vertical: bool | None = None,
    l_min: int = 2,
    v_min: int = 2,
    w_min: int | None = None,
    border: str | None = None,
    measures: str | Sequence[str] | None = None,
    window: float | None = None,
    step: float | None = None,
    window_scope: str = "window",
    convention: str = "crptoolbox",
    exclude: str | Sequence[str] = "bads",
    tmin: float | None = None,
    tmax: float | None = None,
    reject_by_annotation: bool = True,
    sfreq: float | None = None,
    ch_names: Sequence[str] | None = None,
    max_states: int | None = MAX_STATES,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> RQA | EpochsRQA:
    """Quantify the recurrences of several channels taken together.

    Each channel is normalised on its own, and gives ``dim`` coordinates of one
    state. With ``dim="auto"``, the channels share the dimension that one would need.

    Parameters
    ----------
    %(inst)s
    %(picks)s
    rois : dict | None
        Names of regions, each with its channels, to get a result for each region.
        Those in ``exclude`` are left out. None makes one region, ``"multivariate"``,
        of ``picks``.
    %(embedding)s
    %(radius_rate)s
    %(n_neighbors)s
    %(metric_normalize)s
    %(categorical)s
    %(lines)s
    %(measures)s
    %(windows)s
    %(convention)s
    %(exclude)s
    %(tmin_tmax)s
    %(reject_by_annotation)s
    %(sfreq_ch_names)s
    %(max_states)s
    %(n_jobs)s
    %(verbose)s

    %(rqa)s

    References
    ----------
    Wallot, Roepstorff and Mønster (2016). Multidimensional recurrence quantification
    analysis (MdRQA) for the analysis of multidimensional time-series. Frontiers in
    Psychology 7, 1835.

    Examples
    --------
    >>> import mne_recurrence as mr
    >>> epochs, _ = mr.datasets.simulate_duet(n_trials=2).epochs
    >>> rois = {"left": ["C3", "C1"], "right": ["C4", "Cz"]}
    >>> epochs.compute_mdrqa(rois=rois).ch_names
    ['left', 'right']
    """
    arguments = dict(locals())
    params = make_parameters("auto", arguments)
    inputs = one_recording(arguments, multivariate=True)
    return compute_measures(inputs, params, arguments)
