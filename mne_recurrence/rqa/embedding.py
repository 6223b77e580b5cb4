"""Estimate the delay and the dimension."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._core.checks import check_int, check_names
from .._signals import Reading
from .._utils import count_threads, logger, verbose
from .engine import MAX_DIM, MAX_SAMPLES, MIN_SAMPLES, Estimator, open_signals, pool
from .results import EmbeddingEstimate
from .signatures import fill_doc


@verbose
@fill_doc
def estimate_embedding(
    inst: Any,
    picks: Any = None,
    *,
    other: Any = None,
    delay: int | None = None,
    max_delay: int | None = None,
    max_dim: int = MAX_DIM,
    n_bins: int | None = None,
    max_samples: int = MAX_SAMPLES,
    match: str = "selection",
    names: tuple[str, str] = ("A", "B"),
    exclude: str | Sequence[str] = "bads",
    tmin: float | None = None,
    tmax: float | None = None,
    reject_by_annotation: bool = True,
    sfreq: float | None = None,
    ch_names: Sequence[str] | None = None,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> EmbeddingEstimate:
    """Estimate the delay and the dimension of each epoch and channel.

    The delay is the first minimum of the mutual information between a series and its
    delayed copy. The dimension is where false nearest neighbours, at the pooled delay,
    vanish or no longer fall. :ref:`embedding` has the details.

    Parameters
    ----------
    %(inst)s
    %(picks)s
    other : same type as inst | None
        A second recording, whose channels are pooled with those of the first.
    delay : int | None
        The delay at which to seek the dimension, in samples. None is the estimate.
    max_delay : int | None
        The largest delay to try, in samples. None widens the search as needed, up to
        500 or a fifth of the length.
    max_dim : int
        The largest dimension to try. No state spans more than half of the series.
    n_bins : int | None
        The number of levels for the mutual information. None is the square root of a
        fifth of the length, from 8 to 32.
    max_samples : int
        Of a longer series, a stretch of this many samples near the middle is used.
    %(match_names)s
    %(exclude)s
    %(tmin_tmax)s
    %(reject_by_annotation)s
    %(sfreq_ch_names)s
    %(n_jobs)s
    %(verbose)s

    Returns
    -------
    estimate : EmbeddingEstimate
        The pooled ``delay`` and ``dim``, with the curves behind them.

    References
    ----------
    Fraser and Swinney (1986). Independent coordinates for strange attractors from
    mutual information. Physical Review A 33, 1134-1140.

    Kennel, Brown and Abarbanel (1992). Determining embedding dimension for phase-space
    reconstruction using a geometrical construction. Physical Review A 45, 3403-3411.

    Examples
    --------
    >>> import numpy as np, mne_recurrence as mr
    >>> estimate = mr.estimate_embedding(np.sin(2 * np.pi * np.arange(2000) / 40.3))
    >>> estimate.delay, estimate.dim
    (10, 2)
    """
    reading = Reading(exclude, tmin, tmax, reject_by_annotation, sfreq, ch_names)
    insts = [inst] if other is None else [inst, other]
    signals = open_signals(insts, [picks] * len(insts), reading, match)
    series = Estimator(
        signals,
        check_int("max_samples", max_samples, MIN_SAMPLES),
        count_threads(n_jobs),
    )
    n_times = series.check_length(min(x.n_times for x in signals))
    for name, value in (("delay", delay), ("max_delay", max_delay)):
        if value is not None and check_int(name, value) > n_times // 2:
            raise ValueError(
                f"{name}={value} needs at least {2 * value} samples, but there are "
                f"{n_times}. Lower it, or use more data."
            )
    information, delays = series.delays(
        n_times,
        max_delay,
        None if n_bins is None else check_int("n_bins", n_bins, 3),
        is_used=delay is None,
    )
    delay = pool(delays) if delay is None else int(delay)
    neighbors, dims = series.dims(n_times, delay, check_int("max_dim", max_dim, 2))
    logger.info(f"Estimated delay={delay} samples and dim={pool(dims)}")
    prefixes = [""] if other is None else [f"{name}-" for name in check_names(names)]
    channels = [
        p + c for p, x in zip(prefixes, signals, strict=True) for c in x.ch_names
    ]
    trials, types = signals[0].trials, [t for x in signals for t in x.ch_types]
    arrays = (
        x[0] if trials is None else x for x in (delays, dims, information, neighbors)
    )
    return EmbeddingEstimate(delay, pool(dims), *arrays, channels, trials, types)  # type: ignore[call-arg, arg-type]
