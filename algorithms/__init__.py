"""How problems are minimised: compiled algorithms over shared operators, and users' own."""

from algorithms.algorithm import Algorithm
from algorithms.contract import check_contract
from algorithms.library import minimize
from algorithms.registry import configure, names
from algorithms.result import Result
from algorithms.running import Progress, run

__all__ = [
    "Algorithm",
    "Progress",
    "Result",
    "check_contract",
    "configure",
    "minimize",
    "names",
    "run",
]
