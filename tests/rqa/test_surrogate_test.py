"""compare_rqa_to_surrogates: its error rate, its surrogates and its result."""

import tracemalloc

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from scipy.stats import binom

import mne_recurrence as mr
from mne_recurrence import _inference
from mne_recurrence.rqa.engine import null

from ..benchmarks import calibration_determinism as cells
from .conftest import make_epochs, make_raw

QUICK = dict(dim=3, delay=3, theiler="auto")


def compare(data, **options):
    options = QUICK | dict(n_surrogates=19, random_state=0) | options
    return mr.compare_rqa_to_surrogates(data, **options)


def channels(noise, shape, n_channels, **options):
    rng = np.random.default_rng(0)
    return np.hstack(
        [cells.simulate(rng, noise, shape, **options) for _ in range(n_channels)]
    )


@pytest.mark.parametrize(
    "noise, shape, distort",
    [
        (cells.white, (1, 200), np.asarray),
        (cells.pink, (4, 125), np.asarray),
        (cells.alpha, (4, 125), np.asarray),
        (cells.butterworth, (4, 125), np.asarray),
        (cells.pink, (1, 300), np.exp),
        (cells.alpha, (1, 300), lambda x: x**3),
    ],
)
def test_linear_noise_is_rarely_rejected(noise, shape, distort):
    table = compare(distort(channels(noise, shape, 100))).to_data_frame()
    for _, rows in table.groupby("measure"):
        assert (rows["p"] <= 0.05).sum() <= binom.ppf(0.999, 100, 0.05)
        assert abs(rows["p"].mean() - 0.525) < 0.11  # so it is not timid either


@pytest.mark.parametrize("distort", [np.asarray, np.exp])
def test_a_chaotic_map_is_found_in_its_channel_alone(distort):
    data = channels(cells.white, (1, 500), 4)
    data[0, 2] = cells.logistic(np.random.default_rng(0), 500)
    table = compare(distort(data), dim=2, delay=1, n_surrogates=199).to_data_frame()
    found = table[table["p_corrected"] <= 0.01]
    assert found["channel"].tolist() == [table["channel"].unique()[2]] * 2
    assert (found["z"] > 5).all()
    below = compare(data[:, [2]], dim=2, delay=1, tail=-1).to_data_frame()
    assert (below["p"] == 1).all()


@pytest.mark.parametrize(
    "options",
    [
        dict(dim="auto", delay="auto"),
        dict(radius=1.0, metric="euclidean", tmin=0),
        dict(n_neighbors=10),
        dict(window=1, step=0.5, rate=0.1),
        dict(window=1, step=0.5, rate=0.1, window_scope="whole"),
    ],
)
def test_observed_is_the_mean_of_compute_rqa(options):
    raw = make_raw()
    raw.apply_function(lambda x: np.random.default_rng(0).normal(size=x.shape), "eeg",
                       channel_wise=False)  # fmt: skip
    raw.set_annotations(mne.Annotations([4.5, 8], [0.2, 0], ["BAD", "EDGE boundary"]))
    epochs = make_epochs(raw, reject_by_annotation=False)
    for inst in (raw.copy().crop(0, 9), epochs, epochs.average()):
        test = compare(inst, measures=["det", "lam"], **options)
        rqa = inst.compute_rqa(measures=test.measures, **QUICK | options)
        assert test.params == rqa.params
        expected = rqa.to_data_frame().groupby("channel", sort=False)[test.measures]
        assert_allclose(test.to_data_frame()["observed"], expected.mean().stack())


def test_no_surrogate_runs_across_a_gap_or_a_join(monkeypatch):
    data = channels(cells.white, (1, 900), 2)[0]
    data[0, 100:150] = np.nan
    raw = mne.io.RawArray(data, mne.create_info(2, 100.0, "eeg"))
    raw.set_annotations(mne.Annotations([4, 7], [0, 0.5], ["EDGE boundary", "BAD"]))
    lengths = []

    def draw(stretch, *args):
        lengths.append(len(stretch))
        return _inference.draw_linear_noise(stretch, *args)

    monkeypatch.setattr(null, "draw_linear_noise", draw)
    assert np.isfinite(compare(raw).null).all()
    assert lengths == [100, 250, 300, 150, 400, 300, 150]


def test_surrogates_keep_the_spectrum_without_the_jump_of_the_ends():
    x = channels(cells.alpha, (1, 1000), 1, sfreq=500).ravel()
    x = x[: 800 + abs(x[800:] - x[0]).argmax()]
    rng = np.random.default_rng(0)
    draws = _inference.draw_linear_noise(x, _inference.fit_whitener([x]), 50, rng)
    roughness = np.diff(draws, 2).std(axis=1) / np.diff(x, 2).std()
    assert 0.8 < np.median(roughness) < 1.25
    assert (
        np.diff(_inference.phase_randomize(x, rng), 2).std() > 2 * np.diff(x, 2).std()
    )
    assert abs(np.corrcoef(x[400:], draws[:, 400:])[0, 1:].mean()) < 0.2


@pytest.mark.parametrize("distort", [np.exp, np.tanh, lambda x: 1e-6 * (5 - x**3)])
def test_a_distortion_is_undone(distort):
    x = channels(cells.pink, (1, 2000), 1).ravel()
    assert _inference.fit_distortion([x]) is None
    curve = _inference.fit_distortion([distort(x)])
    assert abs(np.corrcoef(curve.undo(distort(x)), x)[0, 1]) > 0.995
    assert_allclose(curve.apply(curve.undo(distort(x))), distort(x), rtol=1e-6)


def test_rounded_and_clipped_channels():
    data = channels(cells.pink, (2, 400), 3)
    data[:, 1] = np.rint(100 * data[:, 1]) - [[0.3], [7.1]]
    assert compare(data).to_data_frame()["adjusted"].tolist()[::2] == [0, 1, 0]
    data[:, 2] = data[:, 2].clip(-1.5, 1.5)
    with (
        pytest.warns(RuntimeWarning, match="Clipping in c"),
        pytest.warns(RuntimeWarning, match="p may be too small for c: .* clipped"),
    ):
        compare(data, ch_names=list("abc"))


def test_many_short_epochs():
    data = channels(cells.pink, (40, 50), 1)
    with pytest.warns(RuntimeWarning, match="under 100 samples"):
        compare(data)
    compare(data.reshape(20, 1, 100))
    compare(data.ravel(), window=50)


def test_flat_and_tiny_channels():
    data = channels(cells.white, (1, 250), 3)
    data[:, 0] = 0
    data[:, 1, ::9] = np.nan
    with pytest.warns(RuntimeWarning, match="Flat channel") as caught:
        table = compare(data, dim=2, delay=1).to_data_frame()
    assert len(caught) == 1
    assert table["p"].isna().tolist() == [True] * 2 + [False] * 4


def test_threads_and_seeds(epochs):
    before = epochs.get_data()
    null = compare(epochs).null
    assert_array_equal(compare(epochs, n_jobs=2).null, null)
    assert not np.array_equal(compare(epochs, random_state=1).null, null)
    assert_array_equal(epochs.get_data(), before)


def test_memory_does_not_grow_with_the_surrogates():
    data = channels(cells.white, (1, 20_000), 1)
    peaks = []
    for n_surrogates in (29, 119):
        tracemalloc.start()
        compare(data, n_surrogates=n_surrogates, window=100, step=4000, radius=1.0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 2 * peaks[0]


def test_the_result(epochs):
    test = compare(epochs, measures=["rr", "det"], correction="fdr")
    table = test.to_data_frame()
    assert table.columns.tolist() == [
        "channel",
        "ch_type",
        "measure",
        "observed",
        "null_mean",
        "null_sd",
        "z",
        "p",
        "p_corrected",
        "adjusted",
    ]
    assert table["channel"].tolist()[::2] == ["Fz", "C3", "C4", "Pz"]
    assert set(table["ch_type"]) == {"eeg"}
    assert (table.query("measure == 'rr'")["p"] == 1).all()
    det, null = table.query("measure == 'det'"), test.null[..., 1]
    observed = det["observed"].to_numpy()
    assert_allclose(det["p"], (1 + (null >= observed).sum(axis=0)) / 20)
    assert_allclose(det["z"], (observed - null.mean(axis=0)) / null.std(axis=0))
    assert "4 channels, 19 surrogates" in repr(test)
    assert "Fz" in test._repr_html_()
    test.save("test-rqa.h5")
    assert_frame_equal(mr.read_rqa("test-rqa.h5").to_data_frame(), table)
    low, high = test.plot_topomap("det").axes[0].images[0].get_clim()
    assert -low == high == max(5, abs(det["z"]).max())
    with pytest.raises(ValueError, match="no measure 'lam'"):
        test.plot_topomap("lam")


@pytest.mark.parametrize(
    "options, error, match",
    [
        (dict(raet=0.1), TypeError, "no argument 'raet'. Did you mean 'rate'"),
        (dict(n_surrogates=0), ValueError, "n_surrogates must be at least 1"),
        (dict(n_surrogates=5), RuntimeWarning, "p cannot fall below 0.17"),
        (dict(categorical=True), ValueError, "Labels have no spectrum"),
        (dict(measures="dett"), ValueError, "Did you mean 'det'"),
        (dict(tail=2), ValueError, "tail must be one of"),
    ],
)
def test_errors(epochs, options, error, match):
    with pytest.raises(error, match=match):
        compare(epochs, **options)
