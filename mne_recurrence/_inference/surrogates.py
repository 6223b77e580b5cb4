"""Surrogate data: one person's signals, cut loose from the other's.

Each function takes an array of shape ``([..., n_channels,] n_times)`` and returns a
new float64 array of that shape. The channels of an epoch are treated together, so the
relations between them are kept; every epoch gets random numbers of its own. To cut
channels loose from each other, give each an epoch: ``data[..., None, :]``.

NaN marks a gap. A shift moves gaps with the data. The Fourier methods leave them where
they are, and treat each stretch between them separately. Make each break a gap first,
with ``blank_joins``.

The Fourier methods take a stretch for one period of a periodic signal. Pass the data
through ``match_ends`` once, and take both the observed value and the surrogates from
what it returns.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .arrangements import make_blocks

Method = Callable[[np.ndarray, np.random.Generator], np.ndarray]

# The most samples that the search for matching ends looks at, in a long stretch.
_MOST_STARTS, _MOST_STOPS, _MOST_COMPARED = 128, 2048, 128


def blank_joins(data: np.ndarray, joins: Iterable[np.ndarray]) -> np.ndarray:
    """Set the first sample after each break to NaN, in place, and return the data.

    ``data`` has the shape (n_epochs, n_channels, n_times), and ``joins`` has the
    samples of each epoch.
    """
    for epoch, samples in zip(data, joins, strict=True):
        epoch[:, samples] = np.nan
    return data


def match_ends(data: np.ndarray, *, shortest: int = 1) -> np.ndarray:
    """Trim each stretch so that its end runs smoothly into its start.

    A jump between the ends spreads power over all frequencies. The surrogates are then
    rougher than the data, and a rhythm in them is less steady (Schreiber & Schmitz
    2000). What is trimmed becomes NaN: at most a third of a stretch, and never so much
    that fewer than ``shortest`` samples remain. Channels with one stretch share a trim.
    """
    epochs = _as_epochs(data)
    for epoch in epochs:
        for channels, times in _stretches(np.isfinite(epoch)):
            block = epoch[channels, times]
            start, stop = _find_ends(block, shortest)
            block[:, :start] = block[:, stop:] = np.nan
            epoch[channels, times] = block
    return epochs.reshape(np.shape(data))


def circular_shift(
    data: np.ndarray, rng: np.random.Generator, *, min_shift: int = 0
) -> np.ndarray:
    """Rotate each epoch in time, by at least ``min_shift`` samples in either sense.

    With ``min_shift=0`` the shifts form a group, as a permutation test requires.
    """
    epochs = _as_epochs(data)
    n_times = epochs.shape[-1]
    if not 0 <= 2 * min_shift <= n_times:
        raise ValueError(
            f"A shift of at least {min_shift} samples needs {2 * min_shift} samples, "
            f"but there are {n_times}. Lower min_shift, or use longer epochs."
        )
    shifts = rng.integers(min_shift, n_times - max(min_shift, 1) + 1, len(epochs))
    for epoch, shift in zip(epochs, shifts, strict=True):
        epoch[:] = np.roll(epoch, shift, axis=-1)
    return epochs.reshape(np.shape(data))


def phase_randomize(data: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Keep the spectra and cross-spectra, and draw the phases anew.

    All channels turn by one angle at each frequency (Prichard & Theiler 1994).
    """
    return _between_gaps(_turn_phases, data, rng)


def iaaft(
    data: np.ndarray, rng: np.random.Generator, *, max_iter: int = 30
) -> np.ndarray:
    """Keep each channel's values exactly, and the spectra and cross-spectra closely.

    This is the multivariate iterative amplitude-adjusted Fourier transform (Schreiber
    & Schmitz 2000). It ends when the order of the values no longer changes.
    """
    return _between_gaps(lambda x, rng: _iterate(x, rng, max_iter), data, rng)


#: The methods by the names that users give.
SURROGATES: dict[str, Method] = {
    "shift": circular_shift,
    "phase": phase_randomize,
    "iaaft": iaaft,
}


def _as_epochs(data: np.ndarray) -> np.ndarray:
    """Copy to the shape (n_epochs, n_channels, n_times)."""
    copy = np.array(data, dtype=np.float64, ndmin=2, order="C")
    return copy.reshape(-1, *copy.shape[-2:])


def _between_gaps(
    method: Method, data: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Apply a method to each stretch, at once in all epochs that have the same gaps."""
    epochs = _as_epochs(data)
    valid = np.isfinite(epochs)
    for alike in make_blocks([np.packbits(x).tobytes() for x in valid], None):
        for channels, times in _stretches(valid[alike[0]]):
            where = alike[:, None], channels, times
            epochs[where] = method(epochs[where], rng)
    return epochs.reshape(np.shape(data))


def _stretches(valid: np.ndarray) -> Iterator[tuple[list[int], slice]]:
    """Yield each unbroken stretch, with the channels that have just that stretch."""
    if valid.all():
        yield list(range(len(valid))), slice(None)
        return
    found: dict[tuple[int, int], list[int]] = {}
    for channel, row in enumerate(valid):
        edges = np.flatnonzero(np.diff(row, prepend=False, append=False))
        for start, stop in edges.reshape(-1, 2).tolist():
            found.setdefault((start, stop), []).append(channel)
    for span, channels in found.items():
        yield channels, slice(*span)


def _find_ends(block: np.ndarray, shortest: int) -> tuple[int, int]:
    """Find the start and stop around which the signals run most nearly alike."""
    n_times = block.shape[-1]
    spare = min(n_times // 3, n_times - shortest)
    half = min(max(spare // 12, 1), _MOST_COMPARED // 2)
    if spare < 4 * half or not np.ptp(block, axis=-1).any():
        return 0, n_times
    starts = half + np.arange(min(spare // 4, _MOST_STARTS))
    stops = n_times - half - np.arange(min(spare - 2 * half, _MOST_STOPS - 1) + 1)
    # The values around the ends tell the phase of a rhythm, even under noise. The value
    # and slope right at the ends decide how rough the surrogates are.
    values, slopes = _standardize(block), _standardize(np.diff(block))
    around = sliding_window_view(values, 2 * half, axis=-1)

    def describe(at: np.ndarray) -> np.ndarray:
        course = around[:, at - half] / np.sqrt(2 * half)
        ends = [values[:, at - 1] + values[:, at], slopes[:, at - 1]]
        parts = np.concatenate([course, np.stack(ends, axis=-1) / 2], axis=-1)
        return parts.swapaxes(0, 1).reshape(len(at), -1)

    first, last = describe(starts), describe(stops)
    mismatch = (first**2).sum(1)[:, None] + (last**2).sum(1) - 2 * first @ last.T
    mismatch[stops - starts[:, None] < n_times - spare] = np.inf
    row, column = np.unravel_index(mismatch.argmin(), mismatch.shape)
    return int(starts[row]), int(stops[column])


def _standardize(block: np.ndarray) -> np.ndarray:
    sd = block.std(axis=-1, keepdims=True)
    return (block - block.mean(axis=-1, keepdims=True)) / np.where(sd > 0, sd, np.inf)


def _turn_phases(block: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    n_epochs, _, n_times = block.shape
    turn = np.exp(2j * np.pi * rng.random((n_epochs, 1, n_times // 2 + 1)))
    turn[..., 0] = 0.0
    if n_times % 2 == 0:  # the Nyquist term is real, so only its sign is free
        turn[..., -1] = np.copysign(1.0, turn[..., -1].real)
    # Taking off the first sample keeps a flat channel exactly flat.
    spectrum = np.fft.rfft(block - block[..., :1])
    return np.fft.irfft(spectrum * turn, n_times) + block.mean(axis=-1, keepdims=True)


def _iterate(block: np.ndarray, rng: np.random.Generator, max_iter: int) -> np.ndarray:
    values = np.sort(block, axis=-1)
    spectrum = np.fft.rfft(block)
    # Every channel has the same say in the common angle, whatever its unit.
    variance = block.var(axis=-1, keepdims=True)
    reference = spectrum.conj() / np.where(variance > 0, variance, np.inf)
    surrogate = _turn_phases(block, rng)
    order, active = np.argsort(surrogate, axis=-1), np.arange(len(block))
    for _ in range(max_iter):
        ranked = np.empty((len(active), *block.shape[1:]))
        np.put_along_axis(ranked, order[active], values[active], axis=-1)
        turn = (np.fft.rfft(ranked) * reference[active]).sum(axis=1, keepdims=True)
        size = abs(turn)
        turn = np.divide(turn, size, out=np.ones_like(turn), where=size > 0)
        found = np.argsort(np.fft.irfft(spectrum[active] * turn, block.shape[-1]))
        has_changed = (found != order[active]).any(axis=(1, 2))
        order[active] = found
        active = active[has_changed]
        if not len(active):
            break
    np.put_along_axis(surrogate, order, values, axis=-1)
    return surrogate
