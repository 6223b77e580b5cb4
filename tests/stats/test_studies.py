"""Whole simulated studies. bench_tapping_studies counts errors over many seeds."""

import pytest

from .studies import duet_study, rate_study


def papers_rate_study(**design):
    """Run the 2025 design, which gives each person and condition a delay."""
    with pytest.warns(RuntimeWarning) as caught:
        tables = rate_study(0, n_trials=2, **design)
    assert any("differ in delay" in str(each.message) for each in caught)
    return tables


def test_duet_study_finds_the_planted_effect_alone():
    auto, cross = duet_study(0, planted=True, n_trials=2)
    assert (cross["p"] < 0.001).all() and (cross["ddof2"] == 7).all()
    assert ((auto["p"] < 0.01) == (auto["effect"] == "condition")).all()


def test_duet_study_without_an_effect():
    for table in duet_study(0, planted=False, n_trials=2):
        assert (table["p"] > 0.01).all()


def test_rate_study_finds_the_planted_effects():
    asynchrony, det, correlations = papers_rate_study()
    assert asynchrony["p"].item() < 0.001 and det["p"].item() < 0.001
    assert (correlations["r"] < -0.5).all() and (correlations["n"] == 24).all()


def test_rate_study_without_an_effect():
    for table in papers_rate_study(slowing=1, asynchrony=-0.02, correlation=0):
        assert (table["p"] > 0.01).all()
