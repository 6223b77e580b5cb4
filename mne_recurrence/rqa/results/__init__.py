"""The containers of recurrence results, and their files."""

from .base import describe
from .comparison import SurrogateComparison
from .embedding import EmbeddingEstimate
from .files import read_recurrence_plot, read_rqa
from .lag_profile import LagProfile
from .measures import RQA, EpochsRQA
from .people import stack_people
from .recurrence_plot import RecurrencePlot
from .sweep import RadiusSweep

__all__ = [
    "RQA",
    "EmbeddingEstimate",
    "EpochsRQA",
    "LagProfile",
    "RadiusSweep",
    "RecurrencePlot",
    "SurrogateComparison",
    "describe",
    "read_recurrence_plot",
    "read_rqa",
    "stack_people",
]
