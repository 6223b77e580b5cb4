"""The sums over time from which every measure of synchrony follows.

For a link between the analytic signals a and b, with phases α and β, each sum runs
over the samples that both have. A gap is set to 0, so that it adds nothing. All sums
but two are then products of a row of a with a row of b, which is one matrix product for
all links. Sums add up over parts of the time, so no array has links x samples.
"""

from collections.abc import Callable, Iterable
from functools import partial
from types import SimpleNamespace

import numpy as np

from ..caching import cached_property
from ..jit import kernel
from ..runner import checkpoint, chunks

#: The samples of all signals that are worked on at once, and the fewest of each.
PART_SAMPLES, _SHORTEST_PART = 1 << 16, 1 << 10
# A matrix product is so much faster that it pays for this many unwanted links each.
_WASTE = 16


class Side:
    """One person's analytic signals, shape (n_series, n_channels, n_times)."""

    def __init__(self, real: np.ndarray, imag: np.ndarray) -> None:
        self._gaps = np.isnan(real)
        self.is_whole = not self._gaps.any()
        self.real, self.imag = (
            x if self.is_whole else np.where(self._gaps, 0.0, x) for x in (real, imag)
        )

    @cached_property
    def valid(self) -> np.ndarray:
        """1 for a sample, and 0 in a gap."""
        return 1.0 - self._gaps

    @cached_property
    def signal(self) -> np.ndarray:
        """The signal, as complex numbers."""
        signal = np.empty(self.real.shape, complex)
        signal.real, signal.imag = self.real, self.imag
        return signal

    @cached_property
    def power(self) -> np.ndarray:
        """The squared envelope."""
        return self.real**2 + self.imag**2

    @cached_property
    def envelope(self) -> np.ndarray:
        """The modulus."""
        return np.sqrt(self.power)

    @cached_property
    def phasor(self) -> np.ndarray:
        """The phase, as a point on the unit circle; 0 where there is none."""
        return self.signal * (1 / np.where(self.envelope > 0, self.envelope, np.inf))


class Links:
    """Some links between two sides. Each method gives (..., n_series, n_links)."""

    def __init__(self, a: Side, b: Side, channels: np.ndarray) -> None:
        self.a, self.b, (self._in_a, self._in_b) = a, b, channels

    def dot(self, of_a: np.ndarray, of_b: np.ndarray) -> np.ndarray:
        """Sum the products of something of a and something of b."""
        in_a, in_b = self._in_a, self._in_b
        if of_a.shape[1] * of_b.shape[1] <= _WASTE * len(in_a):
            return (of_a @ of_b.mT)[:, in_a, in_b]
        parts = chunks(len(in_a), max(of_a.shape[1], of_b.shape[1]))
        return np.hstack(
            [
                np.einsum("slt,slt->sl", of_a[:, in_a[k]], of_b[:, in_b[k]])
                for k in parts
            ]
        )

    def each(self, take: Callable[[Side], np.ndarray]) -> np.ndarray:
        """Sum something of a, and then of b, where the partner has no gap."""
        a, b = self.a, self.b
        of_a, of_b = take(a), take(b)
        return np.array(
            [
                of_a.sum(-1)[:, self._in_a] if b.is_whole else self.dot(of_a, b.valid),
                of_b.sum(-1)[:, self._in_b] if a.is_whole else self.dot(a.valid, of_b),
            ]
        )

    def count(self) -> np.ndarray:
        """Count the samples that both have."""
        a, b = self.a, self.b
        if a.is_whole and b.is_whole:
            return np.full((len(a.real), len(self._in_a)), float(a.real.shape[-1]))
        return self.dot(a.valid, b.valid)

    def lags(self) -> np.ndarray:
        """Sum Im(a conj(b)), its sign and its size."""
        parts = self.a.real, self.a.imag, self.b.real, self.b.imag
        out = np.empty((3, len(self.a.real), len(self._in_a)))
        _sum_lags(tuple(np.array(x) for x in parts), self._in_a, self._in_b, out)
        return out


# Those that use ``each`` have a first axis for a and b.
_SUMS: dict[str, Callable[[Links], np.ndarray]] = {
    "n": Links.count,
    "cross": lambda x: x.dot(x.a.signal, x.b.signal.conj()),
    "lags": Links.lags,
    "difference": lambda x: x.dot(x.a.phasor, x.b.phasor.conj()),  # exp(i(α − β))
    "total": lambda x: x.dot(x.a.phasor, x.b.phasor),  # exp(i(α + β))
    "phasor": lambda x: x.each(lambda side: side.phasor),
    "phasor_squared": lambda x: x.each(lambda side: side.phasor**2),
    "envelope": lambda x: x.each(lambda side: side.envelope),
    "power": lambda x: x.each(lambda side: side.power),
    "power_squared": lambda x: x.each(lambda side: side.power**2),
    "envelopes": lambda x: x.dot(x.a.envelope, x.b.envelope),
    "powers": lambda x: x.dot(x.a.power, x.b.power),
}

#: The real and the imaginary part, each of shape (n_series, n_channels, n_times).
Analytic = tuple[np.ndarray, np.ndarray]


def add_up(
    a: Analytic, b: Analytic, channels: np.ndarray, names: Iterable[str]
) -> SimpleNamespace:
    """Return the named sums, for the links between ``channels`` of shape (2, n)."""
    _, n_a, n_times = a[0].shape
    size = max(PART_SAMPLES // (n_a + b[0].shape[1]), _SHORTEST_PART)
    sums: dict[str, np.ndarray] = dict.fromkeys(names, np.zeros(()))
    for part in chunks(n_times, size):
        checkpoint()
        first, second = (
            Side(real[..., part], imag[..., part]) for real, imag in (a, b)
        )
        links = Links(first, second, channels)
        sums = {name: so_far + _SUMS[name](links) for name, so_far in sums.items()}
    return SimpleNamespace(**sums)


# The sums may be taken in any order, and so in vectors. The products must not be fused
# with the subtraction, which would give a signal a lag behind itself.
@partial(kernel, fastmath={"reassoc"})
def _sum_lags(
    parts: tuple[np.ndarray, ...], in_a: np.ndarray, in_b: np.ndarray, out: np.ndarray
) -> None:
    real_a, imag_a, real_b, imag_b = parts
    for series in range(out.shape[1]):
        for link in range(out.shape[2]):
            ar, ai = real_a[series, in_a[link]], imag_a[series, in_a[link]]
            br, bi = real_b[series, in_b[link]], imag_b[series, in_b[link]]
            total, signs, sizes = 0.0, 0, 0.0
            for k in range(len(ar)):
                lag = ai[k] * br[k] - ar[k] * bi[k]
                total += lag
                signs += int(lag > 0) - int(lag < 0)
                sizes += abs(lag)
            out[0, series, link] = total
            out[1, series, link] = signs
            out[2, series, link] = sizes
