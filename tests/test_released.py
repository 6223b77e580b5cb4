"""Every name, argument, default and flag of the release is still there."""

import copy
import json
from dataclasses import dataclass

import pytest

import mne_recurrence as mr

from .released import STORED, describe, describe_class, describe_function, find_breaks

RELEASED = json.loads(STORED.read_text("utf-8"))


@pytest.fixture(scope="module")
def current():
    return describe()


def test_the_release_is_kept(current):
    assert find_breaks(RELEASED, current) == []


@pytest.mark.parametrize(
    "path, argument",
    [
        ("mne_recurrence.tapping.read_taps", None),
        ("mne_recurrence.datasets.eegmat.load_data", "base_url"),
        ("mne_recurrence.EpochsRQA.plot_topomap", "vlim"),
        ("mne_recurrence.EpochsRQA.__getitem__", None),
        ("mne_recurrence.hyperscanning.CouplingTest.p_corrected", None),
        ("mne_recurrence.LEiDA.cluster_centers_", None),
        ("mne_recurrence.app.Options", "leida_window"),
        ("mne.Evoked.compute_dpte", None),
        ("$ mne_recurrence demo", None),
        ("$ mne_recurrence bids", "--no-reports"),
        ("$ mne_recurrence rqa", "--l-freq"),
    ],
)
def test_a_loss_is_found(current, path, argument):
    damaged = copy.deepcopy(current)
    if argument is None:
        del damaged[path]
    else:
        del damaged[path]["arguments"][argument]
    lost = path if argument is None else f"{path}: {argument}"
    assert f"{lost} is gone" in find_breaks(RELEASED, damaged)


def test_a_change_to_the_package_is_found(monkeypatch):
    monkeypatch.setattr(mr.tapping, "rayleigh_test", lambda angles: None)
    assert {
        "mne_recurrence.tapping.rayleigh_test: phases is gone",
        "mne_recurrence.tapping.rayleigh_test: angles is new and has no default",
    } <= set(find_breaks(RELEASED, describe()))


def breaks(old, new):
    return " ".join(find_breaks({"f": old}, {"f": describe_function(new)}))


@pytest.mark.parametrize(
    "new, message",
    [
        (lambda a, b=1, *, c=2: 0, ""),
        (lambda a, b=1, e=0, *, d=3, c=2: 0, ""),
        (lambda a, b=1: 0, "c is gone"),
        (lambda a, b=1, **kwargs: 0, "c is gone"),
        (lambda a, b=1, *, c=2.0: 0, "c changed"),
        (lambda a, b, *, c=2: 0, "b changed"),
        (lambda a, *, b=1, c=2: 0, "b changed"),
        (lambda a, e=0, b=1, *, c=2: 0, "b changed"),
        (lambda a, b=1, *, c=2, d: 0, "d is new and has no default"),
    ],
)
def test_changed_arguments(new, message):
    found = breaks(describe_function(lambda a, b=1, *, c=2: 0), new)
    assert message in found if message else not found


def test_keywords_may_be_spelt_out():
    old = describe_function(lambda a: 0) | {"keywords": {"dim": {"default": "1"}}}
    assert not breaks(old, lambda a, **kwargs: 0)
    assert not breaks(old, lambda a, *, dim=1: 0)
    assert "dim changed" in breaks(old, lambda a, *, dim=2: 0)
    assert "dim is gone" in breaks(old, lambda a, *, delay=1: 0)
    keywords = RELEASED["mne_recurrence.Dyad.compute_cross_rqa"]["keywords"]
    assert "rate" in keywords and "sfreq" not in keywords


def test_changed_members():
    @dataclass
    class Old:
        field: int
        value = property(print, print)

        def method(self):
            pass

    class New:
        method = value = property(print)

    old, new = (dict(describe_class(cls, "C")) for cls in (Old, New))
    assert find_breaks(old, new) == [
        "C: field is gone",
        "C.field is gone",
        "C.method changed from function to attribute",
        "C.value can no longer be set",
    ]
