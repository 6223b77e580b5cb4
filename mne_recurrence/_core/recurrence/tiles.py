"""A batch of plots, visited a few rows at a time as packed bits.

Cell (i, j) is bit j % 64 of word j // 64 of row i. Rows are padded with clear bits to
a multiple of 512, with at least one, so a line always ends inside its row. A symmetric
plot needs only the cells with j >= i, and the words left of them are never touched::

              starts[r]
                 v
    first_row >  ..1##..#...##..0000
                 ...1##..#...##.0000     1  the main diagonal
                 ....1##..#...##0000     #  a recurrence
                 ????????.1##..#0000     0  padding      ?  undefined
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..caching import cached_property
from ..runner import checkpoint, chunks
from ..simd_bits import SPARE
from . import tile_kernels
from .tile_kernels import Blank, Lists

# A tile should fit the processor's cache, yet outweigh the Python calls that it takes.
# Long series get larger ones, since a tile re-reads an embedding's span of rows.
_TILE_BYTES = 1 << 22
_MAX_TILE_BYTES = 1 << 23
_MIN_TILE_ROWS = 512
#: Beyond its cells, a row takes as long as this many more.
_ROW_COST = 6000


class Tile(NamedTuple):
    """Some rows of each plot in a batch."""

    bits: np.ndarray  # uint64, (n_plots, n_rows, n_words)
    first_row: int
    starts: np.ndarray  # the first defined word of each row, a multiple of 8

    def clear_window(self, width: int) -> np.ndarray:
        """Clear the cells with abs(i - j) < width, and count those that were set."""
        counts = np.zeros(len(self.bits), np.int64)
        if width:
            tile_kernels.clear_window(*self, width, counts)
        return counts

    def toggle(self, other: "Tile") -> None:
        """Invert the cells that are set in another tile of the same rows."""
        tile_kernels.toggle(self.bits, self.starts, other.bits)

    def count_cells(self) -> np.ndarray:
        """Count the set cells of each plot."""
        counts = np.zeros(len(self.bits), np.int64)
        tile_kernels.count(self.bits, self.starts, counts)
        return counts


class Sieve:
    """What makes a cell recurrent."""

    def apply(self, tile: Tile) -> None:
        """Clear the cells of the tile that do not recur."""
        raise NotImplementedError

    def start(self, tile: Tile, blank: Blank) -> None:
        """Fill an undefined tile with those of the blank's cells that recur."""
        tile_kernels.start(*tile, blank)
        self.apply(tile)


class Bands(NamedTuple):
    """How to spread the rows of a batch over threads."""

    number: int = 1
    map: Callable[[Callable[[range], Any], list[range]], Iterable[Any]] = map


@dataclass(frozen=True, eq=False)
class Grid:
    """The shape of a batch of plots, and which of their cells exist."""

    valid_rows: np.ndarray  # bool, (n_plots, n_rows)
    valid_columns: np.ndarray  # bool, (n_plots, n_columns)
    triangle: bool  # the plots are symmetric, and only j >= i is visited

    @property
    def shape(self) -> tuple[int, int, int]:
        """The numbers of plots, rows and columns."""
        return *self.valid_rows.shape, self.valid_columns.shape[1]

    @cached_property
    def columns(self) -> np.ndarray:
        """The valid columns of each plot, packed."""
        return pack(self.valid_columns)

    @property
    def n_words(self) -> int:
        """The words in a row."""
        return self.columns.shape[1]

    def square(self) -> "Grid":
        """Return the grid that visits both triangles."""
        return Grid(self.valid_rows, self.valid_columns, False)

    def take(self, plots: np.ndarray) -> "Grid":
        """Keep some plots of the batch."""
        return Grid(self.valid_rows[plots], self.valid_columns[plots], self.triangle)

    @cached_property
    def has_gaps(self) -> bool:
        """Whether any state of any plot is invalid."""
        return not (self.valid_rows.all() and self.valid_columns.all())

    @cached_property
    def n_valid(self) -> np.ndarray:
        """The number of valid rows in each plot."""
        return np.broadcast_to(self.distinct()[0].sum(axis=1), len(self.valid_rows))

    def distinct(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the valid rows and columns; without gaps, one plot stands for all."""
        rows, columns = self.valid_rows, self.valid_columns
        return (rows, columns) if self.has_gaps else (rows[:1], columns[:1])

    def count_cells(self, window: int = 0) -> np.ndarray:
        """Count the valid cells with abs(i - j) >= window, in both triangles."""
        n_plots, n_rows, n_columns = self.shape
        rows, columns = self.distinct()
        counts = rows.sum(axis=1) * columns.sum(axis=1)
        if window:
            before = np.zeros((len(columns), n_columns + 1), np.int64)
            np.cumsum(columns, axis=1, out=before[:, 1:])
            i = np.arange(n_rows)
            high = before.take(i + window, axis=1, mode="clip")
            low = before.take(i - window + 1, axis=1, mode="clip")
            counts -= ((high - low) * rows).sum(axis=1)
        return counts + np.zeros(n_plots, np.int64)

    def count_diagonal_cells(self) -> np.ndarray:
        """Count the valid cells of each diagonal, at index j - i + n_rows.

        The result has one row if the plots have no gaps.
        """
        _, n_rows, n_columns = self.shape
        rows, columns = self.distinct()
        size = 1 << (n_rows + n_columns).bit_length()
        spectrum = np.fft.rfft(columns, size)
        spectrum *= np.fft.rfft(rows, size).conj()
        counts = np.fft.irfft(spectrum, size)[:, np.arange(-n_rows, n_columns + 1)]
        return np.rint(counts).astype(np.int64)

    def split(self, n_bands: int) -> list[range]:
        """Cut the rows into bands of equal work. One clear row follows the plot."""
        shares = [k / n_bands for k in range(n_bands + 1)]
        if self.triangle:
            # Work falls evenly from the first row to the last, which has its own cost.
            last = _ROW_COST / (self.shape[1] + _ROW_COST)
            shares = [(1 - (1 - x * (1 - last**2)) ** 0.5) / (1 - last) for x in shares]
        edges = sorted({round(share * (self.shape[1] + 1)) for share in shares})
        return [range(*pair) for pair in zip(edges, edges[1:], strict=False)]

    def blank(self, window: int = 0) -> Blank:
        """Describe the valid cells with abs(i - j) >= window to a kernel."""
        return Blank(
            self.valid_rows, self.columns, window, self.triangle, self.has_gaps
        )

    def _starts(self, rows: range) -> np.ndarray:
        """Return the first word that each row needs."""
        if not self.triangle:
            return np.zeros(len(rows), np.intp)
        # Row i starts left of cell (i, i - 1), where a line above it may end.
        return np.maximum(np.arange(rows.start - 1, rows.stop - 1), 0) >> 9 << 3

    def tiles(
        self, rows: range, sieves: Sequence[Sieve] = (), window: int = 0
    ) -> Iterator[Tile]:
        """Yield the valid cells with abs(i - j) >= window that pass the sieves.

        Each tile overwrites the last.
        """
        n_plots, n_words = self.columns.shape
        row_bytes = n_plots * n_words * 8
        n_rows = max(_TILE_BYTES // row_bytes, _MIN_TILE_ROWS)
        n_rows = max(min(n_rows, _MAX_TILE_BYTES // row_bytes, len(rows)), 1)
        buffer = empty_words(n_plots * n_rows * n_words)
        blank, starts = self.blank(window), self._starts(rows)
        for part in chunks(len(rows), n_rows):
            checkpoint()
            bits = np.ndarray(
                (n_plots, part.stop - part.start, n_words), np.uint64, buffer
            )
            tile = Tile(bits, rows.start + part.start, starts[part])
            if sieves:
                sieves[0].start(tile, blank)
            else:
                tile_kernels.start(*tile, blank)
            for sieve in sieves[1:]:
                sieve.apply(tile)
            yield tile


def pack(cells: np.ndarray, spare: int = 0) -> np.ndarray:
    """Pack the last axis of a boolean array into padded rows, with spare words."""
    n_columns = cells.shape[-1]
    n_words = 8 * (n_columns // 512 + 1) + spare
    rows = np.zeros((*cells.shape[:-1], 8 * n_words), np.uint8)
    rows[..., : -(-n_columns // 8)] = np.packbits(cells, axis=-1, bitorder="little")
    return rows.view(np.uint64)


def unpack(rows: np.ndarray, n_columns: int) -> np.ndarray:
    """Undo ``pack``."""
    cells = np.unpackbits(rows.view(np.uint8), -1, n_columns, bitorder="little")
    return cells.view(bool)


def empty_words(*shape: int) -> np.ndarray:
    """Allocate words that start on a cache line. Loads may overrun them by eight."""
    size = math.prod(shape)
    words = np.empty(size + 23, np.uint64)
    skip = 8 + -words.__array_interface__["data"][0] % 64 // 8
    return words[skip : skip + size].reshape(shape)


def zero_words(*shape: int) -> np.ndarray:
    """Allocate clear words that start on a cache line."""
    words = empty_words(*shape)
    words[:] = 0
    return words


def make_lists(n_words: int, n_cells: int) -> Lists:
    """Allocate to list so many cells among so many words."""
    return Lists(
        np.empty(n_words // 8 + 8, np.uint8),
        np.empty(n_words + SPARE, np.uint32),
        np.empty(n_cells + SPARE, np.uint32),
    )
