"""The types that users see, and the records behind the public signatures."""

import inspect
import os
import pydoc
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from mypy import api

import mne_recurrence as mr
from mne_recurrence._core.recurrence import parameters, rules, tiles
from mne_recurrence._signals import Reading
from mne_recurrence.app import Options
from mne_recurrence.hyperscanning import pseudo_pair_test, surrogate_test
from mne_recurrence.rqa.engine import Running

RECORDS = (
    parameters.Embedding,
    parameters.Threshold,
    parameters.Counting,
    parameters.Windows,
    Reading,
    Running,
)
SET_BY_DYAD = {"inst", "a", "b", "other", "match", "names", "sfreq", "ch_names"}
ANALYSES = [name for name in mr.__all__ if name.startswith(("comp", "estimate"))]


def defaults(function):
    return {k: x.default for k, x in inspect.signature(function).parameters.items()}


def test_the_records_have_the_defaults_of_compute_rqa():
    expected = defaults(mr.compute_rqa)
    for name in ("inst", "picks", "measures", "verbose"):
        del expected[name]
    assert {
        k: x for each in RECORDS for k, x in each._field_defaults.items()
    } == expected


@pytest.mark.parametrize("name", ANALYSES)
def test_a_dyad_has_each_analysis_and_lists_its_arguments(name):
    method, wanted = getattr(mr.Dyad, name), defaults(getattr(mr, name))
    listed = defaults(method)
    for argument in wanted.keys() - SET_BY_DYAD - {"kind"}:
        assert listed[argument] == wanted[argument]
    assert "reject_by_annotation" in pydoc.render_doc(method)


@pytest.mark.parametrize("test", [surrogate_test, pseudo_pair_test])
def test_the_tests_of_coupling_list_their_arguments(test):
    assert {"max_lag", "rate", "l_min", "rois", "tmax"} <= defaults(test).keys()


def test_the_command_line_has_each_option():
    lacking = defaults(mr.compute_rqa).keys() - {each.name for each in fields(Options)}
    # A file has its rate and names, --bads excludes, and the rest are flags of a run.
    assert lacking == {"inst", "sfreq", "ch_names", "exclude", "n_jobs", "verbose"}


def test_a_new_rule_needs_only_its_class(monkeypatch):
    class Sieve(tiles.Sieve):
        def apply(self, tile):
            tile.bits[:] &= np.uint64(0x5555555555555555)

    class EvenColumns(rules.Rule):
        """Asked for through an argument that exists, as a new metric would be."""

        arguments, is_symmetric, has_radius = ("metric",), False, False

        @classmethod
        def is_asked(cls, params):
            return params.metric == "manhattan"

        def check(self):
            return {}

        def make_sieve(self, plots, signal, radii):
            return Sieve()

    monkeypatch.setattr(rules, "RULES", (*rules.RULES, EvenColumns))
    x = np.random.default_rng(0).normal(size=200)
    options = {"dim": 1, "metric": "manhattan", "theiler": 0}
    rqa = mr.compute_rqa(x, window=50, measures=["rr", "v_max"], **options)
    assert (rqa.get_data("rr") == 0.5).all() and (rqa.get_data("v_max") == 1).all()
    mr.compute_recurrence_plot(x, **options).save("plot.h5")
    assert mr.read_recurrence_plot("plot.h5").get_data()[:, ::2].all()
    with pytest.raises(ValueError, match="but got rate and metric"):
        mr.compute_rqa(x, rate=0.1, **options)


SCRIPT = """
from typing import assert_type
import mne
import mne_recurrence as mr
from mne_recurrence.hyperscanning import surrogate_test

def use(epochs: mne.Epochs, raw: mne.io.Raw, evoked: mne.Evoked, dyad: mr.Dyad) -> None:
    assert_type(mr.compute_rqa(epochs, dim="auto", rate=0.1), mr.EpochsRQA)
    assert_type(mr.compute_mdrqa(raw, rois={}), mr.RQA)
    assert_type(mr.compute_rqa(evoked), mr.RQA)
    assert_type(mr.compute_cross_rqa(epochs, epochs, pairs="all"), mr.EpochsRQA)
    dyad.compute_joint_rqa(dim=(2, 3), theiler="auto")
    surrogate_test(dyad, "lag_profile", max_lag=0.1, rate=0.1)
    mr.compute_rqa(raw, metric="euclid")  # wrong
    dyad.compute_rqa(raduis=0.5)  # wrong
    dyad.compute_cross_rqa(rate="high")  # wrong
    dyad.compute_dpte(fmin="alpha")  # wrong
    surrogate_test(dyad, "lag_profile", maxlag=0.1)  # wrong
    surrogate_test(dyad, "lag_profile", null="shuffle")  # wrong
"""


def test_mypy_checks_a_users_script(monkeypatch):
    Path("script.py").write_text(SCRIPT)
    monkeypatch.setenv("MYPYPATH", str(Path(mr.__file__).parents[1]))
    flags = ["--follow-imports=silent", "--ignore-missing-imports"]
    Path("mypy.ini").write_text("[mypy]\n[mypy-mne.*]\nfollow_untyped_imports = True\n")
    report, _, _ = api.run(["script.py", *flags, f"--cache-dir={os.devnull}"])
    found = {int(x.split(":")[1]) for x in report.splitlines() if ": error:" in x}
    lines = enumerate(SCRIPT.splitlines(), 1)
    assert found == {k for k, line in lines if line.endswith("# wrong")}, report
