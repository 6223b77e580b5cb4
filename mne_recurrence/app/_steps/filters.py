"""MNE's filters, run on each unbroken stretch alone."""

from collections.abc import Callable
from functools import partial
from typing import Any

import mne
import numpy as np

from ..._signals import is_unbroken, map_stretches, resolve_picks
from ..._utils import warn
from .._messages import collect_warnings
from .._options import Options


def filter_signal(inst: Any, options: Options) -> Any:
    """Remove the mains noise and keep the band, in place."""
    picks = np.union1d(
        resolve_picks(inst.info, None, references=True),
        resolve_picks(inst.info, options.picks),
    )
    sfreq, band = inst.info["sfreq"], (options.l_freq, options.h_freq)
    is_raw = isinstance(inst, mne.io.BaseRaw)
    if options.notch:
        lines = np.arange(options.notch, sfreq / 2 - 2, options.notch)
        if not len(lines):
            raise ValueError(
                f"A recording at {sfreq:g} Hz holds nothing at {options.notch:g} Hz "
                "that a notch could remove. Leave out --notch."
            )
        notch = partial(mne.filter.notch_filter, Fs=sfreq, freqs=lines)
        _by_stretch(inst.load_data(), picks, notch, "notch")
    if any(band) and is_unbroken(inst.load_data(), picks):
        spans = {"skip_by_annotation": ()} if is_raw else {}
        inst.filter(*band, picks=picks, **spans)
    elif any(band):
        pad = "reflect_limited" if is_raw else "edge"  # as their filter methods do
        keep = partial(mne.filter.filter_data, sfreq=sfreq, pad=pad)
        _by_stretch(
            inst, picks, partial(keep, l_freq=band[0], h_freq=band[1]), "filter"
        )
    return inst


def _by_stretch(
    inst: Any, picks: np.ndarray, function: Callable[..., np.ndarray], name: str
) -> None:
    """Filter, and warn once if much of the data is in stretches that are too short."""
    counts = {True: 0, False: 0}

    def run(data: np.ndarray) -> np.ndarray:
        with collect_warnings() as problems:
            result = function(data)
        counts[any("longer than the signal" in line for line in problems)] += data.size
        return result

    map_stretches(inst, picks, run)
    if (share := counts[True] / max(sum(counts.values()), 1)) > 0.5:
        warn(
            f"{share:.0%} of the data lies in stretches that are shorter than the "
            f"{name}, so its edges distort them. Use longer stretches, or a wider "
            "filter."
        )
