"""From tiles to histograms of line lengths."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from . import line_kernels as kernels
from .tiles import Bands, Grid, Sieve, Tile, zero_words

_NO_TOP = -2  # a position at which no line begins
_MOST_ROUNDS = 24
#: Visiting the edges of one line takes as long as this many rounds on one vector.
_LINE_COST = 9


@dataclass(frozen=True)
class LineOptions:
    """What to count."""

    #: Of "diagonal", "vertical", "white", and "profile" (the points per diagonal).
    needs: Collection[str]
    theiler: int
    theiler_vertical: bool
    border: str | None = None


@dataclass
class Counts:
    """What was counted in a batch of plots, both triangles included."""

    points: np.ndarray
    points_outside: np.ndarray  # of the Theiler window
    #: By kind of line, an array whose [plot, length] is the number of such lines.
    lines: dict[str, np.ndarray] = field(default_factory=dict)
    #: The points on each diagonal, at index j - i + n_rows.
    profile: np.ndarray | None = None


class _Lanes:
    """The lines of one kind in one band of rows."""

    def __init__(
        self, grid: Grid, kind: str, first_row: int, detailed: bool, rounds: int | None
    ) -> None:
        """With ``rounds=None``, the first tile decides how often to erode."""
        n_plots, self._n_rows, n_columns = grid.shape
        self._grid = grid
        n_lanes = self._n_rows + 1
        if kind == "diagonal":
            self._directions, n_lanes = [kernels.DIAGONAL], n_lanes + n_columns
        else:
            self._directions = [kernels.DOWN] * grid.triangle + [kernels.ALONG]
        crosses_bands = first_row > 0 and self._directions != [kernels.ALONG]
        self._top = first_row if crosses_bands else _NO_TOP
        self._previous = zero_words(n_plots, grid.n_words)
        self.rounds = 0 if detailed else rounds
        self._above: np.ndarray | None = None  # the last rows, for erosion
        self._left = np.zeros((n_plots, _MOST_ROUNDS + 1), np.int64)
        self._sums = zero_words(_MOST_ROUNDS + 2, 8)  # the kernels leave them at 0
        self._since = np.full((n_plots, n_lanes), -1, np.int32)
        self._head = np.full((n_plots, n_lanes * crosses_bands), -1, np.int32)
        self.counts = np.zeros((n_plots, max(grid.shape[1:]) + 1), np.int64)
        self.details = np.zeros((n_plots, 3, n_lanes * detailed), np.int32)

    @property
    def _state(self) -> kernels.Lanes:
        return self._since, self._head, self.counts, self.details, self._n_rows

    def _choose_rounds(self, tile: Tile) -> int:
        """Return the rounds at which erosion and edges together cost the least."""
        size = min(_MOST_ROUNDS + 2, len(tile.starts) // 2 + 1)
        left, sums = np.zeros(size, np.int64), self._sums[:size]
        n_vectors = kernels.probe(
            tile.bits, tile.starts, self._directions[-1], sums, left
        )
        costs = n_vectors * np.arange(size - 1) - _LINE_COST * np.diff(left)
        return int(costs.argmin()) if size > 1 else 0

    def remember(self, tile: Tile) -> np.ndarray:
        """Keep the last rows of a tile; return those kept before, and its first."""
        if self.rounds is None:
            self.rounds = self._choose_rounds(tile)
        if not self.rounds:
            return tile.bits
        size = self.rounds + 1
        if self._above is None:
            self._above = np.zeros(
                (len(tile.bits), size, self._grid.n_words), np.uint64
            )
        seam = np.concatenate([self._above, tile.bits[:, :size]], axis=1)
        if tile.first_row + len(tile.starts) <= self._n_rows:
            self._above = (tile.bits if len(tile.starts) > size else seam)[
                :, -size:
            ].copy()
        return seam

    def follow(self, tile: Tile, scratch: tuple[np.ndarray, ...]) -> None:
        seam = self.remember(tile)
        erosion = seam, self._previous, self._sums[: (self.rounds or 0) + 1], self._left
        for direction in self._directions:
            layout = direction, self._grid.triangle, self._top
            kernels.count_lines(*tile, layout, erosion, self._state, scratch)

    @property
    def n_points(self) -> np.ndarray:
        """The cells that were set, before any erosion."""
        return self._left[:, 0]

    def finish(self) -> np.ndarray:
        """Give the lines back what erosion took, and return the histograms."""
        counts, rounds = self.counts, self.rounds
        counts[:, 0] = 0
        if rounds:
            at_least = -np.diff(self._left[:, : rounds + 1])
            at_least = np.column_stack([at_least, counts.sum(axis=1)])
            counts[:, rounds + 1 :] = counts[:, 1:-rounds]
            counts[:, 1 : rounds + 1] = -np.diff(at_least)
        return counts

    def join(self, lower: "_Lanes") -> None:
        self.counts += lower.counts
        self.details += lower.details
        self._left += lower._left
        if lower._top != _NO_TOP:
            kernels.join_bands(self._state, lower._state, lower._top)


class _Band:
    """Everything that is counted in one band of rows."""

    def __init__(
        self,
        grid: Grid,
        sieves: Sequence[Sieve],
        options: LineOptions,
        rows: range,
        rounds: Mapping[str, int | None],
    ) -> None:
        needs = options.needs
        detailed = "profile" in needs or options.border is not None
        self.lanes = {
            kind: _Lanes(
                grid, kind, rows.start, detailed and kind == "diagonal", rounds[kind]
            )
            for kind in ("diagonal", "vertical", "white")
            if kind in needs or (kind == "diagonal" and "profile" in needs)
        }
        #: The points inside the window, and those outside unless the diagonals tell.
        self.points = np.zeros((2, grid.shape[0]), np.int64)
        scratch = _make_scratch(grid.n_words)
        blanks = grid.tiles(rows)
        vertical_window = options.theiler if options.theiler_vertical else 0
        # A triangle's main diagonal has no mirror image, and is added later.
        windows = {
            "vertical": vertical_window,
            "diagonal": max(options.theiler, grid.triangle),
        }
        above = range(max(rows.start - _MOST_ROUNDS - 1, 0), rows.start)
        for tile in grid.tiles(above, sieves) if above else ():
            for kind in (x for x in windows if x in self.lanes):
                tile.clear_window(windows[kind])
                self.lanes[kind].remember(tile)
        for tile in grid.tiles(rows, sieves):
            self.points[0] += tile.clear_window(vertical_window)
            if "vertical" in needs:
                self.lanes["vertical"].follow(tile, scratch)
            if "white" in needs:
                white = next(blanks)
                white.clear_window(vertical_window)
                white.toggle(tile)
                self.lanes["white"].follow(white, scratch)
            if windows["diagonal"] > vertical_window:
                self.points[0] += tile.clear_window(windows["diagonal"])
            if "diagonal" in self.lanes:
                self.lanes["diagonal"].follow(tile, scratch)
            else:
                self.points[1] += tile.count_cells()

    def join(self, lower: "_Band") -> "_Band":
        self.points += lower.points
        for kind, lanes in self.lanes.items():
            lanes.join(lower.lanes[kind])
        return self


def count_lines(
    grid: Grid, sieves: Sequence[Sieve], options: LineOptions, bands: Bands
) -> Counts:
    """Count the points and lines of a batch of plots.

    If the grid is a triangle, every valid state must recur with itself.
    """
    # Unless the window cuts it, a triangle's vertical line turns a corner.
    turns = grid.triangle and not (options.theiler and options.theiler_vertical)
    rounds = {"diagonal": None, "vertical": 0 if turns else None, "white": 0}
    if bands.number > 1:  # all bands must erode alike
        rows = range(min(_MOST_ROUNDS * 3, grid.shape[1]))
        trial = _Band(grid, sieves, options, rows, rounds)
        rounds |= {kind: lanes.rounds for kind, lanes in trial.lanes.items()}
    parts = bands.map(
        lambda rows: _Band(grid, sieves, options, rows, rounds),
        grid.split(bands.number),
    )
    whole = reduce(_Band.join, parts)
    diagonal = whole.lanes.get("diagonal")
    outside = whole.points[1] if diagonal is None else diagonal.n_points
    counts = Counts(whole.points[0] + outside, outside)
    counts.lines = {kind: lanes.finish() for kind, lanes in whole.lanes.items()}
    if grid.triangle:
        _mirror(counts, diagonal, grid, options.theiler)
    if diagonal is not None:
        counts.profile = diagonal.details[:, kernels.POINTS]
        if options.border is not None:
            _correct_border(diagonal, grid.shape[1], options.border)
    return counts


def _make_scratch(n_words: int) -> tuple[np.ndarray, ...]:
    """Allocate edges, origins, words and events for a batch plus one more row."""
    n_vectors = kernels.BATCH + n_words // 8 + 1
    sizes = n_vectors, 8 * n_vectors, 512 * n_vectors
    return np.empty(8 * n_vectors, np.uint64), *(np.empty(n, np.int64) for n in sizes)


def _mirror(counts: Counts, diagonal: _Lanes | None, grid: Grid, theiler: int) -> None:
    """Complete the counts of a triangle with its mirror image and main diagonal."""
    n_states, n_valid = grid.shape[1], grid.valid_rows.sum(axis=1)
    counts.points = 2 * counts.points - n_valid
    counts.points_outside = 2 * counts.points_outside + n_valid * (theiler == 0)
    if diagonal is None:
        return
    diagonal.counts *= 2
    details = diagonal.details
    details += details[..., ::-1].copy()
    if theiler == 0:
        changes = np.diff(grid.valid_rows, axis=1, prepend=False, append=False)
        plots, edges = np.divmod(np.flatnonzero(changes), n_states + 1)
        plots, starts, stops = plots[::2], edges[::2], edges[1::2]
        np.add.at(diagonal.counts, (plots, stops - starts), 1)
        if details.size:
            details[:, kernels.POINTS, n_states] = n_valid
            for slot, touches in (
                (kernels.FIRST_LINE, starts == 0),
                (kernels.LAST_LINE, (starts > 0) & (stops == n_states)),
            ):
                details[plots[touches], slot, n_states] = (stops - starts)[touches]


def _correct_border(diagonal: _Lanes, n_rows: int, method: str) -> None:
    """Discard the lines that touch the border; "kelo" keeps each part's longest."""
    lengths = diagonal.details[:, [kernels.FIRST_LINE, kernels.LAST_LINE]]
    plots = np.arange(len(lengths))
    np.subtract.at(diagonal.counts, (plots[:, None, None], lengths), 1)
    if method == "kelo":
        for part in np.split(lengths, [n_rows, n_rows + 1], axis=-1):
            diagonal.counts[plots, part.max(axis=(1, 2))] += 1
    diagonal.counts[:, 0] = 0
