"""Group statistics in which the person or the dyad, never the epoch, is the unit."""

from ._anova import check_assumptions, condition_means, rm_anova
from ._apim import apim
from ._comparable import check_comparable
from ._correlation import correlate
from ._independent import check_independent
from ._mixed import mixed_model
from ._plots import plot_correlations, plot_means
from ._trimmed import pairwise_tests, robust_rm_anova

__all__ = [
    "apim",
    "check_assumptions",
    "check_comparable",
    "check_independent",
    "condition_means",
    "correlate",
    "mixed_model",
    "pairwise_tests",
    "plot_correlations",
    "plot_means",
    "rm_anova",
    "robust_rm_anova",
]
