"""States recur within a radius, which may be a share of a distance in the plot."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ...checks import check_option, check_positive
from ..parameters import check_each, for_signal
from ..thresholds import scale_of
from ..tiles import Bands
from .base import Rule

if TYPE_CHECKING:
    from ..plots import Plots

_SCALES = {"diameter": "largest", "mean": "mean"}
_UNITS = {
    "zscore": "standard deviations",
    "minmax": "shares of each series' range",
    None: "the data's own units, which for EEG are volts",
}


class Radius(Rule):
    """A given radius. Without one it finds the unit, which a sweep multiplies."""

    arguments = ("radius", "radius_scale")

    def check(self) -> dict[str, Any]:
        params = self.params
        check_option("radius_scale", params.radius_scale, (None, *_SCALES))
        is_joint = params.kind == "joint"
        return {"radius": check_each("radius", params.radius, check_positive, is_joint)}

    @property
    def reads_whole_plot(self) -> bool:
        return self.params.radius_scale is not None

    @property
    def allows_flat(self) -> bool:
        return self.params.normalize is None and self.params.radius_scale is None

    def find_radii(self, plots: Plots, signal: int, bands: Bands) -> tuple[Any, Any]:
        radius = for_signal(self.params.radius, signal) or 1.0
        if (scale := self.params.radius_scale) is not None:
            radius *= scale_of(plots.distances[signal], plots.grid, scale, bands)
        return radius, np.nan

    def review(
        self, rates: np.ndarray, attained: np.ndarray, where: Callable[[Any], str]
    ) -> Iterator[str]:
        scale, normalize = self.params.radius_scale, self.params.normalize
        unit = f"with normalize={normalize!r}, it is in {_UNITS[normalize]}"
        unit = f"it is a share of the {scale} distance" if scale else unit
        for rate, what, cure in ((0, "No", "Raise"), (1, "Every", "Lower")):
            if (found := rates == rate).any():
                yield (
                    f"{what} cell recurs in {where(found)}. {cure} the radius "
                    f"({unit}), or pass a rate instead."
                )

    def in_words(self) -> str:
        radius, scale = self.params.radius, self.params.radius_scale
        size = f"{100 * radius:g}% of the {_SCALES[scale]} distance" if scale else None
        return self._with_metric(f"a radius of {size or format(radius, 'g')}")
