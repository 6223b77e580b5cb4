"""Two people: their pairing, their clocks, and the analyses of both."""

from .clocks import ClockAlignment
from .container import DOCS, Dyad
from .epoching import check_same_moments, find_distances, same_moment
from .members import Pair, picks_by_name

__all__ = [
    "DOCS",
    "ClockAlignment",
    "Dyad",
    "Pair",
    "check_same_moments",
    "find_distances",
    "picks_by_name",
    "same_moment",
]
