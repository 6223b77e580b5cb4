"""What a long run says of itself, on a clock that the test moves."""

import sys
from types import SimpleNamespace

import mne
import pytest
from mne.utils import catch_logging

from mne_recurrence._utils import log


def work(monkeypatch, seconds):
    """Go through items that take these times, and return the log."""
    now = [0.0]
    monkeypatch.setattr(log, "time", SimpleNamespace(monotonic=lambda: now[0]))

    def items():
        for each in seconds:
            now[0] += each
            yield each

    with mne.use_log_level("info"), catch_logging() as caught:
        assert list(log.progress(items(), len(seconds), "Plots")) == seconds
        return caught.getvalue()


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [
        ([2] * 32, "Plots: about 60 s to go\n"),
        ([0.6] * 1003, "Plots: about 10 min to go\n"),
        ([90] * 102, "Plots: about 2.5 h to go\n"),
        ([2] * 10, ""),
        ([15] + [0.1] * 100, ""),  # compiling is not taken for the pace
    ],
)
def test_the_expected_time_is_logged_once(monkeypatch, seconds, expected):
    assert work(monkeypatch, seconds) == expected


@pytest.mark.parametrize("is_terminal", [False, True])
def test_only_a_terminal_gets_a_bar(monkeypatch, capsys, is_terminal):
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    work(monkeypatch, [2] * 10)
    assert ("Plots" in capsys.readouterr().err) == is_terminal
