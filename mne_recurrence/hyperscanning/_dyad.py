"""Two people who were recorded together."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from copy import copy, deepcopy
from pathlib import Path
from typing import Any, Self

import numpy as np

from .._core.checks import check_names, list_some
from .._readers import read_xdf
from .._signals import PAIRED
from .._utils import fill_doc, html_table, verbose
from . import _members
from ._alignment import align_clocks
from ._analyses import Analyses
from ._merged import merge_members, split_merged

DOCS = {
    "names": """
names : tuple of str
    What the two people are called in tables and figures, such as their roles.""",
    "split": """
split : tuple | 'halves'
    Whose channel is which: two prefixes or two suffixes, which are taken off; two
    lists of channels; two dicts from a channel to its new name; or ``'halves'``,
    the first and second half of the channels that are no triggers. Lists and halves
    lose a tag such as ``1-`` if their names then match. Otherwise, if they are
    equally long, the second person's channels take the first's names, in order.""",
    "shared_rename": """
shared : list of str | None
    The channels that both people get. None is those that belong to neither and
    hold no brain signal, such as triggers and sound.
rename : dict | list | callable | str | None
    New names for each person's channels, after the split. A list names them in
    order, apart from the shared ones. ``'biosemi16'``, ``'biosemi32'`` and
    ``'biosemi64'`` turn A1, A2, ... into 10-20 names, set their positions, and give
    the type misc to the channels that are not in the cap.""",
}


@fill_doc(DOCS)
class Dyad(Analyses):
    """The recordings of two people, with their trials paired.

    Trials pair by identity and channels by name. Each person keeps their own Info,
    with their own channels, order and bad channels. The inputs are copied.

    Parameters
    ----------
    a, b : Raw | Epochs
        Two Raw that began at the same moment, or two Epochs with the same times.
    %(names)s
    match : str
        What makes two epochs the same trial: ``'selection'``, their index among
        the trials before any was dropped; ``'sample'``, the sample of their event;
        ``'order'``, their position now; or the name of a metadata column. A warning
        names the first pair whose timing does not agree.
    %(verbose)s

    Attributes
    ----------
    members : tuple of Raw | tuple of Epochs
        The two recordings. Epoch ``k`` of one is the same trial as epoch ``k`` of
        the other. Drop epochs through :meth:`apply`: a dyad whose members lost
        different ones refuses to be analysed.
    names : tuple of str
        The names of the two people.
    dropped : dict
        For each name, the ``selection`` of the epochs that had no partner. Their
        entry in the member's ``drop_log`` is ``'NO_PARTNER'``.
    alignment : ClockAlignment | None
        The offset and drift that :meth:`from_triggers` corrected.

    See Also
    --------
    mne_recurrence.find_dyads

    %(scheurich_2019)s

    Examples
    --------
    >>> import mne_recurrence as mr
    >>> epochs_a, epochs_b = mr.datasets.simulate_duet(n_trials=3, duration=2).epochs
    >>> dyad = mr.Dyad(epochs_a.drop([0]), epochs_b.drop([3]))
    >>> dyad
    <Dyad | A and B; 4 paired epochs, 0 to 1.99219 s; 22 shared channels at 128 Hz>
    >>> dyad.dropped
    {'A': (3,), 'B': (0,)}
    >>> len(dyad["stable"])
    2
    """

    @verbose
    def __init__(
        self,
        a: Any,
        b: Any = None,
        *,
        names: Sequence[str] = ("A", "B"),
        match: str = "selection",
        verbose: Any = None,
    ) -> None:
        _members.check_members(a, b)
        self._start((a.copy(), b.copy()), names, match)

    @classmethod
    @verbose
    @fill_doc(DOCS)
    def from_merged(
        cls,
        inst: Any,
        split: Any = ("1-", "2-"),
        *,
        names: Sequence[str] = ("A", "B"),
        shared: Sequence[str] | None = None,
        rename: Any = None,
        verbose: Any = None,
    ) -> Self:
        """Split one recording that holds both people.

        Parameters
        ----------
        inst : Raw | Epochs
            The recording.
        %(split)s
        %(names)s
        %(shared_rename)s
        %(verbose)s

        Returns
        -------
        dyad : Dyad
            The two people.

        Examples
        --------
        >>> import mne, numpy as np, mne_recurrence as mr
        >>> info = mne.create_info(["1-Cz", "2-Cz", "STI"], 100, ["eeg", "eeg", "stim"])
        >>> mr.Dyad.from_merged(mne.io.RawArray(np.zeros((3, 200)), info)).ch_names
        ['Cz', 'STI']
        """
        members = split_merged(inst, split, shared, rename)
        return cls.__new__(cls)._start(members, names, PAIRED)

    @classmethod
    @verbose
    @fill_doc(DOCS)
    def from_triggers(
        cls,
        a: Any,
        b: Any,
        *,
        names: Sequence[str] = ("A", "B"),
        stim_channel: str | None = None,
        times: Any = None,
        tolerance: float = 0.02,
        verbose: Any = None,
    ) -> Self:
        """Align two recordings that were made on separate clocks.

        Triggers are matched by their codes and intervals, so either recording may
        lack some. Both are then cropped to the time that they share, and b is resampled
        to the clock of a, to within about a sample. The offset is found anew after
        each :ref:`break <recordings>`, and a pause of b becomes a gap.

        Parameters
        ----------
        a, b : Raw
            The recordings. Their sampling rates may differ.
        %(names)s
        stim_channel : str | None
            The channel with the triggers. None takes the stim channels if both
            recordings have triggers there, and otherwise the annotations.
        times : tuple of array-like | None
            In place of triggers, the times of the same events in a and in b, in
            seconds since the first sample of each.
        tolerance : float
            How far a trigger may lie from its partner after the correction, in
            seconds. Two samples are always allowed.
        %(verbose)s

        Returns
        -------
        dyad : Dyad
            The aligned recordings. ``dyad.alignment`` has the offset and drift.

        Examples
        --------
        >>> import mne_recurrence as mr
        >>> raw_a, raw_b = mr.datasets.simulate_duet(n_trials=2, duration=2).raws
        >>> dyad = mr.Dyad.from_triggers(raw_a, raw_b.crop(tmin=0.5))
        >>> round(dyad.alignment.offset, 3)
        0.5
        """
        check_names(names)
        members, alignment = align_clocks((a, b), stim_channel, times, tolerance)
        dyad = cls.__new__(cls)._start(members, names, PAIRED)
        dyad.alignment = alignment
        return dyad

    @classmethod
    @verbose
    @fill_doc(DOCS)
    def from_xdf(
        cls,
        fname: str | os.PathLike[str],
        streams: Sequence[str | int] | None = None,
        *,
        names: Sequence[str] = ("A", "B"),
        verbose: Any = None,
    ) -> Self:
        """Read two people from an XDF file of Lab Streaming Layer.

        The time stamps put the second stream onto the samples of the first, and both
        are cropped to the time that they share. Both get all markers as annotations.
        Voltages are converted to volts, and a dropout becomes a gap. This needs the
        package ``pyxdf``; :ref:`xdf` has the details.

        Parameters
        ----------
        fname : path-like
            The file.
        streams : tuple of str | tuple of int | None
            The name, source ID or stream ID of each person's stream. None takes the
            two EEG streams, in the order of their names.
        %(names)s
        %(verbose)s

        Returns
        -------
        dyad : Dyad
            The two people, as Raw. Each ``info["description"]`` names the stream.

        References
        ----------
        Kothe et al. (2025). The lab streaming layer for synchronized multimodal
        recording. Imaging Neuroscience, 3.

        Examples
        --------
        A real file comes from LabRecorder. This one has two streams of 200 zeros.

        >>> import struct, mne_recurrence as mr
        >>> def chunk(tag, stream, body):
        ...     return struct.pack("<BIHI", 4, len(body) + 6, tag, stream) + body
        >>> header = (
        ...     b"<info><name>amp%d</name><type>EEG</type><channel_count>1"
        ...     b"</channel_count><nominal_srate>100</nominal_srate>"
        ...     b"<channel_format>float32</channel_format></info>"
        ... )
        >>> samples = b"".join(struct.pack("<Bdf", 8, k / 100, 0) for k in range(200))
        >>> with open("duet.xdf", "wb") as file:
        ...     file.writelines(
        ...         [b"XDF:"]
        ...         + [chunk(2, k, header % k) for k in (1, 2)]
        ...         + [chunk(3, k, bytes([1, 200]) + samples) for k in (1, 2)]
        ...     )
        >>> mr.Dyad.from_xdf("duet.xdf", ("amp2", "amp1"), names=("parent", "child"))
        <Dyad | parent and child; continuous, 2 s; 1 shared channels at 100 Hz>
        """
        check_names(names)
        a, b = read_xdf(Path(fname).expanduser(), streams, [2])
        return cls.__new__(cls)._start((a, b), names, PAIRED)

    def __len__(self) -> int:
        """Return the number of paired epochs."""
        return len(self._trials())

    def __bool__(self) -> bool:
        return True

    def __iter__(self) -> Iterator[Any]:
        raise TypeError("Cannot iterate over a Dyad. Its people are in dyad.members.")

    def __getitem__(self, item: Any) -> Self:
        """Select trials by index, slice, mask, or a's condition tags or metadata."""
        index = self._trials().locate(item)
        selected = copy(self)
        selected.members = (self.members[0][index], self.members[1][index])
        return selected

    def copy(self) -> Self:
        """Return a copy.

        Returns
        -------
        dyad : Dyad
            The copy, with copies of the data.
        """
        return deepcopy(self)

    @fill_doc()
    def get_data(self, picks: Any = None, *, exclude: Any = "bads") -> np.ndarray:
        """Return the data of the picked channels that both have, in the order of a.

        Parameters
        ----------
        %(picks)s
        %(exclude)s

        Returns
        -------
        data : ndarray, shape (2, [n_epochs,] n_channels, n_times)
            The data of a and of b.
        """
        _members.check_same_length(self.members)
        a, b = self._open([picks] * 2, {"exclude": exclude})
        shared = [name for name in a.ch_names if name in b.ch_names]
        if not shared:
            raise ValueError(
                f"No picked channel is shared: a has {list_some(a.ch_names)}, and b "
                f"has {list_some(b.ch_names)}. Rename them, or use dyad.members."
            )
        return np.array([inst.get_data(shared) for inst in self.members])

    def to_merged(self, prefixes: Sequence[str] = ("1-", "2-")) -> Any:
        """Join the two people in one recording, which :meth:`from_merged` splits.

        The channels of a come first, then those of b, and last the trigger channels
        that are the same in both. Events, metadata, head shape and the rest of the
        Info are those of a. An annotation of one Raw is tied to its channels.

        Parameters
        ----------
        prefixes : tuple of str
            What to put before the channel names of each person.

        Returns
        -------
        merged : Raw | Epochs
            The recording.
        """
        return merge_members(self._paired, prefixes)

    def _summary(self) -> dict[str, str]:
        a, b = self.members
        sfreq = a.info["sfreq"]
        if self._is_epoched:
            count = f"{len(a)} paired epoch{'' if len(a) == 1 else 's'}"
            data = f"{count}, {a.tmin:g} to {a.tmax:g} s"
        else:
            lengths = dict.fromkeys(f"{raw.duration:g}" for raw in (a, b))
            data = f"continuous, {' and '.join(lengths)} s"
        return {
            "People": " and ".join(self.names),
            "Data": data,
            "Channels": f"{len(self.ch_names)} shared channels at {sfreq:g} Hz",
        }

    def __repr__(self) -> str:
        return f"<Dyad | {'; '.join(self._summary().values())}>"

    def _repr_html_(self) -> str:
        rows: dict[str, object] = {**self._summary(), "Clocks": self.alignment}
        if self._is_epoched:
            counts = Counter(self._trials().conditions)
            rows["Conditions"] = list_some(f"{c}: {n}" for c, n in counts.items())
        for name, inst in zip(self.names, self.members, strict=True):
            rows[f"Bad channels of {name}"] = list_some(inst.info["bads"])
            rows[f"Channels of {name} alone"] = list_some(self.unmatched_channels[name])
            rows[f"Epochs of {name} with no partner"] = list_some(self.dropped[name])
        return html_table("Dyad", {key: value for key, value in rows.items() if value})
