"""The members of a dyad, and the steps that change both and keep them paired."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from itertools import zip_longest
from typing import Any, Self

import mne
import numpy as np

from .._core.checks import check_names, check_positive, list_some
from .._signals import (
    PAIRED,
    SAME_EVENTS,
    Trials,
    annotate_breaks,
    find_breaks,
    resolve_picks,
)
from .._utils import fill_doc, logger, verbose, warn
from . import _epoching, _members
from ._clocks import ClockAlignment
from ._members import Pair


class PairedMembers:
    """What a Dyad holds, and its methods that filter, pick, crop and epoch."""

    def _start(self, members: Pair, names: Sequence[str], match: str) -> Self:
        """Take over two recordings that nobody else holds."""
        self.names = check_names(names)
        for raw in (x for x in members if isinstance(x, mne.io.BaseRaw)):
            annotate_breaks(raw)  # for MNE's filters, and before channels are dropped
        lost = self._pair(members, match)
        self.dropped = dict(zip(self.names, lost, strict=True))
        self.alignment: ClockAlignment | None = None
        for name, channels in self.unmatched_channels.items():
            if channels:
                logger.info(f"Only {name} has the channels {list_some(channels)}")
        return self

    def _pair(self, members: Pair, match: str) -> Pair:
        """Keep the common trials, and return the ``selection`` of the others."""
        self.members, lost = _members.pair_members(members, match)
        self._partners = self._find_partners()
        return lost

    def _find_partners(self) -> set[tuple[int, int]]:
        if not self._is_epoched:
            return set()
        return set(zip_longest(*(epochs.selection for epochs in self.members)))

    @property
    def _paired(self) -> Pair:
        """The members, if they still hold the same trials."""
        if not self._find_partners() <= self._partners:
            raise ValueError(
                "Epochs were dropped from one of dyad.members and not from the other, "
                "so their trials no longer pair. Drop them with dyad.apply, or pair "
                "them again with Dyad(*dyad.members) and the same names and match."
            )
        return self.members

    @property
    def ch_names(self) -> list[str]:
        """The channels that both people have, bad or not, in the order of a."""
        in_b = set(self.members[1].ch_names)
        return [name for name in self.members[0].ch_names if name in in_b]

    @property
    def unmatched_channels(self) -> dict[str, list[str]]:
        """For each name, the channels that the other person lacks."""
        shared = set(self.ch_names)
        return {
            name: [channel for channel in inst.ch_names if channel not in shared]
            for name, inst in zip(self.names, self.members, strict=True)
        }

    @property
    def _is_epoched(self) -> bool:
        return isinstance(self.members[0], mne.BaseEpochs)

    def _trials(self) -> Trials:
        if not self._is_epoched:
            raise TypeError("This Dyad is continuous. Cut it with make_epochs first.")
        return Trials.from_epochs(self._paired[0])

    def apply(self, function: Callable[..., Any], *args: Any, **kwargs: Any) -> Self:
        """Apply one function to both people, in place.

        An epoch that it drops for one person is dropped for both. If it fails, the
        dyad is unchanged. MNE's filters stop at every :ref:`break <recordings>` of a
        dyad. Its ``resample`` does not, so pass
        :func:`mne_recurrence.preprocessing.resample` for a recording with breaks.

        Parameters
        ----------
        function : callable
            It gets one person's Raw or Epochs, with the data loaded, and returns
            the result. It may also change its input and return None.
        *args, **kwargs
            Further arguments of the function.

        Returns
        -------
        dyad : Dyad
            This dyad.

        Examples
        --------
        >>> import mne_recurrence as mr
        >>> dyad = mr.Dyad(*mr.datasets.simulate_duet(n_trials=1).raws)
        >>> dyad.apply(lambda raw: raw.filter(1, 30).resample(64))
        <Dyad | A and B; continuous, 24 s; 23 shared channels at 64 Hz>
        """
        if not callable(function):
            raise TypeError(
                "function must be callable, as in dyad.apply(lambda inst: "
                f"inst.filter(1, 30)), but got {function!r}."
            )

        crossed: list[bool] = []

        def run(inst: Any) -> Any:
            sfreq = inst.info["sfreq"]
            is_raw = isinstance(inst, mne.io.BaseRaw)
            # MNE resamples the parts of a recording that it concatenated one by one.
            is_broken = is_raw and len(find_breaks(inst)) >= len(inst.filenames)
            result = function(inst.load_data(), *args, **kwargs)
            crossed.append(is_broken and inst.info["sfreq"] != sfreq)
            if not isinstance(result, mne.io.BaseRaw | mne.BaseEpochs | None):
                raise TypeError(
                    f"function must return Raw, Epochs or None, but returned "
                    f"{type(result).__name__}. For other results, loop over "
                    "dyad.members."
                )
            return inst if result is None else result

        self._update(run)
        if any(crossed):
            warn(
                "MNE's resample has mixed the samples on the two sides of a break. "
                "Apply mne_recurrence.preprocessing.resample in its place."
            )
        return self

    def _update(self, step: Callable[[Any], Any]) -> Self:
        """Replace the members by what ``step`` makes of copies of them."""
        a, b = (step(inst.copy()) for inst in self._paired)
        _members.check_members(a, b)
        members, match = (a, b), "selection"
        lost: Pair = ((), ())
        if self._is_epoched and isinstance(a, mne.BaseEpochs):
            survivors = _members.find_survivors(self.members, members)
            members, lost = _members.keep_epochs(members, survivors)
            match = PAIRED
            if any(lost):
                n_lost = len(self.members[0]) - len(members[0])
                logger.info(f"{n_lost} trials were dropped for both people")
        unpaired = self._pair(members, match)
        self.dropped = {
            name: self.dropped[name] + lost[side] + unpaired[side]
            for side, name in enumerate(self.names)
        }
        return self

    @fill_doc()
    def pick(self, picks: Any, exclude: Any = ()) -> Self:
        """Keep some channels of both people, in place.

        Parameters
        ----------
        %(picks)s
        %(exclude)s

        Returns
        -------
        dyad : Dyad
            This dyad.
        """
        picks = _members.picks_by_name(self.members, picks)

        def step(inst: Any) -> Any:
            index = resolve_picks(inst.info, picks, exclude)
            return (inst.load_data() if self._is_epoched else inst).pick(index)

        return self._update(step)

    @fill_doc()
    def crop(self, tmin: float | None = None, tmax: float | None = None) -> Self:
        """Keep a stretch of time of both people, in place.

        Parameters
        ----------
        tmin, tmax : float | None
            The first and last time to keep, in seconds. None is the edge of the
            time that both recordings cover.

        Returns
        -------
        dyad : Dyad
            This dyad.
        """
        if self._is_epoched:
            return self._update(lambda epochs: epochs.load_data().crop(tmin, tmax))
        end = min(raw.times[-1] for raw in self.members) if tmax is None else tmax
        return self._update(lambda raw: raw.crop(tmin or 0.0, end))

    @verbose
    @fill_doc()
    def make_epochs(
        self,
        events: np.ndarray | None = None,
        event_id: Any = None,
        tmin: float = 0.0,
        tmax: float | None = None,
        *,
        duration: float | None = None,
        baseline: tuple[float | None, float | None] | None = None,
        verbose: Any = None,
        **kwargs: Any,
    ) -> Self:
        """Cut a continuous dyad into epochs, at the same moments for both people.

        A trial that is rejected for one person is dropped for both.

        Parameters
        ----------
        events : ndarray, shape (n_events, 3) | None
            Events in the samples of a. None takes them from a's annotations, whose
            extra fields, such as the columns of a BIDS ``events.tsv``, become the
            metadata. If there are none, or ``event_id`` holds only numbers, it takes
            them from a's stim channel.
        event_id : dict | list | str | int | None
            The names, tags or codes of the :ref:`events <events>` to use. None is all.
            A dict gives the code of each name, as in :class:`mne.Epochs`.
        tmin, tmax : float
            The first and last time of an epoch, in seconds from its event.
        duration : float | None
            In place of the arguments above, cut the whole recording into
            consecutive epochs of this many seconds.
        baseline : tuple | None
            As in :class:`mne.Epochs`. None corrects nothing.
        %(verbose)s
        **kwargs
            Further arguments of :class:`mne.Epochs`, such as ``reject``.

        Returns
        -------
        dyad : Dyad
            A new dyad, of Epochs.

        Examples
        --------
        >>> import mne_recurrence as mr
        >>> dyad = mr.Dyad(*mr.datasets.simulate_duet(n_trials=2, duration=3).raws)
        >>> len(dyad.make_epochs(event_id="stable", tmin=0, tmax=2))
        2
        >>> len(dyad.make_epochs(duration=4))
        5
        """
        if self._is_epoched:
            raise TypeError("This Dyad already has epochs. Index or crop it instead.")
        if duration is not None:
            if tmin or any(x is not None for x in (events, event_id, tmax)):
                raise ValueError("Give duration alone, or events with tmin and tmax.")
            events, tmax = _epoching.regular_events(
                self.members, check_positive("duration", duration)
            )
        elif tmax is None:
            raise ValueError("Give tmax, the end of each epoch, or a duration.")
        elif events is None:
            events, event_id, metadata = _epoching.find_events(
                self.members, event_id, kwargs.get("on_missing", "raise")
            )
            kwargs.setdefault("metadata", metadata)
        options = {"event_id": event_id, "tmin": tmin, "tmax": tmax, **kwargs}
        members = _epoching.cut_epochs(
            self.members, events, {"baseline": baseline, "preload": True, **options}
        )
        epoched = copy(self)._start(members, self.names, SAME_EVENTS)
        epoched.alignment = self.alignment
        return epoched
