"""Reference sensors stay out, and types of channel stay apart."""

import shutil

import mne
import mne_bids
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from numpy.testing import assert_allclose

import mne_recurrence as mr
from mne_recurrence.app import Options, run_bids

from ..app.studies import read_report, read_tsv, run
from .files import FIXED, annotate, rqa_command

TYPES = ["eeg"] * 6 + ["mag"] * 6 + ["grad"] * 12 + ["ref_meg"] * 2


def mixed(seed=0, types=TYPES):
    """Simulate a recording whose types differ in smoothness, and so in ``det``."""
    names = [f"{kind.upper()} {k:03}" for k, kind in enumerate(types)]
    info = mne.create_info(names, 100.0, types)
    for k, channel in enumerate(info["chs"]):
        place = k // 2 if types[k] == "grad" else k
        lift = 0.3 + 0.25 * (place % 3)
        xyz = np.cos(place) * np.cos(lift), np.sin(place) * np.cos(lift), np.sin(lift)
        channel["loc"][:3] = 0.09 * np.array(xyz)
    data = np.random.default_rng(seed).normal(size=(len(types), 1200))
    for kind, cutoff in (("eeg", 10), ("mag", 20)):
        rows = np.equal(types, kind)
        data[rows] = mne.filter.filter_data(data[rows], 100, None, cutoff)
    return annotate(mne.io.RawArray(1e-6 * data, info), (1, 4, "a"), (6, 4, "b"))


def texts(figure):
    return " ".join(each.get_text() for each in figure.findobj(Text))


def test_reference_sensors_are_left_out_unless_named():
    raw = mixed()
    for picks, n_channels in ((None, 24), ("meg", 18), ("data", 24), ("ref_meg", 2)):
        assert len(raw.compute_rqa(picks, **FIXED).ch_names) == n_channels
    named = raw.compute_rqa([*raw.ch_names[6:12], "REF_MEG 024"], **FIXED)
    assert named.to_data_frame()["ch_type"].tolist() == ["mag"] * 6 + ["ref_meg"]
    assert "Magnetometers" in texts(named.plot_topomap("det"))


def test_figures_and_tables_name_the_type():
    raw = mixed()
    rqa = raw.compute_rqa(**FIXED)
    assert rqa.to_data_frame()["ch_type"].tolist() == TYPES[:24]
    figure = rqa.plot_topomap("det")
    titles = [ax.get_title() for ax in figure.axes]
    assert titles == ["EEG", "Magnetometers", "Gradiometers"]
    pairs = rqa.get_data("det", "grad").reshape(6, 2).mean(axis=1)
    assert_allclose(figure.axes[2].images[0].get_clim(), [pairs.min(), pairs.max()])
    windowed = raw.compute_rqa(window=4, **FIXED)
    line = windowed.plot("det").axes[0].lines[1]
    assert line.get_label() == "Magnetometers, mean of 6 channels"
    assert_allclose(line.get_ydata(), windowed.get_data("det", "mag").mean(axis=0))
    links = mr.compute_cross_rqa(raw, raw, pairs=[("EEG 000", "MAG 006")], **FIXED)
    assert links.to_data_frame()["ch_type"].item() == "eeg/mag"
    regions = raw.compute_mdrqa(rois={"scalp": "eeg"}, **FIXED)
    assert regions.to_data_frame()["ch_type"].item() == "eeg"


def test_one_state_of_several_types_must_be_asked_for():
    with pytest.warns(RuntimeWarning, match="eeg, mag, grad would make one state"):
        mixed().compute_mdrqa(**FIXED)
    with pytest.warns(RuntimeWarning, match="would make one pattern"):
        mixed().compute_leading_eigenvectors(fmin=8, fmax=12)
    with pytest.warns(RuntimeWarning, match="would make one network"):
        mixed().compute_dpte(fmin=8, fmax=12)
    mixed().compute_mdrqa(["eeg", "mag"], **FIXED)


def save(raw, root, subject, task="tap", datatype="meg", suffix="raw"):
    folder = root / f"sub-{subject}" / datatype
    folder.mkdir(parents=True, exist_ok=True)
    raw.save(folder / f"sub-{subject}_task-{task}_proc-clean_{suffix}.fif")


def test_the_group_tests_each_type_apart(tmp_path):
    for k in range(3):
        save(mixed(k), tmp_path / "study", f"0{k}")
    run(tmp_path / "study", **FIXED)
    run(tmp_path / "study", "group", reports=True)
    rows = read_tsv("group_desc-intra_rqa.tsv").query("condition == 'a'")
    means = read_tsv("*means_comparisons.tsv").query(
        "measure == 'det' and level == 'a'"
    )
    expected = rows.groupby("ch_type", sort=False)["det"].mean()
    assert means["ch_type"].tolist() == ["eeg", "mag", "grad"]
    assert_allclose(means["mean"], expected)
    assert (np.diff(expected) < -0.1).all()
    text, _ = read_report("out/group.html")
    assert "Topomaps: Gradiometers" in text and "Topomaps: EEG" in text


def test_implanted_electrodes_are_not_pooled_by_name(tmp_path):
    for k in range(3):
        raw = mixed(k, ["eeg", "mag", "grad"])
        raw.set_channel_types(
            dict.fromkeys(raw.ch_names, "seeg"), on_unit_change="ignore"
        )
        raw.rename_channels(dict(zip(raw.ch_names, "123", strict=True)))
        save(raw, tmp_path / "study", f"0{k}", datatype="ieeg")
    run(tmp_path / "study", dpte=True, leida=True, **FIXED)
    with pytest.warns(RuntimeWarning, match="LEiDA"):
        done = run(tmp_path / "study", "group", reports=True)
    assert "not pooled by name" in done.failed["LEiDA"]
    assert set(read_tsv("*tests_comparisons.tsv")["analysis"]) == {"intra"}
    text, _ = read_report("out/group.html")
    assert "The mean of the participants' means" not in text
    assert "sub-02 1 seeg" in text and "Directed flow" not in text


def test_derivatives_with_epochs_for_one_task_only(tmp_path):
    raw, root = mixed(), tmp_path / "study"
    save(raw, root, "01")
    save(mne.make_fixed_length_epochs(raw, 4), root, "01", suffix="epo")
    save(raw, root, "01", "rest")
    done = run(root, events=None, **FIXED)
    assert done.computed == ["sub-01_task-rest_meg", "sub-01_task-tap_meg"]
    assert "epoch" in read_tsv("*tap*intra_rqa.tsv")


def test_haemoglobin_is_that_of_mne(vendors, capsys):
    nirs, path = mne.preprocessing.nirs, vendors / "nirx_saturated"
    flags = ["--dim", 2, "--delay", 2, "--radius", 1]
    table, said = rqa_command(path, *flags, capsys=capsys)
    assert "Raw light" in said and "--haemoglobin" in said
    table, said = rqa_command(path, *flags, "--haemoglobin", capsys=capsys)
    raw = mne.io.read_raw_nirx(path, verbose="error")
    raw = nirs.beer_lambert_law(nirs.optical_density(raw))
    expected = raw.compute_rqa(dim=2, delay=2, radius=1).to_data_frame()
    assert_allclose(table["det"], expected["det"])
    assert set(table["ch_type"]) == {"hbo", "hbr"} and "Raw light" not in said
    text, _ = read_report("out/nirx_saturated_rqa.html")
    assert "Topomaps: HbO" in text and "Topomaps: HbR" in text


def test_a_slow_study_of_fnirs(vendors, tmp_path):
    root = tmp_path / "study"
    for k in range(4):
        path = mne_bids.BIDSPath(f"0{k}", f"d{k // 2}", "talk", root=root)
        path.update(datatype="nirs", suffix="nirs", extension=".snirf").mkdir()
        path.fpath.with_suffix(".json").write_text("{}")
        shutil.copyfile(
            vendors / "snirf" / f"sample_{1 + (k + k // 2) % 2}.snirf", path
        )
    options = {"dyads_by": "session", "resample": 2, "haemoglobin": True, "leida": True}
    options |= {"picks": "hbo", "fmin": 0.05, "fmax": 0.3, **FIXED}
    run_bids(root, "out", "participant", Options(**options), reports=False)
    with pytest.warns(RuntimeWarning, match="only 2 ways|share a person or a rec"):
        assert not run_bids(root, "out", "group", Options(n_states=2)).failed
    assert pd.unique(read_tsv("group_coupling.tsv")["lag"]).max() == 2.5
    text, _ = read_report("out/group.html")
    assert "Topomaps" in text and "lags up to 2.5 s" in text
