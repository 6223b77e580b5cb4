"""Filtering a recording at one band, or at a band for each condition."""

from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import pairwise
from typing import Any

import mne
import numpy as np
import pandas as pd
from scipy import fft, signal

from .._core.checks import check_positive, list_some
from .._signals import annotate_breaks, breaks_by_epoch, map_stretches, resolve_picks
from .._utils import fill_doc, logger, verbose, warn
from ._sinc import convolve, design
from ._spans import TRIAL_DOCS, Spans

_DOCS = TRIAL_DOCS | {
    "cutoffs": """
l_freq, h_freq : float | None
    The cutoffs of the high-pass and the low-pass filter, at -6 dB, in Hz. MNE's
    ``filter`` takes the edges of the passband instead. None leaves that filter out.""",
    "order": """
order : int | 'auto'
    The even order of each filter. ``"auto"`` is the lowest that resolves the band.
    Scheurich et al. used 1000 at 512 Hz, which passes far more than a tapping band.""",
}


@fill_doc(_DOCS)
def describe_filter(
    l_freq: float | None,
    h_freq: float | None,
    sfreq: float,
    *,
    order: int | str = "auto",
) -> pd.Series:
    """Measure the band that :func:`sinc_filter` really passes.

    Parameters
    ----------
    %(cutoffs)s
    sfreq : float
        The sampling rate, in Hz.
    %(order)s

    Returns
    -------
    response : Series
        The ``order``; the ``gain`` at the peak; and ``passed_fmin`` and
        ``passed_fmax``, in Hz, where the amplitude has fallen to half of that.

    %(scheurich_2025)s

    Examples
    --------
    >>> from mne_recurrence.preprocessing import describe_filter
    >>> describe_filter(1.8, 2.0, 512, order=1000).round(1).to_dict()
    {'order': 1000.0, 'gain': 0.4, 'passed_fmin': 1.5, 'passed_fmax': 2.3}
    """
    kernels = design(l_freq, h_freq, check_positive("sfreq", sfreq), order)
    n_fft = fft.next_fast_len(max(8 * len(kernels[0]), 1 << 16), real=True)
    gain = np.abs(fft.rfft(reduce(signal.fftconvolve, kernels), n_fft))
    half = gain.max() / 2
    edges = []
    for inner, step in zip(np.flatnonzero(gain >= half)[[0, -1]], (-1, 1), strict=True):
        pair = [np.clip(inner + step, 0, len(gain) - 1), inner]
        edges.append(np.interp(half, gain[pair], pair) * sfreq / n_fft)
    return pd.Series(
        {
            "order": len(kernels[0]) - 1,
            "gain": gain.max(),
            "passed_fmin": edges[0],
            "passed_fmax": edges[1],
        }
    )


def _report(
    name: str, band: Sequence[Any], inst: Any, order: int | str, n_times: int
) -> pd.Series:
    sfreq = inst.info["sfreq"]
    response = describe_filter(band[0], band[1], sfreq, order=order)
    logger.info(
        f"{name} of order {response['order']:.0f} passes {response['passed_fmin']:.2f}-"
        f"{response['passed_fmax']:.2f} Hz, with a peak gain of {response['gain']:.2f}"
    )
    if response["order"] >= n_times:
        warn(
            f"The filter is {response['order'] / sfreq:.3g} s long and the data only "
            f"{n_times / sfreq:.3g} s, so the edges distort all of it. Filter before "
            "cutting epochs, widen the band, or lower order."
        )
    return response


@verbose
@fill_doc(_DOCS)
def sinc_filter(
    inst: Any,
    l_freq: float | None,
    h_freq: float | None,
    *,
    order: int | str = "auto",
    picks: Any = None,
    verbose: bool | str | int | None = None,
) -> Any:
    """High-pass and then low-pass filter with a Hann-windowed sinc, as EEGLAB does.

    The delay is removed, and the band really passed is logged. The stretches between
    :ref:`breaks <recordings>` and NaNs are filtered one by one.

    Parameters
    ----------
    inst : Raw | Epochs | Evoked
        The data, which stays as it is.
    %(cutoffs)s
    %(order)s
    %(picks)s
    %(verbose)s

    Returns
    -------
    filtered : Raw | Epochs | Evoked
        A copy with the picked channels filtered, and the others unchanged. Its
        ``info["highpass"]`` and ``info["lowpass"]``, which only MNE can set, are as
        before.

    See Also
    --------
    describe_filter, filter_trials

    %(widmann)s

    Examples
    --------
    >>> from mne_recurrence.datasets import simulate_duet
    >>> from mne_recurrence.preprocessing import sinc_filter
    >>> raw = simulate_duet(n_trials=1).raws[0]
    >>> filtered = sinc_filter(raw, 1.5, 2.3, picks="C1")
    >>> bool(filtered.get_data("C1").std() < raw.get_data("C1").std())
    True
    """
    if not isinstance(inst, mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked):
        raise TypeError(
            f"inst must be Raw, Epochs or Evoked, but got {type(inst).__name__}. Wrap "
            "an array in mne.io.RawArray."
        )
    kernels = design(l_freq, h_freq, inst.info["sfreq"], order)
    channels = resolve_picks(inst.info, picks, references=True)
    _report("The filter", (l_freq, h_freq), inst, order, len(inst.times))
    filtered = inst.copy() if isinstance(inst, mne.Evoked) else inst.copy().load_data()
    return map_stretches(
        filtered, channels, lambda x: np.apply_along_axis(convolve, -1, x, kernels)
    )


@verbose
@fill_doc(_DOCS)
def filter_trials(
    raw: mne.io.BaseRaw,
    bands: pd.DataFrame | Mapping[str, tuple[float, float]],
    *,
    trials: Any = None,
    order: int | str = "auto",
    picks: Any = None,
    verbose: bool | str | int | None = None,
) -> tuple[mne.io.BaseRaw, pd.DataFrame]:
    """Filter each trial at the band of its condition, such as the tapping band.

    The filter is that of :func:`sinc_filter`. It runs over the continuous data, so a
    trial has no edges of its own. The band changes midway between trials.

    Parameters
    ----------
    raw : mne.io.Raw
        One person's recording, which stays as it is.
    bands : DataFrame | dict
        One row for each ``condition``, with ``fmin`` and ``fmax`` in Hz, as from
        :func:`mne_recurrence.tapping.tapping_band`; or ``{condition: (fmin, fmax)}``.
    %(trials)s
    %(order)s
    %(picks)s
    %(verbose)s

    Returns
    -------
    filtered : mne.io.Raw
        A copy with the picked channels alone.
    passed : DataFrame
        For each ``condition``, ``fmin``, ``fmax`` and what :func:`describe_filter`
        says was really passed.

    %(scheurich_2025)s

    Examples
    --------
    >>> from mne_recurrence.datasets import simulate_duet
    >>> from mne_recurrence.preprocessing import filter_trials
    >>> raw = simulate_duet(n_trials=1).raws[0]
    >>> bands = {"stable": (1.8, 2.0), "variable": (1.4, 2.4)}
    >>> filtered, passed = filter_trials(raw, bands, order=250, picks="C1")
    >>> passed[["condition", "passed_fmin", "passed_fmax"]].round(1)
      condition  passed_fmin  passed_fmax
    0    stable          1.5          2.3
    1  variable          1.3          2.5
    """
    table = Spans(raw, trials).table
    wanted = _as_bands(bands, table["condition"].unique())
    sfreq = raw.info["sfreq"]
    kernels = {name: design(*band, sfreq, order) for name, band in wanted.items()}
    passed = [
        {"condition": name, "fmin": band[0], "fmax": band[1]}
        | _report(f"{name}: the filter", band, raw, order, raw.n_times).to_dict()
        for name, band in wanted.items()
    ]
    spans = _share_out(table.sort_values("onset"), sfreq, raw.n_times)
    channels = resolve_picks(raw.info, picks)
    (joins,) = breaks_by_epoch(raw, channels)

    def by_condition(series: np.ndarray) -> np.ndarray:
        result = np.empty_like(series)
        for name, pair in kernels.items():
            whole = convolve(series, pair, joins)
            for start, stop in spans[name]:
                result[start:stop] = whole[start:stop]
        return result

    filtered = raw.copy()
    annotate_breaks(filtered)  # before the channel that tells of them is dropped
    filtered.pick(channels).load_data().apply_function(by_condition, "all")
    return filtered, pd.DataFrame(passed).astype({"order": int})


def _as_bands(bands: Any, conditions: Sequence[str]) -> dict[str, tuple[float, float]]:
    if isinstance(bands, Mapping):
        rows = [(name, *np.ravel(band)) for name, band in bands.items()]
    elif isinstance(bands, pd.DataFrame) and {"condition", "fmin", "fmax"} <= {*bands}:
        rows = list(bands[["condition", "fmin", "fmax"]].itertuples(index=False))
    else:
        rows = [()]
    if any(len(row) != 3 for row in rows):
        raise TypeError(
            "bands must be a table with the columns condition, fmin and fmax, or a "
            "dict {condition: (fmin, fmax)}. For one band, use sinc_filter."
        )
    by_name = {str(name): (fmin, fmax) for name, fmin, fmax in rows}
    if len(by_name) < len(rows):
        raise ValueError(
            "bands has several rows for one condition. Keep those of one person, as in "
            "bands.query(\"person == 'A'\")."
        )
    lacking = [name for name in conditions if name not in by_name]
    if lacking:
        raise ValueError(
            f"bands has no row for the trials of {list_some(lacking)}, only for "
            f"{list_some(by_name)}. Add them, or choose the trials with trials=."
        )
    for name in conditions:
        fmin, fmax = by_name[name]
        if None not in (fmin, fmax) and not 0 < fmin < fmax:
            raise ValueError(
                f"The band of {name!r} is {fmin:.3g} to {fmax:.3g} Hz, but needs "
                "0 < fmin < fmax. Its taps may be too few, too irregular or all alike: "
                "give a band of your own."
            )
    return {name: by_name[name] for name in conditions}


def _share_out(
    trials: pd.DataFrame, sfreq: float, n_times: int
) -> dict[str, list[tuple[int, int]]]:
    """Give every sample to the condition of the nearest of the sorted trials."""
    starts = np.rint(trials["onset"].to_numpy() * sfreq).astype(int)
    stops = np.rint((trials["onset"] + trials["duration"]).to_numpy() * sfreq)
    names = trials["condition"].to_numpy()
    clash = (stops[:-1] > starts[1:] + 1) & (names[:-1] != names[1:])
    if clash.any():
        raise ValueError(
            f"Trials of different conditions overlap at "
            f"{starts[1:][clash][0] / sfreq:g} s, so the band there is ambiguous. "
            "Choose the trials with trials=."
        )
    middles = np.minimum((stops[:-1] + starts[1:]) // 2, starts[1:]).astype(int)
    spans: dict[str, list[tuple[int, int]]] = {name: [] for name in names}
    for name, span in zip(names, pairwise([0, *middles, n_times]), strict=True):
        spans[name].append(span)
    return spans
