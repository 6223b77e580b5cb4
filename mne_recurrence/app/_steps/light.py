"""From the light of fNIRS to the concentrations of haemoglobin."""

from typing import Any

import mne
import numpy as np

from ..._utils import warn

#: How the note on fNIRS that was not converted begins.
RAW_LIGHT = "Raw light"
_LIGHT = {"fnirs_cw_amplitude", "fnirs_od"}


def note_light(ch_types: list[str]) -> None:
    """Tell the user if light is about to be analysed."""
    if _LIGHT.intersection(ch_types):
        warn(
            f"{RAW_LIGHT} is analysed: each wavelength mixes oxygenated and "
            "deoxygenated blood, and has no map. Add --haemoglobin to analyse HbO and "
            "HbR."
        )


def to_haemoglobin(raw: Any) -> Any:
    """Convert with MNE's functions. A gap at one wavelength is one in HbO and HbR."""
    from mne.preprocessing.nirs import beer_lambert_law, optical_density

    types = set(raw.get_channel_types())
    if not types & _LIGHT and "hbo" in types:
        return raw
    if not types & _LIGHT or not isinstance(raw, mne.io.BaseRaw):
        raise ValueError(
            "--haemoglobin needs continuous fNIRS, as light intensity or optical "
            "density. Leave it out."
        )
    light = np.flatnonzero(np.isin(raw.get_channel_types(), list(_LIGHT)))
    optodes = np.array([name.split()[0] for name in raw.ch_names])
    data = raw.load_data().get_data(light)
    missing = np.isnan(data)
    if missing.any():  # MNE divides by the mean, which one NaN would spoil
        means = np.ma.masked_invalid(data).mean(axis=1, keepdims=True).filled(1.0)
        raw[light, :] = np.where(missing, means, data)
    named = [[x.split()[0] for x in names] for names in raw.annotations.ch_names]
    raw = beer_lambert_law(optical_density(raw) if "fnirs_od" not in types else raw)
    after = np.array([name.split()[0] for name in raw.ch_names])
    for row in np.flatnonzero(missing.any(axis=1)):
        both = np.flatnonzero(after == optodes[light[row]])
        raw[both, :] = np.where(missing[row], np.nan, raw.get_data(both))
    for k, names in enumerate(named):
        if names:
            both = np.flatnonzero(np.isin(after, names))
            raw.annotations.ch_names[k] = tuple(raw.ch_names[x] for x in both)
    return raw
