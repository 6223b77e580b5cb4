"""FieldTrip's structures in a MATLAB file: continuous data, trials or an average."""

from pathlib import Path
from typing import Any

import mne
import numpy as np

from .._core.checks import list_some
from .._signals import find_electrodes
from .._utils import logger
from .optional import require


def read_fieldtrip(path: Path) -> Any:
    """Read the one structure in a file, whatever its variable is called."""
    content = require("pymatreader", "FieldTrip files").read_mat(
        path, ignore_fields=["previous"]
    )
    found = [k for k, x in content.items() if isinstance(x, dict) and "label" in x]
    if not found or (len(found) > 1 and "data" not in found):
        raise ValueError(
            f"It holds {len(found) or 'no'} FieldTrip structures {list_some(found)}. "
            "Save one, as the variable 'data'."
        )
    name = "data" if "data" in found else found[0]
    structure = content[name]
    # Without an Info, MNE warns about each channel whose type it cannot tell.
    with mne.use_log_level("error"):
        if "avg" in structure:
            inst = mne.read_evoked_fieldtrip(path, None, "average", name)
        elif (
            isinstance(structure.get("trial"), list) or np.ndim(structure["trial"]) > 2
        ):
            inst = mne.read_epochs_fieldtrip(path, None, name)
        else:
            inst = mne.io.read_raw_fieldtrip(path, None, name)
    types = zip(inst.ch_names, inst.get_channel_types(), strict=True)
    untyped = [channel for channel, kind in types if kind == "misc"]
    if 2 * len(electrodes := find_electrodes(untyped)) > len(untyped):
        inst.set_channel_types(
            dict.fromkeys(electrodes, "eeg"), on_unit_change="ignore"
        )
        for channel in inst.info["chs"]:  # MNE makes integers, which hold no position
            channel["loc"] = channel["loc"].astype(float)
        logger.info(f"EEG, going by their names: {list_some(electrodes)}.")
    return inst
