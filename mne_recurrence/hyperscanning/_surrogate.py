"""Tests of one dyad, against shuffled trials or surrogate signals."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _inference
from .._core.checks import check_int, check_option
from .._core.runner import chunks
from .._inference import SURROGATES
from .._signals.record import BLOCK_SAMPLES
from .._utils import fill_doc, logger, make_rng, progress, verbose, warn
from ._dyad import Dyad
from ._result import CouplingTest, check_inference, make_result
from ._statistic import DOCS, Person, Statistic, label_trials

_MOST_PER_CALL = 50  # surrogates, so that the progress bar moves


@verbose
@fill_doc(DOCS)
def surrogate_test(
    dyad: Dyad,
    analysis: str,
    measure: str | None = None,
    *,
    picks: Any = None,
    pairs: Any = "matched",
    null: str = "trials",
    n_surrogates: int = 999,
    within: str | None = "condition",
    block_size: int | None = 10,
    correction: str | None = "max",
    tail: int = 1,
    random_state: Any = None,
    n_jobs: int | None = None,
    verbose: Any = None,
    **kwargs: Any,
) -> CouplingTest:
    """Test each link of one dyad, averaged over its trials, against a null model.

    Parameters
    ----------
    dyad : Dyad
        The two people.
    %(analysis)s
    %(links)s
    null : 'trials' | 'shift' | 'phase' | 'iaaft'
        What is done to b. ``'trials'`` shuffles the trials. It is exact for every
        measure, and the only one that allows for a stimulus that both people
        receive. The others also work on continuous data: ``'shift'`` rotates each
        epoch in time, ``'phase'`` randomises its Fourier phases, and ``'iaaft'``
        also keeps its distribution of values. They treat all channels alike.
        The last two take b for a linear process, and give too many false positives
        on a rhythm of steady amplitude, for which ``'shift'`` is safer.
    n_surrogates : int
        The size of the null. The smallest p is ``1 / (n_surrogates + 1)``. Shuffles
        cost almost nothing each, and any other surrogate costs one analysis.
    within : str | None
        Trials are shuffled among those of the same ``'condition'``, among those
        with the same value in this metadata column of a, or, for None, among all.
    block_size : int | None
        Trials are shuffled among at most this many neighbours, so that slow changes
        that both people share, such as fatigue, matter less. The test costs this
        many analyses. None is no limit.
    %(inference)s
    %(random_state)s
    %(n_jobs)s
    %(verbose)s
    %(analysis_kwargs)s

    Returns
    -------
    test : CouplingTest
        The observed values, the null, z and p.

    See Also
    --------
    pseudo_pair_test

    References
    ----------
    Nichols & Holmes (2002). Nonparametric permutation tests for functional
    neuroimaging. Human Brain Mapping, 15, 1-25.

    Schreiber & Schmitz (2000). Surrogate time series. Physica D, 142, 346-382.

    Examples
    --------
    >>> import mne_recurrence as mr
    >>> duet = mr.datasets.simulate_duet(sfreq=32, duration=4, coupling=1, lag=0.125)
    >>> test = mr.hyperscanning.surrogate_test(
    ...     mr.Dyad(*duet.epochs), "lag_profile", picks="C1", max_lag=0.25,
    ...     dim=3, delay=4, random_state=0,
    ... )
    >>> test.peak_lag, test.p_corrected.min()
    (array([0.125]), np.float64(0.001))
    """
    if not isinstance(dyad, Dyad):
        raise TypeError(
            f"dyad must be a Dyad, but got {type(dyad).__name__}. For many dyads, use "
            "pseudo_pair_test."
        )
    check_option("null", null, ("trials", *SURROGATES))
    check_inference(correction, tail)
    n_surrogates, rng = check_int("n_surrogates", n_surrogates), make_rng(random_state)
    statistic = Statistic(analysis, measure, picks, pairs, {**kwargs, "n_jobs": n_jobs})
    if null == "trials":
        blocks = _find_blocks(dyad, within, block_size)
    else:
        _check_suits(null, statistic)
    a, b = statistic.read(dyad)
    _inference.check_size(n_surrogates, statistic.shape)
    logger.info(f"Testing {len(statistic.links)} links against the null {null!r}")
    if null == "trials":
        sizes = [len(block) for block in blocks]
        arrangements = _inference.draw_arrangements(sizes, n_surrogates, rng)
        stack = _inference.stack_arrangements(
            _cross_trials(statistic, a, b, blocks), arrangements
        )
    else:
        stack = _stack_surrogates(statistic, a, b, null, n_surrogates, rng)
    return make_result(stack, statistic, dyad.names, null, correction, tail)


def _find_blocks(dyad: Dyad, within: str | None, size: int | None) -> list[np.ndarray]:
    if not dyad._is_epoched:
        raise ValueError(
            "null='trials' needs epochs. Cut them, as in dyad.make_epochs(duration=2), "
            "or use null='shift'."
        )
    size = None if size is None else check_int("block_size", size, 2)
    blocks = _inference.make_blocks(label_trials(dyad._trials(), within), size)
    if max(map(len, blocks)) < 2:
        raise ValueError(
            f"No two of the {len(dyad)} trials can change places with "
            f"within={within!r}. If all trials are of one kind, pass within=None."
        )
    return blocks


def _check_suits(null: str, statistic: Statistic) -> None:
    """Object where surrogates differ from the data even without coupling."""
    if statistic.analysis == "cross_rqa" and null == "shift":
        if statistic.options.get("window") is None:
            raise ValueError(
                "A shift moves the lines of a cross plot without changing them, so it "
                "tests nothing. Use null='trials', the 'lag_profile', or a window."
            )
    elif statistic.analysis == "cross_rqa" or statistic.measure != "rr":
        warn(
            f"null={null!r} also changes b's own lines, so {statistic.measure!r} can "
            "be significant without any coupling. null='trials' has no such fault."
        )


def _cross_trials(
    statistic: Statistic, a: Person, b: Person, blocks: list[np.ndarray]
) -> Iterator[np.ndarray]:
    """Yield, for each block, the values of every trial of a with every one of b."""
    trials = [(trial, block) for block in blocks for trial in block]
    rows = []
    for trial, block in progress(trials, len(trials), "Shuffling trials"):
        rows.append(statistic.compute(a, b, np.full(len(block), trial), block))
        if len(rows) == len(block):
            yield np.array(rows)
            rows = []


def _stack_surrogates(
    statistic: Statistic,
    a: Person,
    b: Person,
    null: str,
    n_surrogates: int,
    rng: np.random.Generator,
) -> np.ndarray:
    n_epochs = len(b.data)

    def average(copies: np.ndarray) -> np.ndarray:
        joined = replace(b, data=copies.reshape(-1, *b.data.shape[1:]))
        in_b = np.arange(len(joined.data))
        values = statistic.compute(a, joined, in_b % n_epochs, in_b)
        return _inference.nan_mean(values.reshape(-1, n_epochs, *values.shape[1:]), 1)

    largest = max(b.data.size, n_epochs * int(np.prod(statistic.shape)))
    parts = chunks(n_surrogates, min(BLOCK_SAMPLES // largest, _MOST_PER_CALL))
    stack = [average(b.data[None])]
    for part in progress(parts, len(parts), "Drawing surrogates"):
        copies = np.broadcast_to(b.data, (part.stop - part.start, *b.data.shape))
        stack.append(average(SURROGATES[null](copies, rng)))
    return np.concatenate(stack)
