"""Scores of folds, also of those that lack a class."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from sklearn.metrics import roc_auc_score

Metric = Literal["accuracy", "balanced_accuracy", "roc_auc"]

#: The name and the label of each score.
METRICS = {
    "accuracy": "Accuracy",
    "balanced_accuracy": "Balanced accuracy",
    "roc_auc": "Area under the ROC curve",
}


class Outcome(NamedTuple):
    """A model's answers on the test rows of a fold."""

    true: np.ndarray
    predicted: np.ndarray
    roc_auc: float
    n_classes: int


def area_under_curve(fitted: Any, X: np.ndarray, y: np.ndarray) -> float:
    """Return the mean area of each class against the rest, or NaN if undefined."""
    method = getattr(fitted, "decision_function", None) or getattr(
        fitted, "predict_proba", None
    )
    n_classes = len(fitted.classes_)
    if method is None or len(np.unique(y)) < n_classes:
        return np.nan
    values = np.reshape(method(X.copy()), (len(y), -1))
    if n_classes == 2:
        return float(roc_auc_score(y, values[:, -1]))
    return float(roc_auc_score(np.eye(n_classes)[y], values))


def summarize(outcomes: Sequence[Outcome]) -> dict[str, float]:
    """Average each score over folds.

    The recall of a class is averaged over the folds that test it. So the balanced
    accuracy is the usual mean when every fold has every class, and stays balanced
    when one subject is left out at a time.
    """
    recalls = [
        _mean([_mean(o.predicted[o.true == code] == code) for o in outcomes])
        for code in range(outcomes[0].n_classes)
    ]
    return {
        "accuracy": _mean([_mean(o.predicted == o.true) for o in outcomes]),
        "balanced_accuracy": float(np.mean(recalls)),
        "roc_auc": _mean([o.roc_auc for o in outcomes]),
    }


def _mean(values: Any) -> float:
    values = np.asarray(values, dtype=float)
    values = values[~np.isnan(values)]
    return float(values.mean()) if len(values) else np.nan
