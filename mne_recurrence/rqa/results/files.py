"""Read saved results."""

import os

from ..._io import read_state
from ..._signals import Trials
from .comparison import SurrogateComparison
from .embedding import EmbeddingEstimate
from .lag_profile import LagProfile
from .measures import RQA, EpochsRQA
from .recurrence_plot import RecurrencePlot
from .sweep import RadiusSweep


def read_rqa(
    fname: str | os.PathLike[str],
) -> (
    RQA | EpochsRQA | LagProfile | RadiusSweep | SurrogateComparison | EmbeddingEstimate
):
    """Read any result of a recurrence analysis, other than a recurrence plot.

    Parameters
    ----------
    fname : path-like
        An ``.h5`` file that this or an earlier release saved; see :ref:`formats`.

    Returns
    -------
    result : object
        What was saved: an RQA, EpochsRQA, LagProfile, RadiusSweep, SurrogateComparison
        or EmbeddingEstimate.

    Examples
    --------
    >>> import numpy as np, mne_recurrence as mr
    >>> mr.compute_rqa(np.sin(np.arange(200)), dim=2, delay=1).save("sine-rqa.h5")
    >>> mr.read_rqa("sine-rqa.h5").params.dim
    2
    """
    kinds = RQA, EpochsRQA, LagProfile, RadiusSweep, SurrogateComparison
    classes = {cls.__name__: cls for cls in kinds}
    kind, state = read_state(fname, [*classes, "EmbeddingEstimate"])
    if kind not in classes:
        state["_trials"] = state["_trials"] and Trials(**state["_trials"])
        return EmbeddingEstimate(**state)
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
