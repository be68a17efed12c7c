"""Wraps an external program: write its input file, run it, and read its output file."""

import functools
import subprocess
import sys
from pathlib import Path

# Your program goes here, as in ["ngspice", "-b", "circuit.cir"]. -S only starts Python sooner.
COMMAND = [sys.executable, "-S", Path(__file__).parent / "simulator.py"]


@functools.lru_cache(maxsize=1)  # so that the objective and the constraint share one simulation
def simulate(width, height, load):
    Path("beam.out").unlink(missing_ok=True)  # never read the last point's results
    Path("beam.in").write_text(f"{width:.17g} {height:.17g} {load:.17g}\n")
    done = subprocess.run(COMMAND, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr.strip())
    lines = Path("beam.out").read_text().splitlines()
    return {name: float(value) for name, value in map(str.split, lines)}


def mass(width, height, load=1000.0):
    return simulate(width, height, load)["mass"]


def sag(width, height, load=1000.0):
    """At most 0 where the tip sinks by no more than 5 mm."""
    return simulate(width, height, load)["deflection"] / 0.005 - 1
