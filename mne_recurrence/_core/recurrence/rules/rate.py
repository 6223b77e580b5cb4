"""Each plot gets the radius that gives it a fixed recurrence rate."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ...checks import check_positive
from ..conventions import CONVENTIONS
from ..parameters import check_each, for_signal
from ..thresholds import radii_for_rate
from ..tiles import Bands
from .base import Rule

if TYPE_CHECKING:
    from ..plots import Plots

_DEFAULT = 0.05
#: How far, as a share of the request, ties may leave the rate without a warning.
_TOLERANCE = 0.05


class Rate(Rule):
    """The radius whose rate outside the Theiler window is nearest the request."""

    arguments = ("rate",)
    fixes_rate = reads_whole_plot = True

    def check(self) -> dict[str, Any]:
        rate = _DEFAULT if self.params.rate is None else self.params.rate
        return {"rate": check_each("rate", rate, _check, self.params.kind == "joint")}

    def find_radii(self, plots: Plots, signal: int, bands: Bands) -> tuple[Any, Any]:
        distances, grid, params = plots.distances[signal], plots.grid, self.params
        copies: Any = slice(None)
        if params.kind == "joint":  # a channel has the same radius in each pair
            first: dict[bytes, int] = {}
            series = zip(distances.a.data, grid.valid_rows, strict=True)
            originals = [
                first.setdefault(data.tobytes() + valid.tobytes(), plot)
                for plot, (data, valid) in enumerate(series)
            ]
            distinct, copies = np.unique(originals, return_inverse=True)
            distances, grid = distances.take(distinct), grid.take(distinct)
        radii, rates = radii_for_rate(
            distances,
            grid,
            for_signal(params.rate, signal),
            theiler=params.theiler,
            inclusive=CONVENTIONS[params.convention].inclusive,
            bands=bands,
        )
        return radii[copies], rates[copies]

    def review(
        self, rates: np.ndarray, attained: np.ndarray, where: Callable[[Any], str]
    ) -> Iterator[str]:
        wanted = np.broadcast_to(np.reshape(self.params.rate, (-1, 1)), attained.shape)
        errors = abs(attained - wanted)
        if (missed := errors > _TOLERANCE * wanted).any():
            worst = np.argmax(np.where(missed, errors, 0))
            yield (
                f"rate={wanted.flat[worst]:g} cannot be met in {missed.sum()} plot(s): "
                f"the nearest attainable rate is {attained.flat[worst]:.3g} in the "
                "worst case, since too many distances are equal or the plot is too "
                "small. Raise dim, use more data, or give a radius."
            )

    def in_words(self) -> str:
        return self._with_metric(
            "a radius chosen for each plot to give a recurrence rate of "
            f"{100 * self.params.rate:g}%"
        )


def _check(name: str, value: Any) -> float:
    if check_positive(name, value) > 1:
        raise ValueError(
            f"rate is a fraction of 1, but got {value}. For {value:g}%, pass "
            f"rate={value / 100:g}."
        )
    return float(value)
