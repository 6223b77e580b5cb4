"""Mixed models, the actor-partner model and correlations."""

from itertools import permutations
from math import factorial

import numpy as np
import pandas as pd
import pytest
import scipy.stats
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from mne_recurrence import stats

from .tables import long, noise


@pytest.mark.parametrize("scale", [1e-6, 1e4])
@pytest.mark.parametrize("n_epochs", [1, 12])
def test_balanced_mixed_model_is_the_paired_t_test(n_epochs, scale):
    cells = 3 * noise(10, 1, 1) + noise(10, 2, 1, seed=1) + [[0], [0.7]]
    values = scale * (cells + 0.5 * noise(10, 2, n_epochs, seed=2))
    found = stats.mixed_model(long(values, "a", "epoch"), "y", "a").loc["a[a1]"]
    first, second = values.mean(axis=2).T
    test = scipy.stats.ttest_rel(second, first)
    assert found["coef"] == pytest.approx((second - first).mean())
    assert_allclose(found[["t", "p", "ddof"]], [*test, 9], 5e-3)
    assert_allclose(
        found[["ci_low", "ci_high"]], test.confidence_interval(), atol=5e-3 * scale
    )


def test_two_factor_mixed_model_agrees_with_the_anova():
    values = noise(14, 2, 2, 1) + 0.3 * noise(14, 2, 2, 6, seed=1)
    data = long(values, "a", "b", "epoch")
    found = stats.mixed_model(data, "y", ["a", "b"])
    assert found.index.tolist() == ["intercept", "a[a1]", "b[b1]", "a[a1]:b[b1]"]
    assert_allclose(
        found["t"][1:] ** 2, stats.rm_anova(data, "y", ["a", "b"])["F"], 0.01
    )


def test_factor_between_units_is_the_two_sample_t_test():
    values = noise(12, 1) + 0.3 * noise(12, 5, seed=1)
    data = long(values, "epoch").assign(group=np.repeat(["x", "y"], 30))
    found = stats.mixed_model(data, "y", "group").loc["group[y]"]
    test = scipy.stats.ttest_ind(values[6:].mean(axis=1), values[:6].mean(axis=1))
    assert_allclose(found[["t", "p", "ddof"]], [*test, 10], 5e-3)


@pytest.mark.parametrize(("n_x", "sd"), [(6, 6), (8, 8)])
def test_unlike_groups_get_welchs_test(n_x, sd):
    in_x = np.arange(16)[:, None] < n_x
    values = np.where(in_x, sd, 1) * noise(16, 1) + 0.3 * noise(16, 5, seed=1)
    data = long(values, "epoch").assign(group=np.repeat(np.where(in_x, "x", "y"), 5))
    found = stats.mixed_model(data, "y", "group").loc["group[y]"]
    means = values.mean(axis=1)
    test = scipy.stats.ttest_ind(means[n_x:], means[:n_x], equal_var=False)
    assert_allclose(found[["t", "p", "ddof"]], [*test, test.df])


def test_a_small_group_sets_the_degrees_of_freedom():
    data = long(noise(16, 1) + noise(16, 5, seed=1), "epoch")
    found = stats.mixed_model(data.assign(group=data["subject"] < 4), "y", "group")
    assert_allclose(found["ddof"], 3)


def test_rows_that_repeat_one_value_count_once():
    values = noise(10, 2)
    data = long(np.repeat(values[..., None], 5, axis=2), "a", "channel")
    found = stats.mixed_model(data, "y", "a").loc["a[a1]"]
    test = scipy.stats.ttest_rel(values[:, 1], values[:, 0])
    assert_allclose(found[["t", "p", "ddof"]], [*test, 9], 1e-3)


def test_one_row_a_cell_gives_each_contrast_its_own_error():
    values = noise(24, 1) + [0.3, 0.3, 1.2] * noise(24, 3, seed=1) + [0, 0, 1]
    found = stats.mixed_model(long(values, "a"), "y", "a")[1:]
    test = scipy.stats.ttest_rel(values[:, 1:], values[:, :1])
    assert_allclose(found[["t", "p", "ddof"]].T, [*test, test.df])
    assert_allclose(found["p_corrected"].min(), 2 * found["p"].min())


@pytest.mark.parametrize(("rare", "limited"), [("a2", [1, 0, 1]), ("a0", [1, 1, 1])])
def test_a_rare_level_has_few_degrees_of_freedom(rare, limited):
    data = long(noise(12, 3, 1) + noise(12, 3, 6, seed=1), "a", "epoch")
    found = stats.mixed_model(data.query("subject < 3 or a != @rare"), "y", "a")
    assert (found["ddof"] <= 2).tolist() == limited
    assert (found["ddof"] > 10).tolist() == [not x for x in limited]


def test_a_covariate_that_few_units_vary_has_few_degrees_of_freedom():
    x = noise(12, 8) * (np.arange(12)[:, None] < 3)
    data = long(noise(12, 1, seed=1) + noise(12, 8, seed=2), "epoch")
    assert stats.mixed_model(data.assign(x=x.ravel()), "y", "x")["ddof"]["x"] <= 2


def test_a_group_of_one_warns():
    data = long(noise(8, 1) + noise(8, 4, seed=1), "epoch")
    with pytest.warns(RuntimeWarning, match=r"group\[True\] rest on .* only one"):
        found = stats.mixed_model(data.assign(group=data["subject"] > 6), "y", "group")
    assert_allclose(found["se"], found["se_model"])


def test_random_slopes_of_a_covariate_on_unbalanced_data():
    x = noise(15, 20)
    y = noise(15, 1, seed=1) + (2 + noise(15, 1, seed=2)) * x + noise(15, 20, seed=3)
    data = long(y, "epoch").assign(x=x.ravel()).sample(200, random_state=0)
    found = stats.mixed_model(data, "y", "x")
    theirs = smf.mixedlm("y ~ x", data, groups="subject", re_formula="~x").fit()
    assert_allclose(
        found.loc["x", ["coef", "se", "random_sd"]],
        [theirs.params["x"], theirs.bse["x"], theirs.cov_re["x"]["x"] ** 0.5],
        0.01,
    )


@pytest.mark.parametrize(
    ("change", "fixed", "message"),
    [
        (lambda d: d.assign(b=d["a"]), ["a", "b"], "confounded"),
        (lambda d: d.assign(a="x"), "a", "'x' in all rows"),
        (lambda d: d.assign(y=1), "a", "is constant"),
        (lambda d: d[d["subject"] < 2], "a", "at least 3 units"),
        (lambda d: d.assign(subject=d.index), "a", "one row"),
        (lambda d: d, "epoch", "limit is 12"),
    ],
)
def test_mixed_model_bad_input(change, fixed, message):
    with pytest.raises(ValueError, match=message):
        stats.mixed_model(change(long(noise(5, 2, 14), "a", "epoch")), "y", fixed)


def dyads(n=12, rho=-0.6):
    x, e = noise(n, 2), noise(n, 2, seed=1)
    e = e @ np.linalg.cholesky([[1, rho], [rho, 1]]).T
    data = long(1 + 2 * x - x[:, ::-1] + e, "role", subject="dyad")
    return data.assign(x=x.ravel())


@pytest.mark.parametrize("role", [None, "role"])
def test_apim_recovers_the_effects_with_a_negative_correlation(role):
    found = stats.apim(dyads(3000), "y", "x", "dyad", role)
    assert_allclose(found["coef"], np.resize([1, 2, -1], len(found)), atol=0.06)
    assert found.attrs["rho"] == pytest.approx(-0.6, abs=0.04)


@pytest.mark.parametrize("role", [None, "role"])
def test_apim_ignores_order_and_repeated_rows(role):
    data = dyads().astype({"role": "category"})
    repeated = pd.concat([data.assign(y=data["y"] + shift) for shift in (-1, 1)])
    found = stats.apim(
        repeated.sample(frac=1, random_state=0), "y", "x", "dyad", role, person="role"
    )
    assert_frame_equal(found, stats.apim(data, "y", "x", "dyad", role))


def test_apim_bad_input():
    data = dyads()
    for wrong, message in [
        (data[1:], "missing in dyad 0"),
        (pd.concat([data, data]), "person= or role="),
        (data[:6], "at least 4"),
        (data.assign(x=data["dyad"]), "'x' must vary"),
        (data.assign(y=data["dyad"]), "measure of the dyad"),
    ]:
        with pytest.raises(ValueError, match=message):
            stats.apim(wrong, "y", "x")
    with pytest.raises(ValueError, match="two levels"):
        stats.apim(data.assign(role=data.index % 3), "y", "x", role="role")
    with pytest.warns(RuntimeWarning, match="1 of 12 dyads"):
        assert stats.apim(data[1:], "y", "x", missing="drop").attrs["n_dyads"] == 11


def naive_spearman(x, y):
    """Return r, and the share of all orders of y whose |r| is as large."""
    x, y = (scipy.stats.zscore(scipy.stats.rankdata(each)) for each in (x, y))
    every = np.array(list(permutations(y))) @ x / len(x)
    return every[0], np.mean(abs(every) >= abs(every[0]) - 1e-12)


def spearman(x, y):
    data = pd.DataFrame({"subject": range(len(x)), "x": x, "y": y})
    return stats.correlate(data, "x", "y", method="spearman").iloc[0]


@pytest.mark.parametrize("seed", range(8))
def test_spearman_with_ties_is_exact(seed):
    x, y = np.random.default_rng(seed).integers(0, [[3], [3 + seed]], (2, 7))
    assert_allclose(spearman(x, y)[["r", "p"]], naive_spearman(x, y), atol=1e-12)


@pytest.mark.parametrize("n", [3, 4, 12])
def test_spearman_of_a_perfect_order(n):
    assert_allclose(spearman(range(n), range(n, 0, -1))["p"], 2 / factorial(n))


def test_spearman_of_many_units():
    x, y = noise(2, 40)
    assert_allclose(spearman(x, y)[["r", "p"]], scipy.stats.spearmanr(x, y))
    assert spearman(range(14), range(14))["p"] == pytest.approx(1 / factorial(14))
    one_apart = np.eye(40)[0]
    assert spearman(one_apart, one_apart)["p"] == pytest.approx(1 / 40)


@pytest.mark.parametrize("method", ["pearson", "spearman"])
def test_correlations_have_a_point_for_each_unit(method):
    brain, taps = noise(9, 2, 5), noise(9, 2, 3, seed=1)
    other = long(taps, "a", "trial").rename(columns={"y": "sd"})[::-1]
    found = stats.correlate(
        long(brain, "a", "epoch"), "y", "sd", by="a", other=other, method=method
    )
    test = scipy.stats.pearsonr if method == "pearson" else naive_spearman
    expected = [test(brain[:, k].mean(axis=1), taps[:, k].mean(axis=1)) for k in (0, 1)]
    assert_allclose(found[["r", "p"]], expected)
    assert found["a"].tolist() == ["a0", "a1"] and found["n"].tolist() == [9, 9]


def test_correlations_report_what_is_left_out():
    data = pd.DataFrame({"subject": [1, 2, 3, 4], "x": [1, 2, 3, 5], "y": [2, 4, 6, 7]})
    with pytest.warns(RuntimeWarning, match="Leaving out subject 4"):
        found = stats.correlate(data, "x", "y", other=data[:3])
    assert_allclose(found[["r", "ci_low", "ci_high"]], [[1, -1, 1]])
    with pytest.warns(RuntimeWarning, match="'x' is constant"):
        assert stats.correlate(data.assign(x=0.1), "x", "y")["r"].isna().all()
    with pytest.raises(ValueError, match="spelt alike"):
        stats.correlate(data, "x", "y", other=data.astype({"subject": str}))
    with pytest.raises(ValueError, match="at least 3 units"):
        stats.correlate(data[:2], "x", "y")
