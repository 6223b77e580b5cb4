"""The figures of recurrence measures."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import mne
import numpy as np

from .._core.checks import check_number
from .._core.recurrence.measures import axis_label
from .._signals import name_type, resolve_picks
from ..viz import curves, heads, links, topomap
from ._docs import fill_doc
from ._result import Result, average

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class RQAFigures(Result):
    """The plotting methods of RQA and EpochsRQA."""

    def _mean(self, measure: str, time: float | None) -> np.ndarray:
        """Return one value for each site: over epochs, and at a time or over all."""
        values = self._get(measure)
        if self._trials is not None:
            values = average(values, 0)
        if time is None:
            return values if self._axis is None else average(values, -1)
        if self._axis is None or self.params.window is None:
            raise ValueError("time chooses a window, but this result has no windows.")
        distances = abs(self._axis - check_number("time", time))
        if distances.min() > max(self.params.window, self.params.step or 0) / 2:
            raise ValueError(
                f"No window holds time={time}: their centres run from "
                f"{self._axis[0]:g} to {self._axis[-1]:g} s."
            )
        return values[:, distances.argmin()]

    def _name_types(self) -> str:
        types = dict.fromkeys(self._sites.ch_types)
        return "" if [*types] == ["misc"] else ", ".join(map(name_type, types))

    @fill_doc
    def plot(
        self,
        measure: str | list[str] | None = None,
        picks: Any = None,
        *,
        axes: Any = None,
        show: bool = True,
    ) -> Figure:
        """Draw measures against time if there are windows, or else by channel.

        Each condition has its mean over epochs, with the standard error. If there
        would be more than seven time courses, the channels of each type are averaged.

        Parameters
        ----------
        %(measure_plot)s
        picks : str | array-like | slice | None
            The channels to draw. None takes all.
        %(axes)s
        %(show)s

        %(figure)s
        """
        sites = [self.ch_names[k] for k in self._locate(picks)]
        types = self._types(picks)
        panels = {
            axis_label(name): self._by_condition(self._get(name, picks))
            for name in self._panels(measure)
        }
        if self._axis is None:
            return curves.plot_by_channel(panels, sites, types, axes=axes, show=show)
        label = f"Time ({self._unit})"
        return curves.plot_curves(
            self._axis, panels, sites, label, ch_types=types, axes=axes, show=show
        )

    @fill_doc
    def plot_topomap(
        self,
        measure: str | list[str] | None = None,
        *,
        time: float | None = None,
        ch_type: str | None = None,
        vlim: tuple[float | None, float | None] = (None, None),
        cmap: Any = None,
        axes: Any = None,
        show: bool = True,
    ) -> Figure:
        """Draw measures on the scalp, averaged over epochs.

        The result of a dyad has a map for each person, on one colour scale.

        Parameters
        ----------
        %(measure_plot)s
        time : float | None
            The time of the window to draw, in seconds. None averages the windows.
        ch_type : str | None
            The type of channel to draw. None draws each type that has positions in a
            map of its own, or only the first if ``axes`` has room for no more.
        %(colors)s
        %(axes)s
        %(show)s

        %(figure)s
        """
        columns, measures = self._sites.columns, self._panels(measure)
        if self.pairs and columns["channel"] != columns["channel_a"]:
            raise ValueError(
                "A topomap needs one value for each channel, but this result has "
                "unmatched pairs. Use plot_links or plot_matrix."
            )
        people = {"": (self.info, np.arange(len(self.ch_names)))}
        if "person" in columns:
            people = {}
            for name, info in zip(self.names, self.infos, strict=True):
                if len(sites := np.flatnonzero(np.equal(columns["person"], name))):
                    picks = resolve_picks(info, [columns["channel"][k] for k in sites])
                    people[name] = mne.pick_info(info, picks, verbose="error"), sites
        groups = []
        for name in measures:
            values = self._mean(name, time)
            maps = [(values[k], info, who) for who, (info, k) in people.items()]
            groups.append((axis_label(name), maps))
        return topomap.plot_groups(
            groups, ch_type=ch_type, vlim=vlim, cmap=cmap, axes=axes, show=show
        )

    @fill_doc
    def plot_links(
        self,
        measure: str,
        *,
        time: float | None = None,
        layout: str = "facing",
        n_links: int | None = None,
        vlim: tuple[float | None, float | None] = (None, None),
        cmap: Any = None,
        axes: Any = None,
        show: bool = True,
    ) -> Figure:
        """Draw a measure of pairs as links between two heads, averaged over epochs.

        Parameters
        ----------
        measure : str
            The measure that colours the links.
        time : float | None
            The time of the window to draw, in seconds. None averages the windows.
        layout : 'facing' | 'side'
            Whether the heads face each other or sit side by side.
        n_links : int | None
            How many of the highest links to draw. None draws all.
        %(colors)s
        %(axes)s
        %(show)s

        %(figure)s
        """
        matrix = self._sites.to_matrix(self._mean(measure, time))
        style = {"vlim": vlim, "cmap": cmap, "axes": axes, "show": show}
        return heads.plot_links(
            matrix,
            *self.infos,
            names=self.names,
            title=self._name_types(),
            label=axis_label(measure),
            layout=layout,
            n_links=n_links,
            **style,
        )

    @fill_doc
    def plot_matrix(
        self,
        measure: str,
        *,
        time: float | None = None,
        vlim: tuple[float | None, float | None] = (None, None),
        cmap: Any = None,
        axes: Any = None,
        show: bool = True,
    ) -> Figure:
        """Draw a measure of pairs as a matrix, averaged over epochs.

        Parameters
        ----------
        measure : str
            The measure that colours the cells.
        time : float | None
            The time of the window to draw, in seconds. None averages the windows.
        %(colors)s
        %(axes)s
        %(show)s

        %(figure)s
        """
        matrix = self._sites.to_matrix(self._mean(measure, time))
        style = {"vlim": vlim, "cmap": cmap, "axes": axes, "show": show}
        return links.plot_link_matrix(
            matrix,
            *(info["ch_names"] for info in self.infos),
            names=self.names,
            title=self._name_types(),
            label=axis_label(measure),
            **style,
        )
