"""From tiles to histograms of line lengths."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from . import line_kernels as kernels
from .tiles import Bands, Grid, Sieve, Tile

_NO_TOP = -2  # a position at which no line begins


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

    def __init__(self, grid: Grid, kind: str, first_row: int, detailed: bool) -> None:
        n_plots, self._n_rows, n_columns = grid.shape
        self._grid = grid
        n_lanes = self._n_rows + 1
        if kind == "diagonal":
            self._directions, n_lanes = [kernels.DIAGONAL], n_lanes + n_columns
        else:
            self._directions = [kernels.DOWN] * grid.triangle + [kernels.ALONG]
        crosses_bands = first_row > 0 and self._directions != [kernels.ALONG]
        self._top = first_row if crosses_bands else _NO_TOP
        self._previous = np.zeros((n_plots, grid.n_words), np.uint64)
        self._since = np.full((n_plots, n_lanes), -1, np.int32)
        self._head = np.full((n_plots, n_lanes * crosses_bands), -1, np.int32)
        self.counts = np.zeros((n_plots, max(grid.shape[1:]) + 1), np.int64)
        self.details = np.zeros((n_plots, 3, n_lanes * detailed), np.int32)

    @property
    def _state(self) -> kernels.Lanes:
        return self._since, self._head, self.counts, self.details, self._n_rows

    def follow(self, tile: Tile, scratch: tuple[np.ndarray, ...]) -> None:
        for direction in self._directions:
            layout = direction, self._grid.triangle, self._top
            kernels.count_lines(*tile, layout, self._previous, self._state, scratch)
        self._previous[:] = tile.bits[:, -1]

    def join(self, lower: "_Lanes") -> None:
        self.counts += lower.counts
        self.details += lower.details
        if lower._top != _NO_TOP:
            kernels.join_bands(self._state, lower._state, lower._top)


class _Band:
    """Everything that is counted in one band of rows."""

    def __init__(
        self, grid: Grid, sieves: Sequence[Sieve], options: LineOptions, rows: range
    ) -> None:
        needs = options.needs
        detailed = "profile" in needs or options.border is not None
        self.lanes = {
            kind: _Lanes(grid, kind, rows.start, detailed and kind == "diagonal")
            for kind in ("diagonal", "vertical", "white")
            if kind in needs or (kind == "diagonal" and "profile" in needs)
        }
        self.points = np.zeros((2, grid.shape[0]), np.int64)
        scratch = _make_scratch(grid.n_words)
        blanks = grid.tiles(rows)
        vertical_window = options.theiler if options.theiler_vertical else 0
        for tile in grid.tiles(rows, sieves):
            self.points[0] += tile.count_cells()
            tile.clear_window(vertical_window)
            if "vertical" in needs:
                self.lanes["vertical"].follow(tile, scratch)
            if "white" in needs:
                white = next(blanks)
                white.clear_window(vertical_window)
                white.toggle(tile)
                self.lanes["white"].follow(white, scratch)
            # A triangle's main diagonal has no mirror image, and is added later.
            if (window := max(options.theiler, grid.triangle)) > vertical_window:
                tile.clear_window(window)
            self.points[1] += tile.count_cells()
            if "diagonal" in self.lanes:
                self.lanes["diagonal"].follow(tile, scratch)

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
    parts = bands.map(
        lambda rows: _Band(grid, sieves, options, rows), grid.split(bands.number)
    )
    whole = reduce(_Band.join, parts)
    counts = Counts(*whole.points)
    for kind, lanes in whole.lanes.items():
        counts.lines[kind] = lanes.counts
        lanes.counts[:, 0] = 0
    diagonal = whole.lanes.get("diagonal")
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
