"""Read saved results."""

import os

from .._io import read_state
from ._comparison import SurrogateComparison
from ._lags import LagProfile
from ._plot import RecurrencePlot
from ._rqa import RQA, EpochsRQA
from ._sweep import RadiusSweep


def read_rqa(
    fname: str | os.PathLike[str],
) -> RQA | EpochsRQA | LagProfile | RadiusSweep | SurrogateComparison:
    """Read recurrence measures, a lag profile, a sweep or a test against surrogates.

    Parameters
    ----------
    fname : path-like
        An ``.h5`` file that this or an earlier release saved; see :ref:`formats`.

    Returns
    -------
    result : RQA | EpochsRQA | LagProfile | RadiusSweep | SurrogateComparison
        What was saved.

    Examples
    --------
    >>> import numpy as np, mne_recurrence as mr
    >>> mr.compute_rqa(np.sin(np.arange(200)), dim=2, delay=1).save("sine-rqa.h5")
    >>> mr.read_rqa("sine-rqa.h5").params.dim
    2
    """
    kinds = RQA, EpochsRQA, LagProfile, RadiusSweep, SurrogateComparison
    classes = {cls.__name__: cls for cls in kinds}
    kind, state = read_state(fname, classes)
    return classes[kind](state)


def read_recurrence_plot(fname: str | os.PathLike[str]) -> RecurrencePlot:
    """Read a recurrence plot.

    Parameters
    ----------
    fname : path-like
        An ``.h5`` file that this or an earlier release saved; see :ref:`formats`.

    Returns
    -------
    plot : RecurrencePlot
        The plot.

    Examples
    --------
    >>> import numpy as np, mne_recurrence as mr
    >>> mr.RecurrencePlot.from_matrix(np.eye(3)).save("eye-rp.h5")
    >>> mr.read_recurrence_plot("eye-rp.h5").shape
    (3, 3)
    """
    return RecurrencePlot(read_state(fname, ["RecurrencePlot"])[1])
