"""Faults in the values of a signal: flat stretches, clipping and rectification."""

import numpy as np

from .channels import is_data
from .findings import CLIPPING, FLAT, RECTIFIED, Finding
from .record import Signals

_STRETCH_SECONDS = 0.5
_STRETCH_SAMPLES = 50
_CLIPPED_SHARE = 0.005
_CLIPPING_SAMPLES = 1 << 13  # of each channel in a block; more epochs are skipped
_FEWEST_LEVELS = 20


def is_flat(data: np.ndarray) -> np.ndarray:
    """Tell which series have no two valid samples that differ."""
    first, last = data[..., 0], data[..., -1]
    flat = np.asarray(~((first < last) | (first > last)))  # their ends clear most
    if flat.any():
        rest = data[flat]
        flat[flat] = ~(np.fmax.reduce(rest, axis=-1) > np.fmin.reduce(rest, axis=-1))
    return flat


class FlatStretches:
    """Finds constant stretches, such as a file's padding, in otherwise live signals."""

    def __init__(self, signals: Signals) -> None:
        self._signals = signals
        self._shortest = max(round(_STRETCH_SECONDS * signals.sfreq), _STRETCH_SAMPLES)
        self._found: dict[int, tuple[int, int, int]] = {}

    def scan(
        self, data: np.ndarray, epochs: np.ndarray, channels: np.ndarray, start: int = 0
    ) -> None:
        """Look at a block that ``Signals.read`` gave for these positions."""
        # A stretch makes two samples half its length apart equal on a coarse grid.
        coarse = data[..., :: self._shortest // 2]
        suspects = (coarse[..., 1:] == coarse[..., :-1]).any(axis=-1)
        for row, column in zip(*np.nonzero(suspects), strict=True):
            series = data[row, column]
            if channels[column] in self._found or is_flat(series):
                continue
            changes = np.flatnonzero(series[1:] != series[:-1]) + 1
            edges = np.concatenate([[0], changes, [len(series)]]) + start
            longest = np.argmax(np.diff(edges))
            first, stop = edges[longest : longest + 2]
            if stop - first >= self._shortest:
                self._found[channels[column]] = (epochs[row], first, stop)

    def finding(self) -> Finding | None:
        """Describe the first stretch that was found, and name the other channels."""
        if not self._found:
            return None
        signals = self._signals
        channels = sorted(self._found)
        epoch, first, stop = self._found[channels[0]]
        begin, end = signals.tmin + np.array([first, stop]) / signals.sfreq
        unit = "s" if signals.has_sfreq else "samples"
        return Finding(
            FLAT,
            [signals.ch_names[k] for k in channels],
            f" from {begin:g} to {end:g} {unit}"
            f"{'' if signals.trials is None else f' of epoch {epoch}'} in {{first}}"
            "{others}. Constant samples, such as the padding of a file, distort the "
            "results. Crop them with tmin and tmax, or annotate them as BAD.",
        )


class Clipping:
    """Finds signals that pile up at their highest or lowest value."""

    def __init__(self, signals: Signals) -> None:
        self._names = signals.ch_names
        self._clipped, self._seen = np.zeros((2, len(self._names)))

    def scan(
        self, data: np.ndarray, epochs: np.ndarray, channels: np.ndarray, start: int = 0
    ) -> None:
        """Look at a block that ``Signals.read`` gave for these positions."""
        if data.shape[-1] < _FEWEST_LEVELS:
            return
        data = data[:: -(-len(data) * min(data.shape[-1], 2048) // _CLIPPING_SAMPLES)]
        self._seen[channels] += len(data) * data.shape[-1]
        coarse = np.ascontiguousarray(data[..., :: max(data.shape[-1] // 1024, 1)])
        n_extreme = sum(
            np.count_nonzero(coarse == rail.reduce(coarse, -1)[..., None], axis=-1)
            for rail in (np.fmax, np.fmin)
        )
        suspects = n_extreme >= 2 + max(_CLIPPED_SHARE / 2 * coarse.shape[-1], 2)
        for row, column in np.argwhere(suspects):
            self._clipped[channels[column]] += _count_clipped(data[row, column])

    def finding(self) -> Finding | None:
        """Name the channels of which enough is clipped to matter."""
        shares = self._clipped / np.maximum(self._seen, 1)
        if not (found := np.flatnonzero(shares >= _CLIPPED_SHARE)).size:
            return None
        return Finding(
            CLIPPING,
            [self._names[k] for k in found],
            f" in {{all}}: up to {shares.max():.1%} of the samples sit at the highest "
            "or lowest value, as when an amplifier saturates. They count as "
            "recurrences that the brain did not make. Annotate those times as BAD, or "
            "mark the channels as bad.",
        )


def _count_clipped(series: np.ndarray) -> int:
    """Count the samples at an extreme that is far more common than its neighbours."""
    series = series[np.isfinite(series)]
    if not (size := np.ptp(series)):
        return 0
    _, counts = np.unique(np.rint(series / size * 1e7), return_counts=True)
    if len(counts) < _FEWEST_LEVELS:  # a trigger, a rating or a square wave
        return 0
    ends = (counts[0], counts[1:4].max()), (counts[-1], counts[-4:-1].max())
    return int(sum(at for at, beside in ends if at >= 4 * beside))


class Rectified:
    """Finds signals that come near 0 but never cross it: lengths, or envelopes."""

    def __init__(self, signals: Signals) -> None:
        self._names, self._types = signals.ch_names, signals.ch_types
        self._lowest = np.full(len(self._names), np.inf)
        self._highest = np.full(len(self._names), -np.inf)

    def scan(
        self, data: np.ndarray, epochs: np.ndarray, channels: np.ndarray, start: int = 0
    ) -> None:
        """Look at a block that ``Signals.read`` gave for these positions."""
        if (self._lowest[channels] < 0).all():
            return
        for known, extreme in ((self._lowest, np.fmin), (self._highest, np.fmax)):
            known[channels] = extreme(known[channels], extreme.reduce(data, (0, 2)))

    def finding(self) -> Finding | None:
        """Name them, unless they are only a few sensors with an offset."""
        found = (self._lowest >= 0) & (self._lowest < self._highest / 5)
        found &= [not kind.startswith("fnirs") for kind in self._types]
        if 2 * found.sum() <= len(found):
            found &= [not is_data(kind) for kind in self._types]
        if not found.any():
            return None
        return Finding(
            RECTIFIED,
            [self._names[k] for k in np.flatnonzero(found)],
            " in {all}: the values are never negative, like envelopes or the dipole "
            "lengths that MNE gives by default. Their phase is not that of the rhythm, "
            "and a flow can even reverse. Pass signed signals, as from "
            "extract_label_epochs, or pick_ori='normal' with mode='mean_flip'.",
        )
