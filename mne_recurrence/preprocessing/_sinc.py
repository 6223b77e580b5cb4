"""The Hann-windowed sinc filter of EEGLAB, on arrays."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal

from .._core.checks import check_int, check_positive
from .._signals import find_stretches

_HANN_TRANSITION = 3.1  # the width of a transition, in units of sfreq / order
_MAX_ORDER = 1 << 20


def design(
    l_freq: float | None, h_freq: float | None, sfreq: float, order: int | str
) -> list[np.ndarray]:
    """Return the kernels of the high-pass and the low-pass filter, as asked for."""
    named = {"l_freq": l_freq, "h_freq": h_freq}
    cutoffs = [check_positive(k, f) for k, f in named.items() if f is not None]
    gaps = np.diff(
        [-min(cutoffs, default=0), *cutoffs, sfreq - max(cutoffs, default=0)]
    )
    if not cutoffs or gaps.min() <= 0:
        raise ValueError(
            f"l_freq={l_freq} and h_freq={h_freq} must be in order and below half of "
            f"the sampling rate ({sfreq / 2:g} Hz), and one must be given."
        )
    if order == "auto":
        width = min(gaps.min(), min(cutoffs))
        order = 2 * int(np.ceil(_HANN_TRANSITION * sfreq / width / 2))
    length = check_int("order", order, minimum=2) + 1
    if length % 2 == 0 or length > _MAX_ORDER:
        raise ValueError(
            f"order must be even and below {_MAX_ORDER}, but is {order}. If it was "
            "'auto', widen the band."
        )
    kernels = [signal.firwin(length, f, window="hann", fs=sfreq) for f in cutoffs]
    if l_freq is not None:
        kernels[0] = signal.unit_impulse(length, "mid") - kernels[0]
    return kernels


def convolve(
    series: np.ndarray, kernels: list[np.ndarray], joins: ArrayLike = ()
) -> np.ndarray:
    """Filter without delay, and never across a join or a NaN."""
    filtered = np.full(len(series), np.nan)
    for _, times in find_stretches(np.isfinite(series)[None], joins):
        piece = series[times]
        for kernel in kernels:  # EEGLAB, too, pads with the first and last value
            padded = np.pad(piece, len(kernel) // 2, mode="edge")
            piece = signal.oaconvolve(padded, kernel, mode="valid")
        filtered[times] = piece
    return filtered


def review_kernels(sfreq: float) -> list[np.ndarray]:
    """Return the papers' 1-40 Hz filter, as long in seconds as theirs at 512 Hz."""
    order = 2 * round(500 * sfreq / 512)
    return design(1.0, 40.0 if sfreq > 84 else None, sfreq, order)
