"""An objective and its constraints as formulas: what built-in designs and users' own share."""

from collections.abc import Mapping, Sequence
from typing import Any

from problems.design import Design
from problems.errors import InputError
from problems.formula.constraints import Constraints
from problems.formula.graph import Graph
from problems.formula.parser import parse
from problems.formula.program import Program
from problems.kernel import Floats, Kernel
from problems.problem import Problem


class FormulaProblem(Problem):
    """`objective` over the variables `names`, under `constraints` such as "a+b <= 1".

    `define` names intermediate values, each of which may use those before it. `design` holds
    further arguments of `Design.read`, such as `integers`; what they set joins `options`.
    """

    names: tuple[str, ...]

    def __init__(
        self,
        *,
        names: Sequence[str],
        objective: str | None,
        constraints: Sequence[str] | Mapping[str, str] = (),
        define: Mapping[str, str] | None = None,
        design: Mapping[str, Any] | None = None,
        **problem: Any,
    ) -> None:
        self._graph = Graph()
        known: dict[str, str | int] = {name: name for name in names}
        self._mentioned: set[str] = set()

        def resolve(name: str) -> str | int | None:
            self._mentioned.add(name)
            return known.get(name)

        def node(text: str | None, what: str) -> int:
            left, right = parse(text, self._graph, resolve, what)
            if left is not None:
                raise InputError(f"{what} must have no =: give only what is to the right of it.")
            return right

        for name, text in (define or {}).items():
            if name in known:
                raise InputError(f"{name} has both bounds and a definition: drop one.")
            known[name] = node(text, f"The definition of {name}")
        self._objective = node(objective, "The objective")
        self._constraints = Constraints(constraints, self._graph, resolve)
        read = Design.read(
            len(names),
            names,
            inequalities=list(self._constraints.inequalities),
            equalities=list(self._constraints.equalities),
            **(design or {}),
        )
        super().__init__(names=names, design=read, **problem)
        self.options |= read.options(names)
        outputs = [self._objective, *self._constraints.nodes]
        self._program = Program(self._graph, self.names, {}, values=outputs)

    def kernel(self, seed: int = 0) -> Kernel:
        return self._program.kernel()

    def metrics(self, x: Floats, value: float) -> dict[str, float]:
        """`active.<label>` of each inequality."""
        return self._constraints.activity(self, x)
