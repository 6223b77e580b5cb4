"""The result of a test of coupling."""

from __future__ import annotations

import os
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

import mne
import numpy as np

from .._core.checks import check_option
from .._core.recurrence.parameters import RQAParameters
from .._inference import mean_and_sd, p_values
from .._io import read_state, write_state
from .._utils import fill_doc, html_table
from ._figures import CouplingFigures

if TYPE_CHECKING:
    import pandas as pd

    from ._statistic import Statistic


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CouplingTest(CouplingFigures):
    """The links between two people, and how they compare with a null model.

    Made by :func:`~mne_recurrence.hyperscanning.surrogate_test` and
    :func:`~mne_recurrence.hyperscanning.pseudo_pair_test`.

    Attributes
    ----------
    pairs : list of tuple
        The channel of a and the channel of b, for each link.
    lags : ndarray | None
        The lags of a lag profile, in seconds. Above 0, b follows a.
    observed : ndarray, shape (n_links[, n_lags])
        The measure, averaged over trials and dyads.
    null : ndarray, shape (n_draws, n_links[, n_lags])
        The same average for each surrogate, or each arrangement of partners. Shifts,
        Fourier surrogates and shuffles of unequal stretches use a part of the data.
        They are compared with the real partners on such a part, and the null is then
        moved so that it lies as far from ``observed``.
    p, p_corrected : ndarray, shape (n_links[, n_lags])
        The share of the draws, the observed one among them, that are at least as
        extreme as it; and that corrected over all links and lags.
    analysis, measure, null_model, correction, tail
        What was tested, and how.
    params : RQAParameters
        The parameters of the analysis.
    names : tuple of str
        The names of the two people.
    infos : tuple of mne.Info
        The channels of a and of b.

    References
    ----------
    Nichols & Holmes (2002), Human Brain Mapping 15, 1-25.

    Examples
    --------
    >>> import mne_recurrence as mr
    >>> dyad = mr.Dyad(*mr.datasets.simulate_duet(n_trials=4, duration=2).epochs)
    >>> test = mr.hyperscanning.surrogate_test(
    ...     dyad, "joint_rqa", picks="C1", dim=3, delay=8, random_state=0
    ... )
    >>> test.pairs, test.observed.shape
    ([('C1', 'C1')], (1,))
    """

    pairs: list[tuple[str, str]]
    lags: np.ndarray | None
    observed: np.ndarray
    null: np.ndarray
    p: np.ndarray
    p_corrected: np.ndarray
    analysis: str
    measure: str
    null_model: str
    correction: str | None
    tail: int
    params: RQAParameters
    names: tuple[str, str]
    infos: tuple[mne.Info, mne.Info]

    @property
    def z(self) -> np.ndarray:
        """``observed`` minus the null's mean, in the null's standard deviations."""
        mean, sd = mean_and_sd(self.null)
        return (self.observed - mean) / np.where(sd > 0, sd, np.nan)

    @property
    def peak_lag(self) -> np.ndarray:
        """The lag at which each link most exceeds the null's mean, in seconds."""
        if self.lags is None:
            raise AttributeError("Only the test of a 'lag_profile' has lags.")
        is_known = np.isfinite(self.observed).any(axis=1)
        return np.where(is_known, self.lags[self._peaks()], np.nan)

    def to_data_frame(self) -> pd.DataFrame:
        """Return a row for each link, and for each lag of a lag profile.

        Returns
        -------
        frame : pandas.DataFrame
            The columns ``channel_a``, ``channel_b``, [``lag``,] ``observed``,
            ``null_mean``, ``null_sd``, ``z``, ``p`` and ``p_corrected``.
        """
        import pandas as pd

        n_lags = 1 if self.lags is None else len(self.lags)
        channels = np.repeat(np.array(self.pairs, dtype=object), n_lags, axis=0)
        columns = {"channel_a": channels[:, 0], "channel_b": channels[:, 1]}
        if self.lags is not None:
            columns["lag"] = np.tile(self.lags, len(self.pairs))
        mean, sd = mean_and_sd(self.null)
        columns |= {"observed": self.observed, "null_mean": mean, "null_sd": sd}
        columns |= {"z": self.z, "p": self.p, "p_corrected": self.p_corrected}
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()})

    @fill_doc()
    def save(self, fname: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Save the test, for :func:`~mne_recurrence.hyperscanning.read_coupling_test`.

        Parameters
        ----------
        fname : path-like
            The file, ending in ``.h5``.
        %(overwrite)s
        """
        state = {field.name: getattr(self, field.name) for field in fields(self)}
        state["params"] = self.params.to_dict()
        write_state(fname, "CouplingTest", state, overwrite=overwrite)

    def _summary(self) -> dict[str, str]:
        how = (
            "uncorrected"
            if self.correction is None
            else f"corrected by {self.correction}"
        )
        n_found = (self._link_p() <= 0.05).sum()
        return {
            "Tested": f"{self.measure} of {self.analysis}",
            "Null": f"{self.null_model}, {len(self.null)} draws",
            "Result": f"{n_found} of {len(self.pairs)} links at p <= 0.05, {how}",
        }

    def __repr__(self) -> str:
        return f"<CouplingTest | {'; '.join(self._summary().values())}>"

    def _repr_html_(self) -> str:
        people = " and ".join(self.names)
        return html_table("CouplingTest", {"People": people, **self._summary()})


def read_coupling_test(fname: str | os.PathLike[str]) -> CouplingTest:
    """Read a test that :meth:`CouplingTest.save` wrote.

    Parameters
    ----------
    fname : path-like
        The file.

    Returns
    -------
    test : CouplingTest
        The test.

    Examples
    --------
    >>> import mne_recurrence as mr
    >>> dyad = mr.Dyad(*mr.datasets.simulate_duet(n_trials=4, duration=2).epochs)
    >>> test = mr.hyperscanning.surrogate_test(
    ...     dyad, "joint_rqa", picks="C1", dim=3, delay=8, random_state=0
    ... )
    >>> test.save("coupling.h5")
    >>> mr.hyperscanning.read_coupling_test("coupling.h5").null_model
    'trials'
    """
    _, state = read_state(fname, ["CouplingTest"])
    state["params"] = RQAParameters(**state["params"])
    return CouplingTest(**state)


def check_inference(correction: str | None, tail: int) -> None:
    """Check the arguments that are needed only once the long work is done."""
    check_option("correction", correction, ("max", "fdr", None))
    check_option("tail", tail, (1, 0, -1))


def make_result(
    stack: np.ndarray,
    statistic: Statistic,
    names: tuple[str, str],
    null_model: str,
    correction: str | None,
    tail: int,
) -> CouplingTest:
    """Test the first row of ``stack`` against the others."""
    p, p_corrected = p_values(stack, tail, correction)
    return CouplingTest(
        pairs=statistic.links,
        lags=statistic.lags,
        observed=stack[0],
        null=stack[1:],
        p=p,
        p_corrected=p_corrected,
        analysis=statistic.analysis,
        measure=statistic.measure,
        null_model=null_model,
        correction=correction,
        tail=tail,
        params=statistic.params,
        names=names,
        infos=statistic.make_infos(),
    )
