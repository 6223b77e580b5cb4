"""The null of shifts: windows of b slide past those of a, and never wrap around.

``_inference.Windows`` says why that is exact. Windows may slide independently only
where the signals are independent, so the memory of the data decides how they are laid.
"""

import math
from dataclasses import replace

import numpy as np

from ... import _inference
from ..._inference import ROOM, Windows
from ..._utils import warn
from .design import Design
from .statistic import Person

_N_PIECES = 4  # that slide apart: enough to scatter a peak over the lags
_N_PARTS = 16  # into which continuous data is cut, to measure its memory
_ROOM_IN_PROFILES = 40  # lag profiles that should fit into the room of a lone window
_WELL_COVERED = 0.7
_LARGEST_SEAM = 4.0  # the mean squared step between epochs, over that within them


class EpochWindows:
    """A window in each epoch, or in each of its pieces. A group slides as one."""

    def __init__(self, design: Design, groups: np.ndarray | None) -> None:
        a, b, n_times = design.a, design.b, design.n_times
        shortest = design.statistic.shortest
        # A gap of one person moves with the window. One that both have would lie
        # elsewhere in each after a shift, so it ends a piece, as a break does.
        gaps = np.isnan(a.data).all(axis=1) & np.isnan(b.data).all(axis=1)
        joins = [np.union1d(*pair) for pair in zip(a.joins, b.joins, strict=True)]
        room = ROOM
        if groups is not None:
            gaps[:] = design.pauses
        elif design.n_epochs == 1:
            joins[0], gaps[0], room = _cut_continuous(design, joins[0], gaps[0])
        self._windows = [
            Windows(n_times, each, gap, room=room, shortest=shortest)
            for each, gap in zip(joins, gaps, strict=True)
        ]
        self._groups, self._n_times = groups, n_times
        self._width = max(shortest, *(x.n_times for x in self._windows))
        rooms = np.concatenate([[0], *(x.rooms for x in self._windows)]).tolist()
        self.n_ways = math.prod(room + 1 for room in rooms)
        if groups is not None:
            self.n_ways = (max(rooms) + 1) ** len(set(groups.tolist()))

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """Return the samples of each epoch's windows, counted through all epochs."""
        index = np.full((len(self._windows), self._width), -1)
        shares = rng.random(len(index))
        for epoch, windows in enumerate(self._windows):
            if self._groups is None:
                offsets = windows.draw(rng, 1)[0]
            else:
                share = shares[self._groups[epoch]]
                offsets = (share * (windows.rooms + 1)).astype(int)
            samples = windows.index(offsets) + epoch * self._n_times
            samples[windows.joins] = -1
            index[epoch, : len(samples)] = samples
        return index


class StretchWindows:
    """A row of whole epochs that slides along a stretch, which is laid out again."""

    def __init__(self, design: Design, line: np.ndarray) -> None:
        n_times, self._line = design.n_times, line
        n_kept = max(int(len(line) * (1 - _room(design, len(line)))) // n_times, 1)
        self._base = np.arange(n_kept * n_times).reshape(n_kept, n_times)
        self.n_ways = len(line) - self._base.size + 1

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """Return the samples of each window, or none if it meets a dropped epoch."""
        index = self._line[self._base + rng.integers(self.n_ways)]
        index[(index < 0).any(axis=1)] = -1
        return index


def stack_shifts(design: Design, n_draws: int, rng: np.random.Generator) -> np.ndarray:
    """Return the observed values, and those of each shift."""
    layout = _lay_out(design)
    if layout.n_ways < _inference.FEWEST:
        warn(
            f"The data leaves room for only {layout.n_ways - 1} shifts, so p cannot "
            "reach 0.05. Use longer epochs, or a shorter embedding, window or max_lag."
        )
    real = layout.draw(rng)
    a, b = (_take(_flatten(person), real) for person in (design.a, design.b))
    line = _flatten(design.b)
    stack = design.statistic.stack_copies(
        replace(design.a, data=a),
        replace(design.b, data=b),
        lambda n: _take(line, np.concatenate([layout.draw(rng) for _ in range(n)])),
        n_draws,
    )
    return _inference.anchor(stack, design.statistic.observe(design.a, design.b))


def _lay_out(design: Design) -> EpochWindows | StretchWindows:
    if not design.has_memory:
        return EpochWindows(design, None)
    groups = design.stretches.stretch
    if design.n_epochs == 1:
        return EpochWindows(design, groups)
    if design.has_memory_between(design.stretches):
        groups = np.zeros_like(groups)
    line = _rejoin(design) if groups.max() + 1 < _N_PIECES else None
    return (
        EpochWindows(design, groups) if line is None else StretchWindows(design, line)
    )


def _cut_continuous(
    design: Design, joins: np.ndarray, gap: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float]:
    """Return the joins and the gap that end the pieces, and the windows' room.

    The windows of several pieces scatter a lag profile's peak, where one window only
    moves it. But a signal with a long memory is parted only at its breaks and trials.
    """
    n_times, statistic = design.n_times, design.statistic
    gap = gap | design.pauses
    n_pieces = len(Windows(n_times, joins, gap).rooms)
    length = max(n_times // max(n_pieces, _N_PARTS), 2)
    is_few = n_pieces < _N_PIECES
    wants_more = is_few and statistic.lags is not None and length >= statistic.shortest
    if n_pieces == 1 and not wants_more:
        return joins, gap, _room(design, n_times)
    # The windows of a few pieces lie about one part apart.
    if design.has_memory_over(length, 2 if is_few else 1):
        return joins, design.pauses, _room(design, n_times)
    cuts = n_times * np.arange(_N_PIECES * wants_more) // _N_PIECES
    return np.union1d(joins, cuts), gap, ROOM


def _room(design: Design, n_times: int) -> float:
    """Return the share of the data that a lone window leaves free.

    A shift within the lags only moves a profile's peak, so such shifts must be rare.
    """
    lags = design.statistic.lags
    wanted = 0 if lags is None else _ROOM_IN_PROFILES * len(lags) / n_times
    return min(max(wanted, ROOM), 0.5)


def _rejoin(design: Design) -> np.ndarray | None:
    """Put the epochs' samples back in their places, if they fit without a seam."""
    n_times, order = design.n_times, design.singles.order
    starts = np.rint(design.singles.starts - design.singles.starts.min()).astype(int)
    steps = np.diff(starts[order])
    touches = steps <= n_times
    size = starts.max() + n_times
    if touches.mean() < _WELL_COVERED or size * _WELL_COVERED > len(order) * n_times:
        return None
    if any(map(len, design.a.joins + design.b.joins)):
        return None
    before, after = order[:-1][touches], order[1:][touches]
    for data in design.a.data, design.b.data:
        seams = data[after, :, 0] - data[before, :, steps[touches] - 1]
        usual = _inference.nan_mean(_inference.nan_mean(np.diff(data) ** 2, -1))
        if (_inference.nan_mean(seams**2) > _LARGEST_SEAM * usual).any():
            return None
    line = np.full(size, -1)
    for epoch in order:
        line[starts[epoch] :][:n_times] = epoch * n_times + np.arange(n_times)
    return line


def _flatten(person: Person) -> np.ndarray:
    """Lay the epochs end to end, with a last NaN that the index -1 reads."""
    return np.hstack([*person.data, np.full((len(person.ch_names), 1), np.nan)])


def _take(line: np.ndarray, index: np.ndarray) -> np.ndarray:
    return line[:, index].swapaxes(0, 1)
