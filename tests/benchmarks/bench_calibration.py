"""How often each test is significant with no effect, and with a planted one.

    python -m tests.benchmarks.bench_calibration [PATTERN ...] [--runs 400] [--jobs 2]

A cell is one test on one kind of data. The modules ``calibration_*.py`` define them. A
PATTERN is a regular expression, and selects the cells whose "module | test | data"
matches all of the patterns. Power is measured in a quarter as many runs.

The columns are shares of the runs: false positives at 0.05, runs that warn, false
positives that come without a warning, and power. A recommended route fails if over
7.5% of its runs are false positives, or warn. Any other cell fails if over 7.5% are
false positives without a warning.

A test that holds 5% passes that limit by chance in one set of 400 runs in ninety, and
there are about as many cells. A cell that is over it is therefore marked OVER, and run
on to ten times as many runs. The exit status is 1 if it is still over the limit then.
"""

import argparse
import importlib
import re
import sys
from pathlib import Path

from joblib import Parallel, delayed

from .calibration import measure


def find_cells():
    """Return every cell, under its full name."""
    cells = {}
    for path in sorted(Path(__file__).parent.glob("calibration_*.py")):
        module = importlib.import_module(f"{__package__}.{path.stem}")
        topic = path.stem.removeprefix("calibration_")
        cells |= {f"{topic} | {cell.name}": cell for cell in module.CELLS}
    return cells


def run_cell(name, n_runs):
    """Return a cell's line of the table, whether it holds, and its CPU seconds."""
    cell = find_cells()[name]
    null = measure(cell, n_runs)
    power, seconds = "-", null.seconds
    if cell.power:
        planted = measure(cell, -(-n_runs // 4), effect=True)
        power, seconds = f"{planted.positive:.2f}", seconds + planted.seconds
    holds = null.holds(cell)
    line = (
        f"{null.positive:6.4f} {null.warned:6.4f} {null.silent:6.4f} {power:>5} "
        f"{seconds:5.0f}  {'ok  ' if holds else 'OVER'}  {name}"
    )
    if not holds:
        null = measure(cell, 10 * n_runs)
        holds, seconds = null.holds(cell), seconds + null.seconds
        line += (
            f"\n{null.positive:6.4f} {null.warned:6.4f} {null.silent:6.4f} {'':11}  "
            f"{'ok  ' if holds else 'FAIL'}  the same, in {10 * n_runs} runs"
        )
    return line, holds, seconds


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("patterns", nargs="*", metavar="PATTERN")
    parser.add_argument("--runs", type=int, default=400)
    parser.add_argument("--jobs", type=int, default=2, help="processes")
    parser.add_argument("--list", action="store_true", help="only name the cells")
    arguments = parser.parse_args()
    names = [
        name
        for name in find_cells()
        if all(re.search(pattern, name) for pattern in arguments.patterns)
    ]
    if not names:
        parser.error("No cell matches. --list names them.")
    if arguments.list:
        print(*names, sep="\n")
        return
    print(" false  warns silent power CPU s")
    n_failed = total = 0
    for line, holds, seconds in Parallel(arguments.jobs, return_as="generator")(
        delayed(run_cell)(name, arguments.runs) for name in names
    ):
        print(line, flush=True)
        n_failed, total = n_failed + (not holds), total + seconds
    print(f"\n{n_failed} of {len(names)} cells fail; {total / 60:.1f} CPU minutes")
    sys.exit(n_failed > 0)


if __name__ == "__main__":
    main()
