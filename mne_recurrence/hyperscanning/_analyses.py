"""The analyses of a dyad: the package's functions, called on its two members."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from .. import networks, rqa
from .._core.checks import check_option, suggest
from .._core.recurrence.parameters import make_parameters
from .._signals import PAIRED, Signals, told_together
from .._utils import count_threads, fill_doc, verbose
from ..rqa._estimator import choose_embedding
from ..rqa._inputs import one_recording, open_signals
from ..rqa._people import stack_people
from ._editing import PairedMembers
from ._members import picks_by_name
from ._merged import merge_members

if TYPE_CHECKING:
    from ..rqa import RQA, EmbeddingEstimate, EpochsRQA, LagProfile, RecurrencePlot

_SET_BY_DYAD = ("inst", "a", "b", "other", "match", "names", "sfreq", "ch_names")
#: The arguments that say which data is read, with their defaults.
READING = {"exclude": "bads", "tmin": None, "tmax": None, "reject_by_annotation": True}
_DOCS = {
    "pairs": """
pairs : 'matched' | 'all' | list of tuple
    The links: channels of the same name, every channel of a with every channel of
    b, or listed pairs ``(channel of a, channel of b)``.""",
}


def check_keywords(function: Callable[..., Any], keywords: Mapping[str, Any]) -> None:
    """Raise an error for what ``function`` does not take, or a dyad sets itself."""
    known = [n for n in inspect.signature(function).parameters if n not in _SET_BY_DYAD]
    for name in keywords:
        if name not in known:
            raise TypeError(
                f"{function.__name__} of a Dyad has no argument {name!r}."
                f"{suggest(name, known)} It takes {', '.join(known)}."
            )


class Analyses(PairedMembers):
    """The ``compute_*`` methods of Dyad."""

    def _between(self, function: Any, picks: Any, kwargs: dict[str, Any]) -> Any:
        """Call a two-signal function, whose second signal is ``b`` or ``other``."""
        check_keywords(function, kwargs)
        takes = inspect.signature(function).parameters
        given = {"b": self.members[1], "other": self.members[1]}
        given |= {"match": PAIRED, "names": self.names}
        own = {name: value for name, value in given.items() if name in takes}
        return function(self._paired[0], picks=picks, **own, **kwargs)

    def _open(self, picks: list[Any], options: Mapping[str, Any]) -> list[Signals]:
        """View each person's picks, as the analyses do with these options."""
        arguments = {**READING, "sfreq": None, "ch_names": None, "match": PAIRED}
        return open_signals(list(self._paired), picks, {**arguments, **options})

    def _each(self, function: Any, picks: Any, kwargs: dict[str, Any]) -> Any:
        """Call a one-signal function on each person, with one embedding for both."""
        check_keywords(function, kwargs)
        picks = picks_by_name(self.members, picks)
        kwargs |= self._common_embedding(
            function, picks, kwargs, verbose=kwargs.get("verbose")
        )
        with told_together(self.names):
            results = [function(inst, picks, **kwargs) for inst in self._paired]
        return stack_people(results, self.names)

    @verbose
    def _common_embedding(
        self, function: Any, picks: Any, kwargs: dict[str, Any], *, verbose: Any
    ) -> dict[str, Any]:
        """Choose what is "auto" as the function would, but from both people's data."""
        call = inspect.signature(function).bind_partial(None, picks, **kwargs)
        call.apply_defaults()
        params = make_parameters("auto", call.arguments)
        if "auto" not in (params.dim, params.delay):
            return {}
        inputs = [
            one_recording(
                {**call.arguments, "inst": inst}, multivariate="rois" in call.arguments
            )
            for inst in self.members
        ]
        signals = [
            own.signals[0].take_channels(sorted(set().union(*own.channels[0])))
            for own in inputs
        ]
        n_times = min(each.n_times for each in signals)
        if params.window is not None:
            n_times = min(n_times, round(params.window * signals[0].sfreq))
        n_channels = min(len(site) for own in inputs for site in own.channels[0])
        n_threads = count_threads(kwargs.get("n_jobs"))
        dim, delay = choose_embedding(
            signals, params.dim, params.delay, n_times, n_channels, n_threads
        )
        return {"dim": dim, "delay": delay}

    @fill_doc()
    def estimate_embedding(self, picks: Any = None, **kwargs: Any) -> EmbeddingEstimate:
        """Estimate one delay and one dimension for both people.

        Parameters
        ----------
        %(picks)s
        **kwargs
            Further arguments of :func:`mne_recurrence.estimate_embedding`.

        Returns
        -------
        estimate : EmbeddingEstimate
            The estimate, and its curves.
        """
        return self._between(rqa.estimate_embedding, picks, kwargs)

    @fill_doc()
    def compute_rqa(self, picks: Any = None, **kwargs: Any) -> RQA | EpochsRQA:
        """Quantify the recurrence within each brain.

        ``"auto"`` gives one embedding for both people, so that they can be compared.

        Parameters
        ----------
        %(picks)s
        **kwargs
            Further arguments of :func:`mne_recurrence.compute_rqa`.

        Returns
        -------
        rqa : RQA | EpochsRQA
            The measures of both. Its data frame has a column ``person``, and its
            ``plot_topomap`` draws two heads.

        Examples
        --------
        >>> import mne_recurrence as mr
        >>> dyad = mr.Dyad(*mr.datasets.simulate_duet(n_trials=1, duration=2).epochs)
        >>> frame = dyad.compute_rqa("C1", dim=3, delay=8).to_data_frame()
        >>> sorted(set(frame["person"]))
        ['A', 'B']
        """
        return self._each(rqa.compute_rqa, picks, kwargs)

    @fill_doc(_DOCS)
    def compute_cross_rqa(
        self, picks: Any = None, *, pairs: Any = "matched", **kwargs: Any
    ) -> RQA | EpochsRQA:
        """Quantify how one person's signals visit the states of the other's.

        Parameters
        ----------
        %(picks)s
        %(pairs)s
        **kwargs
            Further arguments of :func:`mne_recurrence.compute_cross_rqa`.

        Returns
        -------
        rqa : RQA | EpochsRQA
            The measures of each link.

        Examples
        --------
        >>> import mne_recurrence as mr
        >>> dyad = mr.Dyad(*mr.datasets.simulate_duet(n_trials=1, duration=2).epochs)
        >>> dyad.compute_cross_rqa(["C1", "Fz"], pairs="all", dim=3, delay=8).pairs
        [('C1', 'C1'), ('C1', 'Fz'), ('Fz', 'C1'), ('Fz', 'Fz')]
        """
        return self._between(rqa.compute_cross_rqa, picks, {"pairs": pairs, **kwargs})

    @fill_doc(_DOCS)
    def compute_joint_rqa(
        self, picks: Any = None, *, pairs: Any = "matched", **kwargs: Any
    ) -> RQA | EpochsRQA:
        """Quantify how both people return to earlier states at the same moments.

        Parameters
        ----------
        %(picks)s
        %(pairs)s
        **kwargs
            Further arguments of :func:`mne_recurrence.compute_joint_rqa`.

        Returns
        -------
        rqa : RQA | EpochsRQA
            The measures of each link.
        """
        return self._between(rqa.compute_joint_rqa, picks, {"pairs": pairs, **kwargs})

    @fill_doc()
    def compute_mdrqa(
        self,
        picks: Any = None,
        *,
        rois: Mapping[str, Sequence[str]] | None = None,
        people: str = "together",
        **kwargs: Any,
    ) -> RQA | EpochsRQA:
        """Quantify the recurrence of many channels as one system.

        Parameters
        ----------
        %(picks)s
        rois : dict | None
            The name of each region, and its channels. None is one region.
        people : 'together' | 'each'
            Whether a state holds the channels of both people (Wallot et al. 2016),
            or each person is a system, named in the column ``person``.
        **kwargs
            Further arguments of :func:`mne_recurrence.compute_mdrqa`.

        Returns
        -------
        rqa : RQA | EpochsRQA
            The measures of each region.
        """
        if check_option("people", people, ("together", "each")) == "each":
            return self._each(rqa.compute_mdrqa, picks, {"rois": rois, **kwargs})
        check_keywords(rqa.compute_mdrqa, kwargs)
        prefixes = [f"{name}-" for name in self.names]
        exclude = kwargs.pop("exclude", "bads")

        def of_both(channels: Any) -> list[str]:
            people = self._open([channels] * 2, {"exclude": exclude})
            return [
                prefix + name
                for prefix, signals in zip(prefixes, people, strict=True)
                for name in signals.ch_names
            ]

        merged = merge_members(self._paired, prefixes)
        if rois is not None:
            rois = {name: of_both(channels) for name, channels in rois.items()}
        picks = None if picks is None and rois is not None else of_both(picks)
        return rqa.compute_mdrqa(merged, picks, rois=rois, **kwargs)

    @fill_doc(_DOCS)
    def compute_lag_profile(
        self,
        picks: Any = None,
        *,
        max_lag: float,
        pairs: Any = "matched",
        **kwargs: Any,
    ) -> LagProfile:
        """Compute the cross-recurrence rate at each lag. Above 0, b follows a.

        Parameters
        ----------
        %(picks)s
        max_lag : float
            The largest lag in either direction, in seconds.
        %(pairs)s
        **kwargs
            Further arguments of :func:`mne_recurrence.compute_lag_profile`.

        Returns
        -------
        profile : LagProfile
            The profile of each link.
        """
        options = {"max_lag": max_lag, "pairs": pairs, **kwargs}
        return self._between(rqa.compute_lag_profile, picks, options)

    @fill_doc()
    def compute_recurrence_plot(
        self, picks: Any = None, *, kind: str = "cross", epoch: int = 0, **kwargs: Any
    ) -> RecurrencePlot:
        """Compute one recurrence plot of the two people.

        Parameters
        ----------
        %(picks)s
        kind : 'cross' | 'joint'
            The kind of plot.
        epoch : int
            The position of the trial among the paired ones.
        **kwargs
            Further arguments of :func:`mne_recurrence.compute_recurrence_plot`.

        Returns
        -------
        plot : RecurrencePlot
            The plot, with a along its first axis.
        """
        options = {"kind": kind, "epoch": epoch, **kwargs}
        return self._between(rqa.compute_recurrence_plot, picks, options)

    @fill_doc()
    def compute_dpte(self, picks: Any = None, **kwargs: Any) -> Any:
        """Compute the directed phase transfer entropy within and between the brains.

        Parameters
        ----------
        %(picks)s
        **kwargs
            Further arguments of :func:`mne_recurrence.compute_dpte`.

        Returns
        -------
        dpte : mne_connectivity.Connectivity | mne_connectivity.EpochConnectivity
            The matrix over the channels of a, followed by those of b.
        """
        return self._between(networks.compute_dpte, picks, kwargs)
