"""What lme4, lmerTest, afex, nlme and cor.test give for simulated tables."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from mne_recurrence import stats

PREDICTORS = {"m2": ["c", "p"], "m3": ["c", "g"], "m4": "x"}


@pytest.fixture(scope="module")
def r(shared):
    return json.loads((shared / "reference" / "r_statistics.json").read_text())


def table_of(case):
    table = pd.DataFrame(case["data"])
    return table.astype({x: "category" for x in table if table[x].dtype.kind == "O"})


@pytest.mark.parametrize("name", ["m1", "m2", "m3", "m4", "m5", "m6"])
def test_mixed_model(r, name):
    case = r["mixed_model"][name]
    found = stats.mixed_model(table_of(case), "y", PREDICTORS.get(name, "c"))
    assert_allclose(found["coef"], case["coef"], atol=1e-5)
    assert_allclose(found["se_model"], case["se"], 1e-4)
    if name not in ("m3", "m6"):  # where R pools the errors of groups, or of levels
        assert_allclose(found["se"], case["se"], 1e-4)
        assert_allclose(found["ddof"], case["df_kr"], 0.35)
        assert ((found["p"] < 0.05) == (np.array(case["p_kr"]) < 0.05)).all()


@pytest.mark.parametrize("name", ["a1", "a2", "a3", "a4"])
def test_anova(r, name):
    case, data = r["rm_anova"][name], table_of(r["rm_anova"][name])
    found = stats.rm_anova(data, "y", ["A", "B"])
    ours = ["F", "ddof1", "ddof2", "p", "eta2_g", "eta2_p"]
    assert_allclose(
        found[ours].T, [case[x] for x in ["F", "df1", "df2", "p", "ges", "pes"]]
    )
    known = slice(2 if name == "a2" else 3)  # afex has no eps for 6 df and 5 units
    for column in ("eps", "p_gg"):
        assert_allclose(found[column][known], case[column][known])
    pairs = stats.pairwise_tests(data, "y", ["A", "B"]).query("effect == 'A'")
    assert_allclose(pairs["p_corrected"], case["pairwise_A_holm"])


@pytest.mark.parametrize("role", [None, "role"])
def test_apim(r, role):
    case = r["apim"]["roles" if role else "exchangeable"]
    found = stats.apim(table_of(r["apim"]), "y", "x", "dyad", role)
    in_order = found.iloc[[0, 3, 1, 4, 2, 5]] if role else found
    assert_allclose(in_order[["coef", "se"]].T, [case["coef"], case["se"]], 1e-4)


@pytest.mark.parametrize("method", ["pearson", "spearman"])
def test_correlations(r, method):
    found = stats.correlate(table_of(r["correlate"]), "x", "y", by="c", method=method)
    for column in ("r", "p", "p_holm"):
        assert_allclose(found[column], r["correlate"][method][column])
