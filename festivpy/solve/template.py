"""A Pyomo model with named inputs and outputs."""

from collections.abc import Iterable, Mapping
from typing import Any

import pyomo.core as pyo

OUTPUT = "output_"


class Template(pyo.ConcreteModel):
    """A linear model that is built once and solved for many values of its inputs.

    Components that are read or written as arrays are indexed by integer positions.
    """

    def __init__(self, n_periods: int) -> None:
        super().__init__()
        self.n_periods = n_periods
        self.companions: set[str] = set()
        self.branching: list[tuple[list[Any], float, int]] = []
        self.shapes: dict[str, tuple[int, ...]] = {}
        self.input_names: list[str] = []
        self.input_bounds: dict[str, tuple[str | None, str | None]] = {}
        self.priced: set[str] = set()
        self.varying_costs: list[tuple[str, str]] = []
        self.penalised_names: list[str] = []
        self.covers: list[tuple[Any, list[Any]]] = []
        self.switches: list[tuple[Any, Any]] = []  # a variable, and the binary that allows it

    def given(self, name: str, keys: Iterable[Any]) -> Any:
        """Declare an input: numbers that change from one solve to the next."""
        self.input_names.append(name)
        return self._add_variable(name, keys, None, pyo.Reals, None)

    def decision(
        self,
        name: str,
        keys: Iterable[Any],
        shape: tuple[int, ...],
        *,
        bounds: Any = (0, None),
        at_least: str | None = None,
        at_most: str | None = None,
        binary: bool = False,
        companion: bool = False,
    ) -> Any:
        """Declare variables; `at_least` and `at_most` name input arrays that bound them too.

        Binaries that share their first index are fixed or freed together in the MIP search. A
        `companion` is continuous, but follows from the binaries alone. A last index over the
        periods lets the search treat the periods apart.
        """
        if companion:
            self.companions.add(name)
        self.input_bounds[name] = (at_least, at_most)
        return self._add_variable(name, keys, shape, pyo.Binary if binary else pyo.Reals, bounds)

    def output(self, name: str, expressions: Mapping[Any, Any], shape: tuple[int, ...]) -> None:
        """Declare linear expressions whose values are read back as one array."""
        self.shapes[name] = shape
        # The compiler turns every objective into a matrix row, which is just what reading needs.
        rows = pyo.Objective(list(expressions), rule=dict(expressions))
        self.add_component(OUTPUT + name, rows)

    def price(self, name: str, shape: tuple[int, ...]) -> None:
        """Ask for the duals of a constraint family."""
        self.shapes[name] = shape
        self.priced.add(name)

    def varying_cost(self, decision: str, input_name: str) -> None:
        """Add an input array, shaped like the decision, to its columns' cost in each solve.

        An output may be named too. Its constant term, if it has one, is not priced.
        """
        self.varying_costs.append((decision, input_name))

    def penalised(self, *decisions: str) -> None:
        """Mark priced slacks. A solution that uses one is repaired, if a small change pays."""
        self.penalised_names += decisions

    def branch_on(self, series: Iterable[list[Any]], weight: float) -> None:
        """Offer sums of binaries to branch on. Neighbours in a series tend to move together."""
        label = len(self.branching)
        self.branching += [(members, weight, label) for members in series if members]

    def cover(self, row: Any, slacks: list[Any]) -> None:
        """Offer for rounding a priced `≥` row whose terms are `switches`, or bounded, or slacks."""
        self.covers.append((row, slacks))

    def _add_variable(
        self, name: str, keys: Iterable[Any], shape: Any, domain: Any, bounds: Any
    ) -> Any:
        variable = pyo.Var(list(keys), domain=domain, bounds=bounds)
        self.add_component(name, variable)
        if shape is not None:
            self.shapes[name] = shape
        return variable
