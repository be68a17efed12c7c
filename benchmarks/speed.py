"""Measure the project's speed beside its peers, and print a Markdown table.

    python benchmarks/speed.py [ROW ...] [--size small|default|full]

It needs the extra `benchmark` and a quiet machine with two cores. Every cost is divided by the
evaluations really made, so stopping early gains nothing. The exit status is 1 if a limit is missed.
"""

import argparse
import os
import sys
from functools import partial

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as in a worker, and before NumPy loads

from speed_rows import commands, library, peers
from speed_rows.figures import HEADER, SIZES

ROWS = {
    "cec2017-10": partial(library.suite, 2017, 10, 5),  # the last number is the limit
    "cec2017-30": partial(library.suite, 2017, 30, 6),
    "cec2017-100": partial(library.suite, 2017, 100, 6),
    "cec2022-20": partial(library.suite, 2022, 20, 12),
    "cec2014": peers.cec2014,
    "native": peers.native,
    "vectorised": peers.vectorised,
    "scalar": peers.scalar,
    "scipy": library.against_scipy,
    "algorithms": library.own_costs,
    "growth": library.growth,
    "command-10": partial(commands.whole_command, 10, 8),
    "command-30": partial(commands.whole_command, 30, 4),
    "compile": commands.compiling,
    "start": commands.starting,
}


def main() -> int:
    listed = "\n".join(
        f"  {name:12} {getattr(row, 'func', row).__doc__}" for name, row in ROWS.items()
    )
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog=f"rows:\n{listed}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("rows", nargs="*", metavar="ROW", help="all of them by default")
    parser.add_argument(
        "--size",
        choices=SIZES,
        default="default",
        help="small only tries the script, default takes up to about a minute a row, and full has "
        "the protocols' budgets",
    )
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.rows if name not in ROWS]:
        parser.error(f"unknown row {unknown[0]}; choose from {', '.join(ROWS)}")

    print(HEADER)
    all_met = True
    for name in arguments.rows or ROWS:
        for figure in ROWS[name](SIZES[arguments.size]):
            print(figure, flush=True)
            all_met &= figure.is_met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
