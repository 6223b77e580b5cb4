"""The look at the signal: one warning for each fault, and none for clean EEG."""

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose

import mne_recurrence as mr

from ..app.studies import read_report, read_tsv, run
from .files import FIXED, FLAGS, noise, rqa_command


def humming(frequency, amplitude=5e-5, seed=0):
    raw = noise(8, 250.0, seed=seed)
    raw[1, :] = raw.get_data(1) + amplitude * np.sin(2 * np.pi * frequency * raw.times)
    return raw


def test_mains_noise_of_nihon_kohden(vendors, capsys):
    path = vendors / "nihon" / "MB0400FU.EEG"
    flags = ["--picks", "O1", "--tmin", 2, "--dim", 4, "--delay", 5]
    table, said = rqa_command(path, *flags, capsys=capsys)
    assert table["lam"].item() < 0.05
    assert "Mains noise dominates O1" in said and "--notch 50" in said
    text, _ = read_report("out/MB0400FU_rqa.html")
    places = [text.rindex(x) for x in ("spectrum", "Mains noise", "Recurrence plot ")]
    assert places == sorted(places)
    table, said = rqa_command(path, *flags, "--notch", 50, capsys=capsys)
    raw = mne.io.read_raw(path, preload=True).crop(2).notch_filter(50)
    expected = raw.compute_rqa("O1", dim=4, delay=5).get_data("lam")
    assert_allclose(table["lam"], expected)
    assert expected > 0.8 and "Mains" not in said


@pytest.mark.parametrize("frequency", [50, 49.8, 60])
def test_mains_noise_is_told_once(frequency):
    a, b = humming(frequency), humming(frequency, seed=1)
    line = round(frequency)
    for analyse in (
        lambda: a.compute_rqa(**FIXED),
        lambda: mne.make_fixed_length_epochs(a, 0.5).compute_rqa(**FIXED),
        lambda: a.compute_recurrence_plot("Cz", **FIXED),
        lambda: mr.Dyad(a, b).compute_rqa(**FIXED),
        lambda: mr.Dyad(a, b).compute_cross_rqa(**FIXED),
    ):
        with pytest.warns(RuntimeWarning, match=f"dominates Cz.* at {line} Hz") as said:
            analyse()
        assert len(said) == 1
    a.compute_rqa("Fz", **FIXED)
    a.compute_dpte(fmin=8, fmax=12)


def test_weak_mains_and_gamma_are_no_fault():
    humming(50, 5e-6).compute_rqa(**FIXED)
    noise(20, 250.0).filter(40, 70).compute_rqa(**FIXED)


@pytest.mark.parametrize("limits", [(-2e-5, 2e-5), (None, 1.8e-5)])
def test_clipping(limits, capsys):
    raw = noise()
    raw[1, :] = raw.get_data(1).clip(*limits)
    epochs = mne.make_fixed_length_epochs(raw, 4, preload=True).apply_baseline((0, 1))
    for inst in (raw, epochs):
        with pytest.warns(RuntimeWarning, match="Clipping in Cz: "):
            inst.compute_rqa(**FIXED)
    _, said = rqa_command(raw, *FLAGS, "--l-freq", 1, capsys=capsys)
    assert said.count("Clipping in Cz") == 1


@pytest.mark.parametrize("period", [20, 40, 96])
def test_a_sine_or_a_coarse_signal_is_not_clipped(period):
    sine = np.sin(2 * np.pi * np.arange(2000) / period)
    coarse = np.rint(4 * np.random.default_rng(0).normal(size=2000))
    mr.compute_rqa(np.array([sine, coarse, np.sign(sine)]), dim=2, delay=5, radius=0.5)


def test_clean_filtered_eeg_draws_no_warning(shared):
    files = [*(shared / "data" / "eegmat").glob("*.edf")][:12]
    for path in [*files, *(shared / "data" / "eegmmidb").rglob("*.edf")]:
        raw = mne.io.read_raw(path, preload=True, verbose="error").crop(5, 25)
        epochs = mne.make_fixed_length_epochs(raw.filter(1, 40), 2)
        epochs.compute_rqa(slice(19), measures=["rr"], **FIXED)
    assert len(files) == 12


def test_projectors(tmp_path):
    raw = noise(channels=["Fz", "Cz", "Pz"])
    raw[:, :] = raw.get_data() + 1e-3 * np.sin(raw.times * 9)
    raw[0, 300] = np.nan
    raw.set_eeg_reference(projection=True)
    with pytest.warns(
        RuntimeWarning, match=r"Unapplied projectors \(Average.*apply_proj"
    ):
        stored = raw.compute_rqa(**FIXED).get_data("det")
    applied = raw.copy().apply_proj().compute_rqa(**FIXED).get_data("det")
    assert stored.min() > applied.max() + 0.3
    folder = tmp_path / "clean" / "sub-01" / "eeg"
    folder.mkdir(parents=True)
    raw.save(folder / "sub-01_task-rest_proc-clean_raw.fif", fmt="double")
    run(tmp_path / "clean", events=None, **FIXED)
    assert_allclose(read_tsv("*intra_rqa.tsv")["det"], applied, atol=0.002)
    run(tmp_path / "clean", events=None, projectors=False, **FIXED)
    assert_allclose(read_tsv("*intra_rqa.tsv")["det"], stored)


@pytest.mark.parametrize("analyse", [mr.compute_dpte, mr.compute_leading_eigenvectors])
def test_dipole_lengths_have_no_phase(analyse):
    dipoles = np.random.default_rng(0).normal(size=(3, 4, 3, 500))
    band = {"sfreq": 100, "fmin": 8, "fmax": 12}
    with pytest.warns(RuntimeWarning, match="Rectified signals in 0, 1, 2") as said:
        analyse(np.linalg.norm(dipoles, axis=0), **band)
    assert len(said) == 1
    analyse(dipoles[0] + 50, **band)  # an offset does no harm


def test_the_advice_for_analytic_data_gives_the_right_value():
    raw = noise().filter(8, 12)
    analytic = raw.copy().apply_hilbert()
    with pytest.raises(TypeError, match="Pass its real part") as error:
        analytic.compute_dpte()
    assert "envelope" not in str(error.value) and "phase" not in str(error.value)
    advised = mr.compute_dpte(analytic.get_data().real, sfreq=100)
    assert_allclose(advised.get_data(), raw.compute_dpte().get_data())


def test_a_delay_that_was_not_found():
    slow = np.sin(np.arange(3000) / 100)
    with pytest.warns(RuntimeWarning, match="no minimum up to a delay of 10 samples"):
        mr.estimate_embedding(slow, max_delay=10)
    mr.estimate_embedding(slow, max_delay=10, delay=5)
    assert 100 < mr.estimate_embedding(slow).delay < 200
