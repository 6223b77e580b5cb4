"""Pooling the vectors of many recordings, and k-means on them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from sklearn.cluster import KMeans
from threadpoolctl import ThreadpoolController

from ..._core.checks import list_some
from ..._core.eigenvectors import orient
from ..._core.runner import checkpoint, run_batches
from ..._utils import warn
from .._inputs import match_nodes
from .vectors import LeadingEigenvectors, Limits, describe_band


class Start(NamedTuple):
    """One run of k-means. Without ``subset``, it is on all rows."""

    n_states: int
    seed: int
    subset: np.ndarray | None = None


class Solution(NamedTuple):
    """What a run found."""

    centers: np.ndarray
    inertia: float
    n_iter: int


@dataclass(frozen=True)
class Pool:
    """The usable windows of some recordings."""

    first: LeadingEigenvectors  # whose order the nodes have
    live: np.ndarray  # whether a node has values in every recording
    rows: np.ndarray  # (n_windows, n_live)

    @classmethod
    def gather(cls, recordings: Sequence[LeadingEigenvectors]) -> "Pool":
        """Match the nodes by name, and leave out flat nodes and gaps."""
        first = recordings[0]
        orders = [
            match_nodes(first.ch_names, each.ch_names, f"recording {k}", "recording 0")
            for k, each in enumerate(recordings)
        ]
        warn_if_unlike(first._band, first.window, recordings)
        live = np.ones(len(first.ch_names), bool)
        for each, order in zip(recordings, orders, strict=True):
            live &= ~np.isnan(each._data).all(axis=(0, 2))[order]
        if live.sum() < 2:
            raise ValueError(
                "Fewer than 2 nodes have values in every recording. Leave out the "
                "recordings that are empty or flat."
            )
        if not live.all():
            warn(
                "Leaving out nodes that are NaN throughout a recording: "
                f"{list_some(np.array(first.ch_names)[~live])}."
            )
        parts = []
        for each, order in zip(recordings, orders, strict=True):
            rows = as_rows(each, np.array(order)[live])
            parts.append(rows[~np.isnan(rows).any(axis=1)])
        return cls(first, live, np.concatenate(parts))

    def check_enough(self, n_states: int) -> None:
        """Refuse more states than there are different vectors."""
        if (n_different := count_different(self.rows)) < n_states:
            raise ValueError(
                f"n_states={n_states} needs as many different vectors, but the "
                f"{len(self.rows)} usable windows have {n_different}. Lower n_states, "
                "shorten the window, or pass more data."
            )


def count_different(rows: np.ndarray) -> int:
    """Count the rows that differ by more than rounding in single precision."""
    fingerprints = rows @ np.random.default_rng(0).normal(size=rows.shape[1])
    return int(np.count_nonzero(np.diff(np.sort(fingerprints), prepend=-np.inf) > 1e-5))


def warn_if_unlike(
    band: Limits, window: float, recordings: Sequence[LeadingEigenvectors]
) -> None:
    """Warn about the first recording with another band or window."""
    for each in recordings:
        # Rounding to whole samples may change a window a little.
        if each._band != band or not np.isclose(each.window, window, rtol=0.05):
            warn(
                f"The vectors were not computed alike: {describe_band(band)} in "
                f"windows of {window:g} s, and {describe_band(each._band)} in windows "
                f"of {each.window:g} s. Use the same fmin, fmax and window throughout."
            )
            return


def as_rows(vectors: LeadingEigenvectors, nodes: np.ndarray) -> np.ndarray:
    """Return each window of each epoch as a signed unit row over ``nodes``."""
    columns = vectors._data[:, nodes].transpose(1, 0, 2).reshape(len(nodes), -1)
    length = np.linalg.norm(columns, axis=0)
    return np.ascontiguousarray(
        orient(columns / np.where(length > 0, length, np.nan)).T
    )


def nearest(rows: np.ndarray, centers: np.ndarray) -> np.ndarray:
    """Return each row's nearest centre; for unit centres, also by the cosine."""
    return _closeness(rows, centers).argmax(axis=0)


def _closeness(rows: np.ndarray, centers: np.ndarray) -> np.ndarray:
    """Return (|row|² - |row - centre|²) / 2, as [centre, row]."""
    products = centers @ rows.T
    products -= (centers**2).sum(axis=1, keepdims=True) / 2
    return products


def run_starts(
    rows: np.ndarray,
    starts: Iterable[Start],
    max_iter: int,
    distance: str,
    n_threads: int,
) -> Iterator[Solution]:
    """Run each start on one thread, so that no sum depends on their number.

    The search is in single precision, which is faster. The centres and the inertia that
    it leads to are computed in double.
    """
    controller, coarse = ThreadpoolController(), rows.astype(np.float32)

    def run(start: Start) -> Solution:
        subset = slice(None) if start.subset is None else start.subset
        model = KMeans(
            start.n_states, n_init=1, max_iter=max_iter, random_state=start.seed
        )
        with controller.select(user_api="openmp").limit(limits=1):  # for this thread
            model.fit(coarse[subset])
        data, centers = rows[subset], model.cluster_centers_.astype(float)
        if distance == "cosine":
            return _refine_on_sphere(data, centers, max_iter)
        counts = np.bincount(model.labels_, minlength=len(centers))[:, None]
        sums = _sum_by_state(data, model.labels_, len(centers))
        np.divide(sums, counts, out=centers, where=counts > 0)
        # The rows have unit length.
        inertia = len(data) - 2 * _closeness(data, centers).max(axis=0).sum()
        return Solution(centers, max(float(inertia), 0.0), int(model.n_iter_))

    with controller.select(user_api="blas").limit(limits=1):
        yield from run_batches(run, starts, n_threads)


def _sum_by_state(rows: np.ndarray, labels: np.ndarray, n_states: int) -> np.ndarray:
    cells = labels, np.arange(len(rows))
    return coo_array((np.ones(len(rows)), cells), (n_states, len(rows))) @ rows


def _refine_on_sphere(rows: np.ndarray, centers: np.ndarray, max_iter: int) -> Solution:
    """Go on from the Euclidean solution with unit centres (spherical k-means)."""
    centers = centers / np.linalg.norm(centers, axis=1, keepdims=True)
    labels, n_iter = nearest(rows, centers), 0
    while n_iter < max_iter:
        checkpoint()
        sums = _sum_by_state(rows, labels, len(centers))
        length = np.linalg.norm(sums, axis=1, keepdims=True)
        np.divide(sums, length, out=centers, where=length > 0)
        previous, labels, n_iter = labels, nearest(rows, centers), n_iter + 1
        if np.array_equal(previous, labels):
            break
    return Solution(centers, float(len(rows) - np.vdot(rows, centers[labels])), n_iter)
