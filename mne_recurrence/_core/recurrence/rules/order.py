"""States recur when their samples are in the same order."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..distances import Distances
from ..parameters import RQAParameters
from ..states import States
from ..tiles import Bands, Sieve, Tile, empty_words
from ..variant_kernels import keep_equal
from .base import Rule

if TYPE_CHECKING:
    from ..plots import Plots

#: There are 2e18 patterns of this many samples, and coding them takes 190 passes.
MAX_DIM = 20
#: The share of equal samples in a plot at which the rule for ties shapes it.
_MAX_TIES = 0.2


class Order(Rule):
    """The same permutation sorts both states, in each channel (Schinkel et al. 2007).

    Of equal samples, the earlier ranks lower. No scaling changes an order, except by
    rounding, so the series are not normalised.
    """

    arguments = ("metric",)
    has_radius = has_distances = False

    @classmethod
    def is_asked(cls, params: RQAParameters) -> bool:
        return params.metric == "order"

    @classmethod
    def refuse(cls, argument: str) -> str:
        return (
            f"{argument} does not apply with metric='order', which has no distance or "
            "threshold: states recur when their samples are in the same order. Leave "
            "it out; a larger dim lowers the recurrence rate."
        )

    def check(self) -> dict[str, Any]:
        params = self.params
        if params.radius_scale is not None:
            raise ValueError(self.refuse("radius_scale"))
        if params.dim != "auto" and np.max(params.dim) > MAX_DIM:
            raise ValueError(
                f"Order patterns are limited to dim={MAX_DIM}, but got {params.dim}. "
                "There are dim! patterns, so use a dim from 3 to 7."
            )
        return {"normalize": None}

    def fewest_dims(self, n_channels: int) -> tuple[int, str]:
        return 2, "metric='order' compares the samples of a state, and one has no order"

    def find_radii(self, plots: Plots, signal: int, bands: Bands) -> tuple[Any, Any]:
        a, b = plots.distances[signal].a, plots.distances[signal].b
        return np.nan, _ties(a) if a is b else np.maximum(_ties(a), _ties(b))

    def make_sieve(self, plots: Plots, signal: int, radii: np.ndarray) -> Sieve:
        a, b = plots.distances[signal].a, plots.distances[signal].b
        columns = encode(b)
        return Equal(columns if a is b else encode(a), columns)

    def diagonal_rates(
        self, plots: Plots, radii: np.ndarray, lags: np.ndarray, bands: Bands
    ) -> np.ndarray:
        sides = plots.distances[0].a, plots.distances[0].b
        a, b = (States(encode(x).astype(float), 1, 1) for x in sides)
        limits = np.zeros(len(radii))
        return Distances(a, b, "chebyshev").diagonal_rates(plots.grid, limits, lags)

    def review(
        self, rates: np.ndarray, attained: np.ndarray, where: Callable[[Any], str]
    ) -> Iterator[str]:
        if (found := rates == 0).any():
            yield f"No order pattern recurs in {where(found)}. Lower dim."
        if (found := rates == 1).any():
            yield (
                f"Every state has the same order pattern in {where(found)}. Remove "
                "slow drifts with a high-pass filter, or use a longer stretch."
            )
        if (found := attained > _MAX_TIES).any():
            yield (
                f"Up to {attained.max():.0%} of successive samples in a state are "
                f"equal, in {found.any(axis=0).sum()} plot(s). Equal samples count as "
                "rising, so that order pattern recurs too often. Use a longer delay, "
                "low-pass filter rounded data, or annotate clipped stretches as BAD."
            )

    def advise(
        self, measures: Collection[str], needs: Collection[str]
    ) -> Iterator[str]:
        yield from super().advise(measures, needs)
        if np.min(self.params.delay) == 1 and {"diagonal", "vertical"} & {*needs}:
            yield (
                "With delay=1, successive order patterns share all but one of their "
                "samples, which makes lines even in white noise. Use a longer delay, "
                "or judge the measures by compare_rqa_to_surrogates."
            )

    def _terms(self) -> list[str]:
        return ["order patterns"]

    def in_words(self) -> str:
        return "the equality of order patterns (Schinkel et al. 2007)"


@dataclass(frozen=True)
class Equal(Sieve):
    """Cells whose two states have the same bytes, as ``encode`` gives them."""

    rows: np.ndarray
    columns: np.ndarray

    def apply(self, tile: Tile) -> None:
        """Clear the cells of the tile that do not recur."""
        keep_equal(*tile, self.rows, self.columns, empty_words(32, tile.bits.shape[2]))


def encode(states: States) -> np.ndarray:
    """Return each state's pattern as bytes: (n_plots, n_bytes, padded states).

    Digit k counts the earlier samples that lie above sample k, so it has k + 1 values,
    and the digits together fix the order. A byte takes as many as fit it.
    """
    n_plots, n_states = states.valid.shape
    samples = [_coordinate(states, k) for k in range(states.dim)]
    codes, n_values = [np.zeros(samples[0].shape, np.uint8)], 1
    for k in range(1, states.dim):
        n_values *= k + 1
        if n_values > 256:
            codes, n_values = [*codes, np.zeros_like(codes[0])], k + 1
        codes[-1] *= k + 1
        for earlier in samples[:k]:
            codes[-1] += (earlier > samples[k]).view(np.uint8)
    n_bytes, width = len(codes) * states.data.shape[1], 512 * (n_states // 512 + 1)
    padded = np.zeros((n_plots, n_bytes, width), np.uint8)
    np.concatenate(codes, axis=1, out=padded[..., :n_states])
    return padded


def _coordinate(states: States, k: int) -> np.ndarray:
    return states.data[..., k * states.delay :][..., : states.valid.shape[1]]


def _ties(states: States) -> np.ndarray:
    """Return the share of valid states whose first two samples are equal, by plot."""
    equal = (_coordinate(states, 0) == _coordinate(states, 1)) & states.valid[:, None]
    if not equal.any():
        return np.zeros(len(equal))
    return equal.sum(axis=-1).max(axis=1) / np.maximum(states.valid.sum(axis=1), 1)
