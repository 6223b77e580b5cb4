"""Spearman's p-value, counted over all orders of the ranks where that is possible."""

import math
from functools import lru_cache

import numpy as np

# Enough for any 12 units, and for more if many of them are tied.
_MOST_STEPS = 1 << 27


def spearman_p(ranks: np.ndarray, approximate: float) -> float:
    """Return the share of orders whose |r| reaches that of two columns of ranks.

    If there are too many to count, ``approximate`` stands in, but is never less than
    the chance of the observed order itself.
    """
    x, y = (_as_scores(column) for column in ranks.T)
    if _count_steps(y, x) < _count_steps(x, y):
        x, y = y, x
    if _count_steps(x, y) > _MOST_STEPS:
        return max(approximate, _chance_of_order(x, y))
    chances = _distribution(tuple(sorted(x)), tuple(sorted(y)))
    distance = abs(len(x) * np.arange(len(chances)) - x.sum() * y.sum())
    return min(float(chances[distance >= distance[x @ y]].sum()), 1.0)


def _as_scores(ranks: np.ndarray) -> np.ndarray:
    """Return the smallest whole numbers that are spaced as the ranks are."""
    doubled = np.rint(2 * (ranks - ranks.min())).astype(np.int64)
    return doubled // np.gcd.reduce(doubled)


def _count_steps(x: np.ndarray, y: np.ndarray) -> int:
    counts = np.unique(x, return_counts=True)[1].tolist()
    n_sums = int(np.sort(x) @ np.sort(y).astype(float)) + 1
    # A step costs about a thousand additions, however few sums it has.
    return math.prod(count + 1 for count in counts) * len(counts) * max(n_sums, 1000)


def _chance_of_order(x: np.ndarray, y: np.ndarray) -> float:
    """Return the chance that a shuffle gives just these pairs of values."""

    def log_orders(values: np.ndarray) -> float:
        counts = np.unique(values, axis=0, return_counts=True)[1]
        return sum(math.lgamma(count + 1) for count in counts)

    among_ties = log_orders(x) + log_orders(y) - log_orders(np.column_stack([x, y]))
    return math.exp(among_ties - math.lgamma(len(x) + 1))


@lru_cache(maxsize=32)
def _distribution(x: tuple[int, ...], y: tuple[int, ...]) -> np.ndarray:
    """Return the chance of each value of Σxy, for sorted scores.

    Each y in turn draws one of the x that are left. Draws that leave the same x have
    the same future, so their sums so far share one array.
    """
    values, counts = np.unique(x, return_counts=True)
    size = int(np.dot(x, y)) + 1
    chances = {tuple(counts.tolist()): np.eye(1, size)[0]}
    for n_left, score in zip(range(len(y), 0, -1), y, strict=True):
        following: dict[tuple[int, ...], np.ndarray] = {}
        for left, sums in chances.items():
            for k in np.flatnonzero(left):
                rest, step = (*left[:k], left[k] - 1, *left[k + 1 :]), values[k] * score
                if rest not in following:
                    following[rest] = np.zeros(size)
                following[rest][step:] += sums[: size - step] * (left[k] / n_left)
        chances = following
    return chances.popitem()[1]
