"""Carry out a plan: do the runs that the store lacks, and store them as they finish."""

from orchestrator.sweep.driver import Outcome, open_sweeper, run_sweep
from orchestrator.sweep.sweeper import Sweeper

__all__ = ["Outcome", "Sweeper", "open_sweeper", "run_sweep"]
