"""The figures of a test of coupling."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import mne
import numpy as np

from .._core.checks import check_number, check_option, list_some
from .._core.recurrence.measures import axis_label
from .._inference import mean_and_sd, orient
from .._utils import fill_doc
from ..viz import heads, links

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DOCS = {
    "value_alpha": """
value : 'z' | 'observed'
    What the colour shows. For a lag profile, it is taken at each link's peak lag.
alpha : float | None
    The level that ``p_corrected`` must reach, at any lag. None takes every link.""",
    "colors": """
vlim : tuple
    The limits of the colours. None is that of the data.
cmap : str | matplotlib.colors.Colormap | None
    The colour map.""",
    "figure": """
figure : matplotlib.figure.Figure
    The figure.""",
}


class CouplingFigures:
    """The plotting methods of CouplingTest."""

    pairs: list[tuple[str, str]]
    lags: np.ndarray | None
    observed: np.ndarray
    null: np.ndarray
    p_corrected: np.ndarray
    measure: str
    null_model: str
    correction: str | None
    tail: int
    names: tuple[str, str]
    infos: tuple[mne.Info, mne.Info]

    def _peaks(self) -> np.ndarray:
        excess = orient(self.observed - mean_and_sd(self.null)[0], self.tail)
        return np.nan_to_num(excess, nan=-np.inf).argmax(axis=1)

    def _link_p(self) -> np.ndarray:
        """Return each link's smallest corrected p."""
        return np.fmin.reduce(self.p_corrected.reshape(len(self.pairs), -1), axis=1)

    def _link_values(self, name: str) -> np.ndarray:
        """Return z or the observed value of each link, at its peak lag."""
        values = getattr(self, name)
        if self.lags is None:
            return values
        return values[np.arange(len(values)), self._peaks()]

    def _criterion(self, alpha: float) -> str:
        """Say in words what makes a link significant."""
        if not 0 < check_number("alpha", alpha) <= 1:
            raise ValueError(f"alpha must be above 0 and at most 1, but got {alpha}.")
        return f"{'un' if self.correction is None else ''}corrected p ≤ {alpha:g}"

    def _drawing(self, value: str, alpha: float | None, marks: str) -> dict[str, Any]:
        """Return the arguments that both plots of links take."""
        check_option("value", value, ("z", "observed"))
        title = f"Null: {self.null_model}"
        if alpha is not None:
            title += f". {marks}: {self._criterion(alpha)}"
        where = tuple(
            [info["ch_names"].index(pair[side]) for pair in self.pairs]
            for side, info in enumerate(self.infos)
        )
        matrix, p = np.full((2, self.infos[0]["nchan"], self.infos[1]["nchan"]), np.nan)
        matrix[where], p[where] = (
            self._link_values(value),
            self._link_p(),
        )
        label = axis_label(self.measure)
        return {
            "matrix": matrix,
            "mask": None if alpha is None else p <= alpha,
            "label": f"{label.partition(' (')[0]} (z)" if value == "z" else label,
            "title": title,
            "names": self.names,
        }

    @fill_doc(_DOCS)
    def plot_links(
        self,
        value: str = "z",
        *,
        alpha: float | None = 0.05,
        layout: str = "facing",
        n_links: int | None = None,
        vlim: links.Limits = (None, None),
        cmap: Any = None,
        axes: Any = None,
        show: bool = True,
    ) -> Figure:
        """Draw the significant links between two heads.

        Parameters
        ----------
        %(value_alpha)s
        layout : 'facing' | 'side'
            Whether the heads face each other, or lie side by side.
        n_links : int | None
            The most links to draw: those of largest magnitude.
        %(colors)s
        %(axes)s
        %(show)s

        Returns
        -------
        %(figure)s
        """
        return heads.plot_links(
            info_a=self.infos[0],
            info_b=self.infos[1],
            layout=layout,
            n_links=n_links,
            vlim=vlim,
            cmap=cmap,
            axes=axes,
            show=show,
            **self._drawing(value, alpha, "Links"),
        )

    @fill_doc(_DOCS)
    def plot_matrix(
        self,
        value: str = "z",
        *,
        alpha: float | None = 0.05,
        vlim: links.Limits = (None, None),
        cmap: Any = None,
        axes: Any = None,
        show: bool = True,
    ) -> Figure:
        """Draw all links as a matrix, with a dot on the significant ones.

        Parameters
        ----------
        %(value_alpha)s
        %(colors)s
        %(axes)s
        %(show)s

        Returns
        -------
        %(figure)s
        """
        return links.plot_link_matrix(
            ch_names_a=self.infos[0]["ch_names"],
            ch_names_b=self.infos[1]["ch_names"],
            vlim=vlim,
            cmap=cmap,
            axes=axes,
            show=show,
            **self._drawing(value, alpha, "Dots"),
        )

    @fill_doc(_DOCS)
    def plot_lags(
        self,
        pair: tuple[str, str] | None = None,
        *,
        alpha: float = 0.05,
        axes: Any = None,
        show: bool = True,
    ) -> Figure:
        """Draw one link's lag profile over the middle 95% of its null at each lag.

        The band is not corrected for the number of links and lags. The dots are.

        Parameters
        ----------
        pair : tuple of str | None
            The channel of a and the channel of b. None is the most extreme link.
        alpha : float
            The level that ``p_corrected`` must reach for a lag to get a dot.
        %(axes)s
        %(show)s

        Returns
        -------
        %(figure)s
        """
        if self.lags is None:
            raise ValueError("Only the test of a 'lag_profile' has lags.")
        if pair is None:
            extreme = orient(self._link_values("z"), self.tail)
            pair = self.pairs[np.nan_to_num(extreme, nan=-np.inf).argmax()]
        if tuple(pair) not in self.pairs:
            raise ValueError(
                f"There is no link {pair!r}. The links are {list_some(self.pairs, 4)}."
            )
        link = self.pairs.index((pair[0], pair[1]))
        criterion, (a, b) = self._criterion(alpha), self.names
        return links.plot_link_lags(
            self.lags,
            self.observed[link],
            self.null[:, link],
            self.p_corrected[link] <= alpha,
            names=self.names,
            label=axis_label(self.measure),
            title=f"{pair[0]} of {a}, {pair[1]} of {b}. Null: {self.null_model}",
            mask_label=criterion.capitalize(),
            axes=axes,
            show=show,
        )
