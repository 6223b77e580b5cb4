"""One recurrence plot."""

from __future__ import annotations

import os
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ..._core.checks import check_int, check_option, check_positive, list_some
from ..._core.recurrence import matrices
from ..._core.recurrence.lines import LineOptions, count_lines
from ..._core.recurrence.measures import check_measures
from ..._core.recurrence.parameters import (
    Border,
    Counting,
    RQAParameters,
    Theiler,
    Tool,
    settle_theiler,
)
from ..._core.recurrence.plots import Plots, Series
from ..._core.recurrence.sieves import Given
from ..._core.recurrence.tiles import Bands, Grid, Sieve, pack
from ..._io import write_state
from ..._utils import count_threads, html_table, take_record
from ...viz.recurrence import plot_recurrence
from ..engine import RATE, Sites, make_bands, name_radii, plain_info, quantify
from ..signatures import fill_doc
from .base import describe
from .measures import RQA
from .plot_figure import make_caption, make_sides, pool_distances

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure
    from scipy.sparse import csr_array

_MAX_BYTES = 2 << 30
_MAX_PIXELS = 600
_LINE_KINDS = ("diagonal", "vertical", "white")


@fill_doc
class RecurrencePlot:
    """One auto, cross or joint recurrence plot.

    Get one from :func:`~mne_recurrence.compute_recurrence_plot`, :meth:`from_matrix`
    or :func:`~mne_recurrence.read_recurrence_plot`. Cell ``[i, j]`` compares state
    ``i`` of the first signal with state ``j`` of the second. The Theiler window
    applies to the measures and lines; the matrix and the figure show all cells.

    %(marwan)s

    Examples
    --------
    >>> import numpy as np, mne_recurrence as mr
    >>> x = np.sin(np.arange(300) / 5)
    >>> plot = mr.compute_recurrence_plot(x, dim=2, delay=8, rate=0.1)
    >>> plot.shape
    (292, 292)
    >>> fig = plot.plot(show=False)
    """

    def __init__(self, state: dict[str, Any]) -> None:
        self._state = state
        self._params = RQAParameters(**state["params"])

    @classmethod
    @fill_doc
    def from_matrix(
        cls,
        matrix: Any,
        *,
        kind: Literal["auto", "cross", "joint"] | None = None,
        theiler: Theiler = None,
        theiler_vertical: bool | None = None,
        l_min: int = 2,
        v_min: int = 2,
        w_min: int | None = None,
        border: Border = None,
        convention: Tool = "crptoolbox",
        sfreq: float | None = None,
    ) -> RecurrencePlot:
        """Wrap a matrix of recurrences that was made elsewhere.

        Parameters
        ----------
        matrix : array | sparse array, shape (n_states_a, n_states_b)
            Booleans, or 0 and 1. Vertical lines run along the second axis, so
            transpose a matrix in which they run down the columns.
        kind : 'auto' | 'cross' | 'joint' | None
            None is ``"auto"`` for a symmetric matrix, and else ``"cross"``.
        %(lines)s
        %(convention)s
        sfreq : float | None
            The sampling rate, in Hz. Without it, times are in samples.

        Returns
        -------
        plot : RecurrencePlot
            The plot. It has no signals, distances or radius, and no embedding from
            which ``theiler="auto"`` could follow.
        """
        counting = Counting(
            theiler, theiler_vertical, l_min, v_min, w_min, border, convention
        )
        _refuse_auto(theiler)
        cells = _check_matrix(matrix)
        symmetric = np.array_equal(cells, cells.T)
        check_option("kind", kind, (None, "auto", "cross", "joint"))
        kind = kind or ("auto" if symmetric else "cross")
        if kind != "cross" and cells.shape[0] != cells.shape[1]:
            raise ValueError(
                f"kind={kind!r} needs a square matrix, but its shape is {cells.shape}."
            )
        rate = 1.0 if sfreq is None else check_positive("sfreq", sfreq)
        return cls(
            {
                "series": [],
                "radii": np.full((1, 1), np.nan),
                "matrix": (pack(cells), cells.shape[1], symmetric and kind != "cross"),
                "params": vars(RQAParameters(kind=kind, **counting.check(kind))),
                "sites": vars(Sites.of_channels(plain_info(["matrix"], rate))),
                "channels": [],
                "tmin": [0.0],
                "has_sfreq": sfreq is not None,
            }
        )

    @property
    def params(self) -> RQAParameters:
        """The parameters that were used."""
        return self._params

    @property
    def radius(self) -> float | tuple[float, float]:
        """The radius; a pair for a joint plot; NaN where there is no one radius."""
        radii = self._state["radii"][:, 0].tolist()
        return radii[0] if len(radii) == 1 else tuple(radii)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of states of the first and of the second signal."""
        return self._grid().shape[1:]

    @property
    def times(self) -> np.ndarray:
        """The time of the first sample of each row's state, in seconds."""
        return self._times(0, self.shape[0])

    @property
    def other_times(self) -> np.ndarray:
        """The time of the first sample of each column's state, in seconds."""
        return self._times(-1, self.shape[1])

    @property
    def _sfreq(self) -> float:
        return self._state["sites"]["info"]["sfreq"]

    def _times(self, side: int, size: int) -> np.ndarray:
        return self._state["tmin"][side] + np.arange(size) / self._sfreq

    def _plots(self) -> Plots:
        return Plots([Series(*x) for x in self._state["series"]], self.params)

    def _grid(self) -> Grid:
        if self._state["matrix"] is None:
            return self._plots().grid
        rows, n_columns, _ = self._state["matrix"]
        return Grid(np.ones((1, len(rows)), bool), np.ones((1, n_columns), bool), False)

    def _cells(self) -> tuple[Grid, list[Sieve]]:
        if self._state["matrix"] is not None:
            return self._grid(), [Given(self._state["matrix"][0])]
        plots = self._plots()
        return plots.grid, plots.make_sieves(self._state["radii"])

    def get_data(self, *, max_bytes: int | None = _MAX_BYTES) -> np.ndarray:
        """Return the plot as a dense matrix.

        Parameters
        ----------
        max_bytes : int | None
            A larger matrix is refused. The default is 2 GiB; None lifts the limit.

        Returns
        -------
        matrix : array of bool, shape (n_states_a, n_states_b)
            True where two states recur. Cells in gaps are False.
        """
        _check_size(self.shape[0] * self.shape[1], max_bytes, "to_sparse(), ")
        return matrices.dense(*self._cells())

    def to_sparse(self, *, max_bytes: int | None = _MAX_BYTES) -> csr_array:
        """Return the plot as a sparse matrix.

        Parameters
        ----------
        max_bytes : int | None
            A larger matrix is refused. The default is 2 GiB; None lifts the limit.

        Returns
        -------
        matrix : scipy.sparse.csr_array of bool
            The same cells as :meth:`get_data`.
        """
        from scipy.sparse import csr_array

        grid, sieves = self._cells()
        n_points = count_lines(grid, sieves, LineOptions((), 0, True), Bands()).points[
            0
        ]
        _check_size(5 * n_points, max_bytes, "")
        columns, starts = matrices.sparse(grid, sieves)
        starts = starts.astype(np.int32 if n_points < 1 << 31 else np.int64)
        return csr_array((np.ones(n_points, bool), columns, starts), shape=self.shape)

    def to_data_frame(self, *, max_bytes: int | None = _MAX_BYTES) -> pd.DataFrame:
        """Return a table with a row for each cell that recurs.

        Parameters
        ----------
        max_bytes : int | None
            A larger table is refused. The default is 2 GiB; None lifts the limit.

        Returns
        -------
        table : pandas.DataFrame
            The positions ``i`` and ``j`` of the two states, and their ``time`` and
            ``other_time`` in seconds.
        """
        import pandas as pd

        cells = self.to_sparse(max_bytes=max_bytes)
        _check_size(24 * cells.nnz, max_bytes, "to_sparse(), ")
        i, j = cells.nonzero()
        times = {"time": self.times[i], "other_time": self.other_times[j]}
        return pd.DataFrame({"i": i, "j": j} | times)

    def get_line_histogram(
        self, kind: Literal["diagonal", "vertical", "white"] = "diagonal"
    ) -> np.ndarray:
        """Count the lines of each length, in both triangles.

        Parameters
        ----------
        kind : 'diagonal' | 'vertical' | 'white'
            Which lines. The Theiler window and ``border`` apply; the minimum lengths
            do not.

        Returns
        -------
        counts : array of int
            ``counts[n]`` lines are ``n`` samples long. It ends at the longest.
        """
        params = self.params
        needs = {check_option("kind", kind, _LINE_KINDS)}
        options = LineOptions(
            needs, params.theiler, params.theiler_vertical, params.border
        )
        counts = count_lines(*self._cells(), options, Bands()).lines[kind][0]
        return counts[: np.flatnonzero(counts).max(initial=0) + 1].copy()

    @fill_doc
    def compute_rqa(
        self,
        measures: str | Sequence[str] | None = None,
        *,
        theiler: Theiler = None,
        l_min: int | None = None,
        v_min: int | None = None,
        w_min: int | None = None,
        n_jobs: int | None = None,
    ) -> RQA:
        """Quantify the plot.

        Parameters
        ----------
        %(measures)s
        theiler : int | 'auto' | None
            The Theiler window, in samples. ``"auto"`` is ``(dim - 1) * delay + 1``,
            and None keeps the plot's own. The cells and the radius stay as they are.
        l_min, v_min, w_min : int | None
            The minimum lengths, in samples. None keeps the plot's own.
        %(n_jobs)s

        Returns
        -------
        rqa : RQA
            The measures, for one channel.
        """
        given = {"theiler": theiler, "l_min": l_min, "v_min": v_min, "w_min": w_min}
        own = vars(self.params) | {k: x for k, x in given.items() if x is not None}
        counting = take_record(Counting, own).check(self.params.kind)
        params = settle_theiler(replace(self.params, **counting))
        matrix, (grid, cells) = self._state["matrix"], self._cells()
        if matrix is not None:
            _refuse_auto(theiler)
        symmetric = None if matrix is None else matrix[2]
        names = check_measures(measures, params, grid.shape[1], symmetric)
        bands = make_bands(grid.shape[1] * grid.shape[2], count_threads(n_jobs))
        values = quantify(grid, cells, params, names, bands)
        del values[RATE]
        return RQA._from_values(
            values | name_radii(self._state["radii"].copy()),
            Sites(**deepcopy(self._state["sites"])),
            params,
            self._state["has_sfreq"],
        )

    @fill_doc
    def plot(
        self,
        *,
        distances: bool = False,
        time_unit: Literal["s", "samples"] = "s",
        measures: str | Sequence[str] | None = ("rr", "det", "l_mean", "lam"),
        cmap: Any = None,
        axes: Any = None,
        show: bool = True,
    ) -> Figure:
        """Draw the plot, with the first signal below it and the second at its left.

        A plot of more than 600 states is pooled: each pixel is shaded by the share of
        its cells that recur, and one such cell is enough to show. Gaps are tinted.

        Parameters
        ----------
        distances : bool
            Whether to draw the distances between states instead. A large plot shows
            the smallest distance on the middle row of each pixel.
        time_unit : 's' | 'samples'
            The unit of the axes. Data without a sampling rate is always in samples.
        measures : str | list of str | None
            The measures to write above the plot. None writes none.
        cmap : str | matplotlib.colors.Colormap | None
            The colour map.
        %(axes)s
        %(show)s

        %(figure)s
        """
        in_seconds = check_option("time_unit", time_unit, ("s", "samples")) == "s"
        in_seconds = in_seconds and self._state["has_sfreq"]
        size = -(-max(self.shape) // _MAX_PIXELS)
        if not distances:
            image = matrices.pooled(*self._cells(), size)
        elif self._state["matrix"] is None and self.params.kind != "joint":
            image = pool_distances(self._plots(), size)
        else:
            raise ValueError(
                "distances=True needs an auto or cross plot of signals: a joint plot "
                "has two sets of distances, and a plot made from a matrix has none."
            )
        return plot_recurrence(
            image,
            size,
            make_sides(self._state, self.shape, in_seconds),
            unit="s" if in_seconds else "samples",
            title=f"{self.params.kind.capitalize()} recurrence plot",
            caption=make_caption(self.compute_rqa(measures)) if measures else [],
            distance_label=f"{self.params.metric.capitalize()} distance" * distances,
            cmap=cmap,
            axes=axes,
            show=show,
        )

    @fill_doc
    def save(self, fname: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Save the plot, for :func:`~mne_recurrence.read_recurrence_plot`.

        Parameters
        ----------
        fname : path-like
            The file, which ends in ``.h5``.
        %(overwrite)s
        """
        write_state(fname, "RecurrencePlot", self._state, overwrite=overwrite)

    def _summary(self) -> dict[str, str]:
        size = {"Size": "{} × {} states".format(*self.shape)}
        if self._state["matrix"] is not None:
            return size | {"Parameters": f"{self.params.kind}, from a matrix"}
        channels = " against ".join(list_some(x, 4) for x in self._state["channels"])
        return size | {"Channels": channels, "Parameters": describe(self.params)}

    def __repr__(self) -> str:
        return f"<RecurrencePlot | {' | '.join(self._summary().values())}>"

    def _repr_html_(self) -> str:
        return html_table("RecurrencePlot", self._summary())


def _refuse_auto(theiler: Any) -> None:
    if isinstance(theiler, str) and theiler == "auto":
        raise ValueError(
            "theiler='auto' follows from dim and delay, which a plot made from a "
            "matrix does not know. Pass the number, (dim - 1) * delay + 1."
        )


def _check_matrix(matrix: Any) -> np.ndarray:
    if hasattr(matrix, "toarray"):
        _check_size(matrix.shape[0] * matrix.shape[-1], _MAX_BYTES, None)
        matrix = matrix.toarray()
    matrix = np.asarray(matrix)
    if matrix.ndim != 2 or matrix.size == 0:
        raise ValueError(
            f"matrix must have two axes and cells, but got {matrix.shape}."
        )
    if matrix.dtype != bool and not ((matrix == 0) | (matrix == 1)).all():
        raise ValueError(
            "matrix must hold only booleans, or 0 and 1. Threshold distances first, as "
            "in distances < radius."
        )
    return matrix.astype(bool, copy=False)


def _check_size(n_bytes: int, max_bytes: int | None, instead: str | None) -> None:
    if max_bytes is not None and n_bytes > check_int("max_bytes", max_bytes):
        cure = f"Use {instead}plot() or compute_rqa(), or pass max_bytes=None."
        raise ValueError(
            f"The matrix would take {n_bytes / 2**30:.3g} GiB, over the limit of "
            f"{max_bytes / 2**30:.3g} GiB. "
            + ("Pass the signals to compute_rqa instead." if instead is None else cure)
        )
