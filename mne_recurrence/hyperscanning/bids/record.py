"""The files of one recording of a dyad in a BIDS data set, and how they are read."""

from dataclasses import dataclass, field
from typing import Any

from ..._bids import ENTITIES, read_raw
from ..._readers import is_xdf
from ..._utils import fill_doc, verbose
from ..dyad import Dyad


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
