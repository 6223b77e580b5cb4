"""Read a recording of a BIDS data set, also where mne-bids finds it untidy."""

import logging
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._readers import complete_recording, is_xdf, read_xdf
from .._utils import logger

# mne-bids says these about participants.tsv, or about sidecars that are optional.
_HARMLESS = (
    "Unable to map the following column|Subject .* is not listed in|participants.tsv "
    "file not found|Did not find any (channels|events).tsv"
)


@contextmanager
def silence(pattern: str) -> Iterator[None]:
    """Keep the warnings that begin in one way off the screen and out of MNE's log."""

    def is_other(entry: logging.LogRecord) -> bool:
        return re.match(pattern, entry.getMessage()) is None

    logger.addFilter(is_other)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", pattern)
            yield
    finally:
        logger.removeFilter(is_other)


def read_raw(path: Any) -> Any:
    """Read a BIDSPath, also from a data set that mne-bids finds untidy."""
    from mne_bids import read_raw_bids

    if path.suffix == "bold":
        raise ValueError(
            f"{path.basename} is fMRI, which MNE cannot read. Extract time courses "
            "from record.paths, and pass them to compute_cross_rqa as arrays."
        )
    if path.extension == ".json" or not path.fpath.exists():
        raise FileNotFoundError(
            f"The data of {path.fpath} is not there. Download it, and start again."
        )
    if is_xdf(path.fpath):  # which has its own markers, and no place in mne-bids
        return read_xdf(path.fpath, None, [1])[0]

    def read(path: Any) -> Any:
        raw = read_raw_bids(path, verbose="warning")
        table = path.find_matching_sidecar("events", ".tsv", on_error="ignore")
        return complete_recording(raw, has_own_events=table is None)

    with silence(_HARMLESS):
        if path.datatype is not None and _has_plain_participants(path.root):
            return read(path)
        with tempfile.TemporaryDirectory() as folder:
            tidy = _link_tidily(path, Path(folder))
            return read(tidy).load_data(verbose="warning")


def _has_plain_participants(root: Path) -> bool:
    """Tell whether participants.tsv, if there is one, is as mne-bids requires."""
    table = root / "participants.tsv"
    lines = table.read_bytes().splitlines() if table.is_file() else []
    return not lines or (
        lines[0].split(b"\t")[0] == b"participant_id"
        and len({line.count(b"\t") for line in lines if line}) == 1
    )


def _link_tidily(path: Any, root: Path) -> Any:
    """Show mne-bids the recording in its datatype's folder, without the participants.

    It cannot read a file that lies elsewhere, or beside a table from a spreadsheet.
    """
    tidy = path.copy().update(root=root, datatype=path.suffix)
    tidy.directory.mkdir(parents=True)
    own = path.directory.relative_to(path.root)
    folders = [(folder, root / folder) for folder in own.parents]
    for source, target in [*folders, (own, tidy.directory)]:
        for file in (path.root / source).iterdir():
            link = target / file.name
            if file.name != "participants.tsv" and not link.exists():
                link.symlink_to(file)
    return tidy
