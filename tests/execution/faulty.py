"""A user's objective that misbehaves at the points of a plan, and nowhere else.

The plan is the text of a symbolic link, since a file would count among the objective's data.
"""

import ctypes
import json
import os
import socket
import subprocess
import time
from pathlib import Path


def objective(x):
    plan = Path(os.environ["FAULTS"])
    if plan.is_symlink() and (fault := json.loads(os.readlink(plan)).get(repr(float(x[0])))):
        with plan.with_name(f"{fault}.log").open("a") as log:
            print(os.getpid(), socket.gethostname(), file=log)
        misbehave(fault, plan)
    return float(x @ x)


def misbehave(fault, plan):
    if fault == "raise":
        raise ValueError("the mesh is tangled")
    if fault == "crash":
        ctypes.string_at(0)
    if fault == "exit":
        os._exit(3)
    if fault == "sleep":
        time.sleep(1000)
    if fault == "hold_gil":
        sum(range(10**14))
    if fault == "simulate":
        subprocess.run(["sleep", "1000"])
    while fault.startswith("wait") and fault in os.readlink(plan):
        time.sleep(0.05)
