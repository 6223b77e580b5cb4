"""dPTE against what independent nodes of the same kind would give."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core import pte
from .._core.checks import check_int, check_option
from .._core.runner import run_batches
from .._inference import SURROGATES, circular_shift
from .._utils import count_threads, make_rng, progress, verbose
from ._docs import network_doc
from ._dpte import Binning, Estimator, check_size, gather_nodes
from ._permutation import TIE, fdr
from ._phase import Epoch, refuse_empty

if TYPE_CHECKING:
    import pandas as pd

#: A number, which is 0 for the data itself, and the epoch to make that surrogate of.
Draw = tuple[int, Epoch, pte.Symbols, Binning]


@verbose
@network_doc
def compare_dpte_to_surrogates(
    inst: Any,
    picks: Any = None,
    *,
    fmin: float | None = None,
    fmax: float | None = None,
    delay: str | int = "hillebrand",
    bins: str | int = "scott",
    method: str = "shift",
    n_surrogates: int = 200,
    other: Any = None,
    match: str = "selection",
    names: Sequence[str] = ("A", "B"),
    exclude: Any = "bads",
    tmin: float | None = None,
    tmax: float | None = None,
    reject_by_annotation: bool = True,
    sfreq: float | None = None,
    ch_names: Sequence[str] | None = None,
    random_state: Any = None,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> pd.DataFrame:
    """Test each pair's mean dPTE over epochs against that of independent nodes.

    Surrogates keep each node's spectrum, and so the bias that unequal bandwidths give
    dPTE, but cut the nodes loose from each other. They use the data's delay and bins.
    Leakage between nodes is a dependence too, and can make a pair significant.

    Parameters
    ----------
    %(inst)s
    %(picks)s
    %(band)s
    %(delay_bins)s
    method : 'shift' | 'phase' | 'iaaft'
        Rotate each node's phases in time, or make Fourier surrogates of each signal,
        plain or with its amplitudes adjusted.
    n_surrogates : int
        The number of surrogates, each of which takes as long as the dPTE itself. The
        smallest p is 1 / (n_surrogates + 1), so many pairs need many surrogates.
    %(other)s
    %(exclude)s
    %(tmin_tmax)s
    %(reject_by_annotation)s
    %(sfreq_ch_names)s
    %(random_state)s
    %(n_jobs)s
    %(verbose)s

    Returns
    -------
    table : pandas.DataFrame
        A row for each ``source`` and ``target``, with the ``dpte``, the
        ``surrogate_mean``, ``z`` (positive for flow from source to target), the
        two-sided ``p``, and ``p_fdr``, corrected by Benjamini and Hochberg's method
        with each pair counted once.

    References
    ----------
    Lobier et al. (2014), NeuroImage 85, 853-872.

    Examples
    --------
    >>> import mne_recurrence as mr
    >>> study = mr.datasets.simulate_states(n_dyads=1)
    >>> table = mr.networks.compare_dpte_to_surrogates(
    ...     study.epochs[0], study.networks[0], fmin=8, fmax=12, n_surrogates=19
    ... )
    >>> list(table.columns)
    ['source', 'target', 'dpte', 'surrogate_mean', 'z', 'p', 'p_fdr']
    """
    nodes = gather_nodes(
        inst,
        other,
        match,
        names,
        picks=picks,
        exclude=exclude,
        tmin=tmin,
        tmax=tmax,
        reject_by_annotation=reject_by_annotation,
        sfreq=sfreq,
        ch_names=ch_names,
    )
    estimator = Estimator(nodes, fmin, fmax, delay, bins)
    check_option("method", method, SURROGATES)
    n_draws = 1 + check_int("n_surrogates", n_surrogates, 2)
    seed, n_threads = int(make_rng(random_state).integers(2**63)), count_threads(n_jobs)
    check_size(n_draws - 1, len(nodes.names), "surrogates")
    shape = (n_draws, len(nodes.names), len(nodes.names))
    total, count = np.zeros(shape), np.zeros(shape, np.int32)

    def draws() -> Iterator[Draw]:
        for epoch in nodes.read():
            symbols, binning = estimator.symbols(epoch._replace(data=epoch.data.copy()))
            if symbols is not None:
                yield from ((draw, epoch, symbols, binning) for draw in range(n_draws))

    def compute(item: Draw) -> tuple[int, np.ndarray]:
        draw, epoch, symbols, binning = item
        if draw:
            rng = np.random.default_rng([seed, epoch.position, draw])
            symbols = _surrogate(method, rng, estimator, epoch, symbols, binning)
        return draw, pte.directed(pte.transfer_entropy(symbols))

    results = run_batches(compute, draws(), n_threads)
    for draw, dpte in progress(
        results, nodes.people[0].shape[0] * n_draws, "Surrogates"
    ):
        total[draw] += np.nan_to_num(dpte)
        count[draw] += ~np.isnan(dpte)
    means = total / np.where(count, count, np.nan)
    refuse_empty(means[0], "PTE")
    return _tabulate(means, nodes.names)


def _surrogate(
    method: str,
    rng: np.random.Generator,
    estimator: Estimator,
    epoch: Epoch,
    symbols: pte.Symbols,
    binning: Binning,
) -> pte.Symbols:
    if method == "shift":
        # A sample moves together with its own future, so the seam of the rotation
        # makes no node harder to predict.
        n_nodes, n_samples = symbols.now.shape
        order = np.broadcast_to(np.arange(n_samples), (n_nodes, 1, n_samples))
        return symbols.take(circular_shift(order, rng)[:, 0].astype(np.intp))
    data = SURROGATES[method](epoch.data[:, None], rng)[:, 0]
    surrogate, _ = estimator.symbols(epoch._replace(data=data), binning=binning)
    assert surrogate is not None  # its gaps are those of the data
    return surrogate


def _tabulate(means: np.ndarray, names: list[str]) -> pd.DataFrame:
    """Test ``means[0]`` against the other matrices, which may have NaNs."""
    import pandas as pd

    first, second = np.triu_indices(len(names), 1)
    draws = pd.DataFrame(means[:, first, second])
    observed, null = draws.iloc[0], draws.iloc[1:]
    distance = (draws - draws.mean()).abs()
    p = (distance >= distance.iloc[0] * (1 - TIE)).sum() / draws.count()
    p = p.where(observed.notna()).to_numpy()
    one_way = pd.DataFrame(
        {
            "source": first,
            "target": second,
            "dpte": observed,
            "surrogate_mean": null.mean(),
            "z": (observed - null.mean()) / null.std(),
            "p": p,
            "p_fdr": fdr(p),
        }
    )
    back = one_way.assign(
        source=second,
        target=first,
        dpte=1 - one_way["dpte"],
        surrogate_mean=1 - one_way["surrogate_mean"],
        z=-one_way["z"],
    )
    table = pd.concat([one_way, back]).sort_values(
        ["source", "target"], ignore_index=True
    )
    return table.assign(
        **{end: [names[k] for k in table[end]] for end in ("source", "target")}
    )
