"""Compile a Pyomo model to matrices."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.errors import PyomoException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from festivpy.solve.compiler.checks import CompileError, check_costs, check_domains, check_rows
from festivpy.solve.compiler.matrices import Family, Matrices
from festivpy.solve.template import OUTPUT, Template


def compile_template(model: Template, objective: Any) -> Matrices:
    model.minimised = pyo.Objective(expr=objective)
    try:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
    except (PyomoException, ValueError, TypeError, KeyError) as error:
        raise CompileError(f"not a linear model: {' '.join(str(error).split())}") from error
    components = list(model.component_objects(pyo.Var, descend_into=True))
    decisions = [var for var in components if var.name not in model.input_names]
    inputs = [var for var in components if var.name in model.input_names]
    columns = [member for var in decisions + inputs for member in var.values()]
    position = {id(member): j for j, member in enumerate(columns)}
    n_decisions = sum(len(var) for var in decisions)
    if strays := [member.name for member in form.columns if id(member) not in position]:
        raise CompileError(f"variable {strays[0]} is used, but is no part of an active block")
    check_domains(columns)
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
        if component.name.startswith(OUTPUT):
            name = component.name.removeprefix(OUTPUT)
            pick = _selector(family(component, expression_row, name), len(offsets))
            outputs[name] = (sparse.csr_array(pick @ linear), pick @ offsets, model.shapes[name])

    variables = {v.name: family(v, position, v.name) for v in decisions if v.name in model.shapes}
    integer = np.array([member.is_integer() for member in columns[:n_decisions]], dtype=bool)
    group = -1 - np.arange(n_decisions)
    discrete, period = integer.copy(), np.full(n_decisions, -1)
    for name, members in variables.items():
        group[members.positions] = members.keys[0]
        discrete[members.positions] |= name in model.companions
        if len(members.shape) > 1 and members.shape[-1] == model.n_periods:
            period[members.positions] = members.keys[-1]
    counted = [position[id(member)] for members, _, _ in model.branching for member in members]
    ends = np.cumsum([0] + [len(members) for members, _, _ in model.branching])
    tallies = sparse.csr_array(
        (np.ones(len(counted)), np.array(counted, dtype=int), ends), (len(ends) - 1, n_decisions)
    )
    bounds = np.array([member.bounds for member in columns[:n_decisions]], dtype=float)
    sense = np.array([int(row.bound_type) for row in form.rows])
    rhs = np.asarray(form.rhs, dtype=float)
    row_position = {id(row.constraint): i for i, row in enumerate(form.rows)}
    cost_row = expression_row[id(model.minimised)]
    is_slack, switch = np.zeros(n_decisions, dtype=bool), np.full(n_decisions, -1)
    is_slack[[position[id(slack)] for _, slacks in model.covers for slack in slacks]] = True
    for member, binary in model.switches:
        switch[position[id(member)]] = position[id(binary)]
    cost, rows = linear[[cost_row]].toarray()[0], over_z(form.A)
    check_costs(cost, offsets[cost_row], lambda j: columns[j].name)
    check_rows(rows, rhs, lambda i: form.rows[i].constraint.name)
    alone = np.isin(np.arange(n_decisions), tallies.indices[ends[:-1][np.diff(ends) == 1]])
    status = np.zeros(n_decisions, dtype=bool)
    for members in variables.values():
        status[members.positions] = alone[members.positions].all()
    penalised = [j for name in model.penalised_names for j in variables[name].positions]
    return Matrices(
        n_decisions=n_decisions,
        cost=cost,
        cost_offset=float(offsets[cost_row]),
        rows=rows,
        row_lower=np.where(sense <= 0, rhs, -np.inf),
        row_upper=np.where(sense >= 0, rhs, np.inf),
        lower=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
        upper=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
        integer=integer,
        discrete=discrete,
        group=group,
        status=status,
        step=period,
        penalised=np.unique(np.array(penalised, dtype=int)),
        varying_costs=model.varying_costs,
        period=np.where(discrete | is_slack, -1, period),
        tallies=tallies,
        tally_weight=np.array([weight for _, weight, _ in model.branching]),
        tally_series=np.array([label for _, _, label in model.branching], dtype=int),
        covers=np.array([row_position[id(row)] for row, _ in model.covers], dtype=int),
        is_slack=is_slack,
        switch=switch,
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
