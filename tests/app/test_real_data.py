"""The commands on real recordings."""

import shutil
from pathlib import Path

import mne
import mne_bids
import pandas as pd
import pytest

import mne_recurrence as mr
from mne_recurrence.app import main

from .studies import RQA, assert_holds, digests, read_raw, read_report, read_tsv, run


@pytest.mark.parametrize(
    ("name", "n_channels"),
    [
        ("eegmat/Subject00_2.edf", 20),
        ("formats/biosemi_test.bdf", 69),  # and three are named EOG
        ("formats/kit_test_bin_raw.fif", 157),
    ],
)
def test_a_file_without_options(shared, name, n_channels):
    assert main(["rqa", shared / "data" / name, "--out", "out"]) == 0
    table = read_tsv("*.tsv")
    assert table["det"].count() == n_channels
    assert read_report(*Path("out").glob("*.html"))[1] == 5


def test_the_36_subjects_of_eegmat(shared):
    folder = shared / "data" / "eegmat"
    for k in range(36):
        raw = mne.io.read_raw(folder / f"Subject{k:02}_2.edf")
        path = mne_bids.BIDSPath(f"{k:02}", task="count", root="study", datatype="eeg")
        mne_bids.write_raw_bids(raw, path, verbose="error")
    quality = pd.read_csv(folder / "subject-info.csv")["Count quality"]
    people = pd.read_csv("study/participants.tsv", sep="\t").assign(quality=quality)
    people.to_csv("study/participants.tsv", sep="\t", index=False, na_rep="n/a")
    picks = ["EEG F7", "EEG Pz"]
    run("study", events=None, tmax=4, picks=picks)
    assert not run("study", "group", compare="quality").failed
    expected = pd.concat(
        mne.io.read_raw(path).compute_rqa(picks, tmax=4, **RQA).to_data_frame()
        for path in sorted(folder.glob("*_2.edf"))
    )
    assert_holds(read_tsv("group*_rqa.tsv"), expected)
    assert read_tsv("*means_comparisons.tsv")["n"][:2].tolist() == [10, 26]


def test_tiny_bids(shared):
    root = shutil.copytree(shared / "data" / "tiny_bids", Path("study"))
    before = digests(root)
    for level in ("participant", "group"):
        assert main(["bids", root, "out", level, "--resample", "250"]) == 0
    assert digests(root) == before
    raw = read_raw(root, "01", "rest", session="eeg").resample(250)
    params = mr.read_rqa(next(Path("out").rglob("*rqa.h5"))).params
    expected = raw.compute_rqa(dim=params.dim, delay=params.delay).to_data_frame()
    assert_holds(read_tsv("group*_rqa.tsv"), expected)
    assert read_report("out/sub-01.html")[1] == 5


def test_template_labels(shared):
    subjects = shutil.copytree(shared / "data" / "subjects", Path("subjects"))
    coarse = mne.make_bem_solution(
        mne.make_bem_model("fsaverage5", 2, subjects_dir=subjects)
    )
    mne.write_bem_solution(subjects / "fsaverage5" / "bem" / "x-bem-sol.fif", coarse)
    root = mr.datasets.simulate_bids_study("study", n_dyads=1, n_trials=1, duration=4)
    options = {"dyads_by": "dyad_id", "picks": "C1", "dpte": True, "leida": True}
    options |= {"subjects_dir": subjects, "template": "fsaverage5"}
    with pytest.raises(FileNotFoundError, match="Did you mean 'aparc'"):
        run(root, labels="aprac", **options)
    assert not run(root, labels="aparc", **options).failed
    assert not run(root, "group", coupling="none", n_states=2, reports=True).failed
    assert read_tsv("*centroids_leida.tsv")["node"].nunique() == 68
    assert read_tsv("group_dpte.tsv")["source"].nunique() == 2 * 68
    assert "aparc labels of the fsaverage5" in read_report("out/group.html")[0]
