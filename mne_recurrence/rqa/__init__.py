"""Recurrence quantification analysis."""

from .._core.recurrence.parameters import RQAParameters
from ._catalogue import describe_measures, parameters_from_rhythm
from ._comparison import SurrogateComparison
from ._embedding import EmbeddingEstimate, estimate_embedding
from ._lags import LagProfile, compute_lag_profile
from ._one import compute_mdrqa, compute_rqa
from ._plot import RecurrencePlot
from ._plot_compute import compute_recurrence_plot
from ._read import read_recurrence_plot, read_rqa
from ._rqa import RQA, EpochsRQA
from ._saturation import one_saturation_warning as one_saturation_warning
from ._surrogate_test import compare_rqa_to_surrogates
from ._sweep import RadiusSweep, compute_radius_sweep
from ._two import compute_cross_rqa, compute_joint_rqa

__all__ = [
    "RQA",
    "EmbeddingEstimate",
    "EpochsRQA",
    "LagProfile",
    "RQAParameters",
    "RadiusSweep",
    "RecurrencePlot",
    "SurrogateComparison",
    "compare_rqa_to_surrogates",
    "compute_cross_rqa",
    "compute_joint_rqa",
    "compute_lag_profile",
    "compute_mdrqa",
    "compute_radius_sweep",
    "compute_recurrence_plot",
    "compute_rqa",
    "describe_measures",
    "estimate_embedding",
    "parameters_from_rhythm",
    "read_recurrence_plot",
    "read_rqa",
]
