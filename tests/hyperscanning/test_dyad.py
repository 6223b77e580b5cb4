"""Pairing, selecting and epoching."""

import pickle

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from mne_recurrence import Dyad

from .conftest import CHANNELS, make_epochs, make_raw


def test_real_dyad_pairs_its_25_common_trials(dual_eeg):
    dyad = Dyad(*dual_eeg)
    a, b = dyad.members
    assert len(dyad) == 25
    assert_array_equal(a.events[:, 0], b.events[:, 0])
    assert dyad.dropped["A"] == (54, 110, 204, 205, 224, 253, 314, 340)
    assert dyad.dropped["B"] == (59, 107, 206, 214, 218, 254, 312, 338)
    assert [len(epochs) for epochs in dual_eeg] == [33, 33]


@settings(max_examples=15)
@given(st.permutations(range(8)), st.permutations(range(8)), st.integers(5, 8))
def test_trials_pair_by_identity(order_a, order_b, n_kept):
    epochs = make_epochs()
    in_a, in_b = order_a[:n_kept], order_b[:5]
    dyad = Dyad(epochs[in_a], epochs[in_b])
    common = [k for k in in_a if k in in_b]
    assert_array_equal(dyad.get_data(), [epochs.get_data()[common]] * 2)
    assert set(dyad.dropped["B"]) == set(in_b) - set(in_a)


def test_what_is_dropped_is_logged_and_kept(capsys):
    a, b = make_epochs().drop([1]), make_epochs(1).drop([2, 5])
    dyad = Dyad(a, b, names=("mother", "child"), verbose="info")
    assert "Dropping 2 of the 7 epochs" in capsys.readouterr().out
    assert dyad.dropped == {"mother": (2, 5), "child": (1,)}
    assert dyad.members[0].drop_log[:3] == ((), ("USER",), ("NO_PARTNER",))
    assert (len(a), len(b)) == (7, 6)


def test_match_by_metadata_sample_and_order():
    a = make_epochs(metadata=pd.DataFrame({"item": list("abcdefgh")}))
    b = make_epochs(1, metadata=pd.DataFrame({"item": list("hgfedcbz")}))
    with pytest.warns(RuntimeWarning, match="'item' means the same"):
        dyad = Dyad(a, b, match="item")
    assert [list(e.metadata["item"]) for e in dyad.members] == [list("bcdefgh")] * 2
    assert_array_equal(dyad.get_data()[1], b.get_data()[6::-1])
    b.events[:, 0] += 2000
    assert list(Dyad(a, b, match="sample").members[1].selection) == list(range(6))
    assert len(Dyad(a[:4], b[4:], match="order")) == 4
    with pytest.raises(ValueError, match="share no trial"):
        Dyad(a[:4], b[4:])
    with pytest.raises(ValueError, match="Did you mean 'item'"):
        Dyad(a, b, match="iten")


def test_a_missed_event_is_noticed():
    a, b = make_epochs(), make_epochs(1)
    b.events[:, 2] = 3 - b.events[:, 2]
    with pytest.warns(RuntimeWarning, match="different conditions"):
        Dyad(a, b)


def test_a_missed_event_is_noticed_within_one_condition():
    raw, onsets = make_raw(), np.array([100, 330, 610, 800, 1150, 1400])

    def cut(samples):
        return mne.Epochs(raw, samples[:, None] * [1, 0, 0] + [0, 0, 1], preload=True)

    a, b = cut(onsets), cut(np.delete(onsets, 2))
    with pytest.warns(RuntimeWarning, match="2 of the 5 .* same sample.*'sample'"):
        Dyad(a, b)
    assert len(Dyad(a, b, match="sample")) == 5
    assert len(Dyad(a, cut(onsets + [7, 7, 8, 8, 9, 9]))) == 6  # another clock


@pytest.mark.parametrize(
    "use",
    [
        len,
        Dyad.get_data,
        Dyad.to_merged,
        Dyad.crop,
        lambda dyad: dyad.compute_rqa(dim=2, delay=1),
        lambda dyad: dyad.compute_cross_rqa(dim=2, delay=1),
        lambda dyad: dyad.compute_mdrqa(),
    ],
)
def test_members_that_lost_different_trials_are_refused(use):
    dyad = Dyad(make_epochs(), make_epochs(1))
    a, b = dyad.members
    a.drop([0])
    b.drop([5])
    with pytest.raises(ValueError, match="no longer pair"):
        use(dyad)
    a.drop([4])
    b.drop([0])
    use(dyad)


def test_channels_match_by_name_and_each_keeps_an_info():
    a, b = make_epochs(), make_epochs(1, ["Oz", "Pz", "C3", "Fz"])
    b.info["bads"] = ["C3"]
    dyad = Dyad(a, b)
    assert dyad.ch_names == ["Fz", "C3", "Pz"]
    assert dyad.unmatched_channels == {"A": ["C4"], "B": ["Oz"]}
    assert [e.info["bads"] for e in dyad.members] == [[], ["C3"]]
    assert_array_equal(dyad.get_data(), [e.get_data(["Fz", "Pz"]) for e in (a, b)])


@pytest.mark.parametrize(
    "make, error, message",
    [
        (lambda a, b: Dyad(a, b.resample(50)), ValueError, "Resample one"),
        (lambda a, b: Dyad(a, b.crop(0.1)), ValueError, "Crop both"),
        (lambda a, b: Dyad(a, b.shift_time(0.1)), ValueError, "Crop both"),
        (lambda a, b: Dyad(np.array([a, b])), TypeError, r"Dyad\(epochs_a, epochs_b"),
        (lambda a, b: Dyad([a, b]), TypeError, "list and nothing else"),
        (lambda a, b: Dyad(a, make_raw()), TypeError, "two Raw or two Epochs"),
        (lambda a, b: Dyad(a, b, names="AB"), ValueError, "two different strings"),
        (lambda a, b: Dyad(a, b, names=("A", "A")), ValueError, "two different"),
        (lambda a, b: Dyad(a, b).apply("filter"), TypeError, "must be callable"),
        (lambda a, b: Dyad(a, b).apply(mne.Epochs.average), TypeError, "EvokedArray"),
        (lambda a, b: list(Dyad(a, b)), TypeError, "dyad.members"),
        (lambda a, b: Dyad(a, b).make_epochs(duration=1), TypeError, "already"),
        (lambda a, b: Dyad(make_raw(), make_raw())[0], TypeError, "make_epochs"),
    ],
)
def test_bad_input(make, error, message):
    with pytest.raises(error, match=message):
        make(make_epochs(), make_epochs(1))


def test_indexing_picking_and_cropping():
    a = make_epochs(metadata=pd.DataFrame({"rt": np.arange(8)}))
    b = make_epochs(1).drop([0])
    dyad = Dyad(a, b)
    assert list(dyad["left"].members[1].selection) == [2, 4, 6]
    assert list(dyad["rt > 5"].members[1].selection) == [6, 7]
    small = dyad[1:3].pick(["Pz", "Fz"]).crop(0.1, 0.2)
    assert_array_equal(small.get_data()[1], b.get_data(["Pz", "Fz"])[1:3, :, 10:21])
    assert dyad.get_data().shape == (2, 7, 4, 100)
    assert a.ch_names == list(CHANNELS)
    assert small.dropped == {"A": (0,), "B": ()}
    assert repr(pickle.loads(pickle.dumps(small))) == repr(small)


def test_apply_keeps_trials_paired():
    items = pd.DataFrame({"item": np.arange(8)})
    a, b = make_epochs(metadata=items), make_epochs(1, metadata=items[::-1])
    a.get_data(copy=False)[1, 0, 0] = b.get_data(copy=False)[2, 0, 0] = 1.0
    with pytest.warns(RuntimeWarning, match="same moments"):
        dyad = Dyad(a, b, match="item")
    dyad.apply(mne.Epochs.drop_bad, reject={"eeg": 0.5})
    for epochs in dyad.members:
        assert list(epochs.metadata["item"]) == [0, 2, 3, 4, 6, 7]
    assert dyad.dropped == {"A": (5,), "B": (6,)}
    before = dyad.get_data()
    dyad.apply(lambda epochs: mne.EpochsArray(2 * epochs.get_data(), epochs.info))
    assert_array_equal(dyad.get_data(), 2 * before)


def test_a_failed_step_changes_nothing():
    dyad = Dyad(make_epochs(), make_epochs(1, ["Fz", "Oz"]))
    with pytest.raises(ValueError, match="no channel 'Pz'"):
        dyad.pick(["Fz", "Pz"])
    with pytest.raises(ValueError, match="cannot be traced"):
        dyad.apply(lambda epochs: mne.EpochsArray(epochs.get_data()[:3], epochs.info))
    assert dyad.members[0].get_data().shape == (8, 4, 100)


def test_two_raws_are_accepted_as_they_are():
    a, b = make_raw(), make_raw(1, seconds=15, first_samp=77)
    dyad = Dyad(a, b)
    assert "continuous, 20 and 15 s" in repr(dyad)
    with pytest.raises(ValueError, match=r"2000 and 1500 samples.*crop\(\)"):
        dyad.get_data()
    assert_array_equal(dyad.crop().get_data(), [a.get_data(stop=1500), b.get_data()])
    assert a.n_times == 2000


@pytest.mark.parametrize("preload", [True, False])
def test_epoching_drops_a_trial_for_both(preload):
    a, b = make_raw(first_samp=500), make_raw(1, seconds=16, first_samp=77)
    a.set_annotations(mne.Annotations([1, 4, 7, 10, 13, 17], 0, ["go", "stop"] * 3))
    b.set_annotations(mne.Annotations([4.5], 0.1, "BAD_blink"))
    a[0, 1020] = 1.0
    options = {"reject": {"eeg": 0.5}, "preload": preload, "on_outside": "ignore"}
    dyad = Dyad(a, b).make_epochs(tmax=1, **options)
    assert dyad.dropped == {"A": (1, 5), "B": (3,)}
    assert len(dyad["go"]) == len(dyad) == 3
    expected = [raw.get_data(start=700, stop=801) for raw in (a, b)]
    assert_array_equal(dyad.get_data()[:, 1], expected)


def test_the_columns_of_events_become_metadata():
    names, extras = ["go", "BAD_x", "cue", "go"], [{"item": k} for k in range(4)]
    notes = mne.Annotations([1, 4, 7, 10], 0, names, extras=extras)
    dyad = Dyad(make_raw().set_annotations(notes), make_raw(1))
    for epochs in dyad.make_epochs(event_id="go", tmax=1).members:
        assert epochs.metadata["item"].tolist() == [0, 3]
    (late,) = dyad.make_epochs(tmax=1)["item == 2"].members[1].events
    assert late[0] == 700


def test_epochs_from_a_stim_channel():
    def with_triggers(start):
        raw = make_raw(start)
        raw[3, :] = 0
        for k, code in enumerate([1, 2, 1]):
            raw[3, start + 400 * k] = code
        return raw.set_channel_types({"Pz": "stim"}, on_unit_change="ignore")

    a, b = with_triggers(100), with_triggers(130)
    assert len(Dyad(a, make_raw()).make_epochs(tmax=1)) == 3
    assert len(Dyad(a, a).make_epochs(event_id={"go": 1}, tmax=1)["go"]) == 2
    a.set_annotations(mne.Annotations([2], 0, "note"))
    assert Dyad(a, a).make_epochs(event_id=2, tmax=1).members[1].events[0, 0] == 500
    with pytest.warns(RuntimeWarning, match="0.3 s apart"):
        Dyad(a, b).make_epochs(event_id=[1, 2], tmax=1)


def test_epochs_of_one_duration():
    a, b = make_raw(first_samp=5), make_raw(1, seconds=9)
    data = Dyad(a, b).make_epochs(duration=2).get_data()
    assert_array_equal(np.hstack(data[1]), b.get_data(stop=800))
    assert_array_equal(np.hstack(data[0]), a.get_data(stop=800))


@pytest.mark.parametrize(
    "options, message",
    [
        ({}, "Give tmax"),
        ({"duration": 1, "tmax": 1}, "duration alone"),
        ({"duration": 21}, "the 20 s"),
        ({"tmax": 1}, "no annotations"),
        ({"tmax": 1, "event_id": 105}, "no annotation 105"),
        ({"tmax": 1, "event_id": "go"}, "no annotation 'go'"),
    ],
)
def test_bad_epoching(options, message):
    with pytest.raises(ValueError, match=message):
        Dyad(make_raw(), make_raw(1)).make_epochs(**options)


def test_epoching_notices_separate_clocks():
    a, b = make_raw(), make_raw(1)
    a.set_annotations(mne.Annotations([1, 5, 9], 0, "go"))
    b.set_annotations(mne.Annotations([1.3, 5.3, 9.3], 0, "go"))
    with pytest.warns(RuntimeWarning, match="0.3 s apart.*from_triggers"):
        Dyad(a, b).make_epochs(tmax=1)


def test_html_is_escaped():
    dyad = Dyad(make_epochs().drop([3]), make_epochs(1), names=("<b>", "B"))
    html = dyad._repr_html_()
    assert "&lt;b&gt; and B" in html
    assert "<th>Epochs of B with no partner</th><td>3</td>" in html
    assert "left: 4, right: 3" in html
