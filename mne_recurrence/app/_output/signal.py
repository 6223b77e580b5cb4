"""The opening of a report: the spectrum of what was analysed, and what is amiss."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..._signals import TOPICS, as_signals, find_stretches, name_type
from ...viz.spectrum import plot_spectra
from .._options import Options
from .._steps.light import RAW_LIGHT
from .._steps.prepare import Prepared
from .page import Page

_MOST_SAMPLES = 1 << 15  # of each channel
_MOST_FREQUENCIES = 512
_FINDINGS = (*TOPICS, RAW_LIGHT, "Flat channel")
_CAPTION = (
    "The power at each frequency in the data as it was analysed: the median channel, "
    "and the range of the channels. The power of a brain signal falls as the frequency "
    "rises. A sharp peak at 50 or 60 Hz comes from the mains."
)


def measure_people(
    people: Sequence[Prepared], names: Iterable[str] | None, options: Options
) -> dict[str, Any]:
    """Return, in JSON types, the spectrum of each person and type of channel."""
    return {
        title + f" of {name}" * bool(name): spectrum
        for person, name in zip(people, names or [""], strict=True)
        for title, spectrum in _measure(person.inst, options.picks).items()
    }


def _measure(inst: Any, picks: Any) -> dict[str, Any]:
    from scipy.signal import periodogram

    signals = as_signals(inst, picks)
    n_epochs, n_channels, n_times = signals.shape
    length = min(max(round(2 * signals.sfreq), 128), 2 * _MOST_FREQUENCIES, n_times)
    n_pieces = n_epochs * (n_times // length)
    chosen = np.linspace(0, n_pieces - 1, _MOST_SAMPLES // length).round().astype(int)
    total, count = np.zeros((n_channels, length // 2 + 1)), np.zeros((n_channels, 1))
    for epoch, k in zip(*np.divmod(np.unique(chosen), n_times // length), strict=True):
        times = slice(k * length, (k + 1) * length)
        data = signals.read(np.array([epoch]), times=times)[0]
        joins = signals.joins(epoch) - times.start
        joins = joins[(joins > 0) & (joins < length)]
        for rows, part in find_stretches(np.isfinite(data), joins):
            if 2 * (part.stop - part.start) > length:
                piece = data[rows, part]
                total[rows] += periodogram(piece, signals.sfreq, "hann", length)[1]
                count[rows] += 1
    spectra, types = {}, np.array(signals.ch_types)
    is_live = (total[:, 1:] > 0).all(axis=1) & (length > 3)
    for kind in dict.fromkeys(types[is_live].tolist()):
        rows = is_live & (types == kind)
        levels = 10 * np.log10(total[rows, 1:] / count[rows])
        spectra[name_type(kind)] = {
            "Step": signals.sfreq / length,
            "Decibels": np.percentile(levels, [0, 50, 100], axis=0).round(1).tolist(),
        }
    return spectra


def add_signal(
    page: Page, spectra: Mapping[str, Any], problems: Sequence[str]
) -> list[str]:
    """Add the spectra and the findings, and return the warnings about other things."""
    if spectra:
        panels = {
            title: (x["Step"], np.array(x["Decibels"])) for title, x in spectra.items()
        }
        page.figure("The signal: spectrum", _CAPTION, plot_spectra, panels)
    found = [line for line in problems if line.startswith(_FINDINGS)]
    page.alerts("The signal: findings", found)
    if spectra and not found:
        page.text(
            "The signal: findings",
            "The quick checks found no dominant mains noise, no clipping, and no "
            "projector that was left out. They do not look for blinks or muscle.",
        )
    return [line for line in problems if line not in found]
