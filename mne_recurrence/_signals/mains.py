"""The share of a signal's power that is noise from the mains."""

from functools import lru_cache

import numpy as np

from .findings import MAINS, Finding
from .record import Signals

FREQUENCIES = (50, 60)
_N_PIECES = 3  # of each channel in a block
_SHORTEST = 0.2  # seconds


class Mains:
    """Finds channels in which 50 or 60 Hz, with two harmonics, is most of the power.

    It looks at a few pieces of a second. Their trend is removed, as an offset or a
    drift says nothing about the lines of a recurrence plot.
    """

    def __init__(self, signals: Signals) -> None:
        self._names = signals.ch_names
        self._sfreq = signals.sfreq if signals.has_sfreq else 0.0
        self._shares = np.zeros((len(self._names), len(FREQUENCIES)))
        self._n_pieces = np.zeros(len(self._names))
        self._limit = 0.5

    def scan(
        self, data: np.ndarray, epochs: np.ndarray, channels: np.ndarray, start: int = 0
    ) -> None:
        """Look at a block that ``Signals.read`` gave for these positions."""
        length = min(round(self._sfreq), data.shape[-1])
        if self._sfreq <= 2 * min(FREQUENCIES) or length < _SHORTEST * self._sfreq:
            return
        if length < 0.75 * self._sfreq:  # too short to tell a line from a narrow band
            self._limit = 0.8
        n_each = data.shape[-1] // length
        n_all = len(data) * n_each
        chosen = {(2 * k + 1) * n_all // (2 * _N_PIECES) for k in range(_N_PIECES)}
        shares = self._measure(data, sorted(chosen), length)
        is_known = np.isfinite(shares[..., 0])
        if not is_known.any(axis=0).all():  # they fell into gaps, so look further
            shares = self._measure(data, range(0, n_all, n_all // 32 + 1), length)
            is_known = np.isfinite(shares[..., 0])
        self._shares[channels] += shares.sum(axis=0, where=is_known[..., None])
        self._n_pieces[channels] += is_known.sum(axis=0)

    def _measure(
        self, data: np.ndarray, chosen: list[int] | range, length: int
    ) -> np.ndarray:
        places = (divmod(k, data.shape[-1] // length) for k in chosen)
        pieces = np.array(
            [data[e, :, k * length : (k + 1) * length] for e, k in places]
        )
        trends, window, bands = _prepare(length, self._sfreq)
        pieces -= pieces[..., :1].copy()  # which leaves a flat piece exactly 0
        pieces -= pieces @ trends @ trends.T
        spectrum = np.fft.rfft(pieces * window)
        power = (spectrum.real**2 + spectrum.imag**2) @ bands
        return power[..., 1:] / np.where(power[..., :1] > 0, power[..., :1], np.nan)

    def finding(self) -> Finding | None:
        """Name the channels, the worst first."""
        shares = self._shares / np.maximum(self._n_pieces, 1)[:, None]
        worst = shares.max(axis=1)
        if not (n_found := np.count_nonzero(worst > self._limit)):
            return None
        frequency = FREQUENCIES[shares[worst.argmax()].argmax()]
        return Finding(
            MAINS,
            [self._names[k] for k in np.argsort(-worst)[:n_found]],
            f" dominates {{all}}: up to {worst.max():.1%} of the power is at "
            f"{frequency} Hz and its multiples, so the results describe the power line "
            f"and not the brain. Remove it first, with notch_filter({frequency}) or a "
            f"low-pass filter (--notch {frequency} on the command line).",
        )


@lru_cache(maxsize=8)
def _prepare(length: int, sfreq: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return a basis of trends, a window, and the bins of all power and each line."""
    trends = np.linalg.qr(np.vander(np.arange(length), 2))[0]
    frequencies = np.fft.rfftfreq(length, 1 / sfreq)
    bands = [np.ones(len(frequencies))]
    for line in FREQUENCIES:
        distance = abs(frequencies[:, None] - line * np.arange(1, 4)).min(axis=1)
        bands.append(1.0 * (distance <= 1.6 * sfreq / length))
    return trends, np.hanning(length), np.transpose(bands)
