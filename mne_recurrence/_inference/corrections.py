"""Corrections for many tests that need only their p-values."""

import numpy as np
from numpy.typing import ArrayLike


def correct(p: ArrayLike, method: str | None) -> np.ndarray:
    """Correct p-values of any shape as one family. NaNs stay, and are no tests.

    ``method`` is ``"fdr"`` (Benjamini and Hochberg), ``"holm"``, ``"bonferroni"``, or
    None for a copy.
    """
    corrected = np.array(p, dtype=np.float64)
    known = ~np.isnan(corrected)
    if method is not None and known.any():
        corrected[known] = np.minimum(_METHODS[method](corrected[known]), 1.0)
    return corrected


def _fdr(p: np.ndarray) -> np.ndarray:
    from scipy.stats import false_discovery_control

    return false_discovery_control(p)


def _holm(p: np.ndarray) -> np.ndarray:
    # statsmodels has this too, but runs the garbage collector in every call.
    order = np.argsort(p)
    return np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))[np.argsort(order)]


def _bonferroni(p: np.ndarray) -> np.ndarray:
    return p * len(p)


_METHODS = {"fdr": _fdr, "holm": _holm, "bonferroni": _bonferroni}
