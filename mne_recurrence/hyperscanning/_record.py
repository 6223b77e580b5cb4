"""The files of one recording of a dyad in a BIDS data set, and how they are read."""

import logging
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._readers import complete_recording, is_xdf, read_xdf
from .._utils import fill_doc, logger, verbose
from ._dyad import Dyad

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

# mne-bids says these about participants.tsv, or about sidecars that are optional.
_HARMLESS = (
    "Unable to map the following column|Subject .* is not listed in|participants.tsv "
    "file not found|Did not find any (channels|events).tsv"
)


@dataclass(frozen=True, repr=False)
class DyadRecord:
    """Where one recording of a dyad is, in a BIDS data set. It can be pickled.

    Made by :func:`mne_recurrence.find_dyads`.

    Attributes
    ----------
    name : str
        The name of the dyad, which is the same for all its tasks and runs.
    subjects : tuple of str
        The subject labels of the two people: twice the same for a merged file.
    roles : tuple of str
        The roles of the two people, which become ``dyad.names``.
    paths : tuple of mne_bids.BIDSPath
        The file of each person, or the one merged file.
    entities : dict
        Whichever of ``session``, ``task``, ``acquisition``, ``run`` and
        ``datatype`` the two files share, apart from one that names the dyad.

    Examples
    --------
    >>> import mne_recurrence as mr
    >>> root = mr.datasets.simulate_bids_study(
    ...     "study", n_dyads=1, layout="stem", n_trials=1, duration=1
    ... )
    >>> (record,) = mr.find_dyads(root, by="stem")
    >>> record.read().names == record.roles
    True
    """

    name: str
    subjects: tuple[str, str]
    roles: tuple[str, str]
    paths: tuple[Any, ...] = field(hash=False)
    entities: dict[str, str] = field(hash=False)
    _splitting: dict[str, Any] = field(default_factory=dict, hash=False)

    @property
    def label(self) -> str:
        """The name with the entities, as in ``dyad-01_task-duet_run-2``."""
        parts = [
            f"{key}-{self.entities[entity]}"
            for entity, key in ENTITIES.items()
            if entity in self.entities
        ]
        return "_".join([f"dyad-{self.name}", *parts])

    def __repr__(self) -> str:
        people = zip(self.roles, self.subjects, strict=True)
        listed = ", ".join(f"{role}: sub-{subject}" for role, subject in people)
        return f"<DyadRecord | {self.label}; {listed}>"

    @verbose
    @fill_doc()
    def read(self, *, align: bool = False, verbose: Any = None) -> Dyad:
        """Open the recordings, with their events, bad channels and positions.

        Parameters
        ----------
        align : bool
            Whether to align the clocks of two files from their shared triggers,
            with :meth:`mne_recurrence.Dyad.from_triggers`.
        %(verbose)s

        Returns
        -------
        dyad : Dyad
            The two people, as Raw.
        """
        if len(self.paths) == 1 and self._splitting["split"] is None:
            if is_xdf(self.paths[0].fpath):
                return Dyad.from_xdf(self.paths[0].fpath, names=self.roles)
            raise ValueError(
                f"{self.paths[0].basename} holds two people. Tell find_dyads whose "
                "channel is which, as in split=('1-', '2-') or split='halves'."
            )
        raws = [read_raw(path) for path in self.paths]
        if len(raws) == 1:
            return Dyad.from_merged(raws[0], names=self.roles, **self._splitting)
        if align:
            return Dyad.from_triggers(raws[0], raws[1], names=self.roles)
        return Dyad(raws[0], raws[1], names=self.roles)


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
