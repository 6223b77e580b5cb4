"""Shifts in time that do not wrap around.

A rotation joins a signal's end to its start. A rhythm jumps in phase there, so the two
parts of a rotated signal cancel in part, and the null is too narrow. Here a window
slides along the signal instead::

    a          ....[===========]..      at a random offset
    b          ....[===========]..      observed: at the same offset
    b, null    .[===========].....      at any offset, each as likely

If a is stationary and independent of b, its window says nothing about its offset. The
real offset is then one like any other, and the test is exact. The observed value must
therefore come from the windows too, and the real offset must be drawn like the others.
"""

import numpy as np
from numpy.typing import ArrayLike

#: The share of a signal that is left free, for its window to slide in.
ROOM = 1 / 3


class Windows:
    """The sliding windows of one epoch: one in each piece between its breaks.

    Parameters
    ----------
    n_times : int
        The length of the epoch.
    joins : array of int
        The samples that do not continue the one before them.
    gap : array of bool | None
        The samples that no window may cover, such as those that all channels lack.
        Any other NaN moves with its window, so nothing is ever joined across it.
    room : float
        The share of each piece that its window leaves free.
    shortest : int
        A window is not cut to fewer samples than this.
    """

    def __init__(
        self,
        n_times: int,
        joins: ArrayLike = (),
        gap: np.ndarray | None = None,
        *,
        room: float = ROOM,
        shortest: int = 1,
    ) -> None:
        usable = np.ones(n_times, bool) if gap is None else ~gap
        changes = np.flatnonzero(np.diff(usable)) + 1
        edges = np.unique(np.r_[0, n_times, changes, np.asarray(joins, int)])
        kept = usable[edges[:-1]]
        starts, sizes = edges[:-1][kept], np.diff(edges)[kept]
        lengths = np.clip(
            sizes - (room * sizes).astype(int), sizes.clip(0, shortest), None
        )
        #: The largest offset of each window.
        self.rooms = sizes - lengths
        #: The length of the windows, laid end to end.
        self.n_times = int(lengths.sum())
        firsts = np.cumsum(lengths) - lengths
        #: Where one window ends and the next begins, in what ``index`` returns.
        self.joins = firsts[1:]
        self._piece = np.repeat(np.arange(len(sizes)), lengths)
        self._base = np.arange(self.n_times) + (starts - firsts)[self._piece]

    def draw(self, rng: np.random.Generator, n_draws: int) -> np.ndarray:
        """Return random offsets, shape (n_draws, n_windows)."""
        return rng.integers(self.rooms + 1, size=(n_draws, len(self.rooms)))

    def index(self, offsets: np.ndarray) -> np.ndarray:
        """Return the windows' samples, shape (..., n_times), for (..., n_windows)."""
        return self._base + offsets[..., self._piece]

    def take(self, data: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """Cut (n_channels, n_samples) to (n_draws, n_channels, n_times).

        The first sample of each later window is NaN, which keeps the windows apart.
        """
        taken = np.moveaxis(np.asarray(data, np.float64)[:, self.index(offsets)], 0, -2)
        taken[..., self.joins] = np.nan
        return taken
