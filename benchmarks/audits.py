"""The audits of the five papers' algorithms, as the table of docs/findings.md.

Further arguments, such as cluster=inline, go to `audit`.
"""

import argparse
import contextlib
import io
import tempfile

from doc_tables import markdown, publish

from orchestrator.commands import audit

SHOWN = ("Centre bias: flagged", "Origin bias: flagged", "Rotation", "Without")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--algorithms", default="asde,deamc,de_r,epde,ijade_tso")
    parser.add_argument("--write", action="store_true", help="put the table into the docs")
    arguments, overrides = parser.parse_known_args()
    rows = []
    for name in arguments.algorithms.split(","):
        with (
            tempfile.TemporaryDirectory() as out,
            contextlib.redirect_stdout(io.StringIO()) as said,
        ):
            status = audit.main([f"algo={name}", f"out={out}", "seconds=86400", *overrides])
        if status:
            raise SystemExit(status)
        lines = (line for line in said.getvalue().splitlines() if line.startswith(SHOWN))
        rows += [[f"`{name}`", *line.split(": ", 1)] for line in lines]
    publish("audits", markdown(["`algo`", "question", "answer"], rows), arguments.write)


if __name__ == "__main__":
    main()
