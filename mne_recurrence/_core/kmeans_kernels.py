"""The passes of k-means over the rows.

Squared distances are |row|² + |centre|² - 2 row·centre, in single precision. The
centres lie in the lanes of a *table*, in groups of eight. Its spare lanes are
infinitely far from every row::

                     lane 0     lane 1    ...   lane 7
    table[g, 0]     -2 c0[0]   -2 c1[0]           0        a line for each node
    table[g, 1]     -2 c0[1]   -2 c1[1]           0
    ...
    table[g, -1]     |c0|²      |c1|²            inf

A *block* is any eight rows against one group. Each row adds up the table's lines,
weighted by its own values. The block is then transposed, so that eight rows find their
nearest centres at once, with no work across lanes::

    row 0  [c0 c1 ... c7]            c0  [row 0, row 1 ... row 7]
    ...                      ->      ...
    row 7  [c0 c1 ... c7]            c7  [row 0, row 1 ... row 7]

A row's *gap* is how much further its second centre is than its nearest. When the
centres move, the gap shrinks by at most the move of the row's own centre plus the
largest move of another. Only the *stale* rows, whose gap may be used up, are visited
(Hamerly, 2010), and only those that change state touch the states' sums.
"""

from typing import Any

import numpy as np

from .jit import helper, lean_kernel
from .simd import load, store
from .simd_floats import add_product, fill, prefetch, square_root, transpose, where_less

LANES = 8
_AHEAD = 48  # rows between asking for one and using it
_CACHE_LINE = 16  # values
#: What a list of rows needs beyond its end, for the last block and for looking ahead.
SPARE = LANES + _AHEAD


@helper
def _eight(order: Any, first: int) -> Any:
    x = order[first:]
    return x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7]


@helper
def _block(rows: Any, chosen: Any, group: Any) -> Any:
    """Return |centre|² - 2 row·centre: a vector of the chosen rows for each centre."""
    n_nodes = rows.shape[1]
    a = b = c = d = e = f = g = h = load(group, n_nodes * LANES, LANES)
    for node in range(n_nodes):
        line = load(group, node * LANES, LANES)
        a = add_product(a, line, rows[chosen[0], node])
        b = add_product(b, line, rows[chosen[1], node])
        c = add_product(c, line, rows[chosen[2], node])
        d = add_product(d, line, rows[chosen[3], node])
        e = add_product(e, line, rows[chosen[4], node])
        f = add_product(f, line, rows[chosen[5], node])
        g = add_product(g, line, rows[chosen[6], node])
        h = add_product(h, line, rows[chosen[7], node])
    return transpose((a, b, c, d, e, f, g, h))


@helper
def _smaller(a: Any, b: Any) -> Any:
    return where_less(a, b, a, b)


@helper
def _fetch_ahead(rows: Any, order: Any, first: int) -> None:
    n_nodes, ahead = rows.shape[1], _eight(order, first + _AHEAD)
    for line in range(n_nodes // _CACHE_LINE + 2):
        node = min(line * _CACHE_LINE, n_nodes - 1)
        for lane in range(LANES):
            prefetch(rows, ahead[lane] * n_nodes + node)


@lean_kernel
def fill_table(centers: Any, table: Any) -> None:
    """Lay the centres into the lanes of a table."""
    for state in range(len(table) * LANES):
        group, lane = table[state // LANES], state % LANES
        is_spare = state >= len(centers)
        square = np.inf if is_spare else 0.0
        for node in range(centers.shape[1]):
            value = 0.0 if is_spare else centers[state, node]
            group[node, lane] = -2 * value
            square += value * value
        group[-1, lane] = square


@lean_kernel
def try_candidates(
    rows: Any, squares: Any, order: Any, table: Any, closest: Any, out: Any
) -> None:
    """Write what the squared distances ``closest`` become with each candidate centre.

    ``order`` lists all rows. ``squares``, ``closest`` and each line of ``out`` are
    padded to whole vectors.
    """
    for first in range(0, len(rows), LANES):
        _fetch_ahead(rows, order, first)
        square, so_far = load(squares, first, LANES), load(closest, first, LANES)
        for group in range(len(table)):
            block = _block(rows, _eight(order, first), table[group])
            for lane in range(LANES):
                candidate = group * LANES + lane
                if candidate < len(out):
                    distance = max(block[lane] + square, 0)
                    store(out[candidate], first, _smaller(distance, so_far))


@lean_kernel
def accumulate(values: Any, out: Any) -> None:
    """Write the running sums, rounded as by ``np.cumsum``, which is slower."""
    total = np.float32(0)
    for k in range(len(out)):
        total += values[k]
        out[k] = total


@helper
def _two_nearest(rows: Any, chosen: Any, table: Any) -> Any:
    """Return the rows' nearest states, and the two smallest values of their blocks."""
    best = second = fill(np.float32(np.inf), LANES)
    nearest = state = fill(np.float32(0), LANES)
    for group in range(len(table)):
        block = _block(rows, chosen, table[group])
        for lane in range(LANES):
            value = block[lane]
            nearest = where_less(value, best, state, nearest)
            second = _smaller(max(value, best), second)
            best = _smaller(value, best)
            state = state + 1
    return nearest, best, second


@helper
def _add_row(row: Any, sign: int, sums: Any) -> None:
    for node in range(len(row)):
        sums[node] += sign * row[node]


@lean_kernel
def find_stale(labels: Any, gaps: Any, shrink: Any, stale: Any) -> int:
    """Shrink each row's gap as its state says, and list the rows that have none."""
    n_stale = np.uintp(0)
    for row in range(len(labels)):
        gap = gaps[row] - shrink[labels[row]]
        gaps[row], stale[n_stale] = gap, row
        n_stale += np.uintp(gap <= 0)
    return int(n_stale)


@lean_kernel
def assign(
    rows: Any, squares: Any, table: Any, stale: Any, n_stale: int, tally: Any
) -> int:
    """Give the stale rows their nearest state, and count those that changed."""
    labels, gaps, sums, counts, scratch = tally
    n_changed = 0
    for first in range(0, n_stale, LANES):
        _fetch_ahead(rows, stale, first)
        chosen = _eight(stale, first)
        for lane in range(LANES):
            scratch[lane] = squares[chosen[lane]]
        nearest, best, second = _two_nearest(rows, chosen, table)
        square = load(scratch, 0, LANES)
        near = square_root(max(best + square, 0))
        store(scratch, 0, square_root(max(second + square, 0)) - near)
        store(scratch, LANES, nearest)
        for lane, row in enumerate(stale[first : min(first + LANES, n_stale)]):
            new = np.uint32(scratch[LANES + lane])
            gaps[row], old = scratch[lane], labels[row]
            if new != old:
                if old < len(counts):
                    _add_row(rows[row], -1, sums[old])
                    counts[old] -= 1
                _add_row(rows[row], 1, sums[new])
                counts[new] += 1
                labels[row] = new
                n_changed += 1
    return n_changed


@lean_kernel
def measure_moves(old: Any, new: Any, shrink: Any) -> float:
    """Write how far the gaps in each state can shrink, and sum the squared moves."""
    total = largest = second = 0.0
    for state in range(len(old)):
        square = 0.0
        for node in range(old.shape[1]):
            square += (new[state, node] - old[state, node]) ** 2
        total += square
        shrink[state] = np.sqrt(square)
        second = max(second, min(largest, shrink[state]))
        largest = max(largest, shrink[state])
    for state in range(len(old)):
        shrink[state] += second if shrink[state] == largest else largest
    return total


@lean_kernel
def sum_by_state(rows: Any, labels: Any, sums: Any) -> None:
    """Add each row to the sum of its state."""
    for row in range(len(rows)):
        _add_row(rows[row], 1, sums[labels[row]])


@lean_kernel
def sum_errors(rows: Any, labels: Any, centers: Any, errors: Any) -> None:
    """Add up, for each node, the squared differences of the rows from their centres."""
    for row in range(len(rows)):
        values, center = rows[row], centers[labels[row]]
        for node in range(len(values)):
            errors[node] += (values[node] - center[node]) ** 2
