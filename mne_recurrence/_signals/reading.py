"""What to read of a recording: the arguments that all analyses share."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypedDict

from .convert import as_signals
from .record import Signals


class Reading(NamedTuple):
    """The channels to leave out, the times to use, and what an array lacks."""

    exclude: str | Sequence[str] = "bads"
    tmin: float | None = None
    tmax: float | None = None
    reject_by_annotation: bool = True
    sfreq: float | None = None
    ch_names: Sequence[str] | None = None

    def open(self, inst: Any, picks: Any) -> Signals:
        """View a recording. Nothing is read yet."""
        return as_signals(inst, picks, **self._asdict())


class ReadingKeywords(TypedDict, total=False):
    """The same, for a function that passes them on."""

    exclude: str | Sequence[str]
    tmin: float | None
    tmax: float | None
    reject_by_annotation: bool


class RunKeywords(TypedDict, total=False):
    """How to run."""

    n_jobs: int | None
    verbose: bool | str | int | None
