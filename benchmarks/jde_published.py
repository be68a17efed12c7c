"""Our jDE beside Table III of Gong, Cai, Ling and Li, "Enhanced differential evolution with
adaptive strategies for numerical optimization": D = 30, 50 runs."""

import argparse

import numpy as np
from doc_tables import markdown, publish

import algorithms
import problems

# The function of `classic`, the half-width of the box, the budget, and the printed mean and SD.
PRINTED = [
    (1, 100, 150_000, "1.46e-28 ± 1.78e-28"),
    (2, 10, 200_000, "9.02e-24 ± 6.01e-24"),
    (4, 100, 500_000, "2.44e-14 ± 1.65e-13"),
    (11, 5.12, 100_000, "3.32e-04 ± 6.39e-04"),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--write", action="store_true", help="put the table into the docs")
    arguments, rows = parser.parse_args(), []
    for function, half_width, budget, printed in PRINTED:
        problem = problems.get("classic", function)
        problem.lower[:], problem.upper[:] = -half_width, half_width
        errors = [
            algorithms.minimize(problem, algo="jde", budget=budget, seed=seed).fun
            for seed in range(arguments.runs)
        ]
        ours = f"{np.mean(errors):.2e} ± {np.std(errors, ddof=1):.2e}"
        rows.append([f"f{function}", f"±{half_width}", f"{budget:,}", printed, ours])
    header = ["`classic`", "box", "evaluations", "printed", f"ours, {arguments.runs} runs"]
    publish("jde", markdown(header, rows), arguments.write)


if __name__ == "__main__":
    main()
