"""A built-in constrained problem, written as it is printed: a box, f, each g ≤ 0 and each h = 0."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from problems.formula.problem import FormulaProblem
from problems.problem import Protocol


@dataclass(frozen=True)
class Statement:
    """`box` gives bounds to names separated by spaces. `let` defines intermediate values."""

    best: float  # the best known value
    box: Mapping[str, tuple[float, float]]
    f: str
    g: Sequence[str] = ()
    h: Sequence[str] = ()
    let: Mapping[str, str] = field(default_factory=dict)
    integers: str = ""

    def problem(
        self, suite: str, function: str, protocol: Protocol, epsilon: float | None
    ) -> FormulaProblem:
        bounds = {name: pair for names, pair in self.box.items() for name in names.split()}
        lower, upper = zip(*bounds.values(), strict=True)
        return FormulaProblem(
            names=list(bounds),
            objective=self.f,
            constraints={
                **{f"g{k}": f"{g} <= 0" for k, g in enumerate(self.g, 1)},
                **{f"h{k}": f"{h} == 0" for k, h in enumerate(self.h, 1)},
            },
            define=self.let,
            design={
                "integers": self.integers.split(),
                "epsilon": epsilon if self.g or self.h else None,
            },
            suite=suite,
            function=function,
            lower=lower,
            upper=upper,
            protocol=protocol,
            revision="1",
            optimum=self.best,
        )


def xs(first: int, last: int) -> str:
    """The names x<first> … x<last>."""
    return " ".join(f"x{i}" for i in range(first, last + 1))


def total(terms: Iterable[str]) -> str:
    return f"({' + '.join(terms)})"


def product(factors: Iterable[str]) -> str:
    return f"({' * '.join(factors)})"
