"""Compile a Pyomo model to `lower ≤ Ax + Bθ ≤ upper`, with the named inputs θ split off."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

_OUTPUT = "output_"


class Template(pyo.ConcreteModel):
    """A linear model that is built once and solved for many values of its inputs.

    Components that are read or written as arrays are indexed by integer positions.
    """

    def __init__(self) -> None:
        super().__init__()
        self.shapes: dict[str, tuple[int, ...]] = {}
        self.input_names: list[str] = []
        self.input_bounds: dict[str, tuple[str | None, str | None]] = {}
        self.priced: set[str] = set()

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
    ) -> Any:
        """Declare variables; `at_least` and `at_most` name input arrays that bound them too.

        Binaries that share their first index are fixed or freed together in the MIP search.
        """
        self.input_bounds[name] = (at_least, at_most)
        return self._add_variable(name, keys, shape, pyo.Binary if binary else pyo.Reals, bounds)

    def output(self, name: str, expressions: Mapping[Any, Any], shape: tuple[int, ...]) -> None:
        """Declare linear expressions whose values are read back as one array."""
        self.shapes[name] = shape
        # The compiler turns every objective into a matrix row, which is just what reading needs.
        rows = pyo.Objective(list(expressions), rule=dict(expressions))
        self.add_component(_OUTPUT + name, rows)

    def price(self, name: str, shape: tuple[int, ...]) -> None:
        """Ask for the duals of a constraint family."""
        self.shapes[name] = shape
        self.priced.add(name)

    def _add_variable(
        self, name: str, keys: Iterable[Any], shape: Any, domain: Any, bounds: Any
    ) -> Any:
        variable = pyo.Var(list(keys), domain=domain, bounds=bounds)
        self.add_component(name, variable)
        if shape is not None:
            self.shapes[name] = shape
        return variable


@dataclass(frozen=True)
class Family:
    """Where the members of an indexed component sit, in an array and in a vector."""

    keys: tuple[np.ndarray, ...]
    positions: np.ndarray
    shape: tuple[int, ...] = ()

    def scatter(self, vector: np.ndarray) -> np.ndarray:
        array = np.zeros(self.shape)
        if len(self.positions):
            array[self.keys] = vector[self.positions]
        return array


@dataclass(frozen=True)
class Matrices:
    """Columns are the decisions x and then the inputs θ; together they are z."""

    n_decisions: int
    cost: np.ndarray  # over z
    cost_offset: float
    rows: sparse.csr_array  # over z
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    group: np.ndarray  # integer columns that belong together
    variables: dict[str, Family]
    inputs: dict[str, Family]
    input_bounds: dict[str, tuple[str | None, str | None]]
    priced: dict[str, Family]
    outputs: dict[str, tuple[sparse.csr_array, np.ndarray, tuple[int, ...]]]  # flat rows over z
    names: list[tuple[str, list[Any]]]  # the decisions' components and keys, in column order

    def column_names(self) -> list[str]:
        return [f"{name}({key})".replace(" ", "") for name, keys in self.names for key in keys]


def compile_template(model: Template, objective: Any) -> Matrices:
    model.minimised = pyo.Objective(expr=objective)
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    components = list(model.component_objects(pyo.Var, descend_into=True))
    decisions = [var for var in components if var.name not in model.input_names]
    inputs = [var for var in components if var.name in model.input_names]
    columns = [member for var in decisions + inputs for member in var.values()]
    position = {id(member): j for j, member in enumerate(columns)}
    n_decisions = sum(len(var) for var in decisions)
    moved = np.array([position[id(member)] for member in form.columns], dtype=np.int32)

    def over_z(matrix: Any) -> sparse.csr_array:
        rows = sparse.csr_array(matrix)
        rows = sparse.csr_array(
            (rows.data, moved[rows.indices], rows.indptr), shape=(rows.shape[0], len(columns))
        )
        rows.eliminate_zeros()
        rows.sort_indices()
        return rows

    def family(component: Any, positions: Mapping[int, int], name: str) -> Family:
        found = [(key, positions[id(m)]) for key, m in component.items() if id(m) in positions]
        keys = np.array([key for key, _ in found], dtype=int).reshape(
            len(found), -1 if found else 1
        )
        where = np.array([at for _, at in found], dtype=int)
        return Family(tuple(keys.T.copy()), where, model.shapes.get(name, ()))

    linear, offsets = over_z(form.c), np.asarray(form.c_offset, dtype=float)
    expression_row = {id(member): i for i, member in enumerate(form.objectives)}
    outputs = {}
    for component in model.component_objects(pyo.Objective):
        if component.name.startswith(_OUTPUT):
            name = component.name.removeprefix(_OUTPUT)
            pick = _selector(family(component, expression_row, name), len(offsets))
            outputs[name] = (sparse.csr_array(pick @ linear), pick @ offsets, model.shapes[name])

    variables = {v.name: family(v, position, v.name) for v in decisions if v.name in model.shapes}
    integer = np.array([member.is_integer() for member in columns[:n_decisions]], dtype=bool)
    group = -1 - np.arange(n_decisions)
    for members in variables.values():
        group[members.positions] = members.keys[0]
    bounds = np.array([member.bounds for member in columns[:n_decisions]], dtype=float)
    sense = np.array([int(row.bound_type) for row in form.rows])
    rhs = np.asarray(form.rhs, dtype=float)
    row_position = {id(row.constraint): i for i, row in enumerate(form.rows)}
    cost_row = expression_row[id(model.minimised)]
    return Matrices(
        n_decisions=n_decisions,
        cost=linear[[cost_row]].toarray()[0],
        cost_offset=float(offsets[cost_row]),
        rows=over_z(form.A),
        row_lower=np.where(sense <= 0, rhs, -np.inf),
        row_upper=np.where(sense >= 0, rhs, np.inf),
        lower=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
        upper=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
        integer=integer,
        group=group,
        variables=variables,
        inputs={var.name: family(var, position, var.name) for var in inputs if len(var)},
        input_bounds=model.input_bounds,
        priced={name: family(model.component(name), row_position, name) for name in model.priced},
        outputs=outputs,
        names=[(var.name, list(var.keys())) for var in decisions],
    )


def _selector(members: Family, n_rows: int) -> sparse.csr_array:
    """The matrix that puts each member's row at its place in the flattened array."""
    shape = (int(np.prod(members.shape)), n_rows)
    if not len(members.positions):
        return sparse.csr_array(shape)
    flat = np.ravel_multi_index(members.keys, members.shape)
    return sparse.csr_array((np.ones(len(flat)), (flat, members.positions)), shape=shape)
