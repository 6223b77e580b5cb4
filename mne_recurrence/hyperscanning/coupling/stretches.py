"""Which epochs were cut from one stretch of a recording."""

from dataclasses import dataclass
from typing import Self

import mne
import numpy as np

from ..._signals import event_sfreq

_LONGEST_PAUSE = 0.1  # between the epochs of a stretch, as a share of an epoch
_ROUNDING = 1.5  # samples


@dataclass(frozen=True, eq=False)
class Stretches:
    """Epochs in groups that follow each other in time."""

    starts: np.ndarray  # of each epoch, in samples of the data; only differences count
    stretch: np.ndarray  # of each epoch, numbered in the order of time
    slot: np.ndarray  # each epoch's place in its stretch, with dropped epochs counted

    def __len__(self) -> int:
        return int(self.stretch.max()) + 1

    @classmethod
    def apart(cls, starts: np.ndarray) -> Self:
        """Make each epoch a stretch of its own."""
        rank = np.argsort(np.argsort(starts, kind="stable"))
        return cls(starts, rank, np.zeros_like(rank))

    @property
    def order(self) -> np.ndarray:
        """The positions of the epochs, in the order of time."""
        return np.argsort(self.starts, kind="stable")

    @property
    def junctions(self) -> np.ndarray:
        """The last epoch of each stretch and the first of the next, shape (2, n)."""
        order = self.order
        last = np.flatnonzero(np.diff(self.stretch[order]))
        return np.array([order[last], order[last + 1]])

    def split(self, labels: list[object]) -> Self:
        """Begin a new stretch wherever the label changes."""
        order = self.order
        keys = [(self.stretch[k], labels[k]) for k in order]
        is_first = np.array([True, *map(tuple.__ne__, keys, keys[1:])])
        stretch, slot = np.cumsum(is_first) - 1, self.slot[order]
        back = np.argsort(order)
        return type(self)(
            self.starts, stretch[back], (slot - slot[is_first][stretch])[back]
        )


def group_epochs(epochs: mne.BaseEpochs) -> Stretches:
    """Group the epochs that touch or overlap, also across any that were dropped."""
    starts = epochs.events[:, 0] * (epochs.info["sfreq"] / event_sfreq(epochs))
    order = np.argsort(starts, kind="stable")
    steps = np.diff(starts[order])
    touches = steps <= (1 + _LONGEST_PAUSE) * len(epochs.times) + _ROUNDING
    if not touches.any():
        return Stretches.apart(starts)
    # Dropped epochs leave a hole of whole strides, and as large a step in selection.
    n_events = np.diff(np.asarray(epochs.selection)[order])
    is_next = touches & (n_events == n_events[touches].min())
    stride = max(float(np.median(steps[is_next])), 1e-9)
    n_strides = np.rint(steps / stride).clip(1)
    is_hole = abs(steps - n_strides * stride) <= _ROUNDING * n_strides
    is_hole &= n_events >= n_strides
    is_first = np.r_[True, ~(touches | is_hole)]
    stretch, place = np.cumsum(is_first) - 1, np.r_[0, np.cumsum(n_strides)].astype(int)
    back = np.argsort(order)
    slot = (place - place[is_first][stretch])[back]
    found = Stretches(starts, stretch[back], slot)
    return _follow_trials(found, epochs)


def _follow_trials(found: Stretches, epochs: mne.BaseEpochs) -> Stretches:
    """Use what ``cut_trials`` noted, which also knows of a dropped first epoch."""
    table = epochs.metadata
    if table is None or not {"trial", "segment"} <= set(table.columns):
        return found
    segment = table["segment"].to_numpy()
    if segment.dtype.kind != "i":
        return found
    stretch = found.split(table["trial"].tolist()).stretch
    if len(set(zip(stretch, segment, strict=True))) < len(segment):
        return found
    return Stretches(found.starts, stretch, segment)
