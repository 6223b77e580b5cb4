"""From electrodes to states and flow: simulated with a known truth, and real."""

import shutil
from pathlib import Path

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_recurrence as mr
from mne_recurrence import networks

from .conftest import BAND, make_inverse


@pytest.fixture(scope="module")
def rest(shared):
    """Return eyes open and then closed, for each of three people."""
    recordings = []
    for path in sorted((shared / "data" / "eegmmidb").glob("*.edf")):
        raw = mne.io.read_raw(path, preload=True).crop(0, 60)
        raw.rename_channels(lambda name: name.strip("."))
        raw.set_montage("fsaverage_1005", match_case=False)
        raw.set_eeg_reference(projection=True)
        recordings.append(mne.make_fixed_length_epochs(raw, 10, preload=True))
    return recordings


@pytest.fixture(scope="module")
def forward(shared, rest):
    subjects_dir = shared / "data" / "subjects"
    return networks.make_template_forward(
        rest[0].info, "fsaverage5", subjects_dir=subjects_dir
    )


@pytest.fixture(scope="module")
def atlases(shared, forward):
    data = shared / "data"
    aparc = mne.read_labels_from_annot("fsaverage5", subjects_dir=data / "subjects")
    paths = {
        "binary": data / "atlas" / "giles_39_binary.nii.gz",
        "weighted": next((data / "atlas").glob("fmri_d100*")),
    }
    return {"aparc": [x for x in aparc if "unknown" not in x.name]} | {
        name: networks.read_labels_from_atlas(path, forward)
        for name, path in paths.items()
    }


def check_recovery(forward, labels, n_leaks):
    study = mr.datasets.simulate_states(
        (4, 5), n_epochs=8, sfreq=100, effect=0.3, forward=forward, labels=labels
    )
    inverse = make_inverse(study.epochs[0].info, forward)
    rois = [mr.extract_label_epochs(x, inverse, labels) for x in study.epochs]
    vectors = [x.compute_leading_eigenvectors(**BAND) for x in rois]
    leida = mr.LEiDA(4, n_init=5, random_state=0).fit(vectors)
    found = [set(leida.get_network(state)) for state in range(4)]
    misfits = np.array([[len(x ^ set(y)) for y in study.networks] for x in found])
    planted = misfits.argmin(axis=1)
    assert sorted(planted) == [0, 1, 2, 3]
    assert misfits.min(axis=1).sum() <= n_leaks
    sequences = leida.predict(vectors)
    labelled = planted[[sequence.labels for sequence in sequences]]
    assert (labelled == np.array(study.states)[..., 10::20]).mean() > 0.95

    table = networks.compare_states(sequences, study.groups, blocks=study.dyads).table
    row = table.iloc[planted.argmin()]
    assert row["p_corrected"] < 0.05
    assert_allclose(row["mean_b"] - row["mean_a"], 0.3, atol=0.07)

    options = dict(debias=True, random_state=0, **BAND)
    dpte = [x.compute_dpte(study.networks[0], **options) for x in rois]
    flow = networks.compare_flow(dpte, study.groups, blocks=study.dyads)
    flow, drivers = flow.set_index("node"), [study.drivers[0], study.drivers[-1]]
    assert flow[["mean_a", "mean_b"]].idxmax().tolist() == drivers
    assert (flow.loc[drivers, "p_fdr"] < 0.05).all()


def test_recovery_in_a_sphere(sphere):
    check_recovery(sphere.forward, sphere.labels, n_leaks=0)


def test_recovery_in_the_template_head(forward, atlases):
    areas = [
        *("lateraloccipital", "superiorparietal", "supramarginal", "middletemporal"),
        *("precentral", "rostralmiddlefrontal"),
    ]
    by_name = {label.name: label for label in atlases["aparc"]}
    labels = [by_name[f"{area}-{side}"] for area in areas for side in ("lh", "rh")]
    # Leakage adds precentral-rh to the network of its neighbours.
    check_recovery(forward, labels, n_leaks=1)


@pytest.mark.parametrize(
    ("atlas", "n_labels"), [("aparc", 68), ("binary", 39), ("weighted", 39)]
)
def test_eyes_open_against_closed(rest, forward, atlases, atlas, n_labels):
    assert (forward["nsource"], len(atlases[atlas])) == (5124, n_labels)
    inverse, weighted = make_inverse(rest[0].info, forward), atlas == "weighted"
    rois = [
        mr.extract_label_epochs(x, inverse, atlases[atlas], weighted=weighted)
        for x in rest
    ]
    vectors = [x.compute_leading_eigenvectors(**BAND) for x in rois]
    sequences = mr.LEiDA(5, n_init=3, random_state=0).fit(vectors).predict(vectors)
    design = {"groups": ["open", "closed"] * 3, "subjects": [2, 2, 3, 3, 4, 4]}
    dpte = [x.compute_dpte(**BAND) for x in rois]
    with pytest.warns(RuntimeWarning, match="only 8 permutations|not debiased"):
        states = networks.compare_states(sequences, **design).table
        flow = networks.compare_flow(dpte, **design)
    assert (states["mean_b"] - states["mean_a"]).max() > 0.15
    # With closed eyes alpha is strongest at the back, where plain dPTE sees senders.
    frontward = [channel["loc"][1] for channel in rois[0].info["chs"]]
    with_open, with_closed = (
        np.corrcoef(frontward, flow[mean])[0, 1] for mean in ("mean_a", "mean_b")
    )
    assert with_closed < min(-0.5, with_open)


def test_folded_cortex_equals_mne(rest, forward, atlases):
    epochs, inverse = rest[0][:1].crop(0, 1), make_inverse(rest[0].info, forward)
    labels = atlases["aparc"] + atlases["binary"]
    sources = mne.minimum_norm.apply_inverse_epochs(
        epochs, inverse, 1 / 9, "MNE", pick_ori="normal"
    )
    expected = mne.extract_label_time_course(
        sources, labels, inverse["src"], "mean_flip"
    )
    ours = mr.extract_label_epochs(epochs, inverse, labels).get_data()
    assert_allclose(ours, expected, atol=1e-11 * np.abs(expected).max())


def test_padding_is_reported(shared):
    raw = mne.io.read_raw(shared / "data" / "eegmmidb" / "S002R01.edf")
    with pytest.warns(RuntimeWarning, match=r"Flat stretch from 60\.\d+ to 61 s"):
        raw.compute_leading_eigenvectors(**BAND)


def test_default_template_with_a_solved_bem(shared, rest, forward, monkeypatch):
    source, folder = shared / "data" / "subjects", Path("fsaverage").resolve()
    shutil.copytree(
        source / "fsaverage5" / "surf", folder / "surf", copy_function=shutil.copyfile
    )
    (folder / "bem").mkdir()
    bem = mne.make_bem_solution(
        mne.make_bem_model("fsaverage5", 2, subjects_dir=source)
    )
    mne.write_bem_solution(folder / "bem" / "coarse-bem-sol.fif", bem)
    monkeypatch.setattr(mne.datasets, "fetch_fsaverage", lambda **_: folder)
    coarse = networks.make_template_forward(rest[0].info, spacing="ico2")
    # The first vertices of a finer icosahedron are those of the coarser.
    vertices = coarse["src"][0]["vertno"]
    ours, fine = (x["sol"]["data"].reshape(64, -1, 3) for x in (coarse, forward))
    gains = ours[:, : len(vertices)].ravel(), fine[:, vertices].ravel()
    assert np.corrcoef(*gains)[0, 1] > 0.9


def test_bad_template(sphere, monkeypatch):
    info = sphere.epochs[0].info
    Path("fsaverage/surf").mkdir(parents=True)
    monkeypatch.setattr(
        mne.datasets, "fetch_fsaverage", lambda **_: Path("fsaverage").resolve()
    )
    with pytest.raises(FileNotFoundError, match="fsaverage.bem has no three-layer"):
        networks.make_template_forward(info)
    with pytest.raises(FileNotFoundError, match="no subject 'x' .* has fsaverage"):
        networks.make_template_forward(info, "x", subjects_dir=".")
    with pytest.raises(ValueError, match="no position for Cz"):
        networks.make_template_forward(mne.create_info(["Cz"], 100, "eeg"))
    with pytest.raises(TypeError, match="epochs.info"):
        networks.make_template_forward(sphere.epochs[0])


def test_simulator():
    options = dict(n_epochs=1, duration=1, flow_differs=False)
    a, b, c = (
        mr.datasets.simulate_states((1, 2), random_state=seed, **options)
        for seed in (0, 0, 1)
    )
    assert_array_equal(a.epochs[5].get_data(), b.epochs[5].get_data())
    assert (a.epochs[5].get_data() != c.epochs[5].get_data()).all()
    assert a.groups == ["leading"] * 2 + ["adapting"] * 4
    assert set(a.drivers) == {a.networks[0][0]}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"effect": 0.9}, "between 0 and 1"),
        ({"n_states": 13}, "13 states need 13 nodes"),
        ({"sfreq": 20}, "at least 50 Hz"),
        ({"labels": []}, "together with a forward"),
    ],
)
def test_bad_simulation(options, message):
    with pytest.raises(ValueError, match=message):
        mr.datasets.simulate_states(1, n_epochs=1, **options)
