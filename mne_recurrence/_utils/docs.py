"""Descriptions of the arguments that many functions share."""

import re
import textwrap
from collections.abc import Callable, Mapping
from typing import TypeVar

from .references import REFERENCES

T = TypeVar("T")

_SHARED = {
    "inst": """
inst : Raw | Epochs | Evoked | SourceEstimate | array | list
    The data. An array has shape ``([[n_epochs,] n_channels,] n_times)``. A list or
    generator of ``(n_channels, n_times)`` arrays or source estimates counts as
    epochs.""",
    "picks": """
picks : str | array-like | slice | None
    Channel names, types or indices, as in MNE. None takes the data channels, or
    every channel if there are none. The reference sensors of MEG must be named.""",
    "exclude": """
exclude : list of str | 'bads'
    Channels to leave out, unless ``picks`` gives them by name or index.""",
    "tmin_tmax": """
tmin, tmax : float | None
    The first and last time to use, in seconds. None is the edge of the data.""",
    "reject_by_annotation": """
reject_by_annotation : bool
    Whether to honour the :ref:`gaps and breaks <recordings>` that annotations and
    amplifiers mark. NaNs are always gaps. Nothing is computed across either.""",
    "sfreq_ch_names": """
sfreq : float | None
    The sampling rate of an array, in Hz. Without it, times are in samples.
ch_names : list of str | None
    The channel names of an array or source estimate.""",
    "n_jobs": """
n_jobs : int | None
    The number of parallel jobs; -1 uses every core. None is 1, unless
    :class:`joblib.parallel_config` sets another value. Results do not depend on it.""",
    "random_state": """
random_state : int | numpy.random.Generator | numpy.random.RandomState | None
    The seed or source of random numbers. None differs from call to call.""",
    "axes": """
axes : matplotlib.axes.Axes | None
    Where to draw. None makes a new figure.""",
    "show": """
show : bool
    Whether to show the figure.""",
    "topomap": """
mask : array of bool, shape (n_channels,) | None
    The channels to highlight, such as the significant ones.
sphere : float | array-like | str | None
    The head sphere, as in :func:`mne.viz.plot_topomap`.
extrapolate : 'auto' | 'head' | 'local' | 'box'
    How far the map reaches beyond the sensors, as in MNE. For fNIRS, ``"auto"`` is
    ``"local"``.
colorbar : bool
    Whether to draw the colour bar.""",
    "overwrite": """
overwrite : bool
    Whether to replace an existing file.""",
    "verbose": """
verbose : bool | str | int | None
    The log level for this call, as in :func:`mne.set_log_level`.""",
}


def fill_doc(extra: Mapping[str, str] | None = None) -> Callable[[T], T]:
    """Replace each docstring line ``%(name)s`` by its shared or ``extra`` entry."""
    entries = {**_SHARED, **REFERENCES, **(extra or {})}

    def expand(line: re.Match[str]) -> str:
        return textwrap.indent(entries[line[2]].strip("\n"), line[1])

    def decorate(item: T) -> T:
        if item.__doc__:
            item.__doc__ = re.sub(r"(?m)^( *)%\((\w+)\)s$", expand, item.__doc__)
        return item

    return decorate
