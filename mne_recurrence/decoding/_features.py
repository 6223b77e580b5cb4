"""RQA as a scikit-learn transformer."""

from collections.abc import Sequence
from typing import Any, Self

import mne
import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._core.checks import list_some
from .._core.recurrence.measures import check_measures
from .._core.recurrence.parameters import (
    Border,
    Count,
    Metric,
    Normalize,
    Number,
    RadiusScale,
    Samples,
    Scope,
    Theiler,
    Tool,
)
from .._signals import Reading, Signals, Trials
from .._utils import take_record, verbose
from ..rqa import compute_rqa
from ..rqa.engine import (
    MAX_STATES,
    Inputs,
    Running,
    Sites,
    make_plan,
    one_saturation_warning,
    plain_info,
    take_parameters,
)
from ..rqa.signatures import fill_doc
from ._names import name_features
from ._table import to_features

_RECORDINGS = (mne.BaseEpochs, mne.io.BaseRaw, mne.Evoked)


@fill_doc
class RQAFeatures(TransformerMixin, BaseEstimator):
    """Turn each epoch or recording into a row of recurrence measures.

    The arguments are those of :func:`~mne_recurrence.compute_rqa`. ``fit`` settles
    the channels and any ``"auto"``, and ``transform`` then treats each row on its own,
    so nothing leaks from test data. Undefined measures are NaN, which most
    classifiers need imputed.

    Parameters
    ----------
    %(picks)s
    %(embedding)s
    %(radius_rate)s
    %(n_neighbors)s
    %(metric_normalize)s
    %(categorical)s
    %(lines)s
    %(measures)s
    %(windows)s
    %(convention)s
    %(exclude)s
    %(tmin_tmax)s
    %(reject_by_annotation)s
    %(sfreq_ch_names)s
    %(max_states)s
    %(n_jobs)s
    %(verbose)s

    Attributes
    ----------
    dim_, delay_ : int
        The embedding that ``transform`` uses; the delay is in samples.
    theiler_ : int
        The Theiler window that ``transform`` uses, in samples.
    ch_names_ : list of str
        The channels that have features. One that is bad in a recording is NaN there.
    measures_ : list of str
        The measures of each channel.
    n_features_in_ : int
        The length of the second axis of ``X``, if that was an array.

    %(guglielmo)s

    Examples
    --------
    >>> import mne_recurrence as mr
    >>> epochs, _ = mr.datasets.simulate_duet(n_trials=2, duration=2).epochs
    >>> features = mr.decoding.RQAFeatures(["F7", "C1"], measures=["det", "lam"])
    >>> table = features.set_output(transform="pandas").fit_transform(epochs)
    >>> table.shape, list(table.columns)
    ((4, 4), ['F7_det', 'F7_lam', 'C1_det', 'C1_lam'])
    """

    def __init__(
        self,
        picks: Any = None,
        *,
        dim: Samples = "auto",
        delay: Samples = "auto",
        radius: Number = None,
        radius_scale: RadiusScale = None,
        rate: Number = None,
        n_neighbors: Count = None,
        metric: Metric = "chebyshev",
        normalize: Normalize = "zscore",
        categorical: bool = False,
        theiler: Theiler = None,
        theiler_vertical: bool | None = None,
        l_min: int = 2,
        v_min: int = 2,
        w_min: int | None = None,
        border: Border = None,
        measures: str | Sequence[str] | None = None,
        window: float | None = None,
        step: float | None = None,
        window_scope: Scope = "window",
        convention: Tool = "crptoolbox",
        exclude: str | Sequence[str] = "bads",
        tmin: float | None = None,
        tmax: float | None = None,
        reject_by_annotation: bool = True,
        sfreq: float | None = None,
        ch_names: Sequence[str] | None = None,
        max_states: int | None = MAX_STATES,
        n_jobs: int | None = None,
        verbose: bool | str | int | None = None,
    ) -> None:
        self.picks, self.dim, self.delay, self.metric = picks, dim, delay, metric
        self.radius, self.radius_scale, self.rate = radius, radius_scale, rate
        self.n_neighbors, self.categorical = n_neighbors, categorical
        self.normalize, self.measures, self.convention = normalize, measures, convention
        self.theiler, self.theiler_vertical = theiler, theiler_vertical
        self.l_min, self.v_min, self.w_min, self.border = l_min, v_min, w_min, border
        self.window, self.step, self.window_scope = window, step, window_scope
        self.exclude, self.tmin, self.tmax, self.sfreq = exclude, tmin, tmax, sfreq
        self.reject_by_annotation, self.ch_names = reject_by_annotation, ch_names
        self.max_states, self.n_jobs, self.verbose = max_states, n_jobs, verbose

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = tags.input_tags.allow_nan = True
        return tags

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the arguments, and estimate ``dim`` and ``delay`` if they are "auto".

        Parameters
        ----------
        X : Epochs | array | list of Epochs, Raw or Evoked
            The training data. An array has shape ``(n_epochs, [n_channels,]
            n_times)``. Each Raw or Evoked is one row.
        y : None
            Not used.

        Returns
        -------
        self : RQAFeatures
            The fitted transformer.
        """
        self._fit(self._split(X, reset=True), verbose=self.verbose)
        return self

    @verbose
    def _fit(self, parts: list[Any], *, verbose: Any) -> None:
        params = take_parameters("auto", self.get_params())
        measures = check_measures(self.measures, params)
        signals = _stack([self._open(part) for part in parts])
        channels: list[tuple[int, ...]] = [(k,) for k in range(signals.shape[1])]
        inputs = Inputs([signals], [channels], Sites.of_channels(signals.info))
        plan = make_plan(inputs, params, Running(self.max_states, self.n_jobs))
        self.dim_, self.delay_ = plan.params.dim, plan.params.delay
        self.theiler_ = plan.params.theiler
        self.ch_names_, self.measures_ = signals.ch_names, list(measures)
        self._sfreq = signals.sfreq
        self._n_windows = None if plan.window is None else plan.shape[2]

    def transform(self, X: Any) -> np.ndarray:
        """Compute the features.

        Parameters
        ----------
        X : Epochs | array | list of Epochs, Raw or Evoked
            Data with the channels and the sampling rate that ``fit`` saw.

        Returns
        -------
        features : array, shape (n_rows, n_features)
            In the order of :meth:`get_feature_names_out`. It is a data frame after
            ``set_output(transform="pandas")``.
        """
        check_is_fitted(self, "dim_")
        with one_saturation_warning():
            rows = pd.concat(map(self._compute, self._split(X, reset=False)))
        return rows.reindex(columns=self.get_feature_names_out()).to_numpy(copy=True)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the features, as in ``F7_det``, or with windows ``F7_det_w0``.

        Parameters
        ----------
        input_features : None
            Not used: the names come from the channels.

        Returns
        -------
        names : array of str
            By channel, then measure, then window.
        """
        check_is_fitted(self, "dim_")
        names = name_features(self.ch_names_, self.measures_, self._n_windows)
        return np.array(names, dtype=object)

    def _split(self, X: Any, *, reset: bool) -> list[Any]:
        """Return the recordings in ``X``. Cross-validation makes lists of Epochs."""
        parts = list(X) if isinstance(X, list | tuple) else [X]
        if parts and all(isinstance(part, _RECORDINGS) for part in parts):
            if reset:
                self.__dict__.pop("n_features_in_", None)
            return parts
        data = validate_data(
            self,
            X,
            reset=reset,
            allow_nd=True,
            ensure_all_finite=False,
            ensure_min_features=2 if reset else 1,
        )
        return [data[:, None] if data.ndim == 2 else data]

    def _compute(self, part: Any) -> pd.DataFrame:
        signals = self._open(part)
        _check_sfreq(signals, self._sfreq)
        source = signals.source_info
        if absent := [name for name in self.ch_names_ if name not in source.ch_names]:
            raise ValueError(
                f"The data lacks {list_some(absent)}, which fit saw. Its channels are "
                f"{list_some(source.ch_names)}. Choose common ones with picks, or name "
                "those of an array with ch_names."
            )
        bads = set(source["bads"]) - set(signals.ch_names)
        learnt = {
            "picks": [name for name in self.ch_names_ if name not in bads],
            "dim": self.dim_,
            "delay": self.delay_,
            "measures": self.measures_,
        }
        result = compute_rqa(part, **self.get_params() | learnt)
        if result.times is not None and len(result.times) != self._n_windows:
            raise ValueError(
                f"The data has {len(result.times)} windows, but the features have "
                f"{self._n_windows}. Give all recordings one length, or pass tmax."
            )
        return to_features(result, self.measures_)

    def _open(self, part: Any) -> Signals:
        return take_record(Reading, self.get_params()).open(part, self.picks)


def _check_sfreq(signals: Signals, sfreq: float) -> None:
    if signals.has_sfreq and signals.sfreq != sfreq:
        raise ValueError(
            f"The sampling rates differ ({sfreq:g} and {signals.sfreq:g} Hz), and "
            "delays and lines are in samples. Resample all recordings to one rate."
        )


def _stack(parts: list[Signals]) -> Signals:
    """View recordings as epochs of one, as long as the shortest, with all channels."""
    first = parts[0]
    if len(parts) == 1:
        return first
    for part in parts:
        _check_sfreq(part, first.sfreq)
    names = list(dict.fromkeys(name for part in parts for name in part.ch_names))
    rows = [(part, k) for part in parts for k in range(part.shape[0])]

    def read(
        epochs: np.ndarray, channels: np.ndarray, start: int, stop: int
    ) -> np.ndarray:
        data = np.full((len(epochs), len(channels), stop - start), np.nan)
        for out, (part, k) in zip(data, (rows[e] for e in epochs), strict=True):
            own = pd.Index(part.ch_names).get_indexer([names[c] for c in channels])
            if (found := own >= 0).any():
                out[found] = part.read(np.array([k]), own[found], slice(start, stop))[0]
        return data

    return Signals(
        read,
        plain_info(names, first.sfreq),
        np.arange(len(rows)),
        np.arange(len(names)),
        start=0,
        n_times=min(part.n_times for part in parts),
        source_tmin=first.tmin,
        trials=Trials.numbered(len(rows)),
    )
