"""Asynchronies, for each tap and for each trial."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._inference import correct
from .._utils import fill_doc, warn
from . import _beats
from ._intervals import usual_interval
from ._pairing import Trial, pair_trials
from ._table import (
    DOCS,
    Findings,
    as_table,
    check_rhythm,
    labelled,
)

_MIN_TAPS = 3
_DOCS = DOCS | {
    "metronome": """
metronome : DataFrame | array | str
    The beats: a table like ``taps``, matched on the columns of ``by`` that it has;
    onsets that serve every trial; or the name of a partner, or of a metronome, in the
    column ``person`` of ``taps``.""",
    "ratio": """
ratio : str | tuple of int | dict
    Taps to beats: ``"1:2"`` is a tap on every second beat, and ``"4:2"`` adds one
    midway between beats. ``"auto"`` takes, for each trial, the simple ratio nearest to
    that of the two rates. A dict has a ratio for each ``condition``.""",
    "outlier_sd": """
outlier_sd : float | None
    Asynchronies further than this many SDs from their trial's mean are outliers.""",
    "person": """
person : str
    The column in which ``metronome`` is a name.""",
}


@fill_doc()
def asynchronies(taps: Any, metronome: Any, *, ratio: Any = "1:1") -> np.ndarray:
    """Compute each tap's time minus that of the nearest beat.

    Parameters
    ----------
    taps, metronome : array | DataFrame
        The onsets of the taps and of the beats of one trial, in seconds.
    ratio : str | tuple of int
        Taps to beats. With ``"2:1"`` or ``"4:2"``, the midpoints count as beats too.

    Returns
    -------
    asynchronies : ndarray, shape (n_taps,)
        In seconds, in the order of ``taps``. A tap that is early is negative.

    See Also
    --------
    match_taps, synchronization : For whole studies, with missed and doubled taps.

    %(scheurich_2025)s

    Examples
    --------
    >>> from mne_recurrence.tapping import asynchronies
    >>> asynchronies([0.48, 1.01, 1.97], [0.5, 1.0, 1.5, 2.0]).round(3)
    array([-0.02,  0.01, -0.03])
    """
    onsets = as_table(taps)["onset"].to_numpy()
    given = as_table(metronome, "metronome")["onset"].to_numpy()
    for name, times in {"taps": onsets, "metronome": given}.items():
        if (np.diff(times) <= 0).any():
            warn(
                f"The onsets of {name} are not sorted, or have duplicates. If they "
                "belong to several trials or people, use match_taps."
            )
    beats = np.unique(given)
    wanted = _beats.parse_ratio(ratio)
    if wanted != 1 and len(beats) < 2:
        raise ValueError(f"ratio={ratio!r} needs at least 2 beats, but there is one.")
    wanted = wanted or _beats.observed_ratio(np.sort(onsets), beats) or Fraction(1)
    grid = _beats.subdivide(beats, wanted.numerator)
    return onsets - grid[_beats.nearest(grid, onsets)]


def rayleigh_test(phases: ArrayLike) -> pd.Series:
    """Test whether phases have a preferred direction.

    Parameters
    ----------
    phases : array, shape (n_phases,)
        Two or more angles, in radians.

    Returns
    -------
    result : Series
        The mean direction ``phase``, in radians; the ``vector_length``, from 0 to 1;
        and Rayleigh's ``z`` with its ``p``, by Zar's approximation.

    References
    ----------
    Zar (2010). Biostatistical analysis, 5th edition, chapter 27. Prentice Hall.

    Examples
    --------
    >>> from mne_recurrence.tapping import rayleigh_test
    >>> rayleigh_test([-0.3, -0.1, -0.2, 0.0, -0.4]).round(3).to_dict()
    {'phase': -0.2, 'vector_length': 0.99, 'z': 4.901, 'p': 0.002}
    """
    import pingouin

    angles = np.asarray(phases, dtype=float)
    if angles.ndim != 1 or len(angles) < 2 or not np.isfinite(angles).all():
        raise ValueError("phases must be a 1-D array of 2 or more finite angles.")
    mean = np.exp(1j * angles).mean()
    z, p = pingouin.circ_rayleigh(np.angle(np.exp(1j * angles)))
    direction = {"phase": np.angle(mean), "vector_length": abs(mean)}
    return pd.Series(direction | {"z": z, "p": p})


@fill_doc(_DOCS)
def match_taps(
    taps: Any,
    metronome: Any,
    *,
    ratio: Any = "1:1",
    outlier_sd: float | None = 3.0,
    by: str | Sequence[str] | None = None,
    person: str = "person",
) -> pd.DataFrame:
    """Match every tap of a study to the nearest beat of its trial.

    Parameters
    ----------
    %(taps)s
    %(metronome)s
    %(ratio)s
    %(outlier_sd)s
    %(by)s
    %(person)s

    Returns
    -------
    matched : DataFrame
        The taps, with the number of their ``beat`` (from 0, with fractions for
        subdivisions), the ``asynchrony`` in seconds, the relative ``phase`` from -π to
        π, and a ``status``: "matched"; "outlier"; "doubled" if it repeats the tap just
        before; "extra" if another tap is nearer to its beat; or "outside" if it is
        over half an interval before the first beat or after the last, or has no beats.

    Examples
    --------
    >>> from mne_recurrence.tapping import match_taps
    >>> taps = [0.48, 0.97, 1.0, 2.01, 2.5]
    >>> match_taps(taps, [0.5, 1, 1.5, 2])[["beat", "asynchrony", "status"]].round(2)
       beat  asynchrony   status
    0   0.0       -0.02  matched
    1   1.0       -0.03  matched
    2   1.0        0.00  doubled
    3   3.0        0.01  matched
    4   3.0        0.50  outside
    """
    findings = Findings()
    trials = pair_trials(as_table(taps), metronome, ratio, by, person, findings)
    parts = [each.rows.assign(**_match(each, outlier_sd)) for each in trials]
    findings.warn()
    return pd.concat(parts).sort_index().reset_index(drop=True)


@fill_doc(_DOCS)
def synchronization(
    taps: Any,
    metronome: Any,
    *,
    ratio: Any = "1:1",
    rhythm: Sequence[float] | None = None,
    outlier_sd: float | None = 3.0,
    by: str | Sequence[str] | None = None,
    person: str = "person",
) -> pd.DataFrame:
    """Summarise how well each trial's taps keep to the beat.

    One person's rows can be the ``metadata`` of their epochs, or the ``trials`` of
    :func:`mne_recurrence.preprocessing.cut_trials`.

    Parameters
    ----------
    %(taps)s
    %(metronome)s
    %(ratio)s
    %(rhythm)s
    %(outlier_sd)s
    %(by)s
    %(person)s

    Returns
    -------
    trials : DataFrame
        A row for each trial, with the columns of ``by`` and:

        - ``onset``, ``duration`` and ``period``: the first beat, the time until one
          interval after the last, and the median interval, in seconds;
        - ``ratio``, in lowest terms;
        - ``n_taps``, ``n_outliers``, ``n_doubled`` (doubled and extra taps, as in
          :func:`match_taps`), and ``n_missed`` between the first and the last tap;
        - ``asynchrony_mean`` and ``asynchrony_sd`` of the matched taps, in seconds;
        - ``phase``, ``vector_length``, ``rayleigh_z`` and ``rayleigh_p``, as in
          :func:`rayleigh_test`. These include outliers and extra taps, since choosing
          the nearer taps would make random tapping look synchronised;
        - ``p_corrected``, which is ``rayleigh_p`` by Holm's method over all trials of
          the table. To screen each trial by itself, use ``rayleigh_p``.

        A trial with fewer than 3 matched taps has NaN, and is reported.

    References
    ----------
    Scheurich, Bégel, Sahlas & Palmer (2025), section 2.6.

    Examples
    --------
    >>> from mne_recurrence.datasets import simulate_taps
    >>> from mne_recurrence.tapping import synchronization
    >>> trials = synchronization(simulate_taps(n_trials=2), "A")  # B against A
    >>> trials[["person", "trial", "n_taps", "n_missed"]]
      person  trial  n_taps  n_missed
    0      B      0      40         0
    1      B      1      40         0
    >>> len(trials.query("rayleigh_p < 0.05"))
    2
    """
    table, lengths, findings = as_table(taps), check_rhythm(rhythm), Findings()
    rows = []
    for trial in pair_trials(table, metronome, ratio, by, person, findings):
        row = _summarise(trial, _match(trial, outlier_sd), lengths)
        if np.isnan(row["asynchrony_mean"]) and len(trial.beats) >= 2:
            findings.add(f"Fewer than {_MIN_TAPS} matched taps give NaN", trial.labels)
        rows.append(trial.labels | row)
    findings.warn()
    trials = labelled(rows, table)
    return trials.assign(p_corrected=correct(trials["rayleigh_p"], "holm"))


def _match(trial: Trial, outlier_sd: float | None) -> dict[str, np.ndarray]:
    onsets = trial.rows["onset"].to_numpy()
    if len(trial.beats) >= 2:
        return _beats.match(onsets, trial.beats, trial.ratio, outlier_sd)
    columns = dict.fromkeys(("beat", "asynchrony", "phase"), np.nan * onsets)
    return columns | {"status": np.full(len(onsets), "outside", dtype=object)}


def _summarise(
    trial: Trial, matched: dict[str, np.ndarray], rhythm: np.ndarray | None
) -> dict[str, Any]:
    status, period = matched["status"], usual_interval(trial.beats)
    first, last = trial.beats[[0, -1]] if len(trial.beats) else (np.nan, np.nan)
    values = matched["asynchrony"][status == "matched"]
    tapped = matched["beat"][(status == "matched") | (status == "outlier")]
    mean = sd = n_missed = np.nan
    test = [np.nan] * 4
    if len(values) >= _MIN_TAPS:
        mean, sd = values.mean(), values.std(ddof=1)
        n_missed = _beats.count_missed(tapped, trial.ratio, rhythm)
        counted = (status != "outside") & (status != "doubled")
        test = rayleigh_test(matched["phase"][counted]).tolist()
    names = ("phase", "vector_length", "rayleigh_z", "rayleigh_p")
    return {
        "onset": first,
        "duration": last + period - first,
        "period": period,
        "ratio": f"{trial.ratio.numerator}:{trial.ratio.denominator}",
        "n_taps": len(status),
        "n_missed": n_missed,
        "n_doubled": np.sum((status == "doubled") | (status == "extra")),
        "n_outliers": np.sum(status == "outlier"),
        "asynchrony_mean": mean,
        "asynchrony_sd": sd,
        **dict(zip(names, test, strict=True)),
    }
