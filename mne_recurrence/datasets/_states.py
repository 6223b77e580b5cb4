"""Two groups of dyads, with planted phase-locking states and a planted direction."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import mne
import numpy as np

from .._core.checks import check_int, check_number, check_option, check_positive
from .._utils import fill_doc, make_rng
from ..networks.sources import (
    check_labels,
    label_weights,
    make_sphere_head,
    node_positions,
)
from ._eeg import pink_noise

_GROUPS = ("leading", "adapting")
_FREQUENCY = 10.0  # Hz
_MEAN_VISIT = 1.0  # seconds, before equal neighbours merge
_LAG = 0.06  # seconds from the driver to the other nodes
_SHARED_DRIFT = 1.6  # radians per √s, of the rhythm's phase
_DYAD_SPREAD = 0.1  # the SD of the log odds of a state between dyads
_AMPLITUDE = 50e-9  # Am, of a node


@fill_doc()
@dataclass(frozen=True, eq=False)
class SimulatedStates:
    """What :func:`simulate_states` made, and the truth behind it.

    The first five attributes have an item for each person.

    Attributes
    ----------
    epochs : list of mne.Epochs
        The recordings. Partners are neighbours in the list.
    groups : list of str
        ``"leading"`` for the first group, ``"adapting"`` for the second.
    dyads : list of int
        The number of the person's dyad.
    drivers : list of str
        The node whose phase the others follow.
    states : list of array, shape (n_epochs, n_times)
        The state at each sample.
    networks : list of list of str
        For each state, the nodes that are in antiphase to the rest.
    forward : mne.Forward | None
        The model that took the nodes to the sensors, if any.
    labels : list of mne.Label | None
        The nodes in that model.

    %(heggli)s

    Examples
    --------
    >>> from mne_recurrence.datasets import simulate_states
    >>> simulate_states(n_dyads=1, n_epochs=2).groups
    ['leading', 'leading', 'adapting', 'adapting']
    """

    epochs: list[mne.BaseEpochs] = field(repr=False)
    groups: list[str] = field(repr=False)
    dyads: list[int] = field(repr=False)
    drivers: list[str] = field(repr=False)
    states: list[np.ndarray] = field(repr=False)
    networks: list[list[str]]
    forward: mne.Forward | None = field(repr=False)
    labels: list[Any] | None = field(repr=False)


@fill_doc()
def simulate_states(
    n_dyads: int | tuple[int, int] = (5, 6),
    *,
    n_epochs: int = 10,
    duration: float = 12.0,
    sfreq: float = 250.0,
    n_nodes: int = 12,
    n_states: int = 4,
    effect: float = 0.15,
    flow_differs: bool = True,
    noise: float = 0.5,
    forward: Any = None,
    labels: Sequence[Any] | None = None,
    random_state: Any = 0,
) -> SimulatedStates:
    """Simulate alpha rhythms with known states and flow, for two groups of dyads.

    All nodes of a person share one 10 Hz rhythm, whose phase drifts. The drift reaches
    one node, the driver, 60 ms before the others. In each state a quarter of the nodes,
    its network, are in antiphase to the rest. A visit lasts about a second. Partners
    have the same odds of the states, so they are not independent.

    Parameters
    ----------
    n_dyads : int | tuple of int
        The number of dyads in each group.
    n_epochs : int
        The number of trials of a person.
    duration : float
        The length of a trial, in seconds.
    sfreq : float
        The sampling rate in Hz, at least 50.
    n_nodes : int
        The number of nodes, at least 8. With ``labels``, it is their number.
    n_states : int
        The number of states, from 2 to the number of nodes.
    effect : float
        How much more of the time the second group spends in state 0. The first spends
        ``1 / n_states`` of it in each state.
    flow_differs : bool
        Whether the second group has a driver of its own. The first group's is the
        first node of state 0's network, and the second group's the last.
    noise : float
        The SD of each node's 1/f noise, relative to the amplitude of its rhythm.
    forward : mne.Forward | 'sphere' | None
        None returns the nodes themselves. With an EEG forward model, each label is a
        node, and the epochs hold the electrodes' signals. 'sphere' is a spherical head
        with 64 electrodes and labels of its own.
    labels : list of mne.Label | None
        The nodes in ``forward``.
    %(random_state)s

    Returns
    -------
    study : SimulatedStates
        The recordings, and what was planted in them.

    %(heggli)s

    Examples
    --------
    >>> from mne_recurrence.datasets import simulate_states
    >>> study = simulate_states(n_dyads=(1, 2), n_epochs=2)
    >>> study.dyads, study.networks[0]
    ([0, 0, 1, 1, 2, 2], ['area01-lh', 'area01-rh', 'area02-lh'])
    """
    sizes = [
        check_int("n_dyads", size) for size in np.resize(np.array(n_dyads, object), 2)
    ]
    shape = (
        check_int("n_epochs", n_epochs),
        round(check_positive("duration", duration) * check_positive("sfreq", sfreq)),
    )
    if (
        np.size(n_dyads) > 2
        or sfreq < 50
        or shape[1] < 2
        or check_number("noise", noise) < 0
    ):
        raise ValueError(
            "The simulation needs one or two numbers for n_dyads, an sfreq of at least "
            "50 Hz, two samples or more and no negative noise, but got "
            f"n_dyads={n_dyads}, sfreq={sfreq}, duration={duration} and noise={noise}."
        )
    forward, labels = _head(forward, labels, check_int("n_nodes", n_nodes, 8))
    names, positions = node_positions(n_nodes)
    if labels is None:
        info, mixing = _make_info(names, positions, sfreq, "misc"), np.eye(n_nodes)
    else:
        names = [label.name for label in labels]
        info, mixing = _sensors(forward, labels, sfreq)
    members = _networks(len(names), check_int("n_states", n_states, 2))
    networks = [[names[k] for k in np.flatnonzero(row)] for row in members]
    rng = make_rng(random_state)
    study = SimulatedStates([], [], [], [], [], networks, forward, labels)
    events = np.array([[k * shape[1], 0, 1] for k in range(n_epochs)])
    for dyad, group in enumerate(np.repeat([0, 1], sizes)):
        odds = _odds(n_states, check_number("effect", effect) * group, rng)
        driver = networks[0][-1 if group and flow_differs else 0]
        for _ in range(2):
            states = _draw_states(shape, odds, sfreq, rng)
            nodes = _draw_nodes(
                members.T[:, states], names.index(driver), noise, sfreq, rng
            )
            data = mixing @ (_AMPLITUDE * nodes)
            epochs = mne.EpochsArray(
                data, info, events, event_id={"tap": 1}, verbose="error"
            )
            if forward is not None:
                epochs.set_eeg_reference(projection=True, verbose="error")
            study.epochs.append(epochs)
            study.groups.append(_GROUPS[group])
            study.dyads.append(dyad)
            study.drivers.append(driver)
            study.states.append(states)
    return study


def _head(forward: Any, labels: Any, n_nodes: int) -> tuple[Any, list[Any] | None]:
    if isinstance(forward, mne.Forward) != (labels is not None):
        raise ValueError("Pass labels together with a forward model, or neither.")
    if labels is not None:
        return forward, check_labels(labels, forward["src"])
    if check_option("forward", forward, ("sphere", None)) is None:
        return None, None
    return make_sphere_head(n_nodes)


def _make_info(names: list[str], positions: Any, sfreq: float, kind: str) -> mne.Info:
    info = mne.create_info(names, sfreq, kind)
    for channel, position in zip(info["chs"], positions, strict=True):
        channel["loc"][:3] = position
    return info


def _sensors(
    forward: mne.Forward, labels: list[Any], sfreq: float
) -> tuple[mne.Info, np.ndarray]:
    """Return the electrodes, and their signals for a unit current in each label."""
    if set(forward["info"].get_channel_types()) != {"eeg"}:
        raise ValueError("forward must be of EEG alone. See mne.pick_types_forward.")
    fixed = mne.convert_forward_solution(forward, force_fixed=True, verbose="error")
    weights = np.array([label_weights(x, forward["src"], "mean_flip") for x in labels])
    positions = [channel["loc"][:3] for channel in forward["info"]["chs"]]
    info = _make_info(forward.ch_names, positions, sfreq, "eeg")
    return info, fixed["sol"]["data"] @ weights.T


def _networks(n_nodes: int, n_states: int) -> np.ndarray:
    """Tell for each state which nodes it holds: a quarter, evenly staggered."""
    if n_nodes < max(n_states, 8):
        raise ValueError(
            f"{n_states} states need {max(n_states, 8)} nodes, but there are {n_nodes}."
        )
    firsts = np.arange(n_states) * n_nodes // n_states
    return (np.arange(n_nodes) - firsts[:, None]) % n_nodes < n_nodes // 4


def _odds(n_states: int, effect: float, rng: np.random.Generator) -> np.ndarray:
    first = 1 / n_states + effect
    if not 0 < first < 1:
        raise ValueError(
            f"effect={effect} gives state 0 a share of {first:g}, which must lie "
            "between 0 and 1."
        )
    odds = np.append(first, np.full(n_states - 1, (1 - first) / (n_states - 1)))
    odds *= np.exp(_DYAD_SPREAD * rng.standard_normal(n_states))
    return odds / odds.sum()


def _draw_states(
    shape: tuple[int, int], odds: np.ndarray, sfreq: float, rng: np.random.Generator
) -> np.ndarray:
    n_samples, mean = shape[0] * shape[1], _MEAN_VISIT * sfreq
    lengths = np.ceil(
        mean * rng.uniform(0.5, 1.5, int(2 * n_samples / mean) + 1)
    ).astype(int)
    visits = rng.choice(len(odds), len(lengths), p=odds).astype(np.int16)
    return np.repeat(visits, lengths)[:n_samples].reshape(shape)


def _draw_nodes(
    opposed: np.ndarray,
    driver: int,
    noise: float,
    sfreq: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """Return (n_epochs, n_nodes, n_times), for ``opposed`` with the nodes first."""
    n_nodes, n_epochs, n_times = opposed.shape
    lag = round(_LAG * sfreq)
    steps = rng.normal(0, _SHARED_DRIFT / np.sqrt(sfreq), (n_epochs, n_times + lag))
    drift = np.cumsum(steps, axis=1) + rng.uniform(0, 2 * np.pi, (n_epochs, 1))
    carrier = 2 * np.pi * _FREQUENCY * np.arange(n_times) / sfreq
    rhythm = np.tile(np.cos(carrier + drift[:, :-lag]), (n_nodes, 1, 1))
    rhythm[driver] = np.cos(carrier + drift[:, lag:])
    background = pink_noise(n_nodes * n_epochs, n_times, sfreq, rng).reshape(
        opposed.shape
    )
    return (np.where(opposed, -rhythm, rhythm) + noise * background).swapaxes(0, 1)
