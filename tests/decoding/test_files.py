"""A classification comes back whole from its file, also from format version 1."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics.pairwise import linear_kernel

from mne_recurrence.decoding import classify, read_classification

from .test_classify import QUICK, make_data

DATA = Path(__file__).parent / "data"
TABLES = ("scores", "fold_scores", "importances", "predictions", "permutation_scores")


def make_result():
    """Return the result that ``classification-v1.h5`` holds, of simulated features."""
    X, y = make_data((8, 6), 3, effect=6)
    table = pd.DataFrame(X, columns=["Fz_det", "Cz_det", "Pz_det"])
    return classify(table, np.array(["good", "poor"])[y], **QUICK, n_permutations=2)


@pytest.mark.parametrize(
    "labels, options",
    [
        (["good", "poor"], {"n_permutations": 2}),
        ([True, False], {"n_iter": 2, "n_features": None}),
        ([3, 7], {"search": {"class_weight": [{3: 1, 7: 2.5}]}, "n_iter": 1}),
    ],
)
def test_round_trip(labels, options):
    X, y = make_data((12, 12), 3, effect=2)
    result = classify(X, np.array(labels)[y], **QUICK | {"n_features": None} | options)
    result.save("result.h5")
    back = read_classification("result.h5")
    for name in TABLES:
        assert_frame_equal(getattr(back, name), getattr(result, name), check_exact=True)
    assert_series_equal(back.baseline, result.baseline, check_exact=True)
    assert_frame_equal(back.get_confusion_matrix(), result.get_confusion_matrix())
    assert repr(back) == repr(result)
    with pytest.raises(FileExistsError):
        result.save("result.h5")


def test_an_object_among_the_settings_is_saved_as_text():
    options = {"search": {"kernel": [linear_kernel]}, "n_iter": 1, "n_features": None}
    result = classify(*make_data((12, 12), 3), **QUICK | options)
    result.save("result.h5")
    params = read_classification("result.h5").fold_scores["params"][0]
    assert params == {"kernel": repr(linear_kernel)}
    assert result.fold_scores["params"][0] == {"kernel": linear_kernel}


def test_version_1():
    back, fresh = read_classification(DATA / "classification-v1.h5"), make_result()
    assert back.classes == ["good", "poor"]
    assert back.importances.index[0] == "Cz_det"
    assert_frame_equal(back.to_data_frame(), fresh.to_data_frame())
    assert back.plot(show=False).axes


def test_p_is_corrected_for_the_models():
    models = {
        "linear": LogisticRegression(),
        "guess": DummyClassifier(strategy="uniform"),
    }
    options = {"models": models, "n_features": None, "n_permutations": 19}
    result = classify(*make_data((10, 10), 3, effect=0.7), **QUICK | options)
    table = result.to_data_frame()
    assert table["model"].tolist() == list(models)
    assert table["p"].equals(table["p_value"])
    best = result.permutation_scores.max(axis=1)
    counts = [(best >= x - 1e-12).sum() for x in table["balanced_accuracy"]]
    assert table["p_corrected"].tolist() == [(n + 1) / 20 for n in counts]
    assert (table["p_corrected"] > table["p"]).any()
