"""The null of shuffled trials, in which the epochs of a stretch move together."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ... import _inference
from ..._core.runner import chunks
from ..._utils import logger, progress, warn
from .design import Design
from .stretches import Stretches

# Below this share of epochs with a partner, a shuffle of stretches loses much power.
_WELL_MATCHED = 0.7
_CELLS_PER_CALL = 1 << 29  # so that the progress bar moves


class Shuffle:
    """Stretches that change places within blocks.

    An epoch meets the epoch that has its label and its slot in the other stretch, if
    there is one. The epochs of a block that can meet each other are a *team*.
    """

    def __init__(
        self, stretches: Stretches, labels: list[Any], size: int | None
    ) -> None:
        self.stretches = stretches
        members = _inference.make_blocks(stretches.stretch.tolist(), None)
        kinds = [{labels[k] for k in epochs} for epochs in members]
        blocks = _inference.make_blocks(
            [frozenset(kind if len(kind) == 1 else ()) for kind in kinds], size
        )
        self.sizes = [len(block) for block in blocks]
        #: Each team's block, the places of its stretches in the block, and its epochs.
        self.teams: list[tuple[int, np.ndarray, np.ndarray]] = []
        for number, block in enumerate(blocks):
            teams = defaultdict(list)
            for place, stretch in enumerate(block):
                for epoch in members[stretch]:
                    teams[labels[epoch], stretches.slot[epoch]].append((place, epoch))
            for team in teams.values():
                places, epochs = np.transpose(team)
                self.teams.append((number, places, epochs))

    @property
    def is_enough(self) -> bool:
        """Whether p can reach 0.05, with most of the epochs taking part."""
        n_alone = sum(len(epochs) == 1 for *_, epochs in self.teams)
        n_ways = math.prod(map(math.factorial, self.sizes))
        return n_ways >= _inference.FEWEST and 2 * n_alone < len(self.stretches.slot)

    @property
    def matched_share(self) -> float:
        """The share of the epochs that find a new partner, on average."""
        return sum(
            len(epochs) ** 2 / self.sizes[block]
            for block, _, epochs in self.teams
            if len(epochs) > 1
        ) / len(self.stretches.slot)

    def draw(self, n_draws: int, rng: np.random.Generator) -> list[np.ndarray]:
        """Return each team's partners in each draw, or -1 for none."""
        arrangements = _inference.draw_arrangements(self.sizes, n_draws, rng)
        partners = []
        for block, places, _ in self.teams:
            in_team = np.full(self.sizes[block], -1 if len(places) > 1 else 0)
            in_team[places] = np.arange(len(places))
            partners.append(in_team[arrangements[block][:, places]])
        return partners


def stack_shuffles(
    design: Design, size: int | None, n_draws: int, rng: np.random.Generator
) -> np.ndarray:
    """Return the observed values, and those of each shuffle."""
    shuffle = _choose(design, size)
    _check(design, shuffle)
    partners = shuffle.draw(n_draws, rng)
    tables = _cross_teams(design, [epochs for *_, epochs in shuffle.teams])
    if len(shuffle.stretches) == design.n_epochs:
        return _inference.stack_arrangements(tables, partners)
    logger.info(
        f"The {design.n_epochs} epochs move together, in {len(shuffle.stretches)} "
        "stretches"
    )
    # Unequal stretches leave other epochs out of each draw. Taking off each team's
    # mean keeps a difference between early and late epochs from passing for coupling.
    centred = (
        table - _inference.nan_mean(table.reshape(-1, *table.shape[2:]))
        for table in tables
    )
    stack = _inference.stack_arrangements(centred, partners)
    return _inference.anchor(stack, design.statistic.observe(design.a, design.b))


def _choose(design: Design, size: int | None) -> Shuffle:
    """Move whole stretches, or else their runs of one label, or else single epochs."""
    for stretches in design.stretches, design.stretches.split(design.labels):
        if len(stretches) < design.n_epochs:
            shuffle = Shuffle(stretches, design.labels, size)
            is_matched = shuffle.matched_share >= _WELL_MATCHED
            if shuffle.is_enough and (is_matched or design.has_memory):
                return shuffle
    return Shuffle(design.singles, design.labels, size)


def _check(design: Design, shuffle: Shuffle) -> None:
    if design.has_memory_between(shuffle.stretches):
        warn(
            "Both people's signals carry over from one epoch into the next, as a "
            "steady or narrow-band rhythm does, and as overlapping epochs do. There "
            "are too few independent stretches to shuffle, so p from null='trials' is "
            "too small. Use pseudo_pair_test, which has the most power, or for one "
            "dyad null='shift'."
        )
        return
    slots = shuffle.stretches.slot.tolist()
    if design.has_stimulus(kept=list(zip(design.labels, slots, strict=True))):
        warn(
            "Both people have a response that differs between epochs which change "
            "places, as to different stimuli, and it counts as coupling. Set within to "
            "'condition' or to the metadata column that identifies the stimulus, such "
            "as 'segment' after cut_trials, or use pseudo_pair_test."
        )


def _cross_teams(design: Design, teams: list[np.ndarray]) -> Iterator[np.ndarray]:
    """Yield, for each team, the values of every epoch of a with every one of b."""
    statistic = design.statistic
    n_cells = design.n_times**2 * len(statistic.links)
    jobs = [
        (team, team[part])
        for team in teams
        for part in chunks(len(team), _CELLS_PER_CALL // (n_cells * len(team)))
    ]
    rows: list[np.ndarray] = []
    for team, some in progress(jobs, len(jobs), "Shuffling trials"):
        in_a, in_b = np.repeat(some, len(team)), np.tile(team, len(some))
        values = statistic.compute(design.a, design.b, in_a, in_b)
        rows.extend(values.reshape(len(some), len(team), *statistic.shape))
        if len(rows) == len(team):
            yield np.array(rows)
            rows = []
