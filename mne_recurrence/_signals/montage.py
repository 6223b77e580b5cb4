"""Standard names, types and positions for channels that a file only labels."""

from typing import Any

import mne
import numpy as np

from .._core.checks import list_some
from .._utils import logger
from .channels import electrode_key

_MONTAGE = "colin27_1005"
_TYPE_BY_LABEL = {"ecg": "ecg", "ekg": "ecg", "eog": "eog", "emg": "emg"}


def has_position(info: mne.Info) -> np.ndarray:
    """Tell for each channel whether it has a position. MNE marks none by NaN or 0."""
    xyz = np.array([channel["loc"][:3] for channel in info["chs"]])
    return np.isfinite(xyz).all(axis=1) & xyz.any(axis=1)


def standardize_channels(inst: Any, *, rename: bool = True) -> Any:
    """Complete the EEG channels of Raw, Epochs or Evoked in place, and return it.

    Channels labelled ECG, EKG, EOG or EMG get that type. Electrodes of the 10-05
    system, in any spelling, get their template position unless the recording has
    positions, and with ``rename`` their standard name (``EEG T3`` becomes ``T7``).
    Other channels stay as they are.
    """
    _set_types(inst)
    eeg = mne.pick_types(inst.info, eeg=True, exclude=())
    template = mne.channels.make_standard_montage(_MONTAGE).get_positions()
    standard = _match([inst.ch_names[k] for k in eeg], list(template["ch_pos"]))
    # A cap that only numbers its electrodes has an A1 or a C3 too, elsewhere.
    if 2 * len(standard) <= len(eeg):
        return inst
    if not has_position(inst.info)[eeg].any():
        positions = {old: template["ch_pos"][new] for old, new in standard.items()}
        montage = mne.channels.make_dig_montage(**{**template, "ch_pos": positions})
        inst.set_montage(montage, on_missing="ignore", verbose="error")
        logger.info(f"Gave {len(positions)} electrodes their {_MONTAGE} positions.")
    if rename:
        taken = set(inst.ch_names)
        inst.rename_channels(
            {old: new for old, new in standard.items() if new not in taken}
        )
    return inst


def find_electrodes(names: list[str]) -> list[str]:
    """Return the names that are electrodes of the 10-05 system, in any spelling."""
    return list(_match(names, mne.channels.make_standard_montage(_MONTAGE).ch_names))


def _set_types(inst: Any) -> None:
    # MNE refuses to change the type of a channel that a projector uses.
    projected = {
        name for proj in inst.info["projs"] for name in proj["data"]["col_names"]
    }
    types = {
        name: kind
        for name, old in zip(inst.ch_names, inst.get_channel_types(), strict=True)
        for label, kind in _TYPE_BY_LABEL.items()
        if old == "eeg" and label in name.lower() and name not in projected
    }
    if types:
        inst.set_channel_types(types, verbose="error")
        logger.info(f"Not EEG, going by their names: {list_some(types)}.")


def _match(names: list[str], electrodes: list[str]) -> dict[str, str]:
    """Map names to electrodes. Of two names for one electrode, the standard wins."""
    by_key = {name.lower(): name for name in electrodes}
    owners: dict[str, str] = {}
    for name in names:
        electrode = by_key.get(electrode_key(name))
        if electrode is not None and (electrode not in owners or name == electrode):
            owners[electrode] = name
    return {name: electrode for electrode, name in owners.items()}
