"""``mne_recurrence rqa`` opens what MNE has a reader for."""

import subprocess
import sys
from pathlib import Path

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mne_recurrence.app import main

from ..app.studies import read_report, read_tsv, run
from .files import FIXED, FLAGS, noise, rqa_command


@pytest.mark.parametrize(
    "name, n_rows",
    [
        ("vendors/brainvision_paused", 87),
        ("vendors/brainvision_paused/test_CA_208_start_stop.eeg", 87),
        ("vendors/nihon", 22),
        ("vendors/nirx_saturated", 26),
        ("vendors/raw_v7.mat", 57),
        ("vendors/snirf/sample_1.snirf", 102),
        ("vendors/xdf/dyad-example-noise.xdf", 64),
        ("vendors/xdf/dyad-example-with-markers.xdf", 6),
        ("formats/kit_test_bin_raw.fif", 157),
    ],
)
def test_real_files(shared, name, n_rows):
    flags = [*FLAGS, "--measures", "det"] + ["--tmax", 1] * ("paused" in name)
    table = rqa_command(shared / "data" / name, *flags)
    assert len(table) == n_rows and table["det"].between(0, 1).all()
    assert read_report(next(Path("out").glob("*.html")))[1] >= 4


def test_mixed_rates(vendors):
    path = vendors / "test_reduced.edf"
    flags = ["--tmax", 2, "--picks", "A9", "--dim", 4, "--delay", 5]
    assert rqa_command(path, *flags)["det"].item() == pytest.approx(0.786, abs=5e-4)
    lazy = mne.io.read_raw(path).compute_rqa("A9", tmax=2, dim=4, delay=5)
    assert lazy.get_data("det").item() == pytest.approx(0.786, abs=5e-4)


def test_averages():
    raw = noise(3)
    averages = [
        mne.EvokedArray(
            noise(3, seed=k).get_data(), raw.info, -0.2, name, baseline=None
        )
        for k, name in enumerate(["left", "right"])
    ]
    mne.write_evokeds("own-ave.fif", averages)
    table = rqa_command("own-ave.fif", *FLAGS, "--rate", 0.1, "--tmin", 0)
    expected = [x.compute_rqa(tmin=0, **FIXED).get_data("det") for x in averages]
    assert_allclose(table["det"], np.ravel(expected))
    assert_array_equal(table["condition"], ["left", "left", "right", "right"])


def test_eyelink():
    values = np.random.default_rng(0).normal([500, 400, 900], 30, (1500, 3))
    lines = [
        "** DATE: Wed Mar  8 09:25:20 2023",
        "MSG\t900 DISPLAY_COORDS 0 0 1023 767",
        "START\t1000 \tRIGHT\tSAMPLES\tEVENTS",
        "PRESCALER\t1",
        "VPRESCALER\t1",
        "PUPIL\tAREA",
        "EVENTS\tGAZE\tRIGHT\tRATE\t 500.00\tTRACKING\tCR\tFILTER\t2",
        "SAMPLES\tGAZE\tRIGHT\tRATE\t 500.00\tTRACKING\tCR\tFILTER\t2",
        *(
            f"{1000 + 2 * k}\t{x:.1f}\t{y:.1f}\t{pupil:.1f}\t..."
            for k, (x, y, pupil) in enumerate(values)
        ),
        "EFIX R   1000\t1200\t202\t500.0\t400.0\t900",
        "END\t4000 \tSAMPLES\tEVENTS\tRES\t 38.0\t 31.0",
    ]
    Path("gaze.asc").write_text("\n".join(lines) + "\n")
    table = rqa_command("gaze.asc", *FLAGS)
    assert table["ch_type"].tolist() == ["eyegaze", "eyegaze", "pupil"]


def refusal(capsys, path):
    assert main(["rqa", path]) == 1
    return capsys.readouterr().err


def test_a_neuroscan_file_never_reaches_the_other_reader(monkeypatch, capsys):
    monkeypatch.setattr(mne.io, "read_raw_ant", lambda *_, **__: pytest.fail("antio"))
    Path("cut.cnt").write_bytes(b"Version 3.0" + bytes(100))
    assert "Cannot read cut.cnt" in refusal(capsys, "cut.cnt")
    monkeypatch.setattr(mne.io, "read_raw_cnt", lambda path: noise())
    assert len(rqa_command("cut.cnt", *FLAGS)) == 2


def test_a_reader_that_crashes(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "antio", np)
    crash = subprocess.CompletedProcess([], -11)
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: crash)
    Path("ant.cnt").write_bytes(b"RIFF" + bytes(100))
    assert "crashes on it" in refusal(capsys, "ant.cnt")


@pytest.mark.parametrize(
    "name, package",
    [
        ("a.xdf", "pyxdf"),
        ("a.mat", "pymatreader"),
        ("a.cnt", "antio"),
        ("a.cdt", "curryreader"),
    ],
)
def test_a_missing_reader_is_named(name, package, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, package, None)
    Path(name).write_bytes(b"RIFF")
    assert f"pip install {package}" in refusal(capsys, name)


def test_a_folder_of_several_recordings(capsys):
    Path("many").mkdir()
    assert "holds no recordings" in refusal(capsys, "many")
    for name in "ab":
        noise().save(f"many/{name}_raw.fif")
    assert "2 recordings (a_raw.fif, b_raw.fif)" in refusal(capsys, "many")


def test_a_folder_of_4d_meg(tmp_path, monkeypatch):
    """The reader is a stand-in, as there is no 4D file to test with."""
    folder = tmp_path / "bids" / "sub-01" / "meg" / "sub-01_task-rest_meg"
    folder.mkdir(parents=True)
    for name in ("c,rfDC", "config"):
        (folder / name).write_bytes(b"0")
    folder.with_suffix(".json").write_text("{}")
    opened = []

    def read(*args, **kwargs):
        opened.append(Path([*args, *kwargs.values()][0]))
        return noise()

    monkeypatch.setattr(mne.io, "read_raw_bti", read)
    assert run(tmp_path / "bids", events=None, **FIXED).computed
    assert len(read_tsv("*intra_rqa.tsv")) == len(rqa_command(folder, *FLAGS)) == 2
    assert opened == [folder / "c,rfDC"] * 2
