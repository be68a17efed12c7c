"""The built-in problem sets. A module here that holds a `ProblemSet` is found by its name."""
