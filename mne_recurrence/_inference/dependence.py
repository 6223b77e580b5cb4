"""Whether two people's epochs have something that breaks a null.

Each function takes the data of both, each of shape (n_epochs, n_channels, n_times) with
NaN in gaps, and ``links``: a row of channels of the first, and a row of the second. A
null fails only by what both people have, so the answer is yes if it holds at both ends
of some link. No function uses the caller's random numbers.
"""

from collections.abc import Hashable, Sequence

import numpy as np

from .arrangements import make_blocks
from .pvalues import mean_and_sd

Pair = tuple[np.ndarray, np.ndarray]

_LEAST_MEMORY = 0.12  # which adds about a quarter to the variance of a mean over epochs
_MEMORY_ALPHA = 0.015
_N_ORDERS, _N_FREQUENCIES, _MOST_JUNCTIONS = 199, 32, 200

_RESPONSE_ALPHA, _N_FLIPS = 0.004, 511
_FEWEST_FLIPS = 50  # below this, only a response that is plain to see counts
# Mean correlations between the epochs of a group.
_LEAST_RESPONSE, _LEAST_POWER_RESPONSE, _PLAIN_RESPONSE = 0.01, 0.03, 0.3
_WEAKEST = 0.01  # of the strongest frequency: whitening raises nothing weaker

_STEADY_KURTOSIS = 2.5  # Gaussian noise has 3, and a sinusoid 1.5


def share_memory(
    people: Pair,
    links: np.ndarray,
    junctions: np.ndarray,
    steps: np.ndarray,
    labels: Sequence[Hashable],
    weight: float = 1.0,
    alpha: float = _MEMORY_ALPHA,
) -> bool:
    """Tell whether an epoch's phases predict those of the next.

    The memory is the squared coherence between an epoch and the next, averaged over
    frequencies with the squared power as weights. For two such people, it is about the
    correlation between the cross-products of successive epochs. It is compared with
    its values when epochs of one label are put in random orders, which keeps any
    response to a stimulus, and any coupling.

    Parameters
    ----------
    people, links
        The data, and the channels that are compared.
    junctions : ndarray, shape (2, n_junctions)
        The positions of some epochs, and of the epoch after each.
    steps : ndarray, shape (n_junctions,)
        The samples from the start of each of those epochs to the start of the next.
    labels : sequence
        The condition of each epoch.
    weight : float
        How much the junctions matter: 1 if every epoch has one.
    alpha : float
        The share of the random orders that may have as much memory.
    """
    if len(steps) < 2:
        return False
    steps = steps[:_MOST_JUNCTIONS]
    before, after = _draw_orders(labels)[:, junctions[:, : len(steps)]].swapaxes(0, 1)
    overlap = np.clip(1 - steps / people[0].shape[-1], 0, 1).mean()
    scores, sizes = [], []
    for data, channels in zip(people, links, strict=True):
        stack = np.transpose(
            [_coherence(x, before, after, steps) for x in data.swapaxes(0, 1)]
        )
        mean, sd = mean_and_sd(stack)
        size = (stack[0] - mean).clip(0)
        # Shared samples give a coherence of their share, but as large a correlation.
        size = np.where(size > overlap**2 / 3, np.maximum(size, overlap), size)
        scores.append(((stack - mean) / np.where(sd > 1e-6, sd, np.inf))[:, channels])
        sizes.append(size[channels])
    lesser = np.minimum(*scores)
    is_large = weight * np.sqrt(sizes[0] * sizes[1]) > _LEAST_MEMORY
    best = lesser[0].max(initial=-np.inf, where=is_large)
    # Four epochs have only 12 orders, apart from their mirror images.
    alpha = max(alpha, 0.15 if len(labels) < 5 else 0.05 if len(labels) == 5 else 0)
    return bool((lesser.max(axis=1) >= best - 1e-4).mean() <= alpha)


def _coherence(
    rows: np.ndarray, before: np.ndarray, after: np.ndarray, steps: np.ndarray
) -> np.ndarray:
    """Return one channel's memory for each row of ``before`` and ``after``."""
    spectra = np.fft.rfft(_standardize(rows)).astype(np.complex64)
    power = (abs(spectra) ** 2).mean(axis=0, dtype=np.float64)
    strongest = np.argsort(power)[-_N_FREQUENCIES:]
    spectra = spectra[:, strongest]
    advance = np.exp(-2j * np.pi * np.outer(steps, strongest) / rows.shape[-1])
    products = spectra[after] * spectra.conj()[before] * advance.astype(np.complex64)
    coherent = (abs(products.mean(axis=1)) ** 2).sum(axis=1, dtype=np.float64)
    return coherent / ((power**2).sum() or 1.0)


def _draw_orders(labels: Sequence[Hashable]) -> np.ndarray:
    """Return the real order of the epochs, and random orders within each label."""
    rng = np.random.default_rng(0)
    orders = np.tile(np.arange(len(labels)), (1 + _N_ORDERS, 1))
    for block in make_blocks(labels, None):
        orders[1:, block] = rng.permuted(orders[1:, block], axis=1)
    return orders


def share_response(
    people: Pair,
    links: np.ndarray,
    groupings: Sequence[Sequence[Hashable]],
    kept: Sequence[Hashable] | None = None,
) -> bool:
    """Tell whether the course, or the power, repeats in the epochs of a group.

    The mean correlation between the epochs of a group is compared with its values when
    epochs change sign at random, alike in both people.

    Parameters
    ----------
    people, links
        The data, and the channels that are compared.
    groupings : sequence
        Each has a label for each epoch. The epochs of a group must be independent,
        apart from a response.
    kept : sequence | None
        Labels whose epochs may share anything, without that counting.
    """
    n_epochs = len(people[0])
    coarse = [] if kept is None else make_blocks(kept, None)
    masks, n_flips = [], 1
    for groups in groupings:
        fine = make_blocks(list(zip(groups, kept or groups, strict=True)), None)
        if len(coarse) < len(fine) < n_epochs:
            masks.append(_pairs_within(fine, n_epochs))
            n_flips = max(n_flips, 2 ** (n_epochs - len(fine)))
    if not masks:
        return False
    views = {
        _standardize: _LEAST_RESPONSE,
        _whiten: _LEAST_RESPONSE,
        _power: _LEAST_POWER_RESPONSE,
    }
    if n_flips < _FEWEST_FLIPS:
        views = {_whiten: _PLAIN_RESPONSE}
    signs = _draw_flips(n_epochs)
    alpha = max(_RESPONSE_ALPHA, 1 / n_flips)
    for view, least in views.items():
        total, is_large = np.zeros(()), np.ones((), bool)
        for data, channels in zip(people, links, strict=True):
            found = [
                _score_response(_less_means(view(rows), coarse), masks, signs)
                for rows in data.swapaxes(0, 1)
            ]
            scores, sizes = (np.array(x)[channels] for x in zip(*found, strict=True))
            total = total + scores
            is_large = is_large & (sizes > least) & (scores[..., 0] > 1.5)
        best = total[..., 0].max(initial=-np.inf, where=is_large)
        if (total.max(axis=(0, 1)) >= best - 1e-9).mean() <= alpha:
            return True
    return False


def _pairs_within(blocks: list[np.ndarray], n_epochs: int) -> np.ndarray:
    mask = np.zeros((n_epochs, n_epochs), bool)
    for block in blocks:
        mask[np.ix_(block, block)] = True
    return np.triu(mask, 1)


def _draw_flips(n_epochs: int) -> np.ndarray:
    """Return rows of signs, the first all 1. Few epochs get every row once."""
    if 2 ** (n_epochs - 1) <= _N_FLIPS + 1:
        bits = np.arange(2 ** (n_epochs - 1))[:, None] >> np.arange(n_epochs) & 1
    else:
        bits = np.random.default_rng(0).integers(2, size=(_N_FLIPS + 1, n_epochs))
        bits[0] = 0
    return 1.0 - 2 * bits


def _score_response(
    rows: np.ndarray, masks: list[np.ndarray], signs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return z for each mask and row of signs, and each mask's mean correlation."""
    products = rows @ rows.T / rows.shape[1]
    scores, sizes = [], []
    for mask in masks:
        within = products * mask
        spread = max(np.linalg.norm(within), 1e-9)
        scores.append(((signs @ within) * signs).sum(axis=1) / spread)
        sizes.append(within.sum() / mask.sum())
    return np.array(scores), np.array(sizes)


def share_steady_amplitude(people: Pair, links: np.ndarray) -> bool:
    """Tell whether a rhythm keeps its amplitude in an epoch, as noise would not."""
    is_steady = np.ones(links.shape[1], bool)
    for data, channels in zip(people, links, strict=True):
        flags = []
        for rows in data.swapaxes(0, 1):
            squares = _standardize(rows) ** 2
            flags.append((squares**2).sum() < _STEADY_KURTOSIS * squares.sum())
        is_steady &= np.array(flags)[channels]
    return bool(is_steady.any())


def _less_means(rows: np.ndarray, blocks: list[np.ndarray]) -> np.ndarray:
    rows = rows.copy()
    for block in blocks:
        rows[block] -= rows[block].mean(axis=0)
    return rows


def _whiten(rows: np.ndarray) -> np.ndarray:
    """Flatten the mean spectrum, so that a strong rhythm does not hide a response."""
    spectra = np.fft.rfft(_standardize(rows))
    power = (abs(spectra) ** 2).mean(axis=0)
    floor = _WEAKEST * power.max() or 1.0
    return _standardize(np.fft.irfft(spectra / np.sqrt(power + floor), rows.shape[-1]))


def _power(rows: np.ndarray) -> np.ndarray:
    return _standardize(np.where(np.isnan(rows), np.nan, _standardize(rows) ** 2))


def _standardize(rows: np.ndarray) -> np.ndarray:
    """Z-score each row, with 0 in its gaps. A flat row is all 0."""
    known = np.isfinite(rows)
    count = known.sum(axis=-1, keepdims=True).clip(1)
    mean = rows.sum(axis=-1, keepdims=True, where=known) / count
    centred = np.where(known, rows - mean, 0.0)
    sd = np.sqrt((centred**2).sum(axis=-1, keepdims=True) / count)
    return centred / np.where(sd > 1e-12 * abs(mean), sd, np.inf)
