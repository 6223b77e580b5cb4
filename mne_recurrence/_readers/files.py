"""Choose MNE's reader for a file or a folder.

``mne.io.read_raw`` knows no folders and no averages, passes some readers arguments that
they lack, and tries readers on files that crash them. Those cases are settled here.
"""

import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import mne
import numpy as np

from .._core.checks import list_some
from .fieldtrip import read_fieldtrip
from .optional import require
from .repair import complete_recording

_FOLDERS = (".ds", ".mff", ".mefd")
#: The file of each format that stands for the whole recording.
_MAIN_FILES = (
    *(".vhdr", ".ahdr", ".edf", ".bdf", ".gdf", ".set", ".fif", ".snirf", ".xdf"),
    *(".cnt", ".con", ".sqd", ".lay", ".nedf", ".nxe", ".cdt", ".asc", ".eeg"),
    *_FOLDERS,
)
#: Files that are read through another of the same name, if it is there.
_HEADERS = {
    ".eeg": (".vhdr", ".ahdr"),
    ".vmrk": (".vhdr",),
    ".amrk": (".ahdr",),
    ".dat": (".vhdr", ".lay"),
    ".fdt": (".set",),
}
_PACKAGES = {
    ".mff": ("EGI", "mffpy", "defusedxml"),
    ".nedf": ("NEDF", "defusedxml"),
    ".mefd": ("MEF", "pymef"),
    **dict.fromkeys((".cdt", ".dap", ".rs3", ".cef", ".dpa"), ("Curry", "curryreader")),
}
_4D_DATA = r"0|h?[ce],rf.*"


def is_xdf(path: Path) -> bool:
    """Tell whether a file is one of Lab Streaming Layer, which may hold two people."""
    return path.name.lower().endswith((".xdf", ".xdfz", ".xdf.gz"))


def locate(path: Path) -> Path:
    """Return what is to be opened for a path: itself, its header, or a file in it."""
    if not path.is_dir():
        if path.suffix.lower() in (".wl1", ".wl2", ".ncs") or _is_nirx_header(path):
            return path.parent
        headers = map(path.with_suffix, _HEADERS.get(path.suffix.lower(), ()))
        return next(filter(Path.is_file, headers), path)
    if path.suffix.lower() in _FOLDERS or _folder_reader(path) is not None:
        return path
    files = (x for x in path.iterdir() if x.suffix.lower() in _MAIN_FILES)
    found = sorted({locate(x) for x in files if not x.name.startswith(".")})
    if len(found) != 1:
        names = list_some(x.name for x in found)
        raise ValueError(
            f"The folder {path} holds {len(found) or 'no'} recordings"
            f"{f' ({names})' if found else ''}. Name the file of one."
        )
    return found[0]


def read_recording(path: Path) -> Any:
    """Return the Raw or the Epochs at a located path. Averages become epochs."""
    suffix = path.suffix.lower()
    if suffix in _PACKAGES:
        kind, *packages = _PACKAGES[suffix]
        for package in packages:
            require(package, f"{kind} files")
    reader = _folder_reader(path) if path.is_dir() else None
    if re.fullmatch(_4D_DATA, path.name):
        reader = _read_4d
    elif re.fullmatch(r"\.ns\d", suffix):
        reader = mne.io.read_raw_nsx
    inst = (reader or _READERS.get(suffix, mne.io.read_raw))(path)
    if isinstance(inst, mne.io.BaseRaw):
        return complete_recording(inst)
    return inst if isinstance(inst, mne.BaseEpochs) else _as_epochs(inst)


def _is_nirx_header(path: Path) -> bool:
    return path.suffix.lower() == ".hdr" and any(path.parent.glob("*.wl1"))


def _folder_reader(folder: Path) -> Callable[[Path], Any] | None:
    if any(folder.glob("*.wl1")):
        return mne.io.read_raw_nirx
    if any(folder.glob("*.ncs")):
        return _read_neuralynx
    return _read_4d if (folder / "config").is_file() and _4d_files(folder) else None


def _read_neuralynx(folder: Path) -> Any:
    require("neo", "Neuralynx files")
    return mne.io.read_raw_neuralynx(folder)


def _4d_files(folder: Path) -> list[Path]:
    return sorted(x for x in folder.iterdir() if re.fullmatch(_4D_DATA, x.name))


def _read_4d(path: Path) -> Any:
    data, *others = _4d_files(path) if path.is_dir() else [path]
    if others:
        names = list_some(x.name for x in (data, *others))
        raise ValueError(
            f"It holds several recordings ({names}). Name the file of one."
        )
    shape = data.with_name("hs_file")
    return mne.io.read_raw_bti(
        data, data.with_name("config"), shape if shape.is_file() else None
    )


def _first_of(*readers: Callable[[Path], Any]) -> Callable[[Path], Any]:
    """Try readers in turn. If all fail, the reason is that of the first."""

    def read(path: Path) -> Any:
        errors = []
        for reader in readers:
            try:
                return reader(path)
            except Exception as error:
                errors.append(error)
        raise errors[0]

    return read


def _read_cnt(path: Path) -> Any:
    with path.open("rb") as file:
        is_ant = file.read(4) in (b"RIFF", b"RF64")
    if not is_ant:
        return mne.io.read_raw_cnt(path)
    require("antio", "ANT Neuro files")
    # Its C library ends the process on a damaged file, so another one tries first.
    code = "import sys, mne; mne.io.read_raw_ant(sys.argv[1])"
    trial = subprocess.run([sys.executable, "-c", code, path], capture_output=True)
    if trial.returncode not in (0, 1):
        raise ValueError(
            "antio, the reader of ANT Neuro files, crashes on it. Export the recording "
            "again, for example in BrainVision format."
        )
    return mne.io.read_raw_ant(path)


def _read_averages(path: Path) -> list[mne.Evoked]:
    found = [x for x in mne.read_evokeds(path, proj=False) if x.kind == "average"]
    if not found:
        raise ValueError("It holds no average.")
    return found


def _as_epochs(averages: Any) -> mne.EpochsArray:
    """Make an epoch of each average, named after its condition."""
    averages = averages if isinstance(averages, list) else [averages]
    first, index = averages[0], np.arange(len(averages))
    if not all(np.array_equal(x.times, first.times) for x in averages):
        raise ValueError("Its averages differ in their times. Save each in a file.")
    names = [x.comment or "average" for x in averages]
    event_id = {name: code for code, name in enumerate(dict.fromkeys(names), 1)}
    epochs = mne.EpochsArray(
        np.array([x.get_data(first.ch_names) for x in averages]),
        first.info,
        np.column_stack([index, 0 * index, [event_id[name] for name in names]]),
        event_id=event_id,
        proj=False,
    )
    return epochs.shift_time(first.times[0], relative=False)


_READ_FIF = _first_of(mne.io.read_raw, mne.read_epochs, _read_averages)
_READERS: dict[str, Callable[[Path], Any]] = {
    ".fif": _READ_FIF,
    ".gz": _READ_FIF,
    ".set": _first_of(mne.io.read_raw_eeglab, mne.read_epochs_eeglab),
    ".mff": _first_of(mne.io.read_raw_egi, mne.read_evokeds_mff),
    ".mat": read_fieldtrip,
    ".cnt": _read_cnt,
    ".asc": mne.io.read_raw_eyelink,
    ".raw": mne.io.read_raw_egi,
    ".csv": mne.io.read_raw_hitachi,
    ".data": lambda path: mne.io.read_raw_nicolet(path, "eeg"),
    ".avr": mne.read_evoked_besa,
    ".mul": mne.read_evoked_besa,
}
