"""RQA of two recordings."""

from collections.abc import Mapping, Sequence
from typing import Any

from .._core.recurrence.parameters import make_parameters
from .._utils import verbose
from ._docs import fill_doc
from ._inputs import two_recordings
from ._plan import MAX_STATES
from ._rqa import RQA, EpochsRQA, compute_measures


@verbose
@fill_doc
def compute_cross_rqa(
    a: Any,
    b: Any,
    picks: Any = None,
    *,
    pairs: str | Sequence[tuple[Any, Any]] = "matched",
    rois: Mapping[str, Any] | None = None,
    dim: int | str = "auto",
    delay: int | tuple[int, int] | str = "auto",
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
) -> RQA | EpochsRQA:
    """Quantify how two signals visit the same states.

    Cell ``[i, j]`` compares state ``i`` of ``a`` with state ``j`` of ``b``, and
    vertical lines run along ``j``. Continuous recordings may differ in length.

    Parameters
    ----------
    %(a_b)s
    %(picks)s
    %(pairs)s
    rois : dict | None
        Names of regions, each with its channels, for multivariate plots. Regions then
        stand for channels, in ``pairs`` too, and use what is good in both recordings.
    %(embedding)s
    %(radius_rate)s
    %(n_neighbors)s
    %(metric_normalize)s
    %(categorical)s
    %(lines)s
    %(measures)s
    %(windows)s
    %(convention)s
    %(match_names)s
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
    compute_lag_profile : At which lag the two signals are alike.
    mne_recurrence.Dyad : Two people, with tests of their coupling.

    %(marwan)s

    Examples
    --------
    >>> import mne_recurrence as mr
    >>> a, b = mr.datasets.simulate_duet(n_trials=2).epochs
    >>> rqa = mr.compute_cross_rqa(a, b, ["C1", "Cz"], pairs="all", dim=4, delay=10)
    >>> rqa.ch_names
    ['C1 x C1', 'C1 x Cz', 'Cz x C1', 'Cz x Cz']
    """
    arguments = dict(locals())
    params = make_parameters("cross", arguments)
    return compute_measures(two_recordings(arguments), params, arguments)


@verbose
@fill_doc
def compute_joint_rqa(
    a: Any,
    b: Any,
    picks: Any = None,
    *,
    pairs: str | Sequence[tuple[Any, Any]] = "matched",
    rois: Mapping[str, Any] | None = None,
    dim: int | tuple[int, int] | str = "auto",
    delay: int | tuple[int, int] | str = "auto",
    radius: float | tuple[float, float] | None = None,
    radius_scale: str | None = None,
    rate: float | tuple[float, float] | None = None,
    n_neighbors: int | tuple[int, int] | None = None,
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
) -> RQA | EpochsRQA:
    """Quantify the times at which two signals both recur.

    The plot is the product of the two auto plots, so the signals need not be of one
    kind. ``dim``, ``delay``, ``radius``, ``rate`` and ``n_neighbors`` may each be a
    pair, with a value for ``a`` and one for ``b``. A rate is that of each auto plot:
    for independent signals, the joint ``rr`` is about the product of the two.

    Parameters
    ----------
    %(a_b)s
    %(picks)s
    %(pairs)s
    rois : dict | None
        Names of regions, each with its channels, for multivariate plots. Regions then
        stand for channels, in ``pairs`` too, and use what is good in both recordings.
    %(embedding)s
    %(radius_rate)s
    %(n_neighbors)s
    %(metric_normalize)s
    %(categorical)s
    %(lines)s
    %(measures)s
    %(windows)s
    %(convention)s
    %(match_names)s
    %(exclude)s
    %(tmin_tmax)s
    %(reject_by_annotation)s
    %(sfreq_ch_names)s
    %(max_states)s
    %(n_jobs)s
    %(verbose)s

    %(rqa)s

    %(marwan)s

    Examples
    --------
    >>> import numpy as np, mne_recurrence as mr
    >>> x = np.random.default_rng(0).normal(size=400)
    >>> rqa = mr.compute_joint_rqa(x, -x, dim=2, delay=1, rate=(0.1, 0.2))
    >>> rqa.get_data("rr").round(3), rqa.radius.shape
    (array([0.1]), (1, 2))
    """
    arguments = dict(locals())
    params = make_parameters("joint", arguments)
    return compute_measures(two_recordings(arguments), params, arguments)
