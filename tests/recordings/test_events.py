"""One meaning for a name, a tag or a code, and spans that stop in time."""

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_recurrence as mr
from mne_recurrence.preprocessing import cut_trials

from .files import FIXED, FLAGS, annotate, noise, rqa_command, write_edf

ONSETS = [100, 400, 700, 1000, 1300]


def write_bdf(resting=0):
    """Write five triggers 7. Bit 16 is set at the start, and during two of them."""
    status = np.full(1600, resting + (1 << 20))
    status[:20] |= 1 << 16
    status[650:1050] |= 1 << 16
    for onset in ONSETS:
        status[onset : onset + 5] |= 7
    eeg = np.random.default_rng(0).integers(-9999, 9999, (16, 100))
    return write_edf("own.bdf", {"Cz": eeg, "Status": status.reshape(16, 100)})


@pytest.mark.parametrize("resting", [0, 0xFF00])
def test_status_bits_are_no_triggers(resting):
    path = write_bdf(resting)
    raw = mne.io.read_raw(path)
    assert cut_trials(raw, 1, trials=7, n_epochs=1).events[:, 0].tolist() == ONSETS
    for event_id in (7, {"tone": 7}, None):
        dyad = mr.Dyad(raw, raw).make_epochs(event_id=event_id, tmax=0.5)
        assert dyad.members[0].events[:, 0].tolist() == ONSETS
    assert len(rqa_command(path, *FLAGS, "--events", 7, "--epoch-tmax", 1)) == 5
    assert mr.Dyad.from_triggers(raw, raw).alignment.n_triggers == 5


def test_a_new_stretch_of_biosemi_is_a_break():
    raw = mne.io.read_raw(write_bdf())
    known = annotate(raw.copy().pick("eeg"), (6.5, 0, "EDGE boundary"))
    picked = mr.Dyad(raw, raw).pick("eeg").members[0]
    for prepare in (lambda x: x, lambda x: mne.make_fixed_length_epochs(x, 4)):
        found = [prepare(x).compute_rqa(**FIXED) for x in (known, raw, picked)]
        for result in found[1:]:
            assert_array_equal(result.get_data("l_mean"), found[0].get_data("l_mean"))


@pytest.mark.parametrize(
    "wanted, expected",
    [
        ("tone", [1, 4]),
        ("left/tone", [1]),
        ("left", [1, 7]),
        (12, [10]),
        ("12", [10]),
        (3, [13]),
        ("all", [1, 4, 7, 10, 13]),
    ],
)
def test_every_entry_resolves_a_name_alike(wanted, expected):
    names = ["tone/left", "tone/right", "cue/left", "Stimulus/S 12", "3.0"]
    rows = [(1 + 3 * k, 2, name) for k, name in enumerate(names)]
    raw = annotate(
        noise(), *rows, (16, 0, "New Segment/"), (17, 0, "SyncStatus/Sync On")
    )
    dyad = mr.Dyad(raw, raw).make_epochs(event_id=wanted, tmax=1.99)
    for epochs in (dyad.members[1], cut_trials(raw, 2, trials=wanted)):
        assert (epochs.events[:, 0] / 100).tolist() == expected
    table = rqa_command(raw, *FLAGS, "--rate", 0.1, "--events", wanted)
    assert_allclose(table["det"], epochs.compute_rqa(**FIXED).get_data("det").ravel())


def test_conditions_without_durations(vendors, capsys):
    rows = pd.read_csv(vendors / "sub-cbm001_task-protmap_events.tsv", sep="\t")
    raw = noise(900, 50.0, ["O1"])
    annotate(raw, *rows[["onset", "duration", "trial_type"]].itertuples(index=False))
    flags = [*FLAGS, "--events", "eyes opened", "--epoch-length", 4]
    table, said = rqa_command(raw, *flags, capsys=capsys)
    assert len(table) == 151
    assert "'eyes closed', 'hyperventilation 1'" in said and "--end-at all" in said
    assert "discontinuity" not in said
    table, said = rqa_command(raw, *flags, "--end-at", "all", capsys=capsys)
    rows = rows[rows["trial_type"] != "discontinuity"]
    lengths = -rows["onset"].diff(-1)[rows["trial_type"] == "eyes opened"]
    assert len(table) == (lengths // 4).sum() == 40
    assert "run through" not in said


def test_what_ends_a_trial():
    rows = [(1, 0, "go"), (3, 0, "tap"), (6, 0, "stop"), (11, 0, "go"), (15, 0, "stop")]
    raw = annotate(noise(), *rows)

    def starts(**options):
        return (cut_trials(raw, 2, trials="go", **options).events[:, 0] // 100).tolist()

    with pytest.warns(RuntimeWarning, match="2 of the 2 trials.*'tap', 'stop'"):
        assert len(starts()) == 9
    assert starts(n_epochs=1) == [1, 11]
    assert starts(end_at="stop") == [1, 3, 11, 13]
    assert starts(end_at="all") == [1, 11, 13]
    assert len(starts(end_at="go")) == 9
    annotate(raw, (1, 5, "go"), (3, 0, "tap"))  # taps within a block are no mistake
    assert starts() == [1, 3]
    annotate(raw, (1, 8, "go"), (5, 2, "rest"))
    with pytest.warns(RuntimeWarning, match="through the events 'rest'"):
        cut_trials(raw, 2, offset=[0.5, 0])


def test_epochs_around_events_that_have_ended():
    rows = [(1, 0, "go"), (4, 0, "stop"), (11, 0, "go"), (12, 0, "stop")]
    flags = [*FLAGS, "--events", "go", "--end-at", "stop", "--epoch-tmax", 2]
    assert set(rqa_command(annotate(noise(), *rows), *flags)["epoch"]) == {0}
