"""The recordings in a BIDS folder, and their entities."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._core.checks import check_option

#: The entities that tell a person's recordings apart, with their keys in file names.
ENTITIES = {
    "session": "ses",
    "task": "task",
    "acquisition": "acq",
    "run": "run",
    "processing": "proc",
    "recording": "recording",
    "description": "desc",
}

#: For each datatype, the suffix of its recordings and the extensions of their data.
_KINDS = {
    "eeg": ("eeg", (".vhdr", ".edf", ".bdf", ".set", ".fif", ".xdf")),
    "meg": ("meg", (".fif", ".ds", ".con", ".sqd", ".pdf", "")),
    "ieeg": ("ieeg", (".vhdr", ".edf", ".set", ".mefd", ".nwb")),
    "nirs": ("nirs", (".snirf",)),
    "func": ("bold", (".nii", ".nii.gz")),
}


def list_recordings(root: Path, datatype: str | None) -> list[Any]:
    """Return a BIDSPath for each recording, or each sidecar if there is no data."""
    check_option("datatype", datatype, (None, *_KINDS))
    if not any(root.glob("sub-*")):
        raise FileNotFoundError(
            f"There is no sub-* folder in {root}. Give the top folder of a BIDS data "
            "set."
        )
    # mne_bids.find_matching_paths loses the root of a file outside its datatype's
    # folder, and skips the links of a DataLad clone.
    files = sorted(
        file
        for pattern in ("sub-*/sub-*", "sub-*/*/sub-*", "sub-*/ses-*/*/sub-*")
        for file in root.glob(pattern)
        if not file.parent.suffix
    )
    choices = [[datatype]] if datatype else [["eeg", "meg", "ieeg", "nirs"], ["func"]]
    for datatypes in choices:
        for sidecars in (False, True):
            endings = tuple(
                f"_{suffix}{extension}"
                for suffix, extensions in map(_KINDS.__getitem__, datatypes)
                for extension in ((".json",) if sidecars else extensions)
            )
            named = [f for f in files if f.name.lower().endswith(endings)]
            # An XDF file may lie beside what it was converted to.
            stems = {f.with_suffix("") for f in named if f.suffix != ".xdf"}
            found = [
                _locate(f, root)
                for f in named
                if f.suffix != ".xdf" or f.with_suffix("") not in stems
            ]
            if found:
                return [path for path in found if int(path.split or 1) == 1]
    raise FileNotFoundError(
        f"There are no {datatype or 'EEG, MEG, iEEG or NIRS'} recordings in {root}."
    )


def _locate(file: Path, root: Path) -> Any:
    from mne_bids import BIDSPath, get_entities_from_fname

    suffix, dot, extension = file.name.rpartition("_")[2].partition(".")
    path = BIDSPath(
        root=root,
        suffix=suffix,
        extension=dot + extension or ".pdf",  # how mne-bids knows a folder of 4D MEG
        check=False,
        **get_entities_from_fname(file.name, on_error="ignore"),
    )
    folder = file.parent.name
    path.update(datatype=folder if folder in _KINDS else None, check=False)
    if path.fpath != file:
        raise ValueError(
            f"{file} is not named or placed as BIDS requires; {path.fpath} would be. "
            "Rename it, or move it out of the data set."
        )
    return path


def describe(path: Any) -> dict[str, str]:
    """Return the entities that a recording has, and its datatype."""
    found = {entity: getattr(path, entity) for entity in ENTITIES}
    found["datatype"] = "func" if path.suffix == "bold" else path.suffix
    return {entity: value for entity, value in found.items() if value is not None}


def plain_label(entity: str, value: Any) -> str | None:
    """Spell an entity in one way: run 1, "01" and "run-1" are the same."""
    if value is None:
        return None
    text = str(value).removeprefix(f"{ENTITIES.get(entity)}-")
    return str(int(text)) if entity == "run" and text.isdigit() else text


def has_entities(entities: Mapping[str, str], wanted: Mapping[str, Any]) -> bool:
    """Tell whether each entity has the wanted value, or one of a list of them."""
    return all(
        plain_label(entity, entities.get(entity))
        in [plain_label(entity, v) for v in (x if isinstance(x, list | tuple) else [x])]
        for entity, x in wanted.items()
    )
