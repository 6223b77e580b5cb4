"""Power spectra, as a median and a range over channels."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from .figure import color, finish, get_axes, literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_spectra(
    panels: Mapping[str, tuple[float, np.ndarray]], *, show: bool
) -> Figure:
    """Draw for each title the lowest, median and highest power, from one step in Hz."""
    size = (7.0, 2.8) if len(panels) == 1 else (4.4, 2.8)
    grid = get_axes(None, len(panels), size=size, n_columns=2)
    for ax, (title, (step, levels)) in zip(grid, panels.items(), strict=True):
        frequencies = step * np.arange(1, levels.shape[1] + 1)
        ax.fill_between(frequencies, *levels[::2], color=color(0), alpha=0.2, lw=0)
        ax.plot(frequencies, levels[1], color=color(0), linewidth=1.2)
        ax.set(xlim=(0, frequencies[-1]), xlabel="Frequency (Hz)")
        ax.set_ylabel("Power (dB of SI unit²/Hz)")
        # What a filter has taken out need not be shown in its depth.
        ax.set_ylim(bottom=max(ax.get_ylim()[0], levels[1].max() - 90))
        ax.set_title(literal(title), fontsize="medium")
        ax.spines[["top", "right"]].set_visible(False)
    return finish(grid[0], show)
