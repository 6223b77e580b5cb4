"""``theiler="auto"`` is the length of a state, wherever ``theiler`` is taken."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import mne_recurrence as mr

CALLS = {
    "rqa": lambda a, b, **k: a.compute_rqa(**k),
    "mdrqa": lambda a, b, **k: a.compute_mdrqa(**k),
    "windows": lambda a, b, **k: a.compute_rqa(window=1.5, step=0.25, **k),
    "neighbours": lambda a, b, **k: a.compute_rqa(n_neighbors=5, **k),
    "cross": mr.compute_cross_rqa,
    "joint": mr.compute_joint_rqa,
    "sweep": lambda a, b, **k: a.compute_radius_sweep(radii=[0.8, 1.5], **k),
    "plot": lambda a, b, **k: a.compute_recurrence_plot("Fz", **k).compute_rqa(),
    "recount": lambda a, b, theiler, **k: a.compute_recurrence_plot(
        "Fz", **k
    ).compute_rqa(theiler=theiler),
    "dyad": lambda a, b, **k: mr.Dyad(a, b).compute_rqa(**k),
    "dyad cross": lambda a, b, **k: mr.Dyad(a, b).compute_cross_rqa(**k),
    "dyad joint": lambda a, b, **k: mr.Dyad(a, b).compute_joint_rqa(**k),
}


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("dim, delay", [(3, 4), ("auto", 2), ("auto", "auto")])
def test_auto_equals_the_number(raw, name, dim, delay):
    a, b = raw.copy().crop(0, 3.99), raw.copy().crop(4, 7.99)
    found = CALLS[name](a, b, dim=dim, delay=delay, theiler="auto")
    number = (found.params.dim - 1) * found.params.delay + 1
    assert type(found.params.theiler) is int
    expected = CALLS[name](a, b, dim=dim, delay=delay, theiler=number)
    assert found.params == expected.params
    for measure in found.measures:
        assert_array_equal(found.get_data(measure), expected.get_data(measure))


def test_the_longer_of_two_embeddings_counts(raw):
    options = dict(picks="Fz", tmax=5, theiler="auto")
    joint = mr.compute_joint_rqa(raw, raw, dim=(2, 4), delay=(7, 2), **options)
    assert joint.params.theiler == 8
    cross = mr.compute_cross_rqa(raw, raw, dim=3, delay=(2, 5), **options)
    assert cross.params.theiler == 11


def test_labels():
    labels = list("abcabcaabbcc")
    assert mr.compute_rqa(labels, categorical=True, theiler="auto").params.theiler == 1


def test_features_learn_it(epochs):
    features = mr.decoding.RQAFeatures(theiler="auto").fit(epochs)
    assert features.theiler_ == (features.dim_ - 1) * features.delay_ + 1
    fixed = mr.decoding.RQAFeatures(theiler=features.theiler_).fit(epochs)
    assert_array_equal(features.transform(epochs), fixed.transform(epochs))


def test_errors():
    x = np.sin(np.arange(50))
    with pytest.raises(TypeError, match="or 'auto', but got 'span'"):
        mr.compute_rqa(x, dim=2, delay=1, theiler="span")
    with pytest.raises(ValueError, match="'auto' is 31 samples.*Lower dim or delay"):
        mr.compute_rqa(x, dim=4, delay=10, theiler="auto")
    with pytest.raises(ValueError, match="made from a matrix"):
        mr.RecurrencePlot.from_matrix(np.eye(5), theiler="auto")
    with pytest.raises(ValueError, match="made from a matrix"):
        mr.RecurrencePlot.from_matrix(np.eye(5)).compute_rqa(theiler="auto")
