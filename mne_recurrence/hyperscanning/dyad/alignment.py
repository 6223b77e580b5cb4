"""Put one recording onto the clock of another, stretch by stretch.

A pause takes an unknown time out of one recording, so the offset between the clocks
holds only up to the next break. Their drift is the same throughout.
"""

from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any

import mne
import numpy as np

from ..._core.checks import check_positive, list_some
from ..._signals import (
    Piece,
    annotate_breaks,
    as_signals,
    find_breaks,
    is_unbroken,
    warp_raw,
)
from ..._utils import logger, warn
from .clocks import (
    FEWEST,
    ClockAlignment,
    _Triggers,
    check_times,
    fit_clocks,
    match_triggers,
    read_triggers,
)
from .members import Pair


@dataclass(frozen=True, eq=False)
class _Link:
    """Times of the same events, within a part of a and of b that keep one offset."""

    times: np.ndarray  # (2, n_events), in seconds
    limits: np.ndarray  # (2, 2): where the part of a, and of b, begins and ends

    def offset(self, rate: float) -> float:
        """Return the time on a's clock of b's time 0."""
        return float(np.mean(self.times[0] - self.times[1] / rate))


def align_clocks(
    raws: Pair, stim_channel: str | None, times: Any, tolerance: float
) -> tuple[Pair, ClockAlignment]:
    """Return aligned copies of two Raw, and what was corrected."""
    if not all(isinstance(raw, mne.io.BaseRaw) for raw in raws):
        raise TypeError(
            f"Clocks are aligned on two Raw, but got {type(raws[0]).__name__} and "
            f"{type(raws[1]).__name__}. Align first, and make epochs afterwards."
        )
    slowest = min(raw.info["sfreq"] for raw in raws)
    tolerance = max(check_positive("tolerance", tolerance), 2 / slowest)
    edges = [np.r_[0, find_breaks(x), x.n_times] / x.info["sfreq"] for x in raws]
    if times is not None:
        links = _link_times(check_times(times), edges, tolerance)
    else:
        links = _link_triggers(read_triggers(raws, stim_channel), edges, tolerance)
    alignment = fit_clocks([link.times for link in links], tolerance)
    links = _join_alike(links, 1 + alignment.drift, tolerance)
    resets = f", with a new offset after {len(links) - 1} pause(s)" * (len(links) > 1)
    logger.info(f"Aligning the clocks: {alignment}{resets}")
    a, b = raws[0].copy(), raws[1].copy().load_data(verbose="warning")
    annotate_breaks(a)
    pieces = [_as_piece(link, 1 + alignment.drift, raws) for link in links]
    spans = np.array([piece.place(np.array(piece[:2])) for piece in pieces])
    if not (np.diff(spans) > 1).any():
        raise ValueError(
            f"With an offset of {alignment.offset:g} s the recordings do not overlap. "
            "times must be in seconds since the first sample of each recording."
        )
    if len(edges[0]) == 2 and is_unbroken(b, np.arange(len(b.ch_names))):
        # realign_raw distrusts a few triggers however well they fit: it gets the line.
        on_b = np.linspace(0, b.times[-1], 100)
        on_a = alignment.offset + on_b / (1 + alignment.drift)
        mne.preprocessing.realign_raw(a, b, on_a, on_b, verbose="warning")
        return (a, b), alignment
    _warn_of_unlinked(raws, edges, links, 1 + alignment.drift)
    first, stop, sfreq = spans.min(), spans.max(), a.info["sfreq"]
    a.crop(first / sfreq, (stop - 1) / sfreq)
    moved = [piece.moved(-first) for piece in pieces]
    return (a, warp_raw(b, moved, stop - first, sfreq, a.first_samp)), alignment


def _whole(edges: list[np.ndarray]) -> np.ndarray:
    return np.array([each[[0, -1]] for each in edges])


def _split(times: np.ndarray, edges: list[np.ndarray]) -> list[_Link]:
    """Make a link for each stretch of a and of b that share some of these events."""
    index = np.array(
        [np.searchsorted(x[1:-1], t + 1e-9) for x, t in zip(edges, times, strict=True)]
    )
    return [
        _Link(
            times[:, (index[0] == i) & (index[1] == j)],
            np.array([edges[0][i : i + 2], edges[1][j : j + 2]]),
        )
        for i, j in np.unique(index, axis=1).T
    ]


def _link_times(
    times: np.ndarray, edges: list[np.ndarray], tolerance: float
) -> list[_Link]:
    """Take the user's word for it, if one line fits all the times that were given."""
    try:
        fit_clocks([times], tolerance)
    except ValueError:
        return _split(times, edges)
    return [_Link(times, _whole(edges))]


def _link_triggers(
    triggers: list[_Triggers], edges: list[np.ndarray], tolerance: float
) -> list[_Link]:
    """Match all triggers at once, and then what is left of each two stretches."""
    if len(edges[0]) == len(edges[1]) == 2:
        times = np.array(match_triggers(triggers[0], triggers[1], tolerance))
        return [_Link(times, _whole(edges))]
    links: list[_Link] = []
    errors = []
    stretches = [list(pairwise(each)) for each in edges]
    parts = [np.array(pair) for pair in product(*stretches)]
    for rounds in ([_whole(edges)], parts):
        found = []
        for limits in rounds:
            a, b = (_unused(triggers, links, side, limits[side]) for side in (0, 1))
            try:
                if min(len(a.times), len(b.times)) >= FEWEST:
                    found += _split(np.array(match_triggers(a, b, tolerance)), edges)
            except ValueError as error:
                errors.append(error)
        for link in sorted(found, key=lambda link: -link.times.shape[1]):
            if _is_complete(link, triggers) and all(_agree(link, x) for x in links):
                links.append(link)
    if not links:
        raise errors[0] if errors else ValueError(_TOO_FEW)
    return sorted(links, key=lambda link: link.times[0].min())


_TOO_FEW = (
    f"Alignment needs {FEWEST} shared triggers in a stretch between breaks, but none "
    "has that many. Pass the times of shared events."
)


def _unused(
    triggers: list[_Triggers], links: list[_Link], side: int, limits: np.ndarray
) -> _Triggers:
    times, codes = triggers[side]
    keep = (times >= limits[0]) & (times < limits[1])
    for link in links:
        keep &= (times < link.times[side].min()) | (times > link.times[side].max())
    return _Triggers(times[keep], codes[keep])


def _is_complete(link: _Link, triggers: list[_Triggers]) -> bool:
    """Tell whether most triggers fit where the stretches overlap."""
    shift = np.array([[0], [link.offset(1.0)]])
    start, stop = (link.limits + shift)[:, 0].max(), (link.limits + shift)[:, 1].min()
    moved = (each.times + x for each, x in zip(triggers, shift, strict=True))
    return 2 * link.times.shape[1] > min(
        ((x >= start) & (x < stop)).sum() for x in moved
    )


def _agree(one: _Link, two: _Link) -> bool:
    """Tell whether two links are of other stretches, in one order on both clocks."""
    is_before = (one.times.max(axis=1) < two.times.min(axis=1)).all()
    is_after = (one.times.min(axis=1) > two.times.max(axis=1)).all()
    return bool(is_before or is_after) and not np.array_equal(one.limits, two.limits)


def _join_alike(links: list[_Link], rate: float, tolerance: float) -> list[_Link]:
    """Join neighbours with one offset: no time was lost at the breaks between them."""
    joined = links[:1]
    for link in links[1:]:
        last = joined[-1]
        if abs(link.offset(rate) - last.offset(rate)) > tolerance / 10:
            joined.append(link)
            continue
        limits = np.column_stack([last.limits[:, 0], link.limits[:, 1]])
        joined[-1] = _Link(np.hstack([last.times, link.times]), limits)
    return joined


def _as_piece(link: _Link, rate: float, raws: Pair) -> Piece:
    sfreq_a, sfreq_b = (raw.info["sfreq"] for raw in raws)
    origin, scale = link.offset(rate) * sfreq_a, sfreq_a / sfreq_b / rate
    in_a, in_b = np.rint(link.limits * [[sfreq_a], [sfreq_b]]).astype(int)
    start, stop = np.clip((in_a - origin) / scale, *in_b)
    return Piece(int(np.floor(start)), int(np.ceil(stop)), origin, scale, *in_a)


def _warn_of_unlinked(
    raws: Pair, edges: list[np.ndarray], links: list[_Link], rate: float
) -> None:
    """Name the stretches that were probably recorded together, but cannot be placed."""
    lost = []
    for side, raw in enumerate(raws):
        limits = np.array([link.limits[side] for link in links])
        signals, sfreq = as_signals(raw), raw.info["sfreq"]
        for start, stop in pairwise(edges[side]):
            if ((limits[:, 0] <= start) & (limits[:, 1] >= stop)).any():
                continue
            shift = links[abs(limits - start).min(axis=1).argmin()].offset(rate)
            first, last = np.array([start, stop]) + (shift if side else -shift)
            times = slice(round(start * sfreq), round(stop * sfreq))
            has_data = np.isfinite(signals.read(channels=slice(1), times=times)).any()
            if has_data and last > 0 and first < edges[1 - side][-1]:
                lost.append(f"{start:g} to {stop:g} s of {'ab'[side]}")
    if lost:
        warn(
            f"Left out of the alignment: {list_some(lost)}. After a break the clocks "
            f"may have another offset, and fewer than {FEWEST} shared triggers tell it "
            "there. To keep those stretches, pass the times of shared events."
        )
