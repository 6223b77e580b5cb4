"""From tiles to histograms of line lengths."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from ..simd_bits import SPARE
from . import line_kernels as kernels
from .line_kernels import Lanes
from .run_kernels import BLOCK, MOST_ROUNDS, Scratch
from .tiles import Bands, Grid, Sieve, Tile, empty_words

_NO_TOP = -2  # a row in which no line begins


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


def _open_lanes(
    grid: Grid, first_row: int, *, is_diagonal: bool, turns: bool, detailed: bool
) -> Lanes:
    """Allocate for one kind of line, in the band that begins at a row."""
    n_plots, n_rows, n_columns = grid.shape
    n_words = grid.n_words if is_diagonal or grid.triangle else 0
    # A lower band cannot see the row above it, so it takes every lane for open.
    is_lower = first_row > 0
    n_lanes = 64 * n_words if is_lower or not grid.triangle else n_columns
    return Lanes(
        counts=np.zeros((n_plots, max(n_rows, n_columns) + 1), np.int64),
        points=np.zeros(n_plots, np.int64),
        details=np.zeros((n_plots, 3, (n_rows + 1 + n_columns) * detailed), np.int32),
        since=np.full((n_plots, n_lanes), first_row if is_lower else -1, np.int32),
        past=np.full((n_plots, n_words), 2**64 - 1 if is_lower else 0, np.uint64),
        head=np.full((n_plots, n_lanes * is_lower), -1, np.int32),
        top=first_row if is_lower else _NO_TOP,
        n_rows=n_rows,
        is_diagonal=is_diagonal,
        triangle=grid.triangle,
        turns=turns,
    )


def _make_scratch(n_words: int) -> Scratch:
    size = 10 * BLOCK + n_words + SPARE  # a short run, and then a block or a long row
    return Scratch(
        block=empty_words(BLOCK, 8),
        marks=np.empty(size // 8 + 64, np.uint8),
        places=np.empty(size, np.uint32),
        run=empty_words(size),
        left=np.empty(MOST_ROUNDS + 2, np.int64),
        words=np.empty(size, np.uint32),
        edges=np.empty(64 * size, np.uint32),
    )


class _Band:
    """Everything that is counted in one band of rows."""

    def __init__(
        self,
        grid: Grid,
        sieves: Sequence[Sieve],
        options: LineOptions,
        rows: range,
    ) -> None:
        needs = options.needs
        detailed = "profile" in needs or options.border is not None
        vertical_window = options.theiler if options.theiler_vertical else 0
        self.lanes = {
            kind: _open_lanes(
                grid,
                rows.start,
                is_diagonal=kind == "diagonal",
                turns=kind != "diagonal" and grid.triangle and not vertical_window,
                detailed=kind == "diagonal" and detailed,
            )
            for kind in ("diagonal", "vertical", "white")
            if kind in needs or (kind == "diagonal" and "profile" in needs)
        }
        self._scratch = _make_scratch(grid.n_words)
        # A triangle's main diagonal has no mirror image, and is added later. Its points
        # are known, so tiles need not have it unless a vertical line turns there.
        window = max(options.theiler, grid.triangle)
        left_out = int(grid.triangle and vertical_window > 0)
        #: The points inside the window, and those outside unless the diagonals tell.
        self.points = np.zeros((2, grid.shape[0]), np.int64)
        if left_out and rows.start == 0:
            self.points[0] = grid.n_valid
        blanks = grid.tiles(rows, window=vertical_window)
        for tile in grid.tiles(rows, sieves, left_out):
            if vertical_window > left_out:
                self.points[0] += tile.clear_window(vertical_window)
            if "white" in needs:
                white = next(blanks)
                white.toggle(tile)
                self._follow(white, "white")
            if window == vertical_window:
                self._follow(tile, "vertical", "diagonal")
            else:
                self._follow(tile, "vertical")
                self.points[0] += tile.clear_window(window)
                self._follow(tile, "diagonal")
            if "diagonal" not in self.lanes:
                self.points[1] += tile.count_cells()
        del self._scratch

    def _follow(self, tile: Tile, *kinds: str) -> None:
        if lanes := [self.lanes[kind] for kind in kinds if kind in self.lanes]:
            kernels.count_lines(*tile, (lanes[0], lanes[-1]), len(lanes), self._scratch)

    def join(self, lower: "_Band") -> "_Band":
        self.points += lower.points
        for ours, theirs in zip(self.lanes.values(), lower.lanes.values(), strict=True):
            for name in ("counts", "points", "details"):
                getattr(ours, name)[:] += getattr(theirs, name)
            kernels.join_bands(ours, theirs)
        return self


def count_lines(
    grid: Grid, sieves: Sequence[Sieve], options: LineOptions, bands: Bands
) -> Counts:
    """Count the points and lines of a batch of plots.

    If the grid is a triangle, every valid state must recur with itself.
    """
    parts = bands.map(
        lambda rows: _Band(grid, sieves, options, rows),
        grid.split(bands.number),
    )
    whole = reduce(_Band.join, parts)
    diagonal = whole.lanes.get("diagonal")
    outside = whole.points[1] if diagonal is None else diagonal.points
    counts = Counts(whole.points[0] + outside, outside)
    for kind, lanes in whole.lanes.items():
        lanes.counts[:, 0] = 0
        counts.lines[kind] = lanes.counts
    if grid.triangle:
        _mirror(counts, diagonal, grid, options.theiler)
    if diagonal is not None:
        counts.profile = diagonal.details[:, kernels.POINTS]
        if options.border is not None:
            _correct_border(diagonal, grid.shape[1], options.border)
    return counts


def _mirror(counts: Counts, diagonal: Lanes | None, grid: Grid, theiler: int) -> None:
    """Complete the counts of a triangle with its mirror image and main diagonal."""
    n_states, n_valid = grid.shape[1], grid.n_valid
    counts.points = 2 * counts.points - n_valid
    counts.points_outside = 2 * counts.points_outside + n_valid * (theiler == 0)
    if diagonal is None:
        return
    diagonal.counts[:] *= 2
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


def _correct_border(diagonal: Lanes, n_rows: int, method: str) -> None:
    """Discard the lines that touch the border; "kelo" keeps each part's longest."""
    lengths = diagonal.details[:, [kernels.FIRST_LINE, kernels.LAST_LINE]]
    plots = np.arange(len(lengths))
    np.subtract.at(diagonal.counts, (plots[:, None, None], lengths), 1)
    if method == "kelo":
        for part in np.split(lengths, [n_rows, n_rows + 1], axis=-1):
            diagonal.counts[plots, part.max(axis=(1, 2))] += 1
    diagonal.counts[:, 0] = 0
